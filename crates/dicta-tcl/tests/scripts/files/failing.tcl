# The error is on line 2.
error no

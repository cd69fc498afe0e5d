package ifneeded greeting 1.1 [list source [file join $dir greeting.tcl]]

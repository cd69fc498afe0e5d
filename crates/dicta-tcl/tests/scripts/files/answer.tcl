set sourced [info script]
return 42
error "a return ends the file"

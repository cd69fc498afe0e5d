package ifneeded outer 3.0 {package provide outer 3.0}

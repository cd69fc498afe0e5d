# The `package` command. `files/packages` has the indexes.

gives {
    list [package provide p] [package provide p 1.2] [package provide p] [package provide p 1.2.0]
} {{} {} 1.2 {}}
fails {package provide p 1.2; package provide p 1.3} \
    {conflicting versions provided for package "p": 1.2, then 1.3} {TCL PACKAGE VERSIONCONFLICT}
gives {
    package provide p 1.2
    list [package require p] [package present p 1] [package require -exact p 1.2]
} {1.2 1.2 1.2}
fails {package provide p 1.2; package require p 2} \
    {version conflict for package "p": have 1.2, need 2} {TCL PACKAGE VERSIONCONFLICT}
fails -own {package provide p 1.2; package present -exact p 1.1} \
    {version conflict for package "p": have 1.2, need 1.1-1.1} {TCL PACKAGE VERSIONCONFLICT}
fails {package present p} {package p is not present} {TCL LOOKUP PACKAGE p}
fails {package require p} {can't find package p} {TCL PACKAGE UNFOUND}
fails {package require p x} {expected version number but got "x"} {TCL VALUE VERSION}
fails {package require -exact p} \
    {wrong # args: should be "package require ?-exact? package ?requirement ...?"} {TCL WRONGARGS}
fails -own {package require Tk} \
    {"Tk" is unsupported: dicta runs the data side of Tcl} {TCL UNSUPPORTED}
gives {package vsatisfies [package require Tcl] 8.6} 1
gives {
    package provide p 1
    package forget p q
    list [package provide p] [expr {"p" in [package names]}]
} {{} 0}
gives {package provide p 1; expr {"p" in [package names]}} 1

# Versions
gives {lmap {a b} {1 2 2 1 1.0 1 1.10 1.9 1a1 1b1 1b1 1 1.2 1.2.1} {package vcompare $a $b}} \
    {-1 1 0 1 -1 -1 -1}
gives {lmap v {1.1 1.2a1 1.2 1.9 2.0} {package vsatisfies $v 1.2}} {0 1 1 1 0}
gives {lmap v {1.1 1.2 3} {package vsatisfies $v 1.2-}} {0 1 1}
gives {lmap v {1.1 1.2 1.9 2a1 2} {package vsatisfies $v 1.2-2}} {0 1 1 0 0}
gives {lmap v {1.2a1 1.2 1.2.1} {package vsatisfies $v 1.2-1.2}} {0 1 0}
gives {list [package vsatisfies 2.1 1 2] [package vsatisfies 1.1 1 2] [package vsatisfies 3 1 2]} \
    {1 1 0}
gives {lmap v {{} 1. .1 1..2 x 1a 1a1b2 +1 1.-2} {catch {package vcompare $v 1}}} \
    {1 1 1 1 1 1 1 1 1}
fails {package vcompare 1 x} {expected version number but got "x"} {TCL VALUE VERSION}

# Loading
gives {
    package ifneeded p 1.0 a
    package ifneeded p 2.0 b
    list [package versions p] [package ifneeded p 2.0] [package ifneeded p 3] [package versions q]
} {{1.0 2.0} b {} {}}
fails {package ifneeded p x a} {expected version number but got "x"} {TCL VALUE VERSION}
gives {
    foreach v {1.0 1.5 1.2 2.0} {package ifneeded p $v "package provide p $v"}
    package require p 1
} 1.5
gives {
    package ifneeded p 1 {set level [info level]; package provide p 1}
    package require p
    set ::level
} 0
gives {
    package ifneeded p 1 {package provide p 1; error no}
    list [catch {package require p} m] $m [package provide p]
} {1 no {}}
gives {
    package ifneeded p 1 {if {[incr ::n] == 1} {error no}; package provide p 1}
    catch {package require p}
    package require p
} 1
fails -own {package ifneeded p 1 {}; package require p} \
    {attempt to provide package p failed: no version was provided} {TCL PACKAGE UNPROVIDED}
fails -own {package ifneeded p 1 {package require p}; package require p} \
    {circular package dependency: p requires itself} {TCL PACKAGE CIRCULARITY}
gives {
    lappend ::auto_path files/packages
    list [package require greeting] [greeting::hello] [info exists ::dir]
} {1.1 hello 0}
gives {lappend ::auto_path files/packages; package require outer} 3.0

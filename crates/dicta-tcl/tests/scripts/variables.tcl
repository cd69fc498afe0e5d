# `set`, `unset`, `append`, `incr`, `global`, `upvar` and `variable`.

# set
gives {set a 1} 1
gives {set a 1; set a 2; set a} 2
gives {set a(k) 1} 1
gives {set a(k) 1; set a(k)} 1
gives {set a [set b [set c(k) 3]]; list $a $b $c(k)} {3 3 3}
gives {set ::g 1; set g2 $::g; set ::g 2; list $g2 $::g} {1 2}
fails {set a} {can't read "a": no such variable}
fails {set a(k)} {can't read "a(k)": no such variable}
fails {set a(k) 1; set a} {can't read "a": variable is array} {TCL READ VARNAME}
fails {set a(k) 1; set a 2} {can't set "a": variable is array} {TCL WRITE VARNAME}
fails {set a(k) 1; set a(j)} {can't read "a(j)": no such element in array} {TCL READ VARNAME}
fails {set a 1; set a(k)} {can't read "a(k)": variable isn't array}
fails {set a 1; set a(k) 2} {can't set "a(k)": variable isn't array}
fails {set nowhere::a 1} \
    {can't set "nowhere::a": parent namespace doesn't exist} {TCL LOOKUP VARNAME nowhere::a}
gives {set a 1; list $a [set a 2] $a} {1 2 2}
gives {set a 1; expr {$a + [set a 10]}} 11
gives {set l {a b}; lindex $l [llength [set l x]]} b
gives {set name v; set $name 1; list $v [set $name]} {1 1}
gives {set name made; set $name 1; unset $name; list [info exists $name] [info vars $name]} {0 {}}

# unset
gives {set a 1; set b 2; list [unset a b] [info exists a] [info exists b]} {{} 0 0}
gives {array set a {x 1 y 2}; unset a(x); array get a} {y 2}
gives {set a(x) 1; unset a(x); list [info exists a] [array size a]} {1 0}
gives {set a(x) 1; unset a; set a 2} 2
gives {unset} {}
fails {unset a} {can't unset "a": no such variable}
fails {set a 1; unset a(x)} {can't unset "a(x)": variable isn't array}
fails {set a(x) 1; unset a(y)} {can't unset "a(y)": no such element in array} {TCL LOOKUP ELEMENT y}
gives {unset -nocomplain a b(c)} {}
gives {set -nocomplain 1; unset -- -nocomplain; info exists -nocomplain} 0
gives {set a 1; unset -nocomplain -- b a; info exists a} 0
gives {foreach i {1 2 3} {set ::g $i; lappend seen $::g; unset ::g}; list $seen [info exists ::g]} \
    {{1 2 3} 0}

# append
gives {append a x y} xy
gives {set a 1; append a 2 3; append a} 123
fails {append a} {can't read "a": no such variable}
gives {append a(k) x; append a(k) y} xy
gives {set a [list x {y z}]; append a " w"; llength $a} 3
gives {set a [string repeat 1 12]; expr {$a + 1}; append a 2; expr {$a + 1}} 1111111111113
gives {set a [string repeat x 9]; set b $a; append b y; list $a $b} {xxxxxxxxx xxxxxxxxxy}
gives {set a [string repeat x 9]; append a $a} xxxxxxxxxxxxxxxxxx
fails {set a(k) 1; append a x} {can't set "a": variable is array} {TCL WRITE VARNAME}
fails {set a 1; append a(k) x} {can't set "a(k)": variable isn't array}

# incr
gives {incr a} 1
gives {set a 5; list [incr a] [incr a 10] [incr a -20] $a} {6 16 -4 -4}
gives {incr a(k) 2; incr a(k)} 3
gives {set a 0x10; incr a " 1 "} 17
gives {set a 9223372036854775807; incr a} 9223372036854775808
gives {set a -9223372036854775808; incr a -1} -9223372036854775809
fails {set a x; incr a} {expected integer but got "x"} {TCL VALUE INTEGER}
fails {set a 1.5; incr a} {expected integer but got "1.5"} {TCL VALUE INTEGER}
fails {set a 1; incr a 1.0} {expected integer but got "1.0"} {TCL VALUE INTEGER}
gives {catch {incr a x}; info exists a} 0
gives {catch {incr a(k) x}; array names a} {}

# global
gives {set ::g 1; proc p {} {global g h; incr g; set h 5}; p; list $::g $::h} {2 5}
gives {namespace eval n {variable v 1}; proc p {} {global n::v; incr v}; p; set ::n::v} 2
gives {namespace eval n {global g; set g 1}; list [info exists ::g] $::n::g} {0 1}
fails {proc p {} {set g 1; global g}; p} {variable "g" already exists} {TCL UPVAR EXISTS}
fails {proc p {} {global a(k)}; p} \
    {bad variable name "a(k)": can't create a scalar variable that looks like an array element}\
        {TCL UPVAR LOCAL_ELEMENT}
fails {proc p {} {global nowhere::a}; p} \
    {can't access "nowhere::a": parent namespace doesn't exist} {TCL LOOKUP VARNAME nowhere::a}

# upvar
gives {proc p name {upvar $name v; incr v}; set a 1; p a; set a} 2
gives {proc p {} {upvar 1 a x b y; set x 1; set y 2}; p; list $a $b} {1 2}
gives {proc p {} {upvar 2 a x; set x 3}; proc q {} {p}; q; set a} 3
gives {proc p {} {upvar #0 g x; set x 4}; p; set ::g} 4
gives {proc p {} {upvar a(k) x; set x 1}; p; array get a} {k 1}
gives {proc p {} {upvar a x; set x(k) 1}; p; array get a} {k 1}
gives {proc p {} {upvar a x; unset x}; set a 1; p; info exists a} 0
gives {set a 1; upvar 0 a b; unset a; set b 2; set a} 2
gives {set a 1; set b 2; upvar 0 a x; upvar 0 b x; set x} 2
gives {set a 1; upvar 0 a b; upvar 0 b c; incr c; set a} 2
gives {upvar 0 a(k) x; list [array size a] [array names a] [info exists a(k)]} {0 {} 0}
gives {set a(k) 1; upvar 0 a(k) x; unset a(k); set x 2; array get a} {k 2}
fails -own {set a(k) 1; upvar 0 a(k) x; unset a; set x 2} \
    {can't set "x": upvar refers to a variable in a deleted array or namespace} {TCL WRITE VARNAME}
fails -own {set a(k) 1; upvar 0 a(k) x; unset a; set x(j) 2} \
    {can't set "x(j)": upvar refers to a variable in a deleted array or namespace} {TCL WRITE\
        VARNAME}
fails {upvar 0 a(k) x; set x(j) 1} {can't set "x(j)": variable isn't array}
fails {set a 1; upvar 0 a(k) x} {can't access "a(k)": variable isn't array} {TCL LOOKUP VARNAME a}
fails {upvar 0 a a} {can't upvar from variable to itself} {TCL UPVAR SELF}
fails {set b 1; upvar 0 a b} {variable "b" already exists} {TCL UPVAR EXISTS}
fails {upvar 0 a b(k)} \
    {bad variable name "b(k)": can't create a scalar variable that looks like an array element}\
        {TCL UPVAR LOCAL_ELEMENT}
fails -top {upvar 0 a nowhere::b} \
    {can't create "nowhere::b": parent namespace doesn't exist} {TCL LOOKUP VARNAME nowhere::b}
fails {upvar 5 a b} {bad level "5"} {TCL LOOKUP LEVEL 5}
fails {upvar #5 a b} {bad level "#5"} {TCL LOOKUP LEVEL #5}
fails -own {upvar x a b} {bad level "x"} {TCL LOOKUP LEVEL x}
fails -top {upvar a b} {bad level "1"} {TCL LOOKUP LEVEL 1}
fails {proc p {} {set a 1; upvar 0 a ::b}; p} \
    {bad variable name "::b": can't create namespace variable that refers to procedure variable}\
        {TCL UPVAR INVERTED}
gives {proc p {} {global a; upvar 0 a ::b; set a 1}; p; set ::b} 1

# variable
gives {
    namespace eval n {variable a 1 b 2 c}
    list $n::a $n::b [info exists n::c] [lsort [info vars n::*]]
} {1 2 0 {::n::a ::n::b ::n::c}}
gives {namespace eval n {variable v 1; proc p {} {variable v; incr v}}; n::p; n::p} 3
gives {namespace eval n {}; proc p {} {variable ::n::v 3; set v}; list [p] $n::v} {3 3}
gives {namespace eval n {variable c; unset -nocomplain c; info vars ::n::*}} {}
gives {set ::v 1; namespace eval n {set v 2}; list $::v [info exists ::n::v]} {2 0}
gives {set ::v 1; namespace eval n {variable v; set v 2}; list $::v $::n::v} {1 2}
gives {
    set ::v 1
    namespace eval n {foreach i {1 2} {lappend ::seen $v; variable v 2}}
    set ::seen
} {1 2}
fails {variable a(k) 1} \
    {can't define "a(k)": name refers to an element in an array} {TCL UPVAR LOCAL_ELEMENT}
fails -top {variable nowhere::a 1} \
    {can't define "nowhere::a": parent namespace doesn't exist} {TCL LOOKUP VARNAME nowhere::a}
fails {set ::a(k) 1; namespace eval :: {variable a 2}} \
    {can't set "a": variable is array} {TCL WRITE VARNAME}

# One script in several frames
gives {
    set s {incr v}
    proc p s {set x 0; set v 1; eval $s}
    proc q s {set v 7; eval $s}
    list [p $s] [q $s] [p $s]
} {2 8 2}
gives {
    set ::v 100
    set s {incr v}
    proc p s {set v 1; eval $s}
    list [uplevel #0 $s] [p $s] [uplevel #0 $s]
} {101 2 102}
gives {proc p n {set v $n; if {$n} {p [expr {$n - 1}]}; eval {lappend ::seen $v}}; p 2} {0 1 2}

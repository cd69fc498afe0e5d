# The `array` ensemble.

gives {array set a {x 1 y 2}; list [array size a] [array exists a] $a(x) $a(y)} {2 1 1 2}
gives {array set a {}; list [array exists a] [array size a] [array get a]} {1 0 {}}
gives {array set a {x 1 x 2}; array set a {y 3}; lsort -stride 2 [array get a]} {x 2 y 3}
gives {set a 1; list [array exists a] [array size a] [array get a] [array names a]} {0 0 {} {}}
gives {list [array exists a] [array size a] [array get a] [array names a] [array get a x]} \
    {0 0 {} {} {}}
gives -own {array set a {z 1 b 2 m 3 a 4}; array names a} {z b m a}
fails {array set a {x}} {list must have an even number of elements} {TCL ARGUMENT FORMAT}
fails -own {set a 1; array set a {x 1}} \
    {can't array set "a": variable isn't array} {TCL LOOKUP VARNAME a}
fails -own {array set a(k) {x 1}} \
    {can't array set "a(k)": variable isn't array} {TCL LOOKUP VARNAME a(k)}

# Patterns
gives {array set a {ab 1 ac 2 b 3}; lsort -stride 2 [array get a a*]} {ab 1 ac 2}
gives {array set a {ab 1 b 3}; list [array get a b] [array get a c] [array names a b]} {{b 3} {} b}
gives {array set a {ab 1 ac 2 b 3}; lsort [array names a a?]} {ab ac}
gives {array set a {a* 1 ab 2}; list [array names a -exact a*] [lsort [array names a -glob a*]]} \
    {a* {a* ab}}
gives {array set a {ab 1 ba 2}; array names a -regexp ^b} ba
fails {array set a {x 1}; array names a -bad x} \
    {bad option "-bad": must be -exact, -glob, or -regexp} {TCL LOOKUP INDEX option -bad}

# unset
gives {array set a {ab 1 ac 2 b 3}; array unset a a*; array get a} {b 3}
gives {array set a {x 1}; array unset a; info exists a} 0
gives {set a 1; array unset a; array unset b; set a} 1

# An index is its text
gives {set a([expr {5 + 5}]) x; set a(010) y; list $a([string cat 1 0]) [array size a]} {x 2}
gives {set a([list p q]) x; set a([expr {1.5}]) y; list $a(p q) $a(1.5)} {x y}
fails {parray nothing} {"nothing" isn't an array}

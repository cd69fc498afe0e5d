# Branches, loops and `eval`.

# if
gives {if 1 {list a}} a
gives {if 0 {list a}} {}
gives {if 0 {list a} else {list b}} b
gives {if 0 then {list a} {list b}} b
gives {if 0 {list a} elseif 1 then {list b} else {list c}} b
gives {if 0 {list a} elseif 0 {list b}} {}
gives {if 1 {lappend r a} elseif 1 {lappend r b}; set r} a
gives {if 1 {lappend r a} else {lappend r b}; set r} a
gives {lmap c {yes no true false on off 2 0.0 0x0 1e-3} {if {$c} {list T} {list F}}} \
    {T F T F T F T F F T}
gives {set body {list computed}; if 1 $body} computed
fails {if {"x"} {}} {expected boolean value but got "x"} {TCL VALUE NUMBER}
fails {expr {bool("NaN")}} {floating point value is Not a Number} {TCL VALUE DOUBLE NAN}
fails -own {if 1} \
    {wrong # args: should be "if expr ?then? body ?elseif expr body ...? ?else body?"} {TCL\
        WRONGARGS}
fails -own {if 0 {} elseif} \
    {wrong # args: no expression after "elseif" in "if" command} {TCL WRONGARGS}
fails -own {if 0 {} else} {wrong # args: no script following "else" in "if" command} {TCL WRONGARGS}
fails {if 0 {} else {} extra} \
    {wrong # args: extra words after "else" clause in "if" command} {TCL WRONGARGS}

# while
gives {set i 0; while {$i < 3} {lappend r [incr i]}; set r} {1 2 3}
gives {while 0 {error no}} {}
gives {while 1 {if {[incr i] == 2} continue; if {$i == 4} break; lappend r $i}; set r} {1 3}
fails {while 1 {error stop}} stop
gives {while 1 {return out}} out

# for
gives {for {set i 0} {$i < 3} {incr i} {lappend r $i}; list $r $i} {{0 1 2} 3}
gives {for {} 0 {} {}} {}
gives {
    for {set i 0} {$i < 5} {incr i} {if {$i == 1} continue; if {$i == 3} break; lappend r $i}
    set r
} {0 2}
gives {for {set i 0} 1 {if {[incr i] == 2} break} {lappend r $i}; set r} {0 1}
gives {for {set i 0} 1 {if {[incr i] == 2} {eval break}} {lappend r $i}; set r} {0 1}
gives {foreach x {1 2} {for {} 1 continue {lappend r $x}; lappend r no}; set r} {1 2}
fails {for {} 1 {error step} {}} step

# foreach and lmap
gives {foreach x {a b} {lappend r $x}; list $r $x} {{a b} b}
gives {foreach x {} {error no}} {}
gives {foreach {a b} {1 2 3} {lappend r $a-$b}; set r} {1-2 3-}
gives {foreach a {1 2 3} {b c} {x y z} {lappend r $a$b$c}; set r} {1xy 2z 3}
gives {foreach a(k) {1 2} {lappend r $a(k)}; set r} {1 2}
gives {set l {1 2}; foreach x $l {lappend l $x}; set l} {1 2 1 2}
gives {foreach x {1 2} {foreach y {a b c} {if {$y eq "b"} break; lappend r $x$y}}; set r} {1a 2a}
fails {foreach {} {1} {}} {foreach varlist is empty} {TCL OPERATION FOREACH NEEDVARS}
fails {foreach x "a \{" {}} {unmatched open brace in list} {TCL VALUE LIST BRACE}
fails {foreach a {1} b {}} \
    {wrong # args: should be "foreach varList list ?varList list ...? command"} {TCL WRONGARGS}
fails {set a(k) 1; foreach a {1} {}} {can't set "a": variable is array} {TCL WRITE VARNAME}
gives {lmap x {1 2 3} {expr {$x * 2}}} {2 4 6}
gives {lmap x {1 2 3 4} {if {$x == 2} continue; if {$x == 4} break; set x}} {1 3}
gives {lmap a {1 2} b {x} {list $a $b}} {{1 x} {2 {}}}
gives {lmap x {1 2} {lmap y {a b} {string cat $x $y}}} {{1a 1b} {2a 2b}}
gives {lmap x {1} {}; list done} done

# Leaving a round from within another command
gives {lmap x {1 2 3} {list a [if {$x == 2} continue] $x}} {{a {} 1} {a {} 3}}
gives {lmap x {1 2 3} {list a [if {$x == 2} break] $x}} {{a {} 1}}
gives {lmap x {1 2 3} {if {$x == 2} {eval continue}; set x}} {1 3}
gives {proc stop {} {return -code break}; list a [foreach x {1 2} {lappend r $x; stop}] $r} {a {} 1}
gives {lmap x {1 2} {foreach y [if {$x == 1} continue {list a}] {}; set x}} 2
gives {lmap x {1 2} {foreach y {a b} {eval break}; set x}} {1 2}
fails {break} {invoked "break" outside of a loop}
fails {continue} {invoked "continue" outside of a loop}

# switch
gives {lmap x {a b c} {switch $x {a {list 1} b {list 2}}}} {1 2 {}}
gives {lmap x {a b c} {switch $x {a - b {list 1} default {list 2}}}} {1 1 2}
gives {lmap x {default z} {switch $x {default {list 1} a {list 2}}}} {1 {}}
gives {lmap x {a z} {switch $x {a - default {list 2}}}} {2 2}
gives {switch b a {list 1} b {list 2}} 2
gives {switch a {a {lappend r 1} a {lappend r 2}}; set r} 1
gives {lmap x {ab a*} {switch -exact -- $x {a* {list 1} default {list 2}}}} {2 1}
gives {lmap x {ab b} {switch -glob $x {a* {list 1} default {list 2}}}} {1 2}
gives {switch -glob -- -x {-* {list 1}}} 1
gives {switch -x {-x {list 1}}} 1
gives {switch AB {ab {list 1} default {list 2}}} 2
gives {switch -nocase AB {ab {list 1}}} 1
gives {switch -nocase -glob AB {a* {list 1}}} 1
gives {switch -regexp -nocase AB {^b {list 1} ^a {list 2}}} 2
gives {switch -regexp -matchvar m -indexvar i xab {(a)(z)?b {list $m $i}}} \
    {{ab a {}} {{1 2} {1 1} {-1 -1}}}
gives {switch -regexp -matchvar m -indexvar i x {a {} default {list $m $i}}} {{} {}}
gives {switch a {a "list\x20escaped"}} escaped
gives {switch {a b} {a\ b {list 1}}} 1
fails -own {switch a {}} \
    {wrong # args: should be "switch ?-option ...? string pattern ?body ...?"} {TCL WRONGARGS}
fails {switch a {a}} {extra switch pattern with no body} {TCL OPERATION SWITCH BADARM}
fails {switch a {a -}} {no body specified for pattern "a"} {TCL OPERATION SWITCH BADARM FALLTHROUGH}
fails {switch -glob -exact a {a {}}} \
    {bad option "-exact": -glob option already found} {TCL OPERATION SWITCH DOUBLEOPT}
fails -own {switch -matchvar m a {a {}}} \
    {-matchvar and -indexvar require the -regexp option} {TCL OPERATION SWITCH MODERESTRICTION}
fails {switch -bad a {a {}}} \
    {bad option "-bad": must be -exact, -glob, -indexvar, -matchvar, -nocase, -regexp, or --}\
        {TCL LOOKUP INDEX option -bad}

# eval and time
gives {eval list a {b c} {{d e}}} {a b c {d e}}
gives {eval [list list {a b} {$c}]} {{a b} {$c}}
gives {eval {set a 1; incr a}} 2
gives {proc word {} {return 5}; eval word} 5
gives {time {incr n} 3; set n} 3
gives {time {incr n}; set n} 1
gives {time {error no} 0} {0 microseconds per iteration}
fails {time {error no}} no
fails {time {} x} {expected integer but got "x"} {TCL VALUE INTEGER}

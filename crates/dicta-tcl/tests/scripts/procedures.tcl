# `proc`, `apply`, `rename`, `tailcall`, `uplevel` and `unknown`.

# Parameters
gives {proc p {} {}} {}
gives {proc p {a b} {list $b $a}; p 1 2} {2 1}
gives {proc p {a {b 2} {c 3}} {list $a $b $c}; list [p 1] [p 1 x] [p 1 x y]} \
    {{1 2 3} {1 x 3} {1 x y}}
gives {proc p {a args} {list $a $args}; list [p 1] [p 1 2 {3 4}]} {{1 {}} {1 {2 {3 4}}}}
gives {proc p {args b} {list $args $b}; p {1 2} 3} {{1 2} 3}
gives {proc p {} {return; error no}; p} {}
gives {proc p n {if {$n < 2} {return 1}; expr {$n * [p [expr {$n - 1}]]}}; p 21} \
    51090942171709440000
fails {proc p {} {}; p 1} {wrong # args: should be "p"} {TCL WRONGARGS}
fails {proc p {a {b 1} args} {}; p} {wrong # args: should be "p a ?b? ?arg ...?"} {TCL WRONGARGS}
fails {proc p {{a 1} b} {}; p 1} {wrong # args: should be "p ?a? b"} {TCL WRONGARGS}
fails {proc {a b} x {}; {a b}} {wrong # args: should be "{a b} x"} {TCL WRONGARGS}
gives {proc p {a b} {}; catch {p 1}; proc q {} {info exists a}; q} 0
fails {proc p {{a 1 2}} {}} \
    {too many fields in argument specifier "a 1 2"} {TCL OPERATION PROC FORMALARGUMENTFORMAT}
fails {proc p {{}} {}} {argument with no name} {TCL OPERATION PROC FORMALARGUMENTFORMAT}
fails {proc p {a(k)} {}} \
    {formal parameter "a(k)" is an array element} {TCL OPERATION PROC FORMALARGUMENTFORMAT}
fails {proc p {a::b} {}} \
    {formal parameter "a::b" is not a simple name} {TCL OPERATION PROC FORMALARGUMENTFORMAT}
fails {proc nowhere::p {} {}} \
    {can't create procedure "nowhere::p": unknown namespace} {TCL VALUE COMMAND}
fails {proc p {} break; p} {invoked "break" outside of a loop} {TCL RESULT UNEXPECTED}
fails {proc p {} continue; p} {invoked "continue" outside of a loop} {TCL RESULT UNEXPECTED}

# apply
gives {apply {{a {b 2}} {list $a $b}} 1} {1 2}
gives {
    namespace eval n {}
    list [apply {{} {namespace current} n}] [apply {{} {namespace current} ::n}]
} {::n ::n}
gives {set f [list x {incr x}]; list [apply $f 1] [apply $f 2] $f} {2 3 {x {incr x}}}
gives {apply {{} {info level 0}}} {apply {{} {info level 0}}}
fails {apply {{a} {}}} {wrong # args: should be "apply lambdaExpr a"} {TCL WRONGARGS}
fails {apply {a}} {can't interpret "a" as a lambda expression} {TCL VALUE LAMBDA}
fails {apply {a b c d}} {can't interpret "a b c d" as a lambda expression} {TCL VALUE LAMBDA}
fails {apply {{} {} nowhere}} {namespace "::nowhere" not found} {TCL LOOKUP NAMESPACE ::nowhere}

# rename
gives {proc p {} {return 1}; rename p q; list [q] [info commands p]} {1 {}}
gives {proc p {} {namespace current}; rename p a::b::p; a::b::p} ::a::b
fails {proc p {} {}; rename p {}; p} {invalid command name "p"} {TCL LOOKUP COMMAND p}
fails {rename nothing q} \
    {can't rename "nothing": command doesn't exist} {TCL LOOKUP COMMAND nothing}
fails {rename nothing {}} \
    {can't delete "nothing": command doesn't exist} {TCL LOOKUP COMMAND nothing}
fails {rename set list} \
    {can't rename to "list": command already exists} {TCL OPERATION RENAME TARGET_EXISTS}

# Redefining a command takes effect at once
gives {proc p {} {return 1}; foreach i {1 2} {lappend r [p]; proc p {} {return 2}}; set r} {1 2}
gives {proc p {} {llength {a b}}; p; proc llength l {return mine}; p} mine
gives {foreach i {1 2} {lappend r [llength {a b}]; proc llength l {return mine}}; set r} {2 mine}
gives {foreach i {1 2} {llength {a b}; {*}{proc llength l {incr ::n}}}; set ::n} 1
gives {rename llength size; list [size {a b}] [catch {llength {}}]} {2 1}
gives {proc p {} {string length ab}; p; proc ::tcl::string::length s {return mine}; p} mine
fails {proc p {} {dict size {}}; p; rename dict {}; p} \
    {invalid command name "dict"} {TCL LOOKUP COMMAND dict}
gives {namespace eval n {proc p {} {llength {a b}}}; n::p; proc n::llength l {return mine}; n::p} \
    mine
gives {
    proc mine l {return mine}
    namespace eval n {proc p {} {llength {a b}}}
    n::p
    rename mine n::llength
    n::p
} mine
gives {
    set s {list [f]}
    proc f {} {return g}
    namespace eval n {proc f {} {return n}}
    list [eval $s] [namespace eval n $s]
} {g n}

# tailcall
gives {proc p n {if {$n == 0} {return done}; tailcall p [incr n -1]}; p 11000} done
gives {proc p {} {tailcall info level; error no}; expr {[p] - [info level]}} 0
gives {proc p {} {tailcall; error no}; p} {}
gives {namespace eval n {proc f {} {return n}; proc p {} {tailcall f}}; n::p} n
fails {proc p {} {tailcall nothing}; p} \
    {invalid command name "nothing"} {TCL LOOKUP COMMAND nothing}
gives {proc p {} {catch {tailcall set ::a 1}; error stop}; list [catch p] [info exists ::a]} {1 0}
fails -top -own {tailcall list a} \
    {tailcall can only be called from a proc or lambda} {TCL TAILCALL ILLEGAL}

# uplevel
gives {proc p {} {uplevel {set a 1}}; p; set a} 1
gives {proc p {} {uplevel 2 set a 2}; proc q {} p; q; set a} 2
gives {proc p {} {uplevel #0 {set g 3}}; p; set ::g} 3
gives {proc p {} {set a inner; uplevel 0 {set a}}; p} inner
gives {proc p {} {uplevel 1 q; set ::seen}; proc q {} {upvar a x; set ::seen $x}; set a outer; p} \
    outer
gives {proc p {} {uplevel [list set a 4]}; p; set a} 4
gives {proc p {} {set a 1; uplevel 1 {set a 2}; set a}; p} 1
fails {uplevel 9 {}} {bad level "9"} {TCL LOOKUP LEVEL 9}
fails {uplevel #x {}} {bad level "#x"} {TCL LOOKUP LEVEL #x}
fails {uplevel 1x {}} {bad level "1x"} {TCL LOOKUP LEVEL 1x}
fails -top {uplevel {list a}} {bad level "1"} {TCL LOOKUP LEVEL 1}
fails {proc p {} {uplevel 1}; p} \
    {wrong # args: should be "uplevel ?level? command ?arg ...?"} {TCL WRONGARGS}

# unknown
fails {nothing 1} {invalid command name "nothing"} {TCL LOOKUP COMMAND nothing}
gives {proc unknown args {return $args}; nothing 1 {2 3}} {nothing 1 {2 3}}
fails -own {exec ls} {"exec" is unsupported: dicta runs the data side of Tcl} {TCL UNSUPPORTED}
fails -own {::oo::class create C} \
    {"::oo::class" is unsupported: dicta runs the data side of Tcl} {TCL UNSUPPORTED}
fails -own {file delete nothing} \
    {"file delete" is unsupported: dicta runs the data side of Tcl} {TCL UNSUPPORTED}

# The `info` ensemble, and the variables that describe the interpreter.

gives {proc p {a {b 2} args} {list $a}; list [info args p] [info body p]} {{a b args} {list $a}}
gives {proc p {a {b 2}} {}; list [info default p a x] $x [info default p b x] $x} {0 {} 1 2}
fails {proc p a {}; info default p z x} \
    {procedure "p" doesn't have an argument "z"} {TCL LOOKUP ARGUMENT z}
fails {info args set} {"set" isn't a procedure} {TCL LOOKUP PROCEDURE set}
fails {info body nothing} {"nothing" isn't a procedure} {TCL LOOKUP PROCEDURE nothing}
gives -own {proc p {} {}; list [info cmdtype p] [info cmdtype set]} {proc native}
fails -own {info cmdtype nothing} {"nothing" isn't a command} {TCL LOOKUP COMMAND nothing}
gives {
    list [info commands lrev*] [info commands ::lrev*] [info commands nowhere::*] [info procs lrev*]
} {lreverse ::lreverse {} {}}
gives {
    proc zp {} {}
    namespace eval n {proc zp {} {}; proc zq {} {}; lsort [info commands z\[pq\]]}
} {zp zq}
gives {
    proc zp {} {}
    namespace eval n {proc zq {} {}}
    list [info procs z*] [info procs n::*] [namespace eval n {info procs}]
} {zp ::n::zq zq}
gives {list [lsort [info functions a*]] [llength [info functions]]} {{abs acos asin atan atan2} 31}
gives {set a 1; set b(k) 1; lmap n {a b b(k) b(j) a(k) c c(k)} {info exists $n}} {1 1 1 0 0 0 0}
gives {
    set a 1
    set b(k) 1
    list [info exists a] [info exists b(k)] [info exists b(j)] [info exists c]
} {1 1 0 0}
gives {info exists a; list done} done
gives {set ::zg 1; list [info globals z*] [info globals ::z*]} {zg zg}
gives {
    proc p a {
        global g
        set b 1
        set [list c] 2
        if 0 {set d 3}
        list [lsort [info locals]] [lsort [info vars]] [info locals b*]
    }
    p 1
} {{a b c} {a b c g} b}
gives {set ::zg 1; namespace eval n {variable zv; list [lsort [info vars z*]] [info locals]}} \
    {{zg zv} {}}
gives {namespace eval n {variable v 1}; proc p {} {info vars ::n::*}; p} ::n::v
gives -top {info level} 0
gives {proc p args {q}; proc q {} {list [info level 0] [info level -1]}; p a {b c}} {q {p a {b c}}}
gives -top {proc p args {q}; proc q {} {list [info level] [info level 1] [info level 2]}; p a} \
    {2 {p a} q}
fails -top {info level 0} {bad level "0"} {TCL LOOKUP STACK_LEVEL 0}
fails {info level 9} {bad level "9"} {TCL LOOKUP STACK_LEVEL 9}
gives {info script new.tcl; info script} new.tcl
gives {list [info tclversion] $::tcl_version [string equal [info patchlevel] $::tcl_patchLevel]} \
    {8.6 8.6 1}
gives -own {
    list [string match 8.6.* [info patchlevel]] $::tcl_platform(wordSize) $::tcl_platform(engine)
} {1 8 dicta}
fails -own {info hostname} \
    {"info hostname" is unsupported: dicta runs the data side of Tcl} {TCL UNSUPPORTED}

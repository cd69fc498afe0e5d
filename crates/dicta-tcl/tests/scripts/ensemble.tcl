# `namespace ensemble`.

gives {
    namespace eval e {proc go x {list go $x}; namespace export go; namespace ensemble create}
    list [e go 1] [e g 2]
} {{go 1} {go 2}}
gives {namespace eval a::e {namespace ensemble create}} ::a::e
fails -own {
    namespace eval e {
        proc go {} {}
        proc get {} {}
        proc hid {} {}
        namespace export g*
        namespace ensemble create
    }
    e g
} {unknown or ambiguous subcommand "g": must be get or go} {TCL LOOKUP SUBCOMMAND g}
fails {
    namespace eval e {proc go {} {}; proc hid {} {}; namespace export go; namespace ensemble create}
    e hid
} {unknown or ambiguous subcommand "hid": must be go} {TCL LOOKUP SUBCOMMAND hid}
fails -own {namespace eval e {namespace ensemble create}; e x} \
    {unknown subcommand "x": the namespace does not export any commands} {TCL LOOKUP SUBCOMMAND x}
fails {namespace eval e {namespace ensemble create}; e} \
    {wrong # args: should be "e subcommand ?arg ...?"} {TCL WRONGARGS}
fails {namespace eval e {proc go {x y} {}; namespace export *; namespace ensemble create}; e go} \
    {wrong # args: should be "e go x y"} {TCL WRONGARGS}
gives {
    namespace eval e {namespace ensemble create -command ::other}
    namespace delete e
    info commands other
} {}
fails {namespace eval e {namespace delete ::e; namespace ensemble create}} \
    {tried to manipulate ensemble of deleted namespace} {TCL ENSEMBLE DEAD}

# Options
gives {
    namespace ensemble create -command e -map {up {string toupper} l {list 1}}
    list [e up a] [e l 2]
} {A {1 2}}
fails {namespace eval n {proc f {a b} {}; namespace ensemble create -map {go {f 1}}}; n go} \
    {wrong # args: should be "n go b"} {TCL WRONGARGS}
gives {
    namespace eval e {proc a {} {return a}; proc b {} {}; namespace ensemble create -subcommands a}
    list [e a] [catch {e b}]
} {a 1}
fails {namespace ensemble create -command e -map {a list b list} -subcommands a; e b} \
    {unknown or ambiguous subcommand "b": must be a} {TCL LOOKUP SUBCOMMAND b}
fails {namespace ensemble create -command e -map {go list} -prefixes 0; e g} \
    {unknown subcommand "g": must be go} {TCL LOOKUP SUBCOMMAND g}
gives {namespace ensemble create -command e -map {go {list x}} -parameters {p q}; e 1 2 go 3} \
    {x 1 2 3}
fails {namespace ensemble create -command e -map {go list} -parameters p; e 1} \
    {wrong # args: should be "e p subcommand ?arg ...?"} {TCL WRONGARGS}
gives {proc h args {list list $args}; namespace ensemble create -command e -unknown h; e x 1} \
    {{::e x 1} 1}
gives {
    proc h {e s args} {namespace ensemble configure $e -map [list $s list]}
    namespace ensemble create -command e -unknown h
    e x 1
} 1
fails {proc h args {}; namespace ensemble create -command e -map {a list} -unknown h; e x} \
    {unknown or ambiguous subcommand "x": must be a} {TCL LOOKUP SUBCOMMAND x}
fails {proc h args {error no}; namespace ensemble create -command e -unknown h; e x} no
fails -own {
    proc h args {return -code break}
    namespace ensemble create -command e -unknown h
    e x
} {unknown subcommand handler returned bad code: 3} {TCL ENSEMBLE UNKNOWN_RESULT}
fails {namespace ensemble create -command e -map {a {}}} \
    {ensemble subcommand implementations must be non-empty lists} {TCL ENSEMBLE EMPTY_TARGET}
fails {namespace ensemble create -map} \
    {wrong # args: should be "namespace ensemble create ?option value ...?"} {TCL WRONGARGS}
fails {namespace ensemble create -bad 1} \
    {bad option "-bad": must be -command, -map, -parameters, -prefixes, -subcommands, or\
        -unknown} {TCL LOOKUP INDEX option -bad}

# configure and exists
gives {
    namespace eval e {
        namespace ensemble create -map {a f b ::g} -parameters p -subcommands a -unknown h
    }
    namespace ensemble configure e
} {-map {a ::e::f b ::g} -namespace ::e -parameters p -prefixes 1 -subcommands a -unknown h}
gives {
    namespace eval e {namespace ensemble create}
    namespace ensemble configure e -prefixes no -unknown h
    lmap o {-prefixes -unknown} {namespace ensemble configure e $o}
} {0 h}
gives {proc p {} {dict size {a 1}}; p; namespace ensemble configure dict -map {size llength}; p} 2
fails {namespace ensemble configure dict -namespace x} \
    {option -namespace is read-only} {TCL ENSEMBLE READ_ONLY}
fails {namespace ensemble configure set} \
    {"set" is not an ensemble command} {TCL LOOKUP ENSEMBLE set}
fails -own {namespace ensemble configure dict -map {} -unknown} \
    {wrong # args: should be "namespace ensemble configure cmdname ?-option value ...?"} {TCL\
        WRONGARGS}
gives {lmap c {dict set nothing} {namespace ensemble exists $c}} {1 0 0}
fails {namespace ensemble exists} \
    {wrong # args: should be "namespace ensemble exists cmdname"} {TCL WRONGARGS}
fails {namespace ensemble bad} \
    {bad subcommand "bad": must be configure, create, or exists} {TCL LOOKUP INDEX subcommand bad}

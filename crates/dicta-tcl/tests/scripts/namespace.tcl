# The `namespace` ensemble.

# Names
gives {namespace eval a::b {namespace current}} ::a::b
gives {namespace eval a {namespace eval ::b {namespace current}}} ::b
gives {namespace eval a:::b:: list {[namespace current]} x} {::a::b x}
gives {namespace eval {} {namespace current}} ::
fails {namespace eval a {namespace eval {} {}}} \
    {can't create namespace "": only global namespace can have empty name} {TCL OPERATION\
        NAMESPACE CREATEGLOBAL}
gives {namespace eval a {info level 0}} {namespace eval a {info level 0}}
gives {
    lmap n {::a::b::c a:::b c ::c a:: a:b} {list [namespace qualifiers $n] [namespace tail $n]}
} {{::a::b c} {a b} {{} c} {{} c} {a {}} {{} a:b}}
gives {namespace eval a::b {}; lmap n {a ::a::b b {} ::} {namespace exists $n}} {1 1 0 1 1}
gives {namespace eval a {namespace exists {}}} 0
gives {
    namespace eval a::b {}
    list [namespace parent a::b] [namespace parent a] [namespace parent]
} {::a :: {}}
gives {namespace eval a {namespace eval x {}; namespace eval y {}; lsort [namespace children]}} \
    {::a::x ::a::y}
gives -own {
    namespace eval a::x {}
    namespace eval a::y {}
    list [namespace children a x*] [namespace children a ::a::y]
} {::a::x ::a::y}
fails {namespace parent nowhere} \
    {namespace "nowhere" not found in "::"} {TCL LOOKUP NAMESPACE nowhere}
fails {namespace children ::nowhere} \
    {namespace "::nowhere" not found} {TCL LOOKUP NAMESPACE ::nowhere}

# Finding commands and variables
gives {proc f {} {return g}; namespace eval a {proc f {} {return a}; list [f] [::f]}} {a g}
gives {namespace eval a {proc f {} {return a}}; namespace eval b {a::f}} a
gives {
    namespace eval a {
        proc f {} {}
        list [namespace which f] [namespace which -command set] [namespace which g]
    }
} {::a::f ::set {}}
gives {
    set ::g 1
    namespace eval a {variable v; lmap n {v g x ::a::v} {namespace which -variable $n}}
} {::a::v ::g {} ::a::v}
fails -own {namespace which -bad x} \
    {wrong # args: should be "namespace which ?-command|-variable? name"} {TCL WRONGARGS}
gives {
    namespace eval a {proc f {} {return a}}
    namespace eval b {namespace path {::a ::a}; list [f] [info commands f]}
} {a f}
gives {namespace eval a {}; namespace eval b {}; namespace path {b a}; namespace path} {::b ::a}
gives {
    namespace eval a {proc llength l {return a}}
    namespace eval b {foreach i {1 2} {lappend ::r [llength {}]; namespace path ::a}}
    set ::r
} {0 a}
gives {
    namespace eval a {proc f {} {return a}}
    proc f {} {return g}
    namespace eval b {proc p {} {f}; p; namespace path ::a; p}
} a
fails {namespace path nowhere} \
    {namespace "nowhere" not found in "::"} {TCL LOOKUP NAMESPACE nowhere}
gives {
    namespace eval a {variable v 1}
    namespace upvar a v x w y
    incr x
    set y 5
    list $a::v $a::w
} {2 5}
fails {namespace upvar :: a} \
    {wrong # args: should be "namespace upvar ns ?otherVar myVar ...?"} {TCL WRONGARGS}

# code and inscope
gives {namespace eval a {namespace code {list x}}} {::namespace inscope ::a {list x}}
gives {namespace code [namespace code x]} {::namespace inscope :: x}
gives {
    namespace eval a {proc f args {list [namespace current] $args}}
    {*}[namespace eval a {namespace code f}] 1 {2 3}
} {::a {1 {2 3}}}
gives {namespace eval a {}; namespace inscope a {namespace current}} ::a
fails {namespace inscope nowhere x} \
    {namespace "nowhere" not found in "::"} {TCL LOOKUP NAMESPACE nowhere}

# export, import and forget
gives {namespace eval a {namespace export x y*; namespace export x z; namespace export}} {x y* z}
gives {namespace eval a {namespace export x; namespace export -clear y; namespace export}} y
fails {namespace export a::b} \
    {invalid export pattern "a::b": pattern can't specify a namespace} {TCL EXPORT INVALID}
gives {
    namespace eval a {proc f {} {namespace current}; proc g {} {}; namespace export f}
    namespace eval b {namespace import ::a::*; list [f] [namespace import] [namespace origin f]}
} {::a f ::a::f}
gives {
    namespace eval a {proc f {} {}; namespace export f}
    namespace import a::f a::f a::none
    proc a::f {} {return new}
    f
} new
gives {
    namespace eval a {proc f {} {return a}; namespace export f}
    namespace import a::f
    rename a::f a::g
    list [f] [namespace origin f]
} {a ::a::g}
gives {
    namespace eval a {proc f {} {}; namespace export f}
    namespace import a::f
    rename a::f {}
    info commands f
} {}
gives {
    namespace eval a {proc f {} {}; namespace export f}
    namespace import a::f
    proc f {} {return own}
    rename a::f {}
    f
} own
fails {namespace eval a {proc f {} {}; namespace export f}; proc f {} {}; namespace import a::f} \
    {can't import command "f": already exists} {TCL IMPORT OVERWRITE}
gives {
    namespace eval a {proc f {} {return a}; namespace export f}
    proc f {} {}
    namespace import -force a::f
    f
} a
fails -own {
    namespace eval a {proc f {} {}; namespace export f}
    namespace eval b {namespace import ::a::f; namespace export f}
    namespace eval a {namespace import -force ::b::f}
} {importing "f" would create a loop} {TCL IMPORT LOOP}
gives {
    namespace eval a {proc f {} {}; namespace export f}
    namespace eval b {namespace import ::a::f; namespace export f}
    namespace import b::f
    set o [namespace origin f]
    namespace forget a::f
    list $o [info commands f]
} {::a::f {}}
gives {
    namespace eval a {proc f {} {}; proc g {} {}; namespace export *}
    namespace eval b {namespace import ::a::*; namespace forget f; namespace import}
} g
gives {
    namespace eval a {proc f {} {}; namespace export f}
    namespace eval b {}
    namespace import a::f
    namespace forget b::f a::g
    info commands f
} f
fails -own {namespace eval a {namespace import ::a::*}} \
    {import pattern "::a::*" must name another namespace} {TCL IMPORT SELF}
fails -own {namespace import nowhere::*} \
    {unknown namespace in pattern "nowhere::*"} {TCL LOOKUP NAMESPACE nowhere::*}
fails {namespace origin nothing} {invalid command name "nothing"} {TCL LOOKUP COMMAND nothing}

# delete
gives {
    namespace eval a::b {proc f {} {}}
    namespace delete a
    list [namespace exists a] [namespace exists a::b]
} {0 0}
gives {namespace eval a {}; catch {namespace delete a nowhere}; namespace exists a} 1
gives {
    namespace eval a::b {proc f {} {}; namespace export f}
    namespace import a::b::f
    namespace delete a
    info commands f
} {}
gives {
    namespace eval a {proc f {} {}}
    foreach i {1 2} {lappend r [catch {a::f}]; catch {namespace delete a}}
    set r
} {0 1}
fails -own {namespace eval a {variable v 1}; upvar 0 a::v x; namespace delete a; set x 2} \
    {can't set "x": upvar refers to a variable in a deleted array or namespace} {TCL WRITE VARNAME}
gives {
    namespace eval a {
        variable v 1
        proc g {} {return g}
        namespace delete ::a
        list $v [g] [namespace exists ::a]
    }
} {1 g 0}
fails -own {namespace delete nowhere} \
    {namespace "nowhere" not found in "::"} {TCL LOOKUP NAMESPACE nowhere}

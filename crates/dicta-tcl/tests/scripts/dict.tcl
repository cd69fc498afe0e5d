# The `dict` ensemble.

# Making and reading
gives {list [dict create] [dict create b 1 a 2 b 3]} {{} {b 3 a 2}}
fails {dict create a} {wrong # args: should be "dict create ?key value ...?"} {TCL WRONGARGS}
gives {list [dict get {a 1 b 2} b] [dict get {a {b {c 1}}} a b c] [dict get { a  1 a 2 }]} \
    {2 1 {a 2}}
fails {dict get {a 1} b} {key "b" not known in dictionary} {TCL LOOKUP DICT b}
fails {dict get {a {b 1}} a c} {key "c" not known in dictionary} {TCL LOOKUP DICT c}
fails {dict get {a} a} {missing value to go with key} {TCL VALUE DICTIONARY}
fails {dict size "a \{"} {unmatched open brace in dict} {TCL VALUE DICTIONARY BRACE}
fails {dict size {a "b"c}} \
    {dict element in quotes followed by "c" instead of space} {TCL VALUE DICTIONARY JUNK}
gives {lmap path {a {a b} {a c} z {a b c}} {dict exists {a {b 1}} {*}$path}} {1 1 0 0 0}
gives {dict exists {odd} odd} 0
gives -own {
    list [dict getdef {a {b 1}} a b 0] [dict getdef {a {b 1}} a c 0] [dict getwithdefault {} a x]
} {1 0 x}
gives {list [dict size {}] [dict size {a 1 b 2 a 3}]} {0 2}
gives {list [dict keys {b 1 ab 2}] [dict keys {b 1 ab 2} a*]} {{b ab} ab}
gives {list [dict values {a x1 b y2}] [dict values {a x1 b y2} *2]} {{x1 y2} y2}
gives -own {dict info {a 1 b 2}} {2 entries in table, in the order of their insertion}

# A key is its text
gives {dict get [dict create [expr {5 + 5}] ten] [string cat 1 0]} ten
gives {dict size [dict create 1 a 01 b 1.0 c [expr {1}] d]} 3
gives {dict get [dict create [string repeat ab 9] x [list a b] y] ababababababababab} x
gives {
    lmap n {1 2 3 4 5 6 7 8 9} {
        dict get [dict create [string range abcdefghi 0 $n-1] $n] [join [lrange {a b c d e f g h \
        i} 0 $n-1] {}]
    }
} {1 2 3 4 5 6 7 8 9}

# New dictionaries from old
gives {dict replace {a 1 b 2} a 3 c 4} {a 3 b 2 c 4}
fails {dict replace {a 1} b} \
    {wrong # args: should be "dict replace dictionary ?key value ...?"} {TCL WRONGARGS}
gives {list [dict remove {a 1 b 2 c 3} a c z] [dict remove { a  1 }]} {{b 2} {a 1}}
gives {list [dict merge] [dict merge { a  1 } {}] [dict merge {a 1 b 2} {a 3} {c 4}]} \
    {{} { a  1 } {a 3 b 2 c 4}}
fails {dict merge {a}} {missing value to go with key} {TCL VALUE DICTIONARY}
gives {
    list [dict filter {ab 1 b 2 c 3} key a* c] [dict filter {a 1 b 2} value 2] [dict filter {a 1} \
        key]
} {{ab 1 c 3} {b 2} {}}
gives {dict filter {a 1 b 2} script {k v} {expr {$v > 1}}} {b 2}
gives {
    dict filter {a 1 b 2 c 3 d 4} script {k v} {if {$v == 1} continue; if {$v == 3} break; list 1}
} {b 2}
fails {dict filter {} script {k v}} \
    {wrong # args: should be "dict filter dictionary script {keyVarName valueVarName}\
        filterScript"} {TCL WRONGARGS}
fails {dict filter {} bad} \
    {bad filterType "bad": must be key, script, or value} {TCL LOOKUP INDEX filterType bad}

# Changing a variable
gives {dict set d a 1; dict set d b 2; dict set d a 3} {a 3 b 2}
gives {dict set d a b c 1; dict set d a x 2} {a {b {c 1} x 2}}
gives {dict set a(k) x 1} {x 1}
fails {set d {a 1}; dict set d a b c} {missing value to go with key} {TCL VALUE DICTIONARY}
gives {set d {a 1 b 2}; dict unset d a; dict set d a 3} {b 2 a 3}
gives {set d {a {b 1 c 2}}; dict unset d a b; dict unset d z} {a {c 2}}
fails {set d {a 1}; dict unset d z y} {key "z" not known in dictionary} {TCL LOOKUP DICT z}
gives {dict append d k a b; dict append d k c} {k abc}
gives {dict lappend d k a {b c}; dict lappend d k d} {k {a {b c} d}}
gives {dict incr d a; dict incr d a 5; dict incr d b -2} {a 6 b -2}
fails {set d {a x}; dict incr d a} {expected integer but got "x"} {TCL VALUE INTEGER}
gives {set d {}; catch {dict incr d a x}; set d} {}
gives {dict set a k x 1; set b [dict get $a k]; dict set a k x 2; list $a $b} {{k {x 2}} {x 1}}
gives {dict set d a 1; dict set d b $d} {a 1 b {a 1}}
gives {
    for {set i 0} {$i < 200} {incr i} {dict set d $i $i}
    while {[incr i -1] > 1} {dict unset d $i}
    dict set d 1 x
} {0 0 1 x}

# Loops
gives {dict for {k v} {a 1 b 2} {lappend r $v$k}; set r} {1a 2b}
gives {dict for {k v} {a 1} {list x}} {}
gives {
    dict for {k v} {a 1 b 2 c 3 d 4} {if {$v == 1} continue; if {$v == 3} break; lappend r $k}
    set r
} b
gives {dict set d a 1; dict for {k v} $d {dict set d $k$k $v}; set d} {a 1 aa 1}
gives {set d {a 1 b 2 c 3}; dict unset d b; dict for {k v} $d {lappend r $k}; set r} {a c}
fails {dict for {k} {a 1} {}} {must have exactly two variable names} {TCL SYNTAX dict for}
fails {dict for {k v} {a} {}} {missing value to go with key} {TCL VALUE DICTIONARY}
gives {dict map {k v} {a 1 b 2} {set k $k$k; incr v}} {aa 2 bb 3}
gives {dict map {k v} {a 1 b 2 c 3} {if {$v == 2} continue; set v}} {a 1 c 3}
gives -own {dict map {k v} {a 1 b 2} {if {$v == 2} break; set v}} {a 1}

# update and with
gives {set d {a 1 b 2}; list [dict update d a x b y c z {incr x; unset y; set z 3}] $d} \
    {3 {a 2 c 3}}
gives {set d {}; set x stale; dict update d a x {info exists x}} 0
gives {set d {a 1}; catch {dict update d a x {incr x; error no}}; set d} {a 2}
gives {set d {a 1}; dict update d a x {unset d}; info exists d} 0
fails {dict update d a x {}} {can't read "d": no such variable}
fails {set d {}; dict update d a x b {}} \
    {wrong # args: should be "dict update dictVarName key varName ?key varName ...? script"} {TCL\
        WRONGARGS}
gives {set d {a 1 b 2}; list [dict with d {incr a $b}] $d} {3 {a 3 b 2}}
gives {set d {p {x 1 y 2}}; dict with d p {incr x; unset y; set z 1}; set d} {p {x 2}}
gives {set d {p {x 1}}; dict with d p {set d {q 1}}; set d} {q 1}
fails {set d {}; dict with d p {}} {key "p" not known in dictionary} {TCL LOOKUP DICT p}

# The ensemble
gives {dict si {a 1}} 1
fails -own {dict s {}} \
    {unknown or ambiguous subcommand "s": must be append, create, exists, filter, for, get,\
        getdef, getwithdefault, incr, info, keys, lappend, map, merge, remove, replace, set,\
        size, unset, update, values, or with} {TCL LOOKUP SUBCOMMAND s}
fails {dict} {wrong # args: should be "dict subcommand ?arg ...?"} {TCL WRONGARGS}

# `error`, `catch`, `return`, `throw` and `try`.

# catch
gives {list [catch {list a} r] $r} {0 a}
gives {list [catch {error no} r] $r} {1 no}
gives {list [catch {return x} r] $r [catch break] [catch continue]} {2 x 3 4}
gives {catch {list a} r o; set o} {-code 0 -level 0}
gives {catch {return -level 2 x} r o; lsort -stride 2 $o} {-code 0 -level 2}
gives {catch break r o; lsort -stride 2 $o} {-code 3 -level 0}
gives -top {
    catch {error no {} {A B}} r o
    lmap k {-code -level -errorcode -errorline} {dict get $o $k}
} {1 0 {A B} 1}
gives -top {catch "list\n\nerror no" r o; dict get $o -errorline} 3
gives {catch {error no}; set ::errorCode} NONE
gives {catch {error no {} {A B}}; set ::errorCode} {A B}
fails {set r(k) 1; catch {} r} {can't set "r": variable is array} {TCL WRITE VARNAME}

# errorInfo
gives {catch {error no}; set ::errorInfo} "no\n    while executing\n\"error no\""
gives {catch {error no given}; set ::errorInfo} given
gives {catch nothing; set ::errorInfo} \
    "invalid command name \"nothing\"\n    while executing\n\"nothing\""
gives {proc p {} "\nerror no"; catch p; set ::errorInfo} \
    "no\n    while executing\n\"error no\"\n    (procedure \"p\" line 2)\n    invoked from\
        within\n\"p\""
gives {proc p {} {error no given}; catch p; set ::errorInfo} \
    "given\n    (procedure \"p\" line 1)\n    invoked from within\n\"p\""
gives {proc p {} {return -code error -errorinfo given no}; catch p; set ::errorInfo} \
    "given\n    invoked from within\n\"p\""
gives {catch {eval {error no}}; set ::errorInfo} \
    "no\n    while executing\n\"error no\"\n    (\"eval\" body line 1)\n    invoked from\
        within\n\"eval {error no}\""
gives {catch {uplevel 0 {error no}}; set ::errorInfo} \
    "no\n    while executing\n\"error no\"\n    (\"uplevel\" body line 1)\n    invoked from\
        within\n\"uplevel 0 {error no}\""
gives {catch {namespace eval n {error no}}; set ::errorInfo} \
    "no\n    while executing\n\"error no\"\n    (in namespace eval \"::n\" script line\
        1)\n    invoked from within\n\"namespace eval n {error no}\""
gives -own {catch {apply {{} {error no}}}; set ::errorInfo} \
    "no\n    while executing\n\"error no\"\n    (lambda term line 1)\n    invoked from\
        within\n\"apply {{} {error no}}\""
gives {
    catch "list [string repeat a 200] \$nothing"
    string length [lindex [split $::errorInfo \n] 2]
} 155

# return
fails {proc p {} {return -code error -errorcode {A B} no}; p} no {A B}
gives {lmap c {ok error return break continue 7 -1} {catch {return -level 0 -code $c}}} \
    {0 1 2 3 4 7 -1}
gives {proc p {} {return -code return x}; proc q {} {p; list no}; q} x
gives {proc p {} {return -level 2 x}; proc q {} {p; list no}; q} x
gives {proc p {} {return -level 2 -code break}; proc q {} {p; error no}; catch q} 3
gives {list [return -level 0 x] y} {x y}
gives {proc p {} {return -code ok}; p} {}
gives {catch {return -mine 1 x} r o; dict get $o -mine} 1
gives {catch {return -options {-code 3 -options {-level 4}}} r o; lsort -stride 2 $o} \
    {-code 3 -level 4}
gives {catch {return -options {-level 4} -level 5} r o; dict get $o -level} 5
gives {catch {return -code error x} r o; lsort -stride 2 $o} {-code 1 -errorcode NONE -level 1}
fails {catch {error no {} A} r o; return -options $o $r} no A
fails {return -code bad} \
    {bad completion code "bad": must be ok, error, return, break, continue, or an integer} {TCL\
        RESULT ILLEGAL_CODE}
fails {return -code 99999999999} \
    {bad completion code "99999999999": must be ok, error, return, break, continue, or an\
        integer} {TCL RESULT ILLEGAL_CODE}
fails {return -level -1} \
    {bad -level value: expected non-negative integer but got "-1"} {TCL RESULT ILLEGAL_LEVEL}
fails {return -level x} \
    {bad -level value: expected non-negative integer but got "x"} {TCL RESULT ILLEGAL_LEVEL}
fails {return -options a} \
    {bad -options value: expected dictionary but got "a"} {TCL RESULT ILLEGAL_OPTIONS}
fails {return -code error -errorcode "\{"} \
    "bad -errorcode value: expected a list but got \"{\"" {TCL RESULT ILLEGAL_ERRORCODE}
fails -top {return -code 7} {command returned bad code: 7}

# throw
fails {throw {A B} no} no {A B}
fails {throw {} no} {type must be non-empty list} {TCL OPERATION THROW BADEXCEPTION}

# try
gives {try {list a}} a
gives {try {error no} on error m {list caught $m}} {caught no}
gives {try {list a} on error {} {list no} on ok m {list fine $m}} {fine a}
gives {try break on break {} {list b}} b
gives {try {return -level 0 -code 7 x} on 7 {m o} {list $m [dict get $o -code]}} {x 7}
fails {try {error no} on ok {} {}} no
gives {try {error no} on error {} {list 1} on error {} {list 2}} 1
gives {try continue on continue {} - on break {} {list shared}} shared
gives {
    try {throw {A B C} no} trap {A C} {} {list 1} trap {A B C D} {} {list 2} trap {A B} {} {list 3}
} 3
gives {try {throw {A B} no} trap {X B} {} {list 1} trap {A B} {} {list 2}} 2
gives {try {error no} trap {} m {set m}} no
gives {try {list a} trap A {} {list 1} trap {} {} {list 2}} a
gives {try {return -errorcode A x} trap A {} {list 1} on return {} {list 2}} 2
gives {list [try {list a} finally {set b 1}] $b} {a 1}
gives {list [catch {try {error no} finally {set b 1}} m] $m $b} {1 no 1}
fails {try {error first} finally {error second}} second
gives {
    catch {try {throw A x} on error {} {error y}} m o
    list $m [dict get $o -during -errorcode]
} {y A}
gives {catch {try {list a} finally {error y}} m o; dict get $o -during} {-code 0 -level 0}
gives {catch {try {error x} on error {} break} m o; dict exists $o -during} 0
gives {set m(k) 1; list [catch {try {} on ok m {} finally {set b 1}}] $b} {1 1}
fails {try {} finally} \
    {wrong # args to finally clause: must be "... finally script"} {TCL OPERATION TRY FINALLY\
        ARGUMENT}
fails {try {} finally {} on} {finally clause must be last} {TCL OPERATION TRY FINALLY NONTERMINAL}
fails {try {} on error {}} \
    {wrong # args to on clause: must be "... on code variableList script"} {TCL OPERATION TRY ON\
        ARGUMENT}
fails {try {} trap A {}} \
    {wrong # args to trap clause: must be "... trap pattern variableList script"} {TCL OPERATION\
        TRY TRAP ARGUMENT}
fails {try {} on bad {} {}} \
    {bad completion code "bad": must be ok, error, return, break, continue, or an integer} {TCL\
        RESULT ILLEGAL_CODE}
fails {try {} on error {} -} \
    {last non-finally clause must not have a body of "-"} {TCL OPERATION TRY BADFALLTHROUGH}
fails {try {} else {}} {bad handler type "else": must be finally, on, or trap}

# assert_eq
gives -own {assert_eq 1 1} {}
fails -own {assert_eq 1 1.0} {assertion failed: received "1", expected "1.0".}

//! What the built-in commands give.

use crate::check;

#[test]
fn dictionaries() {
    check(&[
        ("dict create b 1 a 2 b 3", "b 3 a 2"),
        ("set d {a 1 b 2}; dict unset d a; dict set d a 3", "b 2 a 3"),
        (
            "dict set d a b c 1; dict incr d n 5; dict lappend d l x {y z}",
            "a {b {c 1}} n 5 l {x {y z}}",
        ),
        (
            "list [dict getdef {a {b 1}} a b 0] [dict getdef {a {b 1}} a c 0]",
            "1 0",
        ),
        (
            "list [dict keys {ab 1 b 2} a*] [dict values {a x1 b y2} *2]",
            "ab y2",
        ),
        ("dict map {k v} {a 1 b 2} {set k $k$k; incr v}", "aa 2 bb 3"),
        ("dict filter {a 1 b 2} script {k v} {expr {$v > 1}}", "b 2"),
        (
            "set d {p {x 1 y 2}}; dict with d p {incr x; unset y}; set d",
            "p {x 2}",
        ),
        (
            "set d {a 1}; dict update d a x b y {set y $x}; set d",
            "a 1 b 1",
        ),
        (
            "set d [list a 1 a 2]; list [dict size $d] [llength $d]",
            "1 4",
        ),
        (
            "dict get [dict create [expr {5 + 5}] ten [string cat k 1] one] [string cat 1 0]",
            "ten",
        ),
        (
            "for {set i 0} {$i < 999} {incr i} {dict set d $i $i}; while {[incr i -1] > 1} {dict unset d $i}; dict set d 1 x",
            "0 0 1 x",
        ),
    ]);
}

#[test]
fn a_change_never_shows_through_another_variable() {
    check(&[
        (
            "set a [list 1]; set b $a; lappend b 2; list $a $b",
            "1 {1 2}",
        ),
        (
            "dict set a k x 1; set b [dict get $a k]; dict set a k x 2; list $a $b",
            "{k {x 2}} {x 1}",
        ),
        (
            "set a [list [list 1 2]]; set b $a; lset b 0 0 x; list $a $b",
            "{{1 2}} {{x 2}}",
        ),
        (
            "set a [string repeat x 9]; set b $a; append b y; list $a $b",
            "xxxxxxxxx xxxxxxxxxy",
        ),
        (
            "set l [list 1 2]; foreach x $l {lappend l $x}; set l",
            "1 2 1 2",
        ),
        (
            "dict set d a 1; dict for {k v} $d {dict set d $k$k $v}; set d",
            "a 1 aa 1",
        ),
        ("dict set d a 1; dict set d b $d", "a 1 b {a 1}"),
        ("set l {a {b}}; catch {lset l 1 5 x}; set l", "a {b}"),
    ]);
}

#[test]
fn lists_and_strings() {
    check(&[
        ("lsort -dictionary {x10 X9 x9 x09}", "X9 x9 x09 x10"),
        (
            "lsort -command {apply {{a b} {expr {$b - $a}}}} -unique {1 3 1 2}",
            "3 2 1",
        ),
        (
            "lsearch -all -inline -index 1 -not {{a 1} {b 2}} 1",
            "{b 2}",
        ),
        ("lsearch -sorted -bisect -integer {1 3 5} 4", "1"),
        ("string map -nocase {É x ab y} aébAB", "axby"),
        (
            "set s [string repeat aé 40]; string length $s; append s ü; list [string length $s] [string range $s 78 end]",
            "81 aéü",
        ),
        (
            "set s [string repeat a 64]; string length $s; append s éb; list [string index $s 65] [string first b $s]",
            "b 65",
        ),
        ("string length \\ud83d\\ude00", "1"),
        (
            "format {%-5s|%05d|%#x|%.2e|%g} é -42 255 12345.678 0.00001",
            "é    |-0042|0xff|1.23e+04|1e-05",
        ),
        ("scan {12 ff abc} {%d %x %[a-b]}", "12 255 ab"),
        (
            "list [file join a /b c] [file dirname /a] [file tail a/b.c/] [file rootname a.b/c.d]",
            "/b/c / b.c a.b/c",
        ),
        ("file normalize a/../b/./c", "/b/c"),
        (
            "clock format [clock scan {2024-02-29 12:00 -05:00} -format {%Y-%m-%d %H:%M %z}] -gmt 1 -format {%D %T}",
            "02/29/2024 17:00:00",
        ),
    ]);
}

#[test]
fn regular_expressions_match_as_tcl_does() {
    check(&[
        ("regexp -inline {a|ab|abc} xabcd", "abc"),
        ("regexp -inline {(a?)(ab)?} ab", "ab {} ab"),
        ("regexp -inline {a.*?b.*} aXbYb", "aXb"),
        ("regexp -inline {(\\w)\\1(?=!)} {aa bb!}", "bb b"),
        (
            "regexp -all -inline -indices {\\mé} {é aé é}",
            "{0 0} {5 5}",
        ),
        ("regexp -start 2 {^$} {}", "0"),
        ("regsub -all {(\\d+)} {a1 b22} {<\\1&>}", "a<11> b<2222>"),
    ]);
}

#[test]
fn arithmetic() {
    check(&[
        ("expr {2 ** 64 - 9223372036854775807 * 2}", "2"),
        (
            "list [expr {-7 / 2}] [expr {-7 % 2}] [expr {7 % -2}] [expr {010 + 0x10}]",
            "-4 1 -1 24",
        ),
        (
            "list [expr {1e17}] [expr {1.0 / 3}] [expr {2.0}] [expr {1 / 0.0}]",
            "1e+17 0.3333333333333333 2.0 Inf",
        ),
        ("expr {9007199254740993 > 9007199254740992.0}", "1"),
        ("set x 9223372036854775807; incr x", "9223372036854775808"),
        (
            "namespace path ::tcl::mathop; list [+ 1 2 3] [** 2 3 2] [< 1 2 2] [/ 4]",
            "6 512 0 0.25",
        ),
        (
            "proc tcl::mathfunc::twice x {expr {2 * $x}}; expr {twice(4)}",
            "8",
        ),
    ]);
}

#[test]
fn frames_and_namespaces() {
    check(&[
        (
            "proc count n {if {$n == 0} {return done}; tailcall count [incr n -1]}; count 50000",
            "done",
        ),
        (
            "proc p args {list [info level] [info level 0]}; p a {b c}",
            "1 {p a {b c}}",
        ),
        ("proc p {} {upvar 1 a(k) x; set x 1}; p; array get a", "k 1"),
        (
            "namespace eval n {proc f {} {}; namespace export f}; namespace import n::f; namespace delete n; info commands f",
            "",
        ),
        ("proc unknown args {return $args}; nothing 1", "nothing 1"),
        ("subst {a [break; set x {}{}] b}", "a "),
    ]);
}

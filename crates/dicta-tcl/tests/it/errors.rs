//! What errors say, and where they point.

use dicta_tcl::Interp;

use crate::{check, check_errors};

#[test]
fn messages() {
    check_errors(&[
        ("dict get {a 1} b", "key \"b\" not known in dictionary"),
        (
            "dict set d k",
            "wrong # args: should be \"dict set dictVarName key ?key ...? value\"",
        ),
        (
            "proc p {a {b 1} args} {}; p",
            "wrong # args: should be \"p a ?b? ?arg ...?\"",
        ),
        (
            "namespace eval n {proc go x {}; namespace export *; namespace ensemble create}; n go",
            "wrong # args: should be \"n go x\"",
        ),
        (
            "exec ls",
            "\"exec\" is unsupported: dicta runs the data side of Tcl",
        ),
        (
            "oo::class create C",
            "\"oo::class\" is unsupported: dicta runs the data side of Tcl",
        ),
        (
            "file delete x",
            "\"file delete\" is unsupported: dicta runs the data side of Tcl",
        ),
        ("proc p {} break; p", "invoked \"break\" outside of a loop"),
        (
            "assert_eq a b",
            "assertion failed: received \"a\", expected \"b\".",
        ),
    ]);
}

#[test]
fn scripts_see_codes_and_traces() {
    check(&[
        (
            "catch {expr {1 / 0}}; set errorCode",
            "ARITH DIVZERO {divide by zero}",
        ),
        (
            "try {dict get {} k} trap {TCL LOOKUP} {_ options} {dict get $options -errorcode}",
            "TCL LOOKUP DICT k",
        ),
        (
            "proc p {} {\nerror oops}; catch p; set errorInfo",
            "oops\n    while executing\n\"error oops\"\n    (procedure \"p\" line 2)\n    invoked from within\n\"p\"",
        ),
        (
            "proc p {} {return -level 2 -code break}; proc q {} {p; error no}; catch q",
            "3",
        ),
        ("catch {set a 1; set b \"x} m; list $a $m", "1 {missing \"}"),
    ]);
}

#[test]
fn an_error_points_into_the_body_where_it_is_written() {
    for (script, place) in [
        ("set a 1\nputs [nothing]", (2, 7)),
        ("namespace eval n {\n  nothing\n}", (2, 3)),
        ("try {\n  list \\\n    a; nothing\n} finally {}", (3, 8)),
        ("apply {{} {\n  nothing\n}}", (2, 3)),
        (
            "proc twice body {uplevel 1 $body}\ntwice {\n  nothing x\n}",
            (3, 3),
        ),
        ("switch a {\n  a {nothing}\n}", (2, 6)),
        ("set s [string cat noth ing]\neval $s x", (2, 1)),
        ("if {1 +* 2} {}", (1, 8)),
        ("set a 1\nset b {open", (2, 7)),
        ("set a 1\nbreak", (2, 1)),
    ] {
        let fault = Interp::default().eval(script).unwrap_err();
        assert_eq!(
            fault.location.as_ref().map(|location| location.line_col()),
            Some(place),
            "{script}"
        );
    }
}

#[test]
fn slips_get_a_hint() {
    for (script, hint) in [
        ("lapend x 1", "`lappend`"),
        ("dict get {colour 1} color", "`colour`"),
        ("set n 1; proc p {} {set n}; p", "`global n`"),
        ("expr {x + 1}", "$x"),
    ] {
        let fault = Interp::default().eval(script).unwrap_err();
        assert!(fault.help[0].message.contains(hint), "{fault}");
    }
}

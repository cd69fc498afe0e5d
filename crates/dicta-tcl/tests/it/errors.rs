//! Where errors point, and what they advise. The files in `tests/scripts` have their messages.

use dicta_core::Diagnostic;
use dicta_tcl::Interp;

use crate::{check, check_each};

fn error_of(script: &str) -> Diagnostic {
    Interp::default().eval(script).expect_err(script)
}

#[test]
fn an_error_points_into_the_body_where_it_is_written() {
    let rows = [
        ("set a 1\nputs [nothing]", (2, 7)),
        ("namespace eval n {\n  nothing x\n}", (2, 3)),
        ("try {\n  list \\\n    a; nothing\n} finally {}", (3, 8)),
        ("apply {{} {\n  nothing\n}}", (2, 3)),
        ("proc run s {uplevel 1 $s}\nrun {\n  nothing x\n}", (3, 3)),
        ("switch a {\n  a {nothing}\n}", (2, 6)),
        ("switch -glob a {\n  a {nothing}\n}", (2, 6)),
        ("set s [string cat noth ing]\neval $s x", (2, 1)),
        ("if {1 +* 2} {}", (1, 8)),
        ("expr {1 + word}", (1, 11)),
        ("expr {1 +}", (1, 9)),
        ("set a 1\nset b {open", (2, 7)),
        ("set a 1\nbreak", (2, 1)),
        // The body is compiled a second time, for another namespace.
        (
            "set s {if {[incr ::n] > 1} {no}}; eval $s; namespace eval n $s",
            (1, 29),
        ),
    ];
    check_each(&rows, |script| {
        let location = error_of(script).location.clone();
        location.map_or((0, 0), |location| location.line_col())
    });
}

#[test]
fn the_stack_names_each_procedure() {
    let rows = [
        ("proc a {} {b}; proc b {} {error no}; a", "b a <toplevel>"),
        ("apply {{} {error no}}", "apply <toplevel>"),
        ("proc a {} {return -code error}; a", "<toplevel>"),
    ];
    check_each(&rows, |script| {
        let error = error_of(script);
        Vec::from_iter(error.stack.iter().map(|frame| frame.name.as_str())).join(" ")
    });
}

#[test]
fn slips_get_a_hint() {
    let global = "a procedure reaches a global variable with `global n` or as `::n`";
    let package = "source its file first, or add the directory with its pkgIndex.tcl to auto_path \
                   or TCLLIBPATH";
    let rows = [
        ("lapend x 1", "did you mean `lappend`?"),
        ("string lenght a", "did you mean `length`?"),
        ("dict get {colour 1} color", "did you mean `colour`?"),
        ("set total 1; set totl", "did you mean `total`?"),
        ("apply {total {set totl}} 1", "did you mean `total`?"),
        ("set n 1; proc p {} {set n}; p", global),
        ("expr {x}", "write $x for a variable, or \"x\" for a string"),
        ("expr {09}", "a number that starts with 0 is octal"),
        ("package require nothing", package),
        ("expr {1 +}", ""),
    ];
    check_each(&rows, |script| {
        String::from_iter(error_of(script).help.iter().map(|help| &*help.message))
    });
}

#[test]
fn a_huge_value_is_cut_short_in_a_message() {
    check(&[
        ("catch {[string repeat a 150]} m; string length $m", "173"),
        ("catch {[string repeat a 151]} m; string length $m", "176"),
        (
            "catch {incr a [string repeat a 99999]} m; string length $m",
            "65539",
        ),
    ]);
}

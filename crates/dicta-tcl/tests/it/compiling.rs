//! Compiled code does what the commands would, even when they change under it.

use crate::check;

#[test]
fn a_procedure_follows_a_redefined_builtin() {
    check(&[
        (
            "proc p {} {llength {a b}}; p; proc llength x {return mine}; p",
            "mine",
        ),
        ("proc p {} {set x 1}; p; rename set gone; catch p", "1"),
        (
            "namespace eval n {proc p {} {list a}}; n::p; proc n::list x {return own}; n::p",
            "own",
        ),
        (
            "proc p {} {dict size {}}; p; proc ::tcl::dict::size d {return mine}; p",
            "mine",
        ),
        (
            "proc p {} {dict size {a 1}}; p; namespace ensemble configure dict -map {size ::llength}; p",
            "2",
        ),
        (
            "proc p {} {expr {abs(-1)}}; p; proc tcl::mathfunc::abs x {return 7}; p",
            "7",
        ),
        (
            "proc q {} {return 1}; proc p {} {q}; p; rename q r; proc q {} {return 2}; p",
            "2",
        ),
    ]);
}

#[test]
fn running_code_follows_a_redefined_builtin() {
    check(&[
        (
            "proc p {} {set a [llength x]; proc llength x {return new}; list $a [llength x]}; p",
            "1 new",
        ),
        (
            "proc p {} {foreach i {1 2 3} {lappend r [llength x]; if {$i == 2} break; proc llength x {return new}}; return $r}; p",
            "1 new",
        ),
        (
            "proc p {} {while {[incr i] < 4} {catch {rename lappend add}; add r $i}; set r}; p",
            "1 2 3",
        ),
        (
            "rename if when; proc if args {return mine}; list [if 1 2] [when 1 {list 2}]",
            "mine 2",
        ),
    ]);
}

#[test]
fn operands_are_read_from_left_to_right() {
    check(&[
        ("apply {{} {set a 1; expr {$a + [incr a]}}}", "3"),
        ("apply {{} {set l {a b}; lindex $l [set l 0]}}", "a"),
    ]);
}

#[test]
fn break_and_continue_leave_the_stack_in_order() {
    check(&[
        (
            "list x [lmap i {1 2 3} {list a [if {$i == 2} continue] $i}]",
            "x {{a {} 1} {a {} 3}}",
        ),
        (
            "foreach i {1 2} {foreach j {1 2} {eval break}; lappend r $i}; set r",
            "1 2",
        ),
        (
            "foreach i {1 2} {for {} 1 continue {lappend r $i}}; set r",
            "1 2",
        ),
        (
            "foreach i {a b c} {switch -glob $i {a - z {continue} b* {lappend r $i} default break}}; set r",
            "b",
        ),
    ]);
}

#[test]
fn a_script_finds_the_variables_of_the_frame_that_runs_it() {
    check(&[
        (
            "set s {incr x}; proc p s {set x 10; eval $s}; list [eval $s] [p $s] [eval $s]",
            "1 11 2",
        ),
        (
            "set a 1; set b 2; foreach n {a b} {upvar 0 $n v; lappend r $v}; set r",
            "1 2",
        ),
        (
            "foreach i {1 2} {lappend r [info exists x]; set x 1; unset x}; set r",
            "0 0",
        ),
        (
            "set x g; namespace eval n {foreach i {1 2} {lappend ::r $x; variable x own}}; set r",
            "g own",
        ),
    ]);
}

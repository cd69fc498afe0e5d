//! Runaway scripts stop, deep ones do not overflow the stack, and memory comes back.

use dicta_core::{LimitError, Limits, Meter, memory};
use dicta_tcl::Interp;

use crate::check;

/// The limit that stops `script`, however hard it tries to catch that.
fn stopped_by(limits: &Limits, script: &str) -> Option<LimitError> {
    let guarded = format!("catch {{try {{{script}}} on error {{}} {{}}}}");
    Interp::new(&Meter::new(limits))
        .eval(&guarded)
        .expect_err(script)
        .limit
}

#[test]
fn work_inside_commands_counts_as_steps() {
    for script in [
        "while 1 {}",
        "set w while; $w 1 {}",
        "proc p {} {tailcall p}; p",
        "lsort [lrepeat 15000 a]",
        "string match *[string repeat a 3000]b [string repeat a 9000]",
        "regsub -all {} [string repeat a 100000] &",
        "string length [expr {3 ** 200000}]",
        "subst [string repeat {$tcl_version} 50000]",
    ] {
        assert_eq!(
            stopped_by(&Limits::default().with_steps(50_000), script),
            Some(LimitError::Steps(50_000)),
            "{script}"
        );
    }
}

#[test]
fn memory_is_checked_before_it_is_taken() {
    for script in [
        "string repeat abc 500000000",
        "lrepeat 100000000 a",
        "format %1000000000s a",
        "format %.1000000000f 1",
        "scan a {%100000000$s}",
        "set s ab; while 1 {append s $s}",
        "set l {a b}; while 1 {lappend l {*}$l}",
        "set l {a b}; while {[incr n] <= 60} {set l [list $l $l]}; string length $l",
        "llength [string repeat {1.5 } 200000]",
        "split [string repeat a 1000000] {}",
        "join [lrepeat 10000 a] [string repeat b 10000]",
        "string map [list a [string repeat b 10000]] [string repeat a 10000]",
        "eval list [string repeat {a } 300000]",
        "while 1 {dict set d [incr n] {}}",
        "while 1 {set a([incr n]) {}}",
        "while 1 {proc p[incr n] {} {}}",
        "while 1 {namespace eval n[incr n] {}}",
        "proc p args {p {*}$args}; p {*}[lrepeat 10000 a]",
    ] {
        assert_eq!(
            stopped_by(&Limits::default().with_memory(2 << 20), script),
            Some(LimitError::Memory(2 << 20)),
            "{script}"
        );
    }
}

#[test]
fn captured_output_counts_as_memory() {
    let mut interp = Interp::new(&Meter::new(&Limits::default().with_memory(1 << 20)));
    let _output = interp.capture_stdout();
    assert_eq!(
        interp
            .eval("while 1 {puts [string repeat a 99]}")
            .unwrap_err()
            .limit,
        Some(LimitError::Memory(1 << 20))
    );
}

#[test]
fn endless_recursion_is_an_error() {
    for script in [
        "proc p {} {p}; p",
        "set s {eval $s}; eval $s",
        "set s {[subst $s]}; subst $s",
        "namespace ensemble create -command e -map {a {e a}}; e a",
        "proc unknown args {nothing}; nothing",
        "proc c {a b} {lsort -command c {1 2}}; c 1 2",
    ] {
        assert_eq!(
            Interp::default().eval(script).expect_err(script).limit,
            Some(LimitError::Depth(10_000)),
            "{script}"
        );
    }
    check(&[("proc p {} {p}; list [catch p] [info level]", "1 0")]);
}

#[test]
fn deep_syntax_is_an_error() {
    for (open, close) in [
        ("[list ", "]"),
        ("$a(", ")"),
        ("(", ")"),
        ("-", ""),
        ("1?1:", ""),
        ("2**", ""),
    ] {
        let script = format!("expr {{{}1{}}}", open.repeat(5000), close.repeat(5000));
        assert_eq!(
            Interp::default().eval(&script).unwrap_err().message,
            "the script nests more than 1000 deep"
        );
    }
}

#[test]
fn deep_and_long_data_is_no_error() {
    check(&[
        (
            "set l {a b}; while {[incr n] <= 100000} {set l [list $l]}; string length $l",
            "200003",
        ),
        (
            "dict set d {*}[lrepeat 50000 k] v; string length $d",
            "199999",
        ),
        ("expr [join [lrepeat 50000 1] +]", "50000"),
        (
            &format!("{}list ok{}", "if 1 {".repeat(500), "}".repeat(500)),
            "ok",
        ),
    ]);
}

#[test]
fn an_interpreter_gives_back_all_its_memory() {
    let before = memory::live();
    let mut interp = Interp::default();
    let script = "proc p n {upvar #0 a(x) x; lappend x $n; if {$n} {p [incr n -1]}}; p 5
        set s {set s}; eval $s; set f {{} {set ::f}}; apply $f
        namespace eval n {namespace path ::n; namespace ensemble create; variable v [expr {2 ** 99}]}
        dict set d k [string repeat é 99]; dict append d k x; regexp {\\w+} $d; catch {error $d}";
    interp.eval(script).unwrap();
    assert!(memory::live() > before);
    drop(interp);
    assert_eq!(memory::live(), before);
}

//! Runaway scripts stop, deep ones do not overflow the stack, and memory comes back.

use std::sync::Arc;

use dicta_core::{LimitError, Limits, MemoryFiles, Meter, memory};
use dicta_tcl::Interp;

use crate::{check, check_each};

const MEGABYTE: usize = 1 << 20;

/// Checks that `limit` stops each script, however hard that tries to catch it.
#[track_caller]
fn check_stopped(limits: &Limits, limit: LimitError, scripts: &[&str]) {
    let rows = Vec::from_iter(scripts.iter().map(|&script| (script, Some(limit))));
    check_each(&rows, |script| {
        let guarded = format!("catch {{try {{{script}}} on error {{}} {{}}}}");
        let mut interp = Interp::new(&Meter::new(limits));
        let files = MemoryFiles::new().with("file", vec![b' '; 100_000]);
        interp.grant_files(Arc::new(files), "/");
        let _output = interp.capture_stdout();
        interp.eval(&guarded).err()?.limit
    });
}

#[test]
fn endless_work_runs_out_of_steps() {
    let scripts = [
        "while 1 {}",
        "set w while; $w 1 {}",
        "proc p {} {tailcall p}; p",
        "string match *[string repeat a 3000]b [string repeat a 9000]",
        "regsub -all {} [string repeat a 100000] &",
        "string length [expr {3 ** 200000}]",
        "subst [string repeat {$tcl_version} 50000]",
    ];
    let limits = Limits::default().with_steps(10_000);
    check_stopped(&limits, LimitError::Steps(10_000), &scripts);
}

#[test]
fn memory_is_checked_before_it_is_taken() {
    let continued = format!("list {}\\\n", "a".repeat(100_000));
    let nested = format!("{}{continued}{}", "if 1 {".repeat(20), "}".repeat(20));
    let scripts = [
        "string repeat abc 500000000",
        "lrepeat 100000000 a",
        "format %1000000000s a",
        "format %.1000000000f 1",
        "scan a {%100000000$s}",
        "set s ab; while 1 {append s $s}",
        "set l {a b}; while 1 {lappend l {*}$l}",
        "set l {a b}; while {[incr n] < 60} {set l [list $l $l]}; string length $l",
        "llength [string repeat {1.5 } 100000]",
        "split [string repeat a 500000] {}",
        "join [lrepeat 10000 a] [string repeat b 10000]",
        "string map [list a [string repeat b 10000]] [string repeat a 10000]",
        "while {[incr n] < 40000} {dict set d $n {}}",
        "while {[incr n] < 40000} {set a($n) {}}",
        "while {[incr n] < 40000} {set a$n {}}",
        "while {[incr n] < 9000} {proc p$n {} {}}",
        "while {[incr n] < 9000} {namespace eval n$n {}}",
        "while {[incr n] < 20} {package provide [string repeat a 99999]$n 1}",
        "while {[incr n] < 20} {lappend l [expr {1 << 999999}]}",
        "while {[incr n] < 20} {open file}",
        "while {[incr n] < 20} {source [string repeat ./ $n]file}",
        "while {[incr n] < 20} {puts [string repeat a 99999]}",
        "proc p args {p {*}$args}; p {*}[lrepeat 10000 a]",
        "regexp [string repeat {\\w} 99] a",
        "set s [string repeat a 600000]; split $s a",
        "while {[incr n] < 200} {package ifneeded p [string repeat 0 9999]$n {}}",
        "proc p [lrepeat 30 [string repeat a 99999]] {}",
        "namespace ensemble create -command e -subcommands [lrepeat 30 [string repeat a 99999]]
         catch {e y}",
        "while {[incr n] < 20} {proc p {} {}; rename p [string repeat a 99999]$n}",
        // Parsing and compiling count too.
        "info complete [string repeat {a } 10000]",
        "eval [string repeat {list;} 10000]",
        "expr [string repeat 1+ 10000]1",
        &nested,
    ];
    let limits = Limits::default().with_memory(MEGABYTE);
    check_stopped(&limits, LimitError::Memory(MEGABYTE), &scripts);
}

#[test]
fn memory_that_is_given_back_can_be_used_again() {
    let script = "while {[incr n] < 9000} {
        set v$n 1; unset v$n; set a($n) 1; unset a($n); dict set d $n 1; dict unset d $n
    }";
    let limits = Limits::default().with_memory(100_000);
    Interp::new(&Meter::new(&limits)).eval(script).unwrap();
}

#[test]
fn no_value_is_larger_than_its_bound() {
    let scripts = ["string repeat abc 999999999", "lrepeat 999999999 a"];
    check_stopped(&Limits::default(), LimitError::TooLarge, &scripts);
}

#[test]
fn integers_and_regular_expressions_have_bounds() {
    let too_large = "error: integer value too large to represent";
    let too_complex = "error: couldn't compile regular expression pattern: \
                       regular expression is too complex";
    check(&[
        ("expr {(1 << 8388607) > 0}", "1"),
        ("expr {1 << 8388608}", too_large),
        ("expr {1 << 99999999}", too_large),
        ("expr {2 ** 8388609}", "error: exponent too large"),
        ("incr a 0x[string repeat f 2097153]", too_large),
        ("regexp (?x)[string repeat { } 99996] a", "1"),
        ("regexp (?x)[string repeat { } 99997] a", too_complex),
        ("regexp {((a{255}){255}){255}} a", too_complex),
    ]);
}

#[test]
fn long_text_is_cut_in_messages() {
    let message = |command, bytes| {
        format!("catch {{{command} [string repeat a {bytes}]}} m; string length $m")
    };
    let junk = |chars| {
        format!(
            "catch {{llength {{{{a}}{}}}}} m; regexp -all x $m",
            "x".repeat(chars)
        )
    };
    check(&[
        // The words around the name take 23 and 27 bytes, and the mark of a cut takes 3.
        (&message("", 150), "173"),
        (&message("", 151), "176"),
        (&message("lsort -integer", 65_536 - 27), "65536"),
        (&message("lsort -integer", 65_537 - 27), "65539"),
        (&junk(20), "20"),
        (&junk(21), "20"),
    ]);
}

#[test]
fn endless_recursion_is_an_error() {
    let depth = Some(LimitError::Depth(10_000));
    let rows = [
        ("proc p {} {p}; p", depth),
        ("set s {eval $s}; eval $s", depth),
        ("set s {[subst $s]}; subst $s", depth),
        (
            "namespace ensemble create -command e -map {a {e a}}; e a",
            depth,
        ),
        ("proc unknown args {nothing}; nothing", depth),
        ("proc c {a b} {lsort -command c {1 2}}; c 1 2", depth),
    ];
    check_each(&rows, |script| Interp::default().eval(script).err()?.limit);

    // Unlike the other limits, this one can be caught.
    let caught = "proc p {} {p}; list [catch p] $errorCode [info level]";
    check(&[(caught, "1 {TCL LIMIT STACK} 0")]);
}

#[test]
fn deep_syntax_is_an_error() {
    let nest = |open: &str, close: &str, depth| {
        format!("expr {{{}1{}}}", open.repeat(depth), close.repeat(depth))
    };
    let too_deep = "error: the script nests more than 1000 deep";
    check(&[
        (&nest("(", ")", 999), "1"),
        (&nest("(", ")", 1000), too_deep),
        (&nest("[list ", "]", 5000), too_deep),
        (&nest("$a(", ")", 5000), too_deep),
        (&nest("-", "", 5000), too_deep),
        (&nest("1?1:", "", 5000), too_deep),
        (&nest("2**", "", 5000), too_deep),
        ("namespace eval [string repeat n:: 1000] list", ""),
        (
            "namespace eval [string repeat n:: 1001] list",
            "error: namespaces nest more than 1000 deep",
        ),
    ]);
}

#[test]
fn deep_and_long_data_is_no_error() {
    let wrapped = "set l {a b}; while {[incr n] <= 50000} {set l [list $l]}; string length $l";
    let bodies = format!("{}list ok{}", "if 1 {".repeat(500), "}".repeat(500));
    check(&[
        (wrapped, "100003"),
        (
            "dict set d {*}[lrepeat 20000 k] v; string length $d",
            "79999",
        ),
        ("expr [join [lrepeat 20000 1] +]", "20000"),
        (&bodies, "ok"),
    ]);
}

#[test]
fn an_interpreter_gives_back_all_its_memory() {
    let script = "
        proc p n {upvar #0 a(x) x; lappend x $n; if {$n} {p [incr n -1]}}; p 5
        set s {set s}; eval $s; set f {{} {set ::f}}; apply $f
        namespace eval n {namespace path ::n; namespace ensemble create; set v [expr {2 ** 99}]}
        dict set d k [string repeat é 99]; dict append d k x; regexp {\\w+} $d; catch {error $d}
        set l [lrepeat 99 a]; string is list $l; string equal $l a; lappend l b
        set b [string repeat 9 99]; expr {$b + 1}; llength $b
        while {[incr i] < 99} {set deep [list $l [lappend deep]]}";
    let before = memory::live();
    let mut interp = Interp::default();
    interp.eval(script).unwrap();
    assert!(memory::live() > before);

    drop(interp);
    assert_eq!(memory::live(), before);
}

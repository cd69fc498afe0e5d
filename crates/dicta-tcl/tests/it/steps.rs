//! Work inside commands counts as steps, and the same script always takes the same number.
//!
//! The counts are dicta's own. Each script has an input so large that leaving out a charge shows.
//!
//! The counts are in `snapshots/`. After a deliberate change, write them anew and read the diff:
//! `INSTA_UPDATE=always cargo test -p dicta-tcl steps`.

use std::sync::Arc;

use dicta_core::{MemoryFiles, Meter};
use dicta_tcl::Interp;

const INPUTS: &str = "
    set text [string repeat a 6400]
    set same [string repeat a 6400]
    for {set i 0} {$i < 320} {incr i} {lappend items $i; dict set table $i x; set array($i) x}
    set big [expr {3 ** 8000}]
    proc nothing args {}";

const SCRIPTS: &[&str] = &[
    "for {set i 0} {$i < 100} {incr i} {lappend l $i; llength $l}",
    "set w foreach; $w {a b c d} $items {}",
    "nothing {*}$items",
    "string compare $text $same",
    "string equal $text $same",
    "string first b $text",
    "string last b $text",
    "string length $text",
    "string map {a {}} $text",
    "string map [list $text x] $same",
    "string match *b $text",
    "string range $text 1 end",
    "string trim $text a",
    "string wordend $text 0",
    "string wordstart $text end",
    "append text $same",
    "split $text b",
    "join $items {}",
    "lrange $items 1 end",
    "lrepeat 320 a",
    "lsort -integer $items",
    "lsearch $items x",
    "expr {\"x\" in $items}",
    "expr {319 in $items}",
    "dict size $items",
    "dict keys $table",
    "dict get $table",
    "dict filter $table key x",
    "dict replace $table a b",
    "dict with table {}",
    "array names array",
    "array size array",
    "array set other $items",
    "switch x $items",
    "format [string repeat %% 100]",
    "scan $text $same",
    "regexp b $text",
    "regexp -all a+ $text",
    "regexp {(a)\\1} $text",
    "regsub a a $text",
    "expr {$big * $big}",
    "expr {$big + $big}",
    "expr {isqrt($big)}",
    "string is entier $big",
    "info globals",
    "catch {error $text}",
    "eval \"#$text\"",
    "puts $text",
    "set w while; $w {[incr n] < 100} {}",
    "if {$text eq $same} {}",
    "string index é$text 6000",
    "string match *b [string repeat a 20000]",
    "string map $items x",
    "string trim $text [string repeat b 640]",
    "string length $items",
    "split $text [string repeat b 640]",
    "lappend items {*}$items",
    "lindex a [lrepeat 320 0]",
    "lsort [list $text $same]",
    "lsort -index [lrepeat 320 0] {a b}",
    "dict create {*}$items",
    "dict filter {a b} key {*}$items",
    "array get array",
    "parray array",
    "format %.6400f 1",
    "scan $text %s%n",
    "scan $text %\\[[string repeat b 64]a\\]",
    "scan a {%320$s}",
    "regsub a a [string repeat & 6400]",
    "regexp {^(a*)*\\1b} [string repeat a 40]",
    "expr {$big ** 2}",
    "expr {$big << 6400}",
    "string length $big",
    "expr 1[string repeat { } 6400]",
    "eval list [string repeat a\\\\n 3200]",
    "clock format 0 -gmt 1 -format $text",
    "file normalize $text",
    "source file",
    "open file",
    "open wide",
    "proc p $items {}; info default p 319 v",
    "set $text 1; info globals",
    "namespace eval $text {}",
    "foreach i $items {namespace eval n::$i {}}; namespace children n",
    "foreach i $items {namespace eval n::$i {}}; namespace delete n",
    "proc p n {if {$n} {p [incr n -1]} {namespace delete n}}; namespace eval n {}; p 64",
    "namespace export {*}$items",
    "namespace path [lrepeat 320 ::]",
    "namespace eval n {namespace import ::tcl::mathop::*}",
    "namespace ensemble create -command e -map $table",
    "namespace ensemble create -command e -subcommands $items; catch {e x}",
    "foreach i $items {namespace ensemble create -command e$i}",
    "package vcompare [join $items .] 1",
    "foreach i $items {package ifneeded p $i {package provide p 319}}; package require p",
    "set auto_path [lrepeat 320 none]; catch {package require p}",
];

/// The steps that `script` takes, and the message if it fails.
fn steps_of(script: &str) -> (u64, Option<String>) {
    let files = MemoryFiles::new()
        .with("file", vec![b' '; 6400])
        .with("wide", [b"\xff\xfe".to_vec(), b"a\0".repeat(3200)].concat());
    let mut interp = Interp::default();
    interp.grant_files(Arc::new(files), "/");
    let _output = interp.capture_stdout();
    interp.eval(INPUTS).unwrap();

    let meter = Meter::default();
    interp.set_meter(&meter);
    let result = interp.eval(&format!("{script}; list"));
    (
        meter.steps_taken(),
        result.err().map(|error| error.message.to_string()),
    )
}

#[test]
fn each_command_is_charged_for_its_work() {
    let mut table = String::from("  steps  script\n");
    for script in SCRIPTS {
        let (steps, failure) = steps_of(script);
        table += &format!("{steps:7}  {script}\n");
        if let Some(message) = failure {
            table += &format!("         fails: {message:.60}\n");
        }
    }
    insta::assert_snapshot!(table);
}

//! Work inside commands counts as steps, and the same script always takes the same number.
//!
//! The counts are dicta's own. Each script has an input so large that leaving out a charge shows.

use dicta_core::Meter;
use dicta_tcl::Interp;

use crate::check_each;

const INPUTS: &str = "
    set text [string repeat a 6400]
    set same [string repeat a 6400]
    for {set i 0} {$i < 320} {incr i} {lappend items $i; dict set table $i x; set array($i) x}
    set big [expr {3 ** 8000}]
    proc nothing args {}";

#[test]
fn each_command_is_charged_for_its_work() {
    let rows = [
        (
            "for {set i 0} {$i < 100} {incr i} {lappend l $i; llength $l}",
            456,
        ),
        ("set w foreach; $w {a b c d} $items {}", 254),
        ("nothing {*}$items", 208),
        ("string compare $text $same", 111),
        ("string equal $text $same", 111),
        ("string first b $text", 210),
        ("string last b $text", 210),
        ("string length $text", 109),
        ("string map {a {}} $text", 112),
        ("string map [list $text x] $same", 217),
        ("string match *b $text", 810),
        ("string range $text 1 end", 210),
        ("string trim $text a", 110),
        ("string wordend $text 0", 210),
        ("string wordstart $text end", 210),
        ("append text $same", 108),
        ("split $text b", 109),
        ("join $items {}", 102),
        ("lrange $items 1 end", 88),
        ("lrepeat 320 a", 87),
        ("lsort -integer $items", 1656),
        ("lsearch $items x", 88),
        ("expr {\"x\" in $items}", 89),
        ("expr {319 in $items}", 87),
        ("dict size $items", 89),
        ("dict keys $table", 89),
        ("dict get $table", 169),
        ("dict filter $table key x", 333),
        ("dict replace $table a b", 261),
        ("dict with table {}", 491),
        ("array names array", 217),
        ("array size array", 29),
        ("array set other $items", 171),
        ("switch x $items", 48),
        ("format [string repeat %% 100]", 118),
        ("scan $text $same", 7309),
        ("regexp b $text", 113),
        ("regexp -all a+ $text", 975),
        ("regexp {(a)\\1} $text", 295),
        ("regsub a a $text", 215),
        ("expr {$big * $big}", 676),
        ("expr {$big + $big}", 88),
        ("expr {isqrt($big)}", 4940),
        ("string is entier $big", 1324),
        ("info globals", 23),
        ("catch {error $text}", 111),
        ("eval \"#$text\"", 308),
        ("puts $text", 107),
    ];
    check_each(&rows, |script| {
        let mut interp = Interp::default();
        interp.eval(INPUTS).unwrap();

        let meter = Meter::default();
        interp.set_meter(&meter);
        interp.eval(&format!("{script}; list")).unwrap();
        meter.steps_taken()
    });
}

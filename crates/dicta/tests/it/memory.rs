//! A host that runs many programs does not grow. The allocator's own count is the measure.

use dicta::starlark::Engine;
use dicta::ytt::Project;
use dicta::{Host, cif, splang, tcl};

/// Caches that fill once, such as a thread's table of watched containers, have done so by then.
const WARM_UP: usize = 50;

#[track_caller]
fn assert_nothing_stays(runs: usize, mut run: impl FnMut(usize)) {
    (0..WARM_UP).for_each(&mut run);
    let heap = allocation_counter::measure(|| (0..runs).for_each(&mut run));
    assert!(
        heap.count_total >= runs as u64,
        "the allocator is not counting"
    );
    assert_eq!(heap.bytes_current, 0, "after {runs} runs");
}

/// Cycles through a list, a dictionary, a closure and the module's own globals.
const CYCLES: &str = "l = []; d = {'l': l}; l.append(d); l.append(l); l.append(lambda: l)";

#[test]
fn ten_thousand_starlark_runs_with_cycles_leave_nothing() {
    let (host, engine) = (Host::new(), Engine::new());
    let program = engine
        .compile("a.star", &format!("{CYCLES}\nif_odd = 1 // (1 - n % 2)"))
        .unwrap();
    assert_nothing_stays(10_000, |n| {
        assert_eq!(
            engine
                .clone()
                .with_value("n", n)
                .run(&host, &program)
                .is_ok(),
            n % 2 == 0
        );
    });
}

#[test]
fn ten_thousand_tcl_runs_with_cycles_leave_nothing() {
    let (host, mut interp) = (Host::new(), tcl::Interp::new());
    let script =
        "namespace eval n {variable v; proc p {} {variable v; upvar 0 v w; set w [list $::f]}; p}
                  namespace delete n";
    interp.set("f", "{} {}").unwrap();
    assert_nothing_stays(10_000, |_| interp.eval(&host, script).unwrap());
}

#[test]
fn every_other_way_to_run_leaves_nothing() {
    let script =
        "namespace eval n {proc p {} {p}; upvar #0 a b; namespace export p; namespace ensemble create}
                  namespace import n::p; set s {set s}; eval $s; proc same x {set x}";
    let host = Host::new().with_file("a.tcl", script).with_step_limit(2000);
    let engine = Engine::new().with_recursion();
    let with_tcl = format!(
        "load('a.tcl', 'same')\n{CYCLES}\nl.append(same)\ndef f():\n  {CYCLES}\n  return same(1)"
    );
    let shared = engine
        .run(&host, &engine.compile("a.star", &with_tcl).unwrap())
        .unwrap()
        .share()
        .unwrap();
    let project = Project::new().with_file("a.tcl", script).with_file(
        "a.yml",
        format!(
            "#@ load('a.tcl', 'same')\n#@ {CYCLES}\n#@ def f():\nb: 1\n#@ end\na: #@ same(f())"
        ),
    );
    assert_nothing_stays(100, |_| {
        engine.eval::<()>(&host, &with_tcl).unwrap();
        engine
            .eval::<()>(&host, &format!("{CYCLES}\nwhile True: l.append(d)"))
            .unwrap_err();
        shared
            .open(&host)
            .unwrap()
            .call::<()>(&host, "f", ())
            .unwrap();
        project.render(&host).unwrap();
        tcl::eval::<()>(&host, script).unwrap();
        splang::eval::<()>(&host, "!MAP {what: [a, b], apply: !UPPER {what: !ARG x}}").unwrap();
        cif::eval::<()>(&host, "{\"a\": [1, 2]}").unwrap();
    });
}

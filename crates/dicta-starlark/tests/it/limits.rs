//! Runaway programs stop, large ordinary ones run, and memory comes back.

use std::time::Duration;

use dicta_core::{Cancel, LimitError, Limits, Meter, memory};
use dicta_starlark::{StandardModules, Thread};

use crate::harness::{PERMISSIVE, run_on, run_within, x_after};

const MEGABYTE: usize = 1 << 20;

/// Two values that are small in memory, but have 2^80 parts each.
const DOUBLED: &str = "a, b = [0], [0]\nfor _ in range(80): a, b = [a, a], [b, b]\n";

#[track_caller]
fn limit_hit(limits: &Limits, text: &str) -> Option<LimitError> {
    run_within(limits, text).expect_err(text).limit
}

#[test]
fn work_inside_built_ins_counts_as_steps() {
    for text in [
        "while True: pass",
        "max(range(1 << 60))",
        "all(range(1, 1 << 60))",
        "set(range(1 << 60))",
        "json.encode(range(1 << 60))",
        "a == b",
        "str(a)",
        "'x' * 10000000",
        "s = 'x' * 100000\nfor _ in range(100): 'y' in s",
        "n = 3\nfor _ in range(21): n *= n",
    ] {
        let limit = limit_hit(
            &Limits::default().with_steps(20_000),
            &format!("{DOUBLED}{text}"),
        );
        assert_eq!(limit, Some(LimitError::Steps(20_000)), "{text}");
    }
}

#[test]
fn a_step_count_is_the_same_on_every_run() {
    let steps = || {
        let meter = Meter::default();
        let text = "x = sorted({str(n) * 9: n for n in range(500)}.items())";
        run_on(&mut Thread::new(PERMISSIVE, meter.clone()), text, &()).unwrap();
        meter.steps_taken()
    };
    assert!(steps() > 500);
    assert_eq!(steps(), steps());
}

#[test]
fn allocations_count_as_memory() {
    for text in [
        "[0] * 1000000",
        "list(range(1 << 40))",
        "zip(range(1 << 40))",
        "print(*range(1 << 40))",
        "s = 'ab'\nwhile True: s += s",
        "def f(s):\n  while True: s += 'x' * 100\nf('')",
        "s = 'x' * 10000\ns.join([s] * 10000)",
        "s = 'x' * 10000\ns.replace('', s)",
        "(',' * 500000).split(',')",
        "json.decode('[' + '[],' * 100000 + '0]')",
        "str(a)",
        "d = {}\nwhile True: d[len(d)] = 0",
        "def wrap(f): return lambda: f\nwhile True: a = wrap(a)",
    ] {
        let limit = limit_hit(
            &Limits::default().with_memory(MEGABYTE),
            &format!("{DOUBLED}{text}"),
        );
        assert_eq!(limit, Some(LimitError::Memory(MEGABYTE)), "{text}");
    }
}

#[test]
fn time_cancellation_depth_and_size_stop_a_run() {
    let endless = "while True: pass";
    let time = Duration::from_millis(1);
    assert_eq!(
        limit_hit(&Limits::default().with_time(time), endless),
        Some(LimitError::Time(time))
    );

    let cancel = Cancel::new();
    let limits = Limits::default().with_cancel(&cancel);
    let runner = std::thread::spawn(move || limit_hit(&limits, endless));
    cancel.cancel();
    assert_eq!(runner.join().unwrap(), Some(LimitError::Cancelled));

    let none = Limits::default();
    assert_eq!(
        limit_hit(&none, "def f(): f()\nf()"),
        Some(LimitError::Depth(none.call_depth))
    );
    assert_eq!(
        limit_hit(&none, "def f(x): max([x], key=f)\nf(0)"),
        Some(LimitError::Depth(none.call_depth))
    );
    assert_eq!(
        limit_hit(&none, "'ab' * (1 << 70)"),
        Some(LimitError::TooLarge)
    );
}

#[test]
fn a_default_does_not_hide_a_limit() {
    let limit = limit_hit(
        &Limits::default().with_steps(1000),
        "json.decode('[' + '0,' * 5000 + '0]', None)",
    );
    assert_eq!(limit, Some(LimitError::Steps(1000)));
}

#[test]
fn deep_values_freeze_drop_and_fail_without_overflowing() {
    let build = "x = None\nfor _ in range(30000): x = WRAP\n";
    for wrap in [
        "[x]",
        "(x,)",
        "{1: x}",
        "struct(x = x)",
        "(lambda y: lambda: y)(x)",
        "[x].append",
    ] {
        run_within(&Limits::default(), &build.replace("WRAP", wrap))
            .unwrap()
            .freeze();
    }
    for operation in ["str(x)", "x == x", "x < x", "{x: 1}", "json.encode(x)"] {
        let error = run_within(
            &Limits::default(),
            &(build.replace("WRAP", "(x,)") + operation),
        )
        .unwrap_err();
        assert!(
            error.message.contains("nested") || error.message.contains("depth"),
            "{error}"
        );
    }
}

#[test]
fn long_programs_have_no_small_limits() {
    let numbered = |form: fn(usize) -> String, separator| {
        (0..70_000).map(form).collect::<Vec<_>>().join(separator)
    };
    let locals = numbered(|n| format!("  v{n} = {n}"), "\n");
    assert_eq!(
        x_after(
            &format!("def f():\n{locals}\n  return v69999\nx = f()"),
            &()
        ),
        "69999"
    );
    assert_eq!(
        x_after(
            &format!("x = max({})", numbered(|n| n.to_string(), ", ")),
            &()
        ),
        "69999"
    );
    assert_eq!(
        x_after(&format!("x = {}", numbered(|_| "1".into(), " + ")), &()),
        "70000"
    );
}

const CYCLES: &str = "
def make():
    a = []; a.append(a)
    d = {}; d['self'] = (struct(d = d),)
    s = set(); s.add(s.add)
    l = [0]; l[0] = l.append
    def f(seen = []): return f, seen
    f()[1].append(f)
    return a
x = make()
";

#[test]
fn an_evaluation_gives_back_all_its_memory() {
    let before = memory::live();
    for text in [CYCLES.to_owned(), format!("{CYCLES}\nfor _ in x: fail()")] {
        let result = run_within(&Limits::default(), &text);
        assert_eq!(result.is_ok(), memory::live() > before);
        drop(result);
        assert_eq!(memory::live(), before);
    }
}

#[test]
fn a_large_module_puts_off_collections_only_while_it_is_kept() {
    let before = memory::live();
    let large = "big = [0] * 2000000\nbig[0] = big\ndef f(): pass";
    drop(run_within(&Limits::default(), large).unwrap());
    assert_eq!(memory::live(), before);

    let kept = run_within(&Limits::default(), large).unwrap();
    for _ in 0..3 {
        run_within(&Limits::default(), CYCLES).unwrap();
    }
    drop(kept);
    assert_eq!(memory::live(), before);
}

#[test]
fn cycles_in_use_survive_collections() {
    let kept = run_within(&Limits::default(), CYCLES)
        .unwrap()
        .get("x")
        .unwrap()
        .clone();
    run_within(&Limits::default(), CYCLES).unwrap();
    assert_eq!(format!("{kept:?}"), "[[...]]");
}

#[test]
fn garbage_in_cycles_does_not_use_up_the_limit() {
    let mut thread = Thread::new(
        PERMISSIVE,
        Meter::new(&Limits::default().with_memory(MEGABYTE)),
    );
    let text = format!("{CYCLES}\nfor _ in range(10000): make()\nx = str(x)");
    let globals = run_on(&mut thread, &text, &StandardModules).unwrap();
    assert_eq!(globals.get("x").unwrap().as_str(), Some("[[...]]"));
}

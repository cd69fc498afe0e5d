//! Runaway programs stop, large ordinary ones run, and memory comes back.

use std::time::Duration;

use dicta_core::{Cancel, Charge, LimitError, Limits, Meter, Source, memory};
use dicta_starlark::{Globals, Program, StandardModules, Thread, Value};

use crate::harness::{PERMISSIVE, check_rows, run_on, run_within, x_after};

const MEGABYTE: usize = 1 << 20;

/// Two values that are small in memory, but have 2^80 parts each.
const DOUBLED: &str = "a, b = [0], [0]\nfor _ in range(80): a, b = [a, a], [b, b]\n";

#[track_caller]
fn limit_hit(limits: &Limits, text: &str) -> Option<LimitError> {
    run_within(limits, text).expect_err(text).limit
}

#[test]
fn work_inside_built_ins_counts_as_steps() {
    let rows = [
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
        "s = 'x' * 100000\nfor _ in range(100): 'y'.rsplit(s)",
        "d = {(1,) * 1000: 1}\ne = dict(d)\nfor _ in range(100): d == e",
        "d = {(1,) * 1000: 1}\nfor _ in range(100): d | d",
        "d = {(1,) * 1000: 1}\nfor _ in range(100): {}.update(d)",
        "s = set([(1,) * 1000])\nfor _ in range(100): s & s",
        "s = set([(1,) * 1000])\nfor _ in range(100): s <= s",
        "('{k799}' * 500).format(**{'k%d' % n: 1 for n in range(800)})",
    ];
    check_rows(rows.map(|text| {
        let limit = limit_hit(
            &Limits::default().with_steps(20_000),
            &format!("{DOUBLED}{text}"),
        );
        (text, limit, Some(LimitError::Steps(20_000)))
    }));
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
    let rows = [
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
        "s = 'x' * 300000\n'%s%s' % (s, s)",
        "def f(n): return n and max(n, n, n, n, n, n, n, n, n, n, n, n, f(n - 1))\nf(9000)",
        "d = {}\nwhile True: d[len(d)] = 0",
        "def wrap(f): return lambda: f\nwhile True: a = wrap(a)",
    ];
    check_rows(rows.map(|text| {
        let limit = limit_hit(
            &Limits::default().with_memory(MEGABYTE),
            &format!("{DOUBLED}{text}"),
        );
        (text, limit, Some(LimitError::Memory(MEGABYTE)))
    }));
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
fn a_value_may_nest_up_to_the_bound_and_no_further() {
    let too_deep = "nested more than 1000 levels deep";
    let too_deep_to_compare = "comparison exceeded maximum recursion depth";
    let rows = [
        ("str(x)", too_deep),
        ("json.encode(x)", too_deep),
        ("json.decode('[' * depth + ']' * depth)", too_deep),
        ("x == y", too_deep_to_compare),
        ("x < y", too_deep_to_compare),
        ("{x: 1}", "too deeply nested to hash"),
    ];
    check_rows(rows.map(|(operation, message)| {
        let is_refused = |depth: usize| {
            let build = "x, y = 0, 1\nfor _ in range(depth): x, y = (x,), (y,)";
            let text = format!("depth = {depth}\n{build}\n{operation}");
            let error = run_within(&Limits::default(), &text).err()?;
            Some(error.message.contains(message))
        };
        (operation, [1000, 1001].map(is_refused), [None, Some(true)])
    }));
}

#[test]
fn only_the_first_thousand_keys_are_searched_for_a_suggestion() {
    check_rows([(999, true), (1000, false)].map(|(before, wanted)| {
        let text = format!("d = dict(enumerate(range({before})), colour = 0)\nd['color']");
        let error = run_within(&Limits::default(), &text).unwrap_err();
        (
            before,
            format!("{error:?}").contains("did you mean"),
            wanted,
        )
    }));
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

fn compile_within(limits: &Limits, text: &str) -> dicta_starlark::Result<Program> {
    Program::from_source(
        &Source::new("big.star", text),
        PERMISSIVE,
        &Meter::new(limits),
    )
}

#[test]
fn parsing_stops_at_a_limit_long_before_the_end() {
    let text = format!("x = [{}", "1,".repeat(1_000_000));
    let cancel = Cancel::new();
    cancel.cancel();

    let rows = [
        (
            Limits::default().with_memory(MEGABYTE),
            LimitError::Memory(MEGABYTE),
        ),
        (Limits::default().with_steps(1000), LimitError::Steps(1000)),
        (
            Limits::default().with_cancel(&cancel),
            LimitError::Cancelled,
        ),
    ];
    check_rows(rows.map(|(limits, wanted)| {
        let error = compile_within(&limits, &text).unwrap_err();
        let is_early = error.location.as_ref().unwrap().span.start < 50_000;
        (wanted, (error.limit, is_early), (Some(wanted), true))
    }));
}

#[test]
fn compiling_counts_long_literals_and_captures() {
    let names: Vec<_> = (0..500).map(|n| format!("v{n}")).collect();
    let names = names.join(", ");
    let rows = [
        ("a string", format!("x = '{}'", "x".repeat(2 * MEGABYTE))),
        ("an int", format!("x = 0x{}", "f".repeat(2 * MEGABYTE))),
        (
            "captures",
            format!("lambda {names}: {}[{names}]", "lambda: ".repeat(100)),
        ),
    ];
    check_rows(rows.map(|(what, text)| {
        let result = compile_within(&Limits::default().with_memory(MEGABYTE), &text);
        (
            what,
            result.unwrap_err().limit,
            Some(LimitError::Memory(MEGABYTE)),
        )
    }));
}

#[test]
fn a_program_counts_as_its_bytecode_while_it_lives() {
    let before = memory::live();
    let program = compile_within(&Limits::default(), &format!("[{}]", "1,".repeat(1000))).unwrap();

    // An element is an instruction of 16 bytes, a span of 8 and a constant of 32.
    let bytes = memory::live() - before;
    assert!((56_000..58_000).contains(&bytes), "{bytes}");
    drop(program);
    assert_eq!(memory::live(), before);
}

#[test]
fn an_int_has_a_largest_size() {
    let too_large = "an int may have at most 8388608 bits";
    let literal = |digits| format!("x = 0x{}\n", "f".repeat(digits));
    let message = |text: String| {
        run_within(&Limits::default(), &text)
            .unwrap_err()
            .message
            .clone()
    };
    assert_eq!(message(literal((1 << 21) + 1)), too_large);
    assert_eq!(message(literal(1 << 21) + "x - 1\nfail(x * 2)"), too_large);
}

/// The most MiB that were live while a program kept `kept` of them, and made 100 of garbage.
fn peak_with_cycles(kept: usize) -> i64 {
    let before = memory::live();
    let live = Value::function("live", move |_, _| {
        Ok(Value::int((memory::live() - before) as i64 >> 20))
    });
    let text = format!(
        "kept = 'x' * ({kept} << 20)
def make():
    cycle = ['x' * (1 << 20)]
    cycle.append(cycle)
    return live()
x = max([make() for _ in range(100)])"
    );
    x_after(&text, &Globals::from_iter([("live", live)]))
        .parse()
        .unwrap()
}

#[test]
fn cycles_are_collected_at_the_same_pace_however_the_count_has_drifted() {
    // The garbage that is being made when a collection starts survives it.
    let peak = peak_with_cycles(0);
    assert!((16..=18).contains(&peak), "{peak}");

    let from_another_thread = Charge::new(1 << 30);
    assert!(peak_with_cycles(0) <= peak);
    drop(from_another_thread);

    memory::shrink(1 << 30);
    let peak = peak_with_cycles(40);
    memory::grow(1 << 30);
    assert!((80..=84).contains(&peak), "{peak}");
}

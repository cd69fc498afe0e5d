//! A rule, then a line with `===`, then the events or lines to run it on.

#![no_main]

use dicta_core::{Clock, Limits, Meter, Source, memory};
use dicta_splang::{Environment, Mode, Rule, Runner, Section, read_data, write_data};

fn run(text: &str, input: &str) {
    let meter = Meter::new(
        &Limits::default()
            .with_steps(200_000)
            .with_memory(8 << 20)
            .with_call_depth(200),
    );
    let clock = Clock::default();
    // Every include is the input, so that the fuzzer can write a library and schemas too.
    let files = |_: &str| Ok(input.as_bytes().to_vec());
    let rule = match Rule::compile(
        &Source::new("rule.yaml", text),
        &files,
        Section::Either,
        &clock,
        &meter,
    ) {
        Ok(rule) => rule,
        Err(error) => {
            assert!(!error.to_string().is_empty());
            return;
        }
    };
    rule.types();
    let mut environment = Environment::new();
    environment.set_now("2025-03-10T08:00:00Z").unwrap();
    let _ = environment.set_lookup_json("users", &Source::new("users.json", input), &meter);

    let mode = if rule.is_parser() {
        Mode::Lines
    } else {
        Mode::Events
    };
    if let Ok(mut runner) = Runner::new(&rule, mode, &environment, &clock, &meter) {
        for line in input.lines() {
            let mut out = Vec::new();
            match runner.run_line(line, &mut out) {
                Ok(()) => assert_eq!(str::from_utf8(&out).unwrap().matches('\n').count(), 1),
                Err(_) => assert!(out.is_empty()),
            }
        }
    }

    let data = match mode {
        Mode::Lines => rule
            .parse_line(input, &environment, &clock, &meter)
            .map(Option::unwrap_or_default),
        _ => rule.evaluate(&[], &environment, &clock, &meter),
    };
    if let Ok(data) = data
        && let Ok(written) = write_data(&data)
    {
        assert_eq!(
            read_data(
                &Source::new("data.yaml", written),
                &files,
                &clock,
                &Meter::default()
            )
            .unwrap(),
            data
        );
    }
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (rule, input) = text.split_once("\n===\n").unwrap_or((text, "{}"));
    let before = memory::live();
    run(rule, input);
    assert_eq!(memory::live(), before);
});

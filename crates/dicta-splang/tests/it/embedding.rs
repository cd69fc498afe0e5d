//! What a host program does with a rule.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, UNIX_EPOCH};

use dicta_core::{Clock, Data, Meter, Source, memory};
use dicta_splang::{Environment, Mode, Runner};

use crate::support::*;

#[test]
fn one_rule_serves_many_threads() {
    let rule = compile("!GET {what: !ARG port, from: !LOOKUP services, default: !ARG fallback }");
    let mut environment = Environment::new();
    let services = Data::Dict([(22.into(), "ssh".into())].into_iter().collect());
    environment
        .set_lookup("services", &services, &Meter::default())
        .unwrap();
    environment
        .set_argument_json(
            "fallback",
            &Source::new("fallback", "\"other\""),
            &Meter::default(),
        )
        .unwrap();
    let evaluate = |port: i64| {
        rule.evaluate(
            &[("port", &port.into())],
            &environment,
            &Clock::default(),
            &Meter::default(),
        )
        .unwrap()
    };
    let results = std::thread::scope(|scope| {
        [22, 23]
            .map(|port| scope.spawn(move || evaluate(port)))
            .map(|thread| thread.join().unwrap())
    });
    assert_eq!(results, ["ssh".into(), "other".into()]);
}

#[test]
fn a_missing_lookup_is_an_error_even_in_a_dead_branch() {
    let rule = compile("!OR [true, !IN {what: a, where: !LOOKUP users }]");
    let error = rule
        .evaluate(
            &[],
            &Environment::new(),
            &Clock::default(),
            &Meter::default(),
        )
        .unwrap_err();
    assert_eq!(
        error.one_line(),
        "rule.yaml:1:33: the lookup `users` was not supplied"
    );
}

#[test]
fn debug_writes_to_the_host() {
    let lines = Arc::new(Mutex::new(Vec::new()));
    let (mut environment, sink) = (Environment::new(), lines.clone());
    environment.on_debug(move |line| sink.lock().unwrap().push(line.to_owned()));
    assert_eq!(
        compile("!DEBUG {what: [a]}")
            .evaluate(&[], &environment, &Clock::default(), &Meter::default())
            .unwrap(),
        vec!["a".into()].into()
    );
    assert_eq!(*lines.lock().unwrap(), [r#"rule.yaml:1:1: ["a"]"#]);
}

#[test]
fn all_memory_is_given_back() {
    let before = memory::live();
    run(
        "!MAP {what: !SPLIT {what: !UPPER {what: !ARG s }, delimiter: ' '}, \
         apply: {k: !SET [!ARG x ]}}",
        r#"{"s":"a b"}"#,
    );
    run(
        "!PARSE.REPEAT {what: !PARSE.KV [prefix: p, key: !PARSE.CHAR , value: !PARSE.CHAR ]}",
        "a1a2b3",
    );
    run(
        "!SELF {n: !REGEX {what: a, regex: !ARG r }}",
        r#"{"r":"a"}"#,
    );
    assert_eq!(memory::live(), before);
}

#[test]
fn the_clock_is_read_once_for_each_event() {
    let seconds = AtomicU64::new(0);
    let tick = move || UNIX_EPOCH + Duration::from_secs(seconds.fetch_add(1, Ordering::Relaxed));
    let clock = Clock::default().with_time(tick);
    let rule = compile("!MAP {what: [!NOW , !NOW ], apply: !GET {what: S, from: !ARG x }}");
    let environment = Environment::new();
    let meter = Meter::default();

    let mut runner = Runner::new(&rule, Mode::Events, &environment, &clock, &meter).unwrap();
    let mut out = Vec::new();
    runner.run_line("{}", &mut out).unwrap();
    runner.run_line("{}", &mut out).unwrap();
    assert_eq!(out, b"[0,0]\n[1,1]\n");
}

#[test]
fn without_a_clock_only_what_needs_the_time_fails() {
    const NO_CLOCK: &str = "this rule has no clock; pass the time as an argument";
    let evaluate = |rule: &str| {
        let environment = Environment::new();
        match compile(rule).evaluate(&[], &environment, &Clock::default(), &Meter::default()) {
            Ok(time) => time.as_str().unwrap().to_owned(),
            Err(error) => error.message.clone(),
        }
    };
    let rows = [
        ("!NOW", NO_CLOCK),
        ("!DATETIME.PARSE {what: May, format: '%b'}", NO_CLOCK),
        (
            "!DATETIME.PARSE {what: '60', format: '%s'}",
            "1970-01-01T00:01:00.000000Z",
        ),
        (
            "!DATETIME {year: 2024, month: 1, day: 2, timezone: Asia/Tokyo}",
            "2024-01-01T15:00:00.000000Z",
        ),
    ];
    check_all(&rows, evaluate);
}

#[test]
fn data_of_every_kind_goes_in_and_out() {
    let items = vec![
        Data::Null,
        true.into(),
        1.into(),
        u64::MAX.into(),
        0.5.into(),
        "a".into(),
        Data::Bytes(vec![1]),
        Data::Dict([(1.into(), 2.into())].into_iter().collect()),
    ];
    let event = [("a", &Data::List(items))];
    let rule = compile("!GET {what: a, from: !ADD [!EVENT , !!record {b: 1}]}");
    let result = rule.evaluate(
        &event,
        &Environment::new(),
        &Clock::default(),
        &Meter::default(),
    );
    assert_eq!(&result.unwrap(), event[0].1);
}

#[test]
fn an_event_wins_over_an_argument() {
    let meter = Meter::default();
    let clock = Clock::default();
    let mut environment = Environment::new();
    for name in ["a", "b"] {
        environment
            .set_argument_json(name, &Source::new(name, "0"), &meter)
            .unwrap();
    }

    // The second line shows that nothing of the first stays.
    let run = |rule: &str| {
        let rule = compile(rule);
        let mut runner = Runner::new(&rule, Mode::Events, &environment, &clock, &meter).unwrap();
        let mut out = Vec::new();
        runner.run_line(r#"{"a":1}"#, &mut out).unwrap();
        runner.run_line("{}", &mut out).unwrap();
        String::from_utf8(out).unwrap()
    };
    let rows = [
        ("[!ARG a, !ARG b ]", "[1,0]\n[0,0]\n"),
        ("!EVENT", "{\"a\":1,\"b\":0}\n{\"a\":0,\"b\":0}\n"),
    ];
    check_all(&rows, run);
}

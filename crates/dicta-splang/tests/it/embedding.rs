//! What a host program does with a rule.

use std::sync::{Arc, Mutex};

use dicta_core::{Clock, Data, Meter, Source, memory};
use dicta_splang::Environment;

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
        "!MAP {what: !SPLIT {what: !UPPER {what: !ARG s }, delimiter: ' '}, apply: {k: !SET [!ARG x ]}}",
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

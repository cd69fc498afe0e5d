//! Compiling and running a rule in one call.

use dicta_core::{Clock, Diagnostic, Files, Meter, NoFiles, Source};
use dicta_splang::{Environment, Mode, Rule, Runner, Section};
use proptest::test_runner::{Config, RngSeed};

pub(crate) fn seeded() -> Config {
    Config {
        rng_seed: RngSeed::Fixed(6),
        failure_persistence: None,
        ..Config::default()
    }
}

pub(crate) fn compile_with(rule: &str, files: &dyn Files) -> Result<Rule, Diagnostic> {
    Rule::compile(
        &Source::new("rule.yaml", rule),
        files,
        Section::Either,
        &Clock::default(),
        &Meter::default(),
    )
}

#[track_caller]
pub(crate) fn compile(rule: &str) -> Rule {
    compile_with(rule, &NoFiles).unwrap()
}

/// The JSON that a rule gives for one line or event.
pub(crate) fn run_under(rule: &Rule, line: &str, meter: &Meter) -> Result<String, Diagnostic> {
    let mut environment = Environment::new();
    environment.set_now("2025-03-10T08:00:00Z")?;
    let ports = Source::new("ports.json", r#"{"22": "ssh", "53": "dns"}"#);
    environment.set_lookup_json("ports", &ports, &Meter::default())?;

    let mode = if rule.is_parser() {
        Mode::Lines
    } else {
        Mode::Events
    };
    let mut out = Vec::new();
    Runner::new(rule, mode, &environment, &Clock::default(), meter)?
        .run_line(line, &mut out)
        .map_err(|fault| fault.error)?;
    Ok(String::from_utf8(out).unwrap().trim_end().to_owned())
}

/// The JSON, or `error: ` and the message of a run-time error.
#[track_caller]
pub(crate) fn run(rule: &str, line: &str) -> String {
    run_under(&compile(rule), line, &Meter::default())
        .unwrap_or_else(|error| format!("error: {}", error.message))
}

/// Checks what each rule gives for the one `event`.
#[track_caller]
pub(crate) fn check_on(event: &str, cases: &[(&str, &str)]) {
    check_all(cases, |rule| run(rule, event));
}

/// Reports every row for which `give` does not give what is wanted.
#[track_caller]
pub(crate) fn check_all(rows: &[(&str, &str)], give: impl Fn(&str) -> String) {
    let mut wrong = String::new();
    for (input, wanted) in rows {
        let given = give(input);
        if given != *wanted {
            wrong += &format!("\n{input}\n  gives {given}\n    not {wanted}");
        }
    }
    assert!(wrong.is_empty(), "{wrong}");
}

#[track_caller]
pub(crate) fn check(cases: &[(&str, &str)]) {
    check_on("{}", cases);
}

/// Checks what one rule gives for each line or event.
#[track_caller]
pub(crate) fn check_lines(rule: &str, cases: &[(&str, &str)]) {
    check_all(cases, |line| run(rule, line));
}

#[track_caller]
pub(crate) fn check_types(cases: &[(&str, &str)]) {
    check_all(cases, |rule| compile(rule).types().join(" "));
}

/// A static error as `file:line:col: message`, with its advice after a bar.
#[track_caller]
pub(crate) fn refusal_with(rule: &str, files: &dyn Files) -> String {
    let error = compile_with(rule, files)
        .err()
        .unwrap_or_else(|| panic!("this compiles: {rule}"));
    [error.one_line()]
        .into_iter()
        .chain(error.help.iter().map(|help| help.message.clone()))
        .collect::<Vec<_>>()
        .join(" | ")
}

#[track_caller]
pub(crate) fn refusal(rule: &str) -> String {
    refusal_with(rule, &NoFiles)
}

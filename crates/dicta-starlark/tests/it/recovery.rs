//! The parser that goes on after an error, and the errors that are reported together.

use dicta_core::{Meter, Source};
use dicta_starlark::syntax::{self, Module, ModuleParser, Piece};
use dicta_starlark::{Dialect, Program, StandardModules, Thread};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn recovered(text: &str, dialect: Dialect) -> Module {
    let meter = Meter::default();
    let source = Source::new("a.star", text);
    let mut parser = ModuleParser::new(&source, dialect, &meter);
    parser.recover();

    let mut module = parser
        .finish(vec![Piece::Code { text, offset: 0 }])
        .unwrap();
    module.resolve(&meter).unwrap();
    module
}

fn error_lines(text: &str, dialect: Dialect) -> Vec<usize> {
    let errors = recovered(text, dialect).faults.errors;
    let places = errors.iter().map(|error| error.location.as_ref().unwrap());
    places.map(|place| place.line_col().0).collect()
}

#[test]
fn each_broken_line_has_one_error() {
    let text = "a = 1 +\nb = $ $\nc = \"open\nd = 4\ne = )\n";
    assert_eq!(error_lines(text, Dialect::YTT), [1, 2, 3, 5]);
}

#[test]
fn a_broken_header_keeps_its_block() {
    let with_ends = "def f(a b):\nif a ==:\nreturn 1 1\nelif a\npass\nend\nreturn 2\nend\n";
    assert_eq!(error_lines(with_ends, Dialect::YTT), [1, 2, 3, 4]);

    let indented = "def f(a b):\n  if a ==:\n    return 1 1\n  return 2\nx = = 1\n";
    assert_eq!(error_lines(indented, Dialect::default()), [1, 2, 3, 5]);
}

#[test]
fn an_open_bracket_ends_at_the_next_statement() {
    let text = "def f():\nx = (1,\nif x:\nreturn [1 2,\n3]\nend\nend\ny = *\n";
    assert_eq!(error_lines(text, Dialect::YTT), [3, 4, 8]);
}

#[test]
fn static_errors_come_together() {
    let text = "break\ndef f(a, a):\n1 = 2\nend\nreturn\n";
    assert_eq!(error_lines(text, Dialect::YTT), [1, 2, 3, 5]);

    let source = Source::new("a.star", text);
    let error = Program::from_source(&source, Dialect::YTT, &Meter::default()).unwrap_err();
    assert_eq!(error.others.len(), 3);
}

#[test]
fn a_run_reports_every_undefined_name() {
    let meter = Meter::default();
    let source = Source::new("a.star", "a = one\nb = two + one\n");
    let program = Program::from_source(&source, Dialect::YTT, &meter).unwrap();

    let mut thread = Thread::new(Dialect::YTT, meter);
    let error = thread.run(&program, &StandardModules).unwrap_err();
    assert_eq!(error.message, "undefined: one");
    assert_eq!(error.others.len(), 1);
    assert_eq!(error.others[0].message, "undefined: two");
}

const WORDS: &[&str] = &[
    "def", "if", "elif", "else", "for", "in", "end", "return", "load", "lambda", "x", "é", "1",
    "0x", "\"", "\"\"\"", "'a'", "\\", "(", ")", "[", "]", "{", "}", ":", ":\n", ",", ".", "=",
    "+", "$", ";", " ", " ", "\n", "\n", "\n  ", "\n    ", "#",
];

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 3000,
        rng_seed: RngSeed::Fixed(14),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn recovery_ends_and_finds_the_error_of_a_plain_parse(
        words in prop::collection::vec(prop::sample::select(WORDS), 0..24),
        has_ends: bool,
    ) {
        let text = words.join(" ");
        let dialect = if has_ends { Dialect::YTT } else { Dialect::default() };
        let errors = recovered(&text, dialect).faults.errors;

        let source = Source::new("a.star", text);
        if let Err(plain) = syntax::parse(&source, dialect, &Meter::default()) {
            let is_same = |error: &dicta_starlark::Error| error.one_line() == plain.one_line();
            prop_assert!(errors.iter().any(is_same), "{plain} is not in {errors:?}");
        }
    }
}

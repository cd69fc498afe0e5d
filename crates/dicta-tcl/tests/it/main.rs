//! Tests of the interpreter, through its public interface.

mod commands;
mod compiling;
mod embedding;
mod errors;
mod limits;
mod properties;

use dicta_tcl::Interp;

/// Checks the result of each script, in an interpreter of its own.
#[track_caller]
fn check(cases: &[(&str, &str)]) {
    for (script, expected) in cases {
        let result = Interp::default()
            .eval(script)
            .unwrap_or_else(|fault| panic!("{script}\n{fault}"));
        assert_eq!(result.to_string(), *expected, "{script}");
    }
}

/// Checks the message with which each script fails.
#[track_caller]
fn check_errors(cases: &[(&str, &str)]) {
    for (script, expected) in cases {
        assert_eq!(
            Interp::default().eval(script).expect_err(script).message,
            *expected,
            "{script}"
        );
    }
}

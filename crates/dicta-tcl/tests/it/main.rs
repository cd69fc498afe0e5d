//! Tests of the interpreter, through its public interface. Those of the language itself are written
//! in Tcl; see `scripts`.

mod channels;
mod clock;
mod embedding;
mod errors;
mod limits;
mod properties;
mod scripts;
mod steps;

use std::fmt::Debug;

use dicta_tcl::Interp;

/// Fails with all the `failures`, if there are any.
#[track_caller]
fn report(failures: Vec<String>) {
    assert!(failures.is_empty(), "\n{}\n", failures.join("\n"));
}

/// Checks what `run` makes of each script, and reports every row that differs.
#[track_caller]
fn check_each<T: Debug + PartialEq<E>, E: Debug>(rows: &[(&str, E)], run: impl Fn(&str) -> T) {
    let mut failures = Vec::new();
    for (script, expected) in rows {
        let found = run(script);
        if found != *expected {
            failures.push(format!(
                "{script:.200}\n  found {found:?}\n  not {expected:?}"
            ));
        }
    }
    report(failures);
}

/// The result of `script`, or its message after `error: `.
fn ending(interp: &mut Interp, script: &str) -> String {
    match interp.eval(script) {
        Ok(result) => result.to_string(),
        Err(error) => format!("error: {}", error.message),
    }
}

/// Checks the [`ending`] of each script, in an interpreter of its own.
#[track_caller]
fn check(rows: &[(&str, &str)]) {
    check_each(rows, |script| ending(&mut Interp::default(), script));
}

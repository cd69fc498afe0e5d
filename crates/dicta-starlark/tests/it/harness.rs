//! Short ways to run a program.

use std::fmt::{Debug, Display};

use dicta_core::{Limits, Meter, Source};
use dicta_starlark::{Dialect, Environment, Globals, Program, Result, StandardModules, Thread};

/// Today's language with nothing forbidden.
pub(crate) const PERMISSIVE: Dialect = Dialect {
    classic: false,
    recursion: true,
    global_reassign: true,
    end_blocks: false,
};

pub(crate) fn thread(dialect: Dialect) -> Thread {
    Thread::new(dialect, Meter::default())
}

pub(crate) fn run_on(
    thread: &mut Thread,
    text: &str,
    environment: &dyn Environment,
) -> Result<Globals> {
    let program = Program::from_source(
        &Source::new("test.star", text),
        thread.dialect(),
        thread.meter(),
    )?;
    thread.run(&program, environment)
}

pub(crate) fn run_within(limits: &Limits, text: &str) -> Result<Globals> {
    run_on(
        &mut Thread::new(PERMISSIVE, Meter::new(limits)),
        text,
        &StandardModules,
    )
}

/// The `repr` of the global `x` after `text` has run.
#[track_caller]
pub(crate) fn x_after(text: &str, environment: &dyn Environment) -> String {
    let mut thread = thread(PERMISSIVE);
    let globals = run_on(&mut thread, text, environment).unwrap();
    thread.repr(globals.get("x").unwrap()).unwrap()
}

/// The `repr` of an expression's value.
#[track_caller]
pub(crate) fn eval(expression: &str) -> String {
    x_after(&format!("x = {expression}"), &StandardModules)
}

/// Checks rows of an input, what it gave and what it must give, and reports all that differ.
#[track_caller]
pub(crate) fn check_rows<G: Debug + PartialEq<W>, W: Debug>(
    rows: impl IntoIterator<Item = (impl Display, G, W)>,
) {
    let mut count = 0;
    let mut report = String::new();
    for (input, got, wanted) in rows {
        count += 1;
        if got != wanted {
            report += &format!("\n{input}\n     got {got:?}\n  wanted {wanted:?}\n");
        }
    }
    assert!(count > 0, "there are no rows");
    assert!(report.is_empty(), "{report}");
}

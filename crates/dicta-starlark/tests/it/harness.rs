//! Short ways to run a program.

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

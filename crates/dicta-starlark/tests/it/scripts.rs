//! Runs the scripts, which check themselves with `eq(got, want)` and `fails(function, text)`.

use dicta_core::{Meter, Source};
use dicta_starlark::{
    Args, Builtin, Dialect, Environment, Program, Result, StandardModules, Thread, Value, builtins,
    error,
};

use crate::harness::{PERMISSIVE, thread};

static CHECKS: &[Builtin] = builtins!["eq" => eq, "fails" => fails];

/// Compares the printed forms, which tells `1` from `1.0` and does not rely on `==`.
fn eq(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let (got, want) = args.positional()?;
    let (got, want) = (thread.repr(got)?, thread.repr(want)?);
    if got == want {
        Ok(Value::NONE)
    } else {
        Err(error!("got {got}, want {want}"))
    }
}

fn fails(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let (function, text): (&Value, &str) = args.positional()?;
    match thread.call(function, &[], &[]) {
        Err(error) if error.message.contains(text) => Ok(Value::NONE),
        Err(error) => Err(error!("got the error {:?}, want {text:?}", error.message)),
        Ok(value) => Err(error!("got {value:?}, want the error {text:?}")),
    }
}

struct Checks;

impl Environment for Checks {
    fn predeclared(&self, name: &str) -> Option<Value> {
        let check = CHECKS.iter().find(|check| check.name == name);
        check
            .map(Value::builtin)
            .or_else(|| StandardModules.predeclared(name))
    }
}

macro_rules! scripts {
    ($($name:ident: $dialect:expr,)*) => {$(
        #[test]
        fn $name() {
            let text = include_str!(concat!("../scripts/", stringify!($name), ".star"));
            let source = Source::new(stringify!($name), text);
            let program = Program::from_source(&source, $dialect, &Meter::default()).unwrap();
            thread($dialect).run(&program, &Checks).unwrap();
        }
    )*};
}

scripts! {
    collections: PERMISSIVE,
    control: PERMISSIVE,
    functions: Dialect::default(),
    modules: Dialect::default(),
    numbers: Dialect::default(),
    strings: Dialect::default(),
    ytt_dialect: Dialect::YTT,
}

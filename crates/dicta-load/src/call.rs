//! What calls of CIF functions and of SP-Lang rules have in common.

use dicta_core::Data;
use dicta_starlark::{Error, ForeignModule, Globals, Result, Value};

pub(crate) fn stateless(globals: Globals) -> ForeignModule {
    ForeignModule {
        globals,
        has_state: false,
    }
}

/// Starts the call stack at the place of `error`, unless its own language has done that.
pub(crate) fn in_frame(name: &str, error: Error) -> Error {
    match error.location.clone() {
        Some(location) if error.stack.is_empty() => error.frame(name, location),
        _ => error,
    }
}

/// What Starlark sees of a call of `name`.
pub(crate) fn returned(name: &str, outcome: Result<Data>) -> Result<Value> {
    Value::from_data(&outcome.map_err(|error| in_frame(name, error))?)
}

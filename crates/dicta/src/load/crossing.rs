//! How results and errors come back from another language.

use dicta_core::{Data, Diagnostic, Result, Setting};
use dicta_starlark::Value;

/// What Starlark sees of a call of the CIF function or the SP-Lang rule `name`.
pub(super) fn returned(name: &str, result: Result<Data>) -> Result<Value> {
    let data = result.map_err(|error| in_frame(name, error))?;
    Value::from_data(&data)
}

/// Starts the call stack at the place of `error`, unless its own language has done that.
pub(super) fn in_frame(name: &str, error: Diagnostic) -> Diagnostic {
    let error = without_clock_help(error);
    match error.location.clone() {
        Some(location) if error.stack.is_empty() => error.frame(name, location),
        _ => error,
    }
}

/// Loaded code has no clock whatever the host grants, so advice to grant one would mislead.
pub(super) fn without_clock_help(mut error: Diagnostic) -> Diagnostic {
    error
        .help
        .retain(|help| help.setting != Some(Setting::Clock));
    error
}

//! How results and errors come back from another language.

use dicta_core::{Data, Diagnostic, Result, Setting, secret};
use dicta_starlark::Value;

/// What Starlark sees of a call of the CIF function or the SP-Lang rule `name`.
pub(super) fn returned(name: &str, result: Result<Data>) -> Result<Value> {
    let data = result.map_err(|error| in_frame(name, as_secret(error)))?;
    Value::from_data(&data)
}

/// Marks all that a failed call says, since any of it may quote the arguments.
pub(super) fn as_secret(mut error: Diagnostic) -> Diagnostic {
    if error.limit.is_some() {
        return error;
    }

    let if_written =
        |text: &str, stand_in| secret::mark(secret::Proof::Literal, text, text, stand_in);
    error.message = if_written(
        &error.message,
        "this failed, with a message that may quote its arguments",
    );
    for note in &mut error.notes {
        note.message = if_written(&note.message, "");
    }
    for help in error.help.iter_mut().filter(|help| help.setting.is_none()) {
        help.message = if_written(&help.message, "");
    }
    for frame in &mut error.stack {
        frame.name = secret::name(&frame.name);
    }
    error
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

//! Advice for a command line that was written from habits of Helm or kubectl.

use std::path::Path;

use clap::error::{ContextKind, ContextValue, ErrorKind};
use dicta::Error;

use super::url_text;

/// What messages show in place of a stray word that may belong to a data value, before its number.
pub(super) const HIDDEN_WORD: &str = "<hidden word";

/// A better error than clap's, if the mistake is a known one.
pub(super) fn explain(usage: &clap::Error) -> Option<Error> {
    let culprit = match usage.kind() {
        ErrorKind::UnknownArgument => usage.get(ContextKind::InvalidArg)?,
        ErrorKind::InvalidSubcommand | ErrorKind::ArgumentConflict => {
            usage.get(ContextKind::InvalidSubcommand)?
        }
        _ => return None,
    };
    let ContextValue::String(argument) = culprit else {
        return None;
    };

    let mut shown = argument.clone();
    let help = match argument.as_str() {
        "--values" | "--values-file" => {
            "give a file of values with `--data-values-file PATH`".into()
        }
        "--set" | "--set-string" | "--set-json" => {
            "set a string with `-v KEY=TEXT`, and any value with `--data-value-yaml KEY=YAML`"
                .into()
        }
        "--set-file" => "take a value from a file with `--data-value-file KEY=PATH`".into(),
        word if word.starts_with(HIDDEN_WORD) => {
            "quote a value that has a space; put `-v` before each value, and `-f` before each input"
                .into()
        }
        flag if flag.starts_with('-') => return None,
        path if Path::new(path).exists() => format!("put `-f` before each input: `-f {path}`"),
        // What follows the `=` may be a secret.
        pair if pair.split("://").next()?.contains('=') => {
            shown = format!("{}=…", pair.split('=').next()?);
            "put `-v` before each value, or `-f` before each input".into()
        }
        url if url.contains("://") => {
            shown = url_text::without_secrets(url);
            "put `-f` before each input".into()
        }
        _ => return None,
    };
    Some(Error::new(format_args!("unexpected argument `{shown}`")).with_help(help))
}

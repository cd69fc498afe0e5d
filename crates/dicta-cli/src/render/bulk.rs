//! `--bulk-in` and `--bulk-out`: many files as one JSON object.

use dicta::unstable::Layout;
use dicta::unstable::ytt::bulk_json;
use dicta::ytt::File;
use dicta::{Error, Result};
use serde_json::Value;

use super::Output;
use crate::console;

pub(super) fn read(json: &str) -> Result<Vec<File>> {
    files_in(json).map_err(|reason| {
        Error::new(format_args!("cannot read --bulk-in: {reason}"))
            .with_help(r#"it takes {"files":[{"name":"app.yml","data":"…"}]}"#)
    })
}

/// The files, or the error. As in ytt, an error here is a result and not a failure.
pub(super) fn write(output: &Result<Output>) -> Vec<u8> {
    match output {
        Ok(output) => bulk_json(Ok(&output.files)),
        Err(error) => bulk_json(Err(&console::render(error, Layout::Plain))),
    }
}

fn files_in(json: &str) -> Result<Vec<File>, String> {
    let root: Value = serde_json::from_str(json).map_err(|error| error.to_string())?;
    let entries = match field(&root, "files")? {
        Value::Null => return Ok(Vec::new()),
        Value::Array(entries) => entries,
        _ => return Err("`files` must be a list".into()),
    };

    let mut files = Vec::new();
    for entry in entries {
        files.push(File::new(text(entry, "name")?, text(entry, "data")?));
    }
    Ok(files)
}

fn text<'a>(object: &'a Value, name: &str) -> Result<&'a str, String> {
    match field(object, name)? {
        Value::Null => Ok(""),
        Value::String(text) => Ok(text),
        _ => Err(format!("`{name}` must be text")),
    }
}

/// As in ytt, a name can be in any case, and a missing field is null.
fn field<'a>(object: &'a Value, name: &str) -> Result<&'a Value, String> {
    let found = match object {
        Value::Null => None,
        Value::Object(fields) => fields
            .iter()
            .find(|(key, _)| key.eq_ignore_ascii_case(name)),
        _ => return Err(format!("expected an object with `{name}`")),
    };
    Ok(found.map_or(&Value::Null, |(_, value)| value))
}

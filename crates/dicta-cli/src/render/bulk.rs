//! `--bulk-in` and `--bulk-out`: many files as one JSON object.

use dicta_core::{Data, Diagnostic};
use dicta_yaml::{JsonWriter, Writer};
use dicta_ytt::{InputFile, Rendered};

pub(crate) fn read(json: &str) -> Result<Vec<InputFile>, Diagnostic> {
    let malformed = |reason: String| {
        Diagnostic::error(format!("cannot read --bulk-in: {reason}"))
            .help(r#"it takes {"files":[{"name":"app.yml","data":"…"}]}"#)
    };
    let root: Data = serde_json::from_str(json).map_err(|error| malformed(error.to_string()))?;
    let text = |file: &Data, name: &str| match field(file, name)? {
        Data::Null => Ok(String::new()),
        Data::Text(text) => Ok(text.clone()),
        other => Err(format!("`{name}` must be text, not {}", other.kind())),
    };
    let files = field(&root, "files").and_then(|files| match files {
        Data::Null => Ok(Vec::new()),
        Data::List(files) => files
            .iter()
            .map(|file| Ok(InputFile::new(text(file, "name")?, text(file, "data")?)))
            .collect(),
        other => Err(format!("`files` must be a list, not {}", other.kind())),
    });
    files.map_err(malformed)
}

/// As in ytt, a name can be in any case, and a missing field is null.
fn field<'a>(object: &'a Data, name: &str) -> Result<&'a Data, String> {
    static NULL: Data = Data::Null;
    match object {
        Data::Null => Ok(&NULL),
        Data::Dict(fields) => {
            let found = fields.iter().find(|(key, _)| {
                key.as_str()
                    .is_some_and(|key| key.eq_ignore_ascii_case(name))
            });
            Ok(found.map_or(&NULL, |(_, value)| value))
        }
        other => Err(format!("expected an object, not {}", other.kind())),
    }
}

/// The files, or the error. As in ytt, an error here is a result and not a failure.
pub(crate) fn write(rendered: &Result<Rendered, Diagnostic>) -> Vec<u8> {
    let mut out = Vec::new();
    let mut json = JsonWriter::new(&mut out);
    json.begin_map();
    match rendered {
        Err(error) => {
            json.text("errors");
            json.text(&crate::console::render(
                &error.clone().into(),
                dicta::unstable::Layout::Plain,
            ));
        }
        Ok(Rendered { files, .. }) if files.is_empty() => {}
        Ok(Rendered { files, .. }) => {
            json.text("files");
            json.begin_list();
            for file in files {
                json.begin_map();
                json.text("name");
                json.text(&file.path);
                json.text("data");
                json.string(&file.bytes);
                json.end_map();
            }
            json.end_list();
        }
    }
    json.end_map();
    out
}

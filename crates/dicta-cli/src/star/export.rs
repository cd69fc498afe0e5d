//! `-o json|yaml`: a module's data as text.

use dicta_core::stack::with_room;
use dicta_core::{Data, Diagnostic};
use dicta_yaml::{JsonWriter, Writer};

#[derive(clap::ValueEnum, Clone, Copy, Debug)]
pub(crate) enum Format {
    Json,
    Yaml,
}

impl Format {
    pub(crate) fn write(self, data: &Data) -> Result<Vec<u8>, Diagnostic> {
        match self {
            Format::Yaml => {
                Ok(dicta_yaml::to_yaml(data, &dicta_core::Meter::default())?.into_bytes())
            }
            Format::Json => {
                if let Some((what, path)) = find_non_json(data) {
                    let error = Diagnostic::error(format!(
                        "JSON cannot hold {what} (at {})",
                        path.trim_start_matches('.')
                    ));
                    return Err(error.help("`-o yaml` can"));
                }
                let mut out = Vec::new();
                let mut writer = JsonWriter::indented(&mut out, 2);
                dicta_yaml::write_data(&mut writer, data, &dicta_core::Meter::default())?;
                writer
                    .finish()
                    .map_err(|fault| Diagnostic::error(fault.to_string()))?;
                out.push(b'\n');
                Ok(out)
            }
        }
    }
}

/// The first part of `data` that JSON has no form for, and the path to it.
fn find_non_json(data: &Data) -> Option<(&'static str, String)> {
    let inside = |child, step: &dyn Fn() -> String| {
        with_room(|| find_non_json(child)).map(|(what, path)| (what, step() + &path))
    };
    match data {
        Data::Float(float) if !float.is_finite() => {
            Some(("an infinite or NaN float", String::new()))
        }
        Data::Bytes(bytes) if str::from_utf8(bytes).is_err() => {
            Some(("bytes that are not UTF-8", String::new()))
        }
        Data::List(items) => items
            .iter()
            .enumerate()
            .find_map(|(at, item)| inside(item, &|| format!("[{at}]"))),
        Data::Dict(entries) => entries.iter().find_map(|(key, value)| match key.as_str() {
            Some(key) => inside(value, &|| format!(".{key}")),
            None => Some(("a key that is not a string", String::new())),
        }),
        _ => None,
    }
}

//! Tests of the crate's public interface.

mod formatting;
mod properties;
mod reading;
mod scalars;
mod writing;

use dicta_core::{Data, Diagnostic, Meter, Source};

fn read(text: &str) -> Result<Vec<Data>, Diagnostic> {
    dicta_yaml::read_data(&Source::new("t.yml", text), &Meter::default())
}

fn to_yaml(data: &Data) -> String {
    dicta_yaml::to_yaml(data, &Meter::default()).unwrap()
}

/// The one document of `text`.
#[track_caller]
fn value(text: &str) -> Data {
    let mut documents = read(text).unwrap();
    assert_eq!(documents.len(), 1, "{text:?}");
    documents.remove(0)
}

fn json(data: &Data, indent: usize) -> Result<String, dicta_yaml::Unwritable> {
    let mut out = Vec::new();
    let mut writer = dicta_yaml::JsonWriter::indented(&mut out, indent);
    dicta_yaml::write_data(&mut writer, data, &Meter::default()).unwrap();
    dicta_yaml::Writer::finish(writer)?;
    Ok(String::from_utf8(out).unwrap())
}

//! Tests of the crate's public interface.

mod errors;
mod formatting;
mod limits;
mod properties;
mod reading;
mod recovery;
mod scalars;
mod writing;

use dicta_core::{Data, Diagnostic, Meter, Source};

/// Gives each row's input to `run`, and reports all that do not give the row's text.
#[track_caller]
fn table(run: impl Fn(&str) -> String, rows: &[(&str, &str)]) {
    let mut wrong = String::new();
    for (input, expected) in rows {
        let actual = run(input);
        if actual != *expected {
            wrong += &format!("\n{input:?}\n  gave {actual:?}\n   not {expected:?}");
        }
    }
    assert!(wrong.is_empty(), "{wrong}");
}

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

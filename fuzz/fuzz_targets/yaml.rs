//! Reads any bytes as YAML, then writes and formats what was read.

#![no_main]

use dicta_core::{Data, Meter, Source};
use dicta_yaml::{Documents, StreamPart, check_strict, format, format_as_ytt, read_data, to_yaml};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(source) = Source::from_bytes("fuzz.yml", bytes.to_vec()) else {
        return;
    };
    let meter = &Meter::default();
    let whole: Result<Vec<_>, _> = Documents::new(&source, meter).collect();
    let documents = match whole {
        Ok(documents) => documents,
        Err(error) => return assert!(error.to_string().contains("fuzz.yml:")),
    };
    let parts = StreamPart::split(&source, 8)
        .into_iter()
        .flat_map(|part| part.documents(meter));
    assert!(
        parts
            .map(|document| document.unwrap().end)
            .eq(documents.iter().map(|document| document.end))
    );
    documents
        .iter()
        .for_each(|document| drop(check_strict(&source, &document.root)));

    let Ok(values) = read_data(&source, meter) else {
        return;
    };
    for value in values.iter().filter(|value| comes_back(value)) {
        assert_eq!(
            read_data(
                &Source::new("written.yml", to_yaml(value, meter).unwrap()),
                meter
            )
            .unwrap(),
            std::slice::from_ref(value)
        );
    }
    drop(format_as_ytt(&source, meter));
    if let Ok(formatted) = format(&source, meter) {
        assert_eq!(
            read_data(&Source::new("formatted.yml", formatted), meter).unwrap(),
            values
        );
    }
});

/// False for what ytt's output loses: a whole float's point, the type of UTF-8 bytes, a `<<` key's quotes.
fn comes_back(value: &Data) -> bool {
    match value {
        Data::Float(float) => float.fract() != 0.0,
        Data::Bytes(bytes) => str::from_utf8(bytes).is_err(),
        Data::List(items) => items.iter().all(comes_back),
        Data::Dict(dict) => dict
            .iter()
            .all(|(key, value)| key.as_str() != Some("<<") && comes_back(key) && comes_back(value)),
        _ => true,
    }
}

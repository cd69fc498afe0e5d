//! A rendered document as the type that the host asks for.

use dicta_core::{Data, stack};
use serde::de::DeserializeOwned;

use crate::Result;
use crate::data::from_data;

/// Up to here, every integer is exactly one float.
const MAX_EXACT_INTEGER: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

/// ytt writes `2.0` as `2`, so a template may well compute a count with `/`, and hosts read it into
/// an integer. A document that does not fit as it is gets a second try in that form.
///
/// Converting only where an integer is asked for would not do: serde reads flattened structs and
/// untagged enums ahead, without saying what they want.
pub(super) fn read<T: DeserializeOwned>(document: Data) -> Result<T> {
    if !has_whole_float(&document) {
        return from_data(document);
    }
    from_data(document.clone()).or_else(|_| from_data(with_integers(document)))
}

fn is_whole(float: f64) -> bool {
    float.fract() == 0.0 && float.abs() <= MAX_EXACT_INTEGER
}

fn has_whole_float(data: &Data) -> bool {
    match data {
        Data::Float(float) => is_whole(*float),
        Data::List(items) => stack::with_room(|| items.iter().any(has_whole_float)),
        Data::Dict(dict) => stack::with_room(|| {
            dict.iter()
                .any(|(key, value)| has_whole_float(key) || has_whole_float(value))
        }),
        _ => false,
    }
}

/// `data` with an integer for each whole float.
fn with_integers(data: Data) -> Data {
    stack::with_room(|| match data {
        Data::Float(float) if is_whole(float) => Data::Int(float as i64),
        Data::List(items) => Data::List(items.into_iter().map(with_integers).collect()),
        Data::Dict(dict) => Data::Dict(
            dict.into_iter()
                .map(|(key, value)| (with_integers(key), with_integers(value)))
                .collect(),
        ),
        other => other,
    })
}

//! From rendered YAML to the JSON that a client sends to the API server.

use dicta_core::Data;
use serde_json::{Number, Value};

/// As deep as `serde_json` reads. What lies below is cut off, since `jsonschema` recurses freely.
const MAX_DEPTH: usize = 128;

/// From here on, a float does not hold every whole number.
const EXACT_FLOATS: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

pub(super) fn from_data(data: &Data) -> Value {
    convert(data, MAX_DEPTH, true)
}

/// Like [`from_data`], but without null fields, which the server drops before it validates.
pub(super) fn without_nulls(data: &Data) -> Value {
    convert(data, MAX_DEPTH, false)
}

fn convert(data: &Data, depth_left: usize, keeps_nulls: bool) -> Value {
    let inner = |data| convert(data, depth_left - 1, keeps_nulls);
    match data {
        Data::List(_) | Data::Dict(_) if depth_left == 0 => Value::Null,
        Data::List(items) => items.iter().map(inner).collect(),
        Data::Dict(entries) => entries
            .iter()
            .filter(|(_, value)| keeps_nulls || **value != Data::Null)
            .map(|(name, value)| (key(name), inner(value)))
            .collect(),

        Data::Null => Value::Null,
        Data::Bool(truth) => Value::Bool(*truth),
        Data::Int(int) => Value::from(*int),
        Data::BigInt(int) => int.to_string().parse().map_or(Value::Null, Value::Number),
        Data::Float(float) if is_whole(*float) => Value::from(*float as i64),
        Data::Float(float) => Number::from_f64(*float).map_or(Value::Null, Value::Number),
        Data::Text(text) => Value::from(&**text),
        Data::Bytes(bytes) => Value::from(String::from_utf8_lossy(bytes)),
    }
}

/// Whether a float reaches the server as an integer.
pub(super) fn is_whole(float: f64) -> bool {
    float.fract() == 0.0 && float.abs() < EXACT_FLOATS
}

/// A key as JSON has it: `80` and `true` become text.
pub(super) fn key(key: &Data) -> String {
    match key.as_str() {
        Some(text) => text.to_owned(),
        None => convert(key, 0, true).to_string(),
    }
}

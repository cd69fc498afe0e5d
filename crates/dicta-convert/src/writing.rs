//! What the writers share.

use dicta_core::stack::with_room;
use dicta_core::{Data, Meter};

use crate::Result;

/// The widest indentation that a writer gives each level.
const INDENT_BYTES: usize = 4;
/// Room for a number, or for the quotes and separators around a text.
const PUNCTUATION_BYTES: usize = 24;

/// Checks that `data` and a text of it fit the limits, and counts the work of writing it.
pub(crate) fn allow_for(data: &Data, meter: &Meter) -> Result<()> {
    Ok(meter.reserve(size_with_text(data, 0, meter)?)?)
}

fn size_with_text(data: &Data, depth: usize, meter: &Meter) -> Result<usize> {
    meter.step(1)?;
    let inner = |part| with_room(|| size_with_text(part, depth + 1, meter));
    let contents = match data {
        // Each line of a YAML block is indented.
        Data::Text(text) => 2 * text.len() + text.matches('\n').count() * depth * INDENT_BYTES,
        Data::Bytes(bytes) => 3 * bytes.len(),
        Data::BigInt(int) => int.bits() as usize / 2,
        Data::List(items) => items.iter().map(inner).sum::<Result<_>>()?,
        Data::Dict(dict) => dict
            .iter()
            .flat_map(|(key, value)| [key, value])
            .map(inner)
            .sum::<Result<_>>()?,
        _ => 0,
    };
    Ok(size_of::<Data>() + PUNCTUATION_BYTES + depth * INDENT_BYTES + contents)
}

/// A float that no notation takes for an integer, with these words for infinity and NaN.
pub(crate) fn float_text(float: f64, infinity: &str, nan: &str) -> String {
    match float {
        f64::INFINITY => infinity.into(),
        f64::NEG_INFINITY => format!("-{infinity}"),
        _ if float.is_nan() => nan.into(),
        _ => dicta_yaml::portable_float(float),
    }
}

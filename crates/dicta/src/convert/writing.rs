//! What the writers share.

use dicta_core::stack::with_room;
use dicta_core::{Data, LimitError, Meter, number};

/// The widest indentation that a writer gives each level.
const INDENT_BYTES: usize = 4;
/// Room for a number, or for the quotes and separators around a text.
const PUNCTUATION_BYTES: usize = 24;

/// Checks that `data` and a text of it fit the limits, and counts the work of writing it.
///
/// Indentation can make the text far larger than the data, so this comes before any is written.
pub(super) fn allow_for(data: &Data, meter: &Meter) -> Result<(), LimitError> {
    meter.reserve(bytes_with_text(data, 0, meter)?)
}

/// What `data` takes, together with its text at this `depth`.
fn bytes_with_text(data: &Data, depth: usize, meter: &Meter) -> Result<usize, LimitError> {
    meter.step(1)?;
    let indentation = depth * INDENT_BYTES;
    let of_part = |part| with_room(|| bytes_with_text(part, depth + 1, meter));

    let mut bytes = size_of::<Data>() + PUNCTUATION_BYTES + indentation;
    match data {
        Data::Null | Data::Bool(_) | Data::Int(_) | Data::Float(_) => {}
        // Once in the data and once in the text, where each line of a YAML block is indented.
        Data::Text(text) => bytes += 2 * text.len() + text.matches('\n').count() * indentation,
        // Once in the data, and about twice in base64 or in escapes.
        Data::Bytes(contents) => bytes += 3 * contents.len(),
        Data::BigInt(int) => {
            meter.step(number::product_steps(int.bits(), int.bits()))?;
            // A bit takes an eighth of a byte in the data, and under a third of a digit.
            bytes += int.bits() as usize / 2;
        }
        Data::List(items) => {
            for item in items {
                bytes += of_part(item)?;
            }
        }
        Data::Dict(dict) => {
            for (key, value) in dict {
                bytes += of_part(key)? + of_part(value)?;
            }
        }
    }
    Ok(bytes)
}

/// A float that no format takes for an integer, with these words for infinity and NaN.
pub(super) fn float_text(float: f64, infinity: &str, nan: &str) -> String {
    match float {
        f64::INFINITY => infinity.into(),
        f64::NEG_INFINITY => format!("-{infinity}"),
        _ if float.is_nan() => nan.into(),
        _ => dicta_yaml::portable_float(float),
    }
}

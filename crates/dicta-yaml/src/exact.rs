//! YAML that reads back as the same data, where ytt's own form would not.

use base64::prelude::{BASE64_STANDARD, Engine};
use dicta_core::{Data, LimitError, Meter, Result, stack};

use crate::{Writer, YamlWriter, portable_float, write_data};

/// Like [`to_yaml`](crate::to_yaml), but a whole float stays a float, bytes stay bytes, and text is
/// quoted if it looks like a merge key or an integer of any size.
pub fn to_exact_yaml(data: &Data, meter: &Meter) -> Result<String> {
    let mut out = Vec::new();
    let mut writer = YamlWriter::new(&mut out);
    write_node(&mut writer, data, meter)?;
    writer.end_document();
    Ok(String::from_utf8(out).expect("bytes are written in base64"))
}

fn write_node(writer: &mut YamlWriter<'_>, data: &Data, meter: &Meter) -> Result<(), LimitError> {
    match data {
        Data::List(items) => {
            writer.allow_node(&[], meter)?;
            writer.begin_list();
            for item in items {
                stack::with_room(|| write_node(writer, item, meter))?;
            }
            writer.end_list();
        }
        Data::Dict(dict) => {
            writer.allow_node(&[], meter)?;
            writer.begin_map();
            for (key, value) in dict {
                stack::with_room(|| write_node(writer, key, meter))?;
                stack::with_room(|| write_node(writer, value, meter))?;
            }
            writer.end_map();
        }
        Data::Bytes(bytes) => {
            writer.allow_node(bytes, meter)?;
            writer.tag("!!binary");
            writer.text(&BASE64_STANDARD.encode(bytes));
        }
        scalar => {
            if let Some(spelling) = exact_spelling(scalar) {
                writer.spelling(&spelling);
            }
            write_data(writer, scalar, meter)?;
        }
    }
    Ok(())
}

/// How to write a scalar that would read back as something else in ytt's own spelling.
fn exact_spelling(scalar: &Data) -> Option<String> {
    match scalar {
        Data::Float(float) if float.is_finite() => Some(portable_float(*float)),
        // YAML 1.1 gives `<<` and `=` types of their own.
        Data::Text(text) if text == "<<" || text == "=" || is_decimal_integer(text) => {
            Some(format!("\"{text}\""))
        }
        _ => None,
    }
}

/// Whether `text` is a decimal integer other than zero, of whatever size.
pub fn is_decimal_integer(text: &str) -> bool {
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    let is_digit = |byte: u8| byte.is_ascii_digit() || byte == b'_';

    // A leading zero would make it octal.
    digits.starts_with(|first| matches!(first, '1'..='9')) && digits.bytes().all(is_digit)
}

//! YAML that reads back as the same data, where ytt's own form would not.

use base64::prelude::{BASE64_STANDARD, Engine};
use dicta_core::Data;
use dicta_core::stack::with_room;

use crate::{Writer, YamlWriter, write_data};

/// Like [`to_yaml`](crate::to_yaml), but a whole float stays a float, bytes stay bytes, and text is
/// quoted if it looks like a merge key or an integer of any size.
pub fn to_exact_yaml(data: &Data) -> String {
    let mut out = Vec::new();
    let mut writer = YamlWriter::new(&mut out);
    write_node(&mut writer, data);
    writer.end_document();
    String::from_utf8(out).expect("bytes are written in base64")
}

fn write_node(writer: &mut YamlWriter<'_>, data: &Data) {
    match data {
        Data::List(items) => with_room(|| {
            writer.begin_list();
            items.iter().for_each(|item| write_node(writer, item));
            writer.end_list();
        }),
        Data::Dict(dict) => with_room(|| {
            writer.begin_map();
            dict.iter()
                .flat_map(|(key, value)| [key, value])
                .for_each(|part| write_node(writer, part));
            writer.end_map();
        }),
        Data::Bytes(bytes) => {
            writer.tag("!!binary");
            writer.text(&BASE64_STANDARD.encode(bytes));
        }
        Data::Float(float) if float.is_finite() => {
            writer.spelling(&portable_float(*float));
            writer.float(*float);
        }
        Data::Text(text) if matches!(&**text, "<<" | "=") || is_decimal_integer(text) => {
            writer.spelling(&format!("\"{text}\""));
            writer.text(text);
        }
        scalar => write_data(writer, scalar),
    }
}

/// Whether `text` is a decimal integer other than zero, of whatever size.
pub fn is_decimal_integer(text: &str) -> bool {
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    digits.starts_with(|first| matches!(first, '1'..='9'))
        && digits
            .bytes()
            .all(|byte| byte.is_ascii_digit() || byte == b'_')
}

/// The shortest digits of a finite float, with the point and the signed exponent that YAML 1.1 needs.
pub fn portable_float(float: f64) -> String {
    let text = format!("{float:?}");
    let Some((mantissa, exponent)) = text.split_once('e') else {
        return text;
    };
    let point = if mantissa.contains('.') { "" } else { ".0" };
    let sign = if exponent.starts_with('-') { "" } else { "+" };
    format!("{mantissa}{point}e{sign}{exponent}")
}

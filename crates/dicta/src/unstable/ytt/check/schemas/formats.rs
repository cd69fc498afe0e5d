//! The formats of scalars that Kubernetes has and JSON Schema does not.

use dicta_core::Data;

/// What `value` should have been, if it does not have `format`.
pub(super) fn expectation(format: &str, value: &Data) -> Option<&'static str> {
    match (format, value) {
        ("int32", Data::Int(int)) if i32::try_from(*int).is_err() => Some("must fit 32 bits"),
        ("int32" | "int64", Data::BigInt(_)) => Some("is too large an integer"),
        ("byte", Data::Text(text)) if !is_base64(text) => Some("must be base64"),
        ("quantity", Data::Text(text)) if !is_quantity(text.trim()) => {
            Some("must be a quantity such as `500m` or `2Gi`")
        }
        _ => None,
    }
}

/// With padding. Go passes over line breaks.
fn is_base64(text: &str) -> bool {
    let text = text.replace(['\n', '\r'], "");
    let digits = text.trim_end_matches('=');
    let is_digit = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'+' || byte == b'/';
    text.len().is_multiple_of(4) && text.len() - digits.len() <= 2 && digits.bytes().all(is_digit)
}

/// A decimal number, and then a unit or an exponent.
fn is_quantity(text: &str) -> bool {
    const UNITS: [&str; 16] = [
        "", "n", "u", "m", "k", "M", "G", "T", "P", "E", "Ki", "Mi", "Gi", "Ti", "Pi", "Ei",
    ];
    let is_digit = |character: char| character.is_ascii_digit();

    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let after_whole = unsigned.trim_start_matches(is_digit);
    let after_point = after_whole.strip_prefix('.').unwrap_or(after_whole);
    let suffix = after_point.trim_start_matches(is_digit);

    let exponent = suffix.strip_prefix(['e', 'E']);
    let is_exponent = exponent.is_some_and(|digits| digits.parse::<i32>().is_ok());
    !text.is_empty() && (UNITS.contains(&suffix) || is_exponent)
}

//! The layouts in which floats are written. All have the shortest digits that read back the same.

use std::ops::Range;

use dicta_core::number::Decimal;

/// The exponents that Go's `encoding/json` writes without an `e`.
const JSON_POSITIONAL: Range<i32> = -6..21;
/// Those that [`portable_float`] does.
const PORTABLE_POSITIONAL: Range<i32> = -4..16;

/// `value` as Go's `%v` gives it.
///
/// The exponent form starts at `1e+06` and at `1e-05`. Values that are not finite are `NaN`,
/// `+Inf` and `-Inf`.
pub fn go_float(value: f64) -> String {
    match value {
        f64::INFINITY => "+Inf".into(),
        f64::NEG_INFINITY => "-Inf".into(),
        _ if value.is_nan() => "NaN".into(),
        _ => {
            let mut out = Vec::new();
            Decimal::shortest(value).push_go(&mut out);
            out.into_iter().map(char::from).collect()
        }
    }
}

/// Appends a finite `value` as Go's `encoding/json` gives it.
pub(crate) fn push_json_float(out: &mut Vec<u8>, value: f64) {
    Decimal::shortest(value).push(out, JSON_POSITIONAL, 1);
}

/// A finite float with a point, and a sign on any exponent, since YAML 1.1 needs both.
pub fn portable_float(value: f64) -> String {
    let mut out = Vec::new();
    Decimal::shortest(value).push(&mut out, PORTABLE_POSITIONAL, 1);

    let mut text: String = out.into_iter().map(char::from).collect();
    if !text.contains('.') {
        let digits_end = text.find('e').unwrap_or(text.len());
        text.insert_str(digits_end, ".0");
    }
    text
}

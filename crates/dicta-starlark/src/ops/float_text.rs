//! Floats as text.

use dicta_core::number::{Decimal, scientific};

/// Starlark has no precision in its formats, so `%e` and `%f` always have C's default.
const DECIMALS: usize = 6;

/// The significant digits of `str(float)` in the classic dialect.
const CLASSIC_DIGITS: usize = 6;

/// `float` in the notation of `%e`, `%f` or `%g` (or their capitals).
pub(crate) fn formatted(float: f64, conversion: u8, classic: bool) -> Vec<u8> {
    if !float.is_finite() {
        return non_finite(float, classic).into();
    }

    let mut text = match conversion.to_ascii_lowercase() {
        b'f' => format!("{float:.DECIMALS$}").into_bytes(),
        b'e' => {
            let (mantissa, exponent) = scientific(float, DECIMALS);
            format!("{mantissa}e{exponent:+03}").into_bytes()
        }
        _ => {
            let mut text = general(Decimal::shortest(float));
            // Today's floats never read as ints.
            if !classic && !text.iter().any(|byte| matches!(byte, b'.' | b'e')) {
                text.extend_from_slice(b".0");
            }
            text
        }
    };

    if conversion.is_ascii_uppercase() {
        text.make_ascii_uppercase();
    }
    text
}

/// `str(float)`: the shortest exact form, or six digits in the classic dialect.
pub(crate) fn plain(float: f64, classic: bool) -> Vec<u8> {
    if classic && float.is_finite() {
        general(Decimal::rounded(float, CLASSIC_DIGITS))
    } else {
        formatted(float, b'g', classic)
    }
}

fn non_finite(float: f64, classic: bool) -> &'static str {
    let [today, before] = match float {
        f64::INFINITY => ["+inf", "+Inf"],
        f64::NEG_INFINITY => ["-inf", "-Inf"],
        _ => ["nan", "NaN"],
    };
    if classic { before } else { today }
}

fn general(decimal: Decimal) -> Vec<u8> {
    let mut text = Vec::with_capacity("-1.2345678901234567e-308".len());
    decimal.push_go(&mut text);
    text
}

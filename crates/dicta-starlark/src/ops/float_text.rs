//! Floats as text.

/// `float` in the notation of `%e`, `%f` or `%g` (or their capitals).
pub(crate) fn formatted(float: f64, conversion: u8, classic: bool) -> String {
    if !float.is_finite() {
        return non_finite(float, classic).to_owned();
    }
    let text = match conversion.to_ascii_lowercase() {
        b'f' => format!("{float:.6}"),
        b'e' => {
            let scientific = format!("{float:.6e}");
            let (mantissa, exponent) = split_exponent(&scientific);
            format!("{mantissa}e{exponent:+03}")
        }
        _ => {
            let text = general(&format!("{float:e}"));
            if classic || text.contains(['.', 'e']) {
                text
            } else {
                text + ".0"
            }
        }
    };
    if conversion.is_ascii_uppercase() {
        text.to_ascii_uppercase()
    } else {
        text
    }
}

/// `str(float)`: the shortest exact form, or six digits in the classic dialect.
pub(crate) fn plain(float: f64, classic: bool) -> String {
    if classic && float.is_finite() {
        general(&format!("{float:.5e}"))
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

fn split_exponent(scientific: &str) -> (&str, i32) {
    let (mantissa, exponent) = scientific.split_once('e').unwrap_or((scientific, "0"));
    (mantissa, exponent.parse().unwrap_or(0))
}

/// Rewrites Rust's `d.ddde-x` without trailing zeros, and without an exponent if that is small.
fn general(scientific: &str) -> String {
    let (mantissa, exponent) = split_exponent(scientific);
    let (sign, mantissa) = mantissa.split_at(usize::from(mantissa.starts_with('-')));
    let (first, rest) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let rest = rest.trim_end_matches('0');
    let places = exponent.unsigned_abs() as usize;
    match exponent {
        -4..0 => format!("{sign}0.{first:0>places$}{rest}"),
        0..6 if rest.len() <= places => format!("{sign}{first}{rest:0<places$}"),
        0..6 => format!("{sign}{first}{}.{}", &rest[..places], &rest[places..]),
        _ if rest.is_empty() => format!("{sign}{first}e{exponent:+03}"),
        _ => format!("{sign}{first}.{rest}e{exponent:+03}"),
    }
}

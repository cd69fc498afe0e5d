//! Integers and floats, in the spellings that ytt accepts.

use std::borrow::Cow;

use super::Resolved;

/// Reads text that starts with a digit, a sign or a point.
pub(super) fn resolve(text: &str) -> Option<Resolved<'static>> {
    if let Some(value) = short_decimal(text.as_bytes()) {
        return Some(Resolved::Int(value));
    }
    match text.as_bytes() {
        b".nan" | b".NaN" | b".NAN" => Some(Resolved::Float(f64::NAN)),
        b".inf" | b".Inf" | b".INF" | b"+.inf" | b"+.Inf" | b"+.INF" => {
            Some(Resolved::Float(f64::INFINITY))
        }
        b"-.inf" | b"-.Inf" | b"-.INF" => Some(Resolved::Float(f64::NEG_INFINITY)),
        bytes if !bytes.iter().all(may_be_in_number) => None,
        [b'.', ..] if !underscores_part_digits(text.as_bytes()) => None,
        _ => {
            let text = if text.contains('_') {
                Cow::Owned(text.replace('_', ""))
            } else {
                Cow::Borrowed(text)
            };
            integer(&text).or_else(|| float(&text))
        }
    }
}

/// The common case: too few digits to overflow, and no leading zero to make it octal.
fn short_decimal(bytes: &[u8]) -> Option<i64> {
    if bytes.len() > 18 || (bytes.len() > 1 && bytes[0] == b'0') {
        return None;
    }
    bytes.iter().try_fold(0, |value, &byte| {
        byte.is_ascii_digit()
            .then(|| value * 10 + i64::from(byte - b'0'))
    })
}

fn may_be_in_number(byte: &u8) -> bool {
    byte.is_ascii_hexdigit()
        || matches!(byte, b'+' | b'-' | b'.' | b'_' | b'x' | b'X' | b'o' | b'O')
}

/// After a leading point, ytt allows an underscore only between two digits.
fn underscores_part_digits(bytes: &[u8]) -> bool {
    !bytes.ends_with(b"_")
        && bytes.windows(3).all(|three| {
            three[1] != b'_' || (three[0].is_ascii_digit() && three[2].is_ascii_digit())
        })
}

fn integer(text: &str) -> Option<Resolved<'static>> {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let signed = unsigned.len() < text.len();
    let (radix, digits) = match unsigned.as_bytes() {
        // ytt also takes the sign after this one prefix.
        [b'0', b'b', b'+' | b'-', ..] if !signed => {
            return i64::from_str_radix(&unsigned[2..], 2)
                .ok()
                .map(Resolved::Int);
        }
        [b'0', b'x' | b'X', ..] => (16, &unsigned[2..]),
        [b'0', b'o' | b'O', ..] => (8, &unsigned[2..]),
        [b'0', b'b' | b'B', ..] => (2, &unsigned[2..]),
        [b'0', ..] => (8, unsigned),
        _ => (10, unsigned),
    };
    if digits.starts_with('+') {
        return None;
    }
    let magnitude = u64::from_str_radix(digits, radix).ok()?;
    let value = if text.starts_with('-') {
        -i128::from(magnitude)
    } else {
        i128::from(magnitude)
    };
    match i64::try_from(value) {
        Ok(value) => Some(Resolved::Int(value)),
        Err(_) => (!signed).then_some(Resolved::Uint(magnitude)),
    }
}

/// Rust's float grammar is YAML's, once `inf` and `nan` are ruled out. Overflow leaves text.
fn float(text: &str) -> Option<Resolved<'static>> {
    text.parse()
        .ok()
        .filter(|value: &f64| value.is_finite())
        .map(Resolved::Float)
}

//! Integers and floats, in the spellings that ytt accepts.

use std::borrow::Cow;

use super::Resolved;

/// Any integer with this many digits fits `i64`.
const MAX_SHORT_DIGITS: usize = 18;

/// Reads text that starts with a digit, a sign or a point.
pub(super) fn resolve(text: &str) -> Option<Resolved<'static>> {
    let bytes = text.as_bytes();
    if let Some(value) = short_decimal(bytes) {
        return Some(Resolved::Int(value));
    }
    if let Some(value) = named_float(bytes) {
        return Some(Resolved::Float(value));
    }

    // This rules out most text, such as `100Mi`, before anything is copied or parsed.
    if !bytes.iter().all(may_be_in_number) {
        return None;
    }
    if bytes.starts_with(b".") && !underscores_are_between_digits(bytes) {
        return None;
    }

    let text = if text.contains('_') {
        Cow::Owned(text.replace('_', ""))
    } else {
        Cow::Borrowed(text)
    };
    integer(&text).or_else(|| float(&text))
}

/// The common case: too few digits to overflow, and no leading zero to make it octal.
fn short_decimal(bytes: &[u8]) -> Option<i64> {
    if bytes.len() > MAX_SHORT_DIGITS || (bytes.len() > 1 && bytes[0] == b'0') {
        return None;
    }

    let mut value = 0;
    for &byte in bytes {
        if !byte.is_ascii_digit() {
            return None;
        }
        value = value * 10 + i64::from(byte - b'0');
    }
    Some(value)
}

fn named_float(bytes: &[u8]) -> Option<f64> {
    match bytes {
        b".nan" | b".NaN" | b".NAN" => Some(f64::NAN),
        b".inf" | b".Inf" | b".INF" | b"+.inf" | b"+.Inf" | b"+.INF" => Some(f64::INFINITY),
        b"-.inf" | b"-.Inf" | b"-.INF" => Some(f64::NEG_INFINITY),
        _ => None,
    }
}

fn may_be_in_number(byte: &u8) -> bool {
    byte.is_ascii_hexdigit()
        || matches!(byte, b'+' | b'-' | b'.' | b'_' | b'x' | b'X' | b'o' | b'O')
}

/// ytt drops underscores anywhere in a number, except in one that starts with a point.
fn underscores_are_between_digits(bytes: &[u8]) -> bool {
    let is_well_placed = |&[before, byte, after]: &[u8; 3]| {
        byte != b'_' || (before.is_ascii_digit() && after.is_ascii_digit())
    };
    !bytes.ends_with(b"_") && bytes.array_windows().all(is_well_placed)
}

fn integer(text: &str) -> Option<Resolved<'static>> {
    // ytt also takes the sign after this one prefix.
    if let Some(digits) = text.strip_prefix("0b")
        && digits.starts_with(['+', '-'])
    {
        return i64::from_str_radix(digits, 2).ok().map(Resolved::Int);
    }

    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let (radix, digits) = split_radix(unsigned);
    // `from_str_radix` would take a second sign.
    if digits.starts_with('+') {
        return None;
    }

    let magnitude = u64::from_str_radix(digits, radix).ok()?;
    let value = if text.starts_with('-') {
        -i128::from(magnitude)
    } else {
        i128::from(magnitude)
    };

    let has_sign = unsigned.len() < text.len();
    match i64::try_from(value) {
        Ok(value) => Some(Resolved::Int(value)),
        // Go's unsigned integers take no sign, not even `+`.
        Err(_) if has_sign => None,
        Err(_) => Some(Resolved::Uint(magnitude)),
    }
}

/// The base that the prefix of `unsigned` gives, and the digits.
fn split_radix(unsigned: &str) -> (u32, &str) {
    match unsigned.as_bytes() {
        [b'0', b'x' | b'X', ..] => (16, &unsigned[2..]),
        [b'0', b'o' | b'O', ..] => (8, &unsigned[2..]),
        [b'0', b'b' | b'B', ..] => (2, &unsigned[2..]),
        [b'0', ..] => (8, unsigned),
        _ => (10, unsigned),
    }
}

/// Rust's float grammar is YAML's, once `inf` and `nan` are ruled out. Overflow leaves text.
fn float(text: &str) -> Option<Resolved<'static>> {
    let value: f64 = text.parse().ok()?;
    value.is_finite().then_some(Resolved::Float(value))
}

//! How Tcl spells numbers and booleans: reading them from text, and writing them.

use std::ops::Range;

use dicta_core::BigInt;
use dicta_core::number::{Decimal, IntError, parse_big_int};

use super::Number;
use super::number::{charge_product, too_large};
use crate::unicode::skip_blanks;
use crate::{Result, budget};

/// The exponents of the floats that are written without an `e`.
const POSITIONAL: Range<i32> = -4..17;

const BOOLEAN_WORDS: [(&str, bool); 6] = [
    ("true", true),
    ("yes", true),
    ("on", true),
    ("false", false),
    ("no", false),
    ("off", false),
];

pub(crate) fn big_text(big: &BigInt, radix: u32) -> Result<String> {
    charge_product(big.bits(), big.bits())?;
    Ok(big.to_str_radix(radix))
}

/// The shortest text that reads back as `double`, and never as an integer.
pub(super) fn double_text(double: f64) -> String {
    if double.is_nan() {
        return "NaN".into();
    }
    if double.is_infinite() {
        return if double < 0.0 { "-Inf" } else { "Inf" }.into();
    }

    let mut text = Vec::with_capacity("-1.2345678901234567e-308".len());
    Decimal::shortest(double).push(&mut text, POSITIONAL, 1);
    if !text.iter().any(|byte| matches!(byte, b'.' | b'e')) {
        text.extend_from_slice(b".0");
    }
    String::from_utf8(text).expect("a float is written in ASCII")
}

/// The integer whose usual spelling is exactly `text`: no plus, no leading zero and no `-0`.
#[inline]
pub(super) fn plain_int(text: &str) -> Option<i64> {
    match text.as_bytes() {
        [b'0'] | [b'1'..=b'9', ..] | [b'-', b'1'..=b'9', ..] => text.parse().ok(),
        _ => None,
    }
}

/// The number that `text` spells, with blanks around it or not.
pub(super) fn parse(text: &str) -> Result<Option<Number>> {
    let text = skip_blanks(text);
    match read_number(text)? {
        Some((number, length)) if skip_blanks(&text[length..]).is_empty() => Ok(Some(number)),
        _ => Ok(None),
    }
}

/// The longest number at the start of `text`, and its length.
pub(crate) fn read_number(text: &str) -> Result<Option<(Number, usize)>> {
    let (_, body) = split_sign(text);
    let digits = count_digits(body, 10);
    let integer_length = text.len() - body.len() + digits;

    // Digits alone would read as a float too, so a float must go on past them.
    let may_be_double = digits == 0 || body[digits..].starts_with(['.', 'e', 'E']);
    if may_be_double
        && let Some((double, length)) = read_double(text)
        && length > integer_length
    {
        return Ok(Some((Number::Double(double), length)));
    }
    read_integer(text)
}

/// The longest integer at the start of `text`, and its length. A leading zero means octal.
pub(crate) fn read_integer(text: &str) -> Result<Option<(Number, usize)>> {
    // A mark such as `0x` counts only if a digit follows it. Otherwise the number is that 0.
    let (is_negative, body) = split_sign(text);
    let (radix, digits) = match body.as_bytes() {
        [b'0', b'x' | b'X', digit, ..] if digit.is_ascii_hexdigit() => (16, &body[2..]),
        [b'0', b'o' | b'O', b'0'..=b'7', ..] => (8, &body[2..]),
        [b'0', b'b' | b'B', b'0' | b'1', ..] => (2, &body[2..]),
        [b'0', ..] => (8, body),
        _ => (10, body),
    };

    let before_digits = text.len() - digits.len();
    let read = read_digits(digits, radix, is_negative)?;
    Ok(read.map(|(number, count)| (number, before_digits + count)))
}

/// The integer that is written as the digits at the start of `text`, and their count.
pub(crate) fn read_digits(
    text: &str,
    radix: u32,
    is_negative: bool,
) -> Result<Option<(Number, usize)>> {
    let digits = &text[..count_digits(text, radix)];
    if digits.is_empty() {
        return Ok(None);
    }
    if let Ok(magnitude) = i64::from_str_radix(digits, radix) {
        let int = if is_negative { -magnitude } else { magnitude };
        return Ok(Some((Number::Int(int), digits.len())));
    }

    let magnitude = match parse_big_int(digits.as_bytes(), radix, &budget::meter()) {
        Ok(magnitude) => magnitude,
        Err(IntError::Invalid) => return Ok(None),
        Err(IntError::TooLarge) => return Err(too_large()),
        Err(IntError::Limit(limit)) => return Err(limit.into()),
    };
    let big = if is_negative { -magnitude } else { magnitude };
    Ok(Some((Number::from(big), digits.len())))
}

/// The longest decimal float at the start of `text`, and its length.
pub(crate) fn read_double(text: &str) -> Option<(f64, usize)> {
    let (_, body) = split_sign(text);
    let mut names = ["infinity", "inf", "nan"].into_iter();
    let body_length = match names.find(|name| starts_in_any_case(body, name)) {
        Some(name) => name.len(),
        None => decimal_length(body),
    };

    // A lone point or exponent gets this far, and does not parse.
    let length = text.len() - body.len() + body_length;
    Some((text[..length].parse().ok()?, length))
}

/// The length of the digits, the fraction and the exponent at the start of `text`.
fn decimal_length(text: &str) -> usize {
    let mut length = count_digits(text, 10);
    if let Some(fraction) = text[length..].strip_prefix('.') {
        length += 1 + count_digits(fraction, 10);
    }

    // An `e` without digits is not a part of the number, as in `1eq 1`.
    if let Some(signed) = text[length..].strip_prefix(['e', 'E']) {
        let (_, exponent) = split_sign(signed);
        let digits = count_digits(exponent, 10);
        if digits > 0 {
            length = text.len() - exponent.len() + digits;
        }
    }
    length
}

/// The truth that a word such as `yes` or `off`, or an unambiguous start of one, stands for.
pub(crate) fn boolean_word(text: &str) -> Option<bool> {
    let mut fitting = BOOLEAN_WORDS
        .into_iter()
        .filter(|(word, _)| starts_in_any_case(word, text));
    let (_, truth) = fitting.next()?;
    fitting.next().is_none().then_some(truth)
}

/// Whether `text` starts with a minus, and the text after its sign.
pub(crate) fn split_sign(text: &str) -> (bool, &str) {
    let body = text.strip_prefix(['-', '+']).unwrap_or(text);
    (text.starts_with('-'), body)
}

fn count_digits(text: &str, radix: u32) -> usize {
    text.bytes()
        .take_while(|&byte| char::from(byte).is_digit(radix))
        .count()
}

fn starts_in_any_case(text: &str, start: &str) -> bool {
    let same_length = text.get(..start.len());
    same_length.is_some_and(|text| text.eq_ignore_ascii_case(start))
}

//! Values as numbers, booleans and indexes, and how Tcl spells those.

use std::rc::Rc;

use dicta_core::BigInt;
use num_traits::ToPrimitive;

use super::{Form, Repr, Value};
use crate::exception::error;
use crate::unicode::skip_blanks;
use crate::{Exception, Result, budget};

/// The size of the largest integer. One operation on it cannot be interrupted, so it must be brief.
pub(crate) const MAX_INTEGER_BITS: u64 = 1 << 22;

/// `Big` never holds what fits `Int`.
#[derive(Clone)]
pub enum Number {
    Int(i64),
    Big(Rc<BigInt>),
    Double(f64),
}

impl Number {
    pub fn to_double(&self) -> f64 {
        match self {
            Self::Int(int) => *int as f64,
            Self::Big(big) => big.to_f64().unwrap_or(f64::NAN),
            Self::Double(double) => *double,
        }
    }

    /// The integer, unless this is a float.
    pub fn to_big(&self) -> Option<Rc<BigInt>> {
        match self {
            Self::Int(int) => Some(Rc::new(BigInt::from(*int))),
            Self::Big(big) => Some(big.clone()),
            Self::Double(_) => None,
        }
    }

    pub fn is_nan(&self) -> bool {
        matches!(self, Self::Double(double) if double.is_nan())
    }
}

impl From<Number> for Value {
    fn from(number: Number) -> Self {
        match number {
            Number::Int(int) => Self::from(int),
            Number::Big(big) => Self::object(Default::default(), Form::Big(big)),
            Number::Double(double) => Self::from(double),
        }
    }
}

pub(crate) fn too_large() -> Exception {
    error(
        "ARITH IOVERFLOW {integer value too large to represent}",
        "integer value too large to represent",
    )
}

/// Charges for work that is quadratic in the size of two integers.
pub(crate) fn charge_product(bits: u64, other_bits: u64) -> Result<()> {
    budget::steps(((bits / 64 + 1).saturating_mul(other_bits / 64 + 1) / 64) as usize)
}

pub(crate) fn big_text(big: &BigInt, radix: u32) -> Result<String> {
    charge_product(big.bits(), big.bits())?;
    Ok(big.to_str_radix(radix))
}

/// The low 64 bits, in two's complement.
pub(crate) fn low_bits(big: &BigInt) -> i64 {
    let magnitude = big.iter_u64_digits().next().unwrap_or(0) as i64;
    if big.sign() == num_bigint::Sign::Minus {
        magnitude.wrapping_neg()
    } else {
        magnitude
    }
}

/// The shortest text that reads back as `double`, and never as an integer.
pub(crate) fn double_text(double: f64) -> String {
    if !double.is_finite() {
        let name = if double.is_nan() { "NaN" } else { "Inf" };
        return format!("{}{name}", if double < 0.0 { "-" } else { "" });
    }
    if double == 0.0 || (1e-4..1e17).contains(&double.abs()) {
        return format!("{double}{}", if double.fract() == 0.0 { ".0" } else { "" });
    }
    let scientific = format!("{double:e}");
    if scientific.contains("e-") {
        scientific
    } else {
        scientific.replace('e', "e+")
    }
}

/// The integer whose usual spelling is exactly `text`.
#[inline]
pub(crate) fn plain_int(text: &str) -> Option<i64> {
    match text.as_bytes() {
        [b'1'..=b'9', ..] | [b'0'] | [b'-', b'1'..=b'9', ..] => text.parse().ok(),
        _ => None,
    }
}

fn count_digits(text: &str, radix: u32) -> usize {
    text.bytes()
        .take_while(|&byte| char::from(byte).is_digit(radix))
        .count()
}

/// The integer that is written as the digits at the start of `text`, and their count.
pub(crate) fn read_digits(
    text: &str,
    radix: u32,
    negative: bool,
) -> Result<Option<(Number, usize)>> {
    let digits = &text[..count_digits(text, radix)];
    if let Ok(magnitude) = i64::from_str_radix(digits, radix) {
        return Ok(Some((
            Number::Int(if negative { -magnitude } else { magnitude }),
            digits.len(),
        )));
    }
    let bits = digits.len() as u64 * u64::from(radix.ilog2());
    if bits > MAX_INTEGER_BITS {
        return Err(too_large());
    }
    charge_product(bits, bits)?;
    Ok(
        BigInt::parse_bytes(digits.as_bytes(), radix).map(|magnitude| {
            let big = if negative { -magnitude } else { magnitude };
            (
                i64::try_from(&big).map_or_else(|_| Number::Big(Rc::new(big)), Number::Int),
                digits.len(),
            )
        }),
    )
}

/// Whether `text` starts with a minus, and the text after its sign.
pub(crate) fn split_sign(text: &str) -> (bool, &str) {
    (
        text.starts_with('-'),
        text.strip_prefix(['-', '+']).unwrap_or(text),
    )
}

/// The longest integer at the start of `text`, and its length. A leading zero means octal.
pub(crate) fn read_integer(text: &str) -> Result<Option<(Number, usize)>> {
    let (negative, body) = split_sign(text);
    let (radix, prefix) = match body.as_bytes() {
        [b'0', b'x' | b'X', digit, ..] if digit.is_ascii_hexdigit() => (16, 2),
        [b'0', b'o' | b'O', b'0'..=b'7', ..] => (8, 2),
        [b'0', b'b' | b'B', b'0' | b'1', ..] => (2, 2),
        [b'0', ..] => (8, 0),
        _ => (10, 0),
    };
    let read = read_digits(&body[prefix..], radix, negative)?;
    Ok(read.map(|(number, length)| (number, text.len() - body.len() + prefix + length)))
}

/// The longest decimal float at the start of `text`, and its length.
pub(crate) fn read_double(text: &str) -> Option<(f64, usize)> {
    let body = split_sign(text).1;
    let is_named = |name: &&str| {
        body.get(..name.len())
            .is_some_and(|start| start.eq_ignore_ascii_case(name))
    };
    let mut length = ["infinity", "inf", "nan"]
        .into_iter()
        .find(is_named)
        .map_or(0, str::len);
    if length == 0 {
        length = count_digits(body, 10);
        if body[length..].starts_with('.') {
            length += 1 + count_digits(&body[length + 1..], 10);
        }
        if let Some((_, exponent)) = body[length..].strip_prefix(['e', 'E']).map(split_sign)
            && let digits @ 1.. = count_digits(exponent, 10)
        {
            length = body.len() - exponent.len() + digits;
        }
    }
    length += text.len() - body.len();
    Some((text[..length].parse().ok()?, length))
}

/// The longest number at the start of `text`, and its length.
pub(crate) fn read_number(text: &str) -> Result<Option<(Number, usize)>> {
    let body = split_sign(text).1;
    let digits = count_digits(body, 10);
    let may_be_double = digits == 0 || body[digits..].starts_with(['.', 'e', 'E']);
    match may_be_double.then(|| read_double(text)).flatten() {
        Some((double, length)) if length > text.len() - body.len() + digits => {
            Ok(Some((Number::Double(double), length)))
        }
        _ => read_integer(text),
    }
}

/// The number that `text` spells, with blanks around it or not.
pub(crate) fn parse(text: &str) -> Result<Option<Number>> {
    let text = skip_blanks(text);
    Ok(read_number(text)?
        .filter(|(_, length)| skip_blanks(&text[*length..]).is_empty())
        .map(|(number, _)| number))
}

/// The truth that a word such as `yes` or `off`, or an unambiguous start of one, stands for.
pub(crate) fn boolean_word(text: &str) -> Option<bool> {
    let words = [
        ("true", true),
        ("yes", true),
        ("on", true),
        ("false", false),
        ("no", false),
        ("off", false),
    ];
    let starts = |word: &str| {
        word.get(..text.len())
            .is_some_and(|start| start.eq_ignore_ascii_case(text))
    };
    let mut fitting = words.into_iter().filter(|(word, _)| starts(word));
    fitting
        .next()
        .filter(|_| fitting.next().is_none())
        .map(|(_, truth)| truth)
}

/// `end`, or an integer, with another added or taken away.
fn parse_index(text: &str, end: i64) -> Result<Option<i64>> {
    let small = |text| {
        Ok::<_, Exception>(match read_integer(text)? {
            Some((Number::Int(int), length)) => Some((int, &text[length..])),
            _ => None,
        })
    };
    let start = match text.strip_prefix("end") {
        Some(rest) => Some((end, rest)),
        None if matches!(text, "e" | "en") => Some((end, "")),
        None => small(skip_blanks(text))?,
    };
    Ok(match start {
        Some((base, "")) => Some(base),
        Some((base, rest)) if rest.starts_with(['+', '-']) => small(&rest[1..])?
            .filter(|(_, after)| skip_blanks(after).is_empty())
            .map(|(by, _)| {
                if rest.starts_with('+') {
                    base.saturating_add(by)
                } else {
                    base.saturating_sub(by)
                }
            }),
        _ => None,
    })
}

impl Value {
    /// The integer, if the value is one that has no text of its own.
    #[inline(always)]
    pub(crate) fn small_int(&self) -> Option<i64> {
        if let Repr::Int(int) = self.0 {
            Some(int)
        } else {
            None
        }
    }

    /// The number, if the value is one.
    #[inline]
    pub(crate) fn number(&self) -> Result<Option<Number>> {
        match self.0 {
            Repr::Int(int) => Ok(Some(Number::Int(int))),
            Repr::Double(bits) => Ok(Some(Number::Double(f64::from_bits(bits)))),
            _ => self.number_from_text(),
        }
    }

    fn number_from_text(&self) -> Result<Option<Number>> {
        let cached = self.cached(|form| match form {
            Form::Int(int) => Some(Number::Int(*int)),
            Form::Big(big) => Some(Number::Big(big.clone())),
            Form::Double(double) => Some(Number::Double(*double)),
            _ => None,
        });
        if cached.is_some() || self.has_several_items() {
            return Ok(cached);
        }
        let number = parse(&self.scan()?)?;
        match &number {
            Some(Number::Int(int)) => self.cache(Form::Int(*int)),
            Some(Number::Big(big)) => self.cache(Form::Big(big.clone())),
            Some(Number::Double(double)) => self.cache(Form::Double(*double)),
            None => {}
        }
        Ok(number)
    }

    pub(crate) fn expected(&self, what: &str) -> Exception {
        let code = if what == "integer" {
            "TCL VALUE INTEGER"
        } else {
            "TCL VALUE NUMBER"
        };
        error(
            code,
            format!("expected {what} but got \"{}\"", self.quoted()),
        )
    }

    /// The value as an integer of any size.
    pub(crate) fn integer(&self) -> Result<Number> {
        self.number()?
            .filter(|number| !matches!(number, Number::Double(_)))
            .ok_or_else(|| self.expected("integer"))
    }

    /// The value as an integer of 64 bits.
    #[inline]
    pub fn int(&self) -> Result<i64> {
        match self.number()? {
            Some(Number::Int(int)) => Ok(int),
            Some(Number::Big(_)) => Err(too_large()),
            _ => Err(self.expected("integer")),
        }
    }

    /// The value as a float, which is not NaN.
    pub fn double(&self) -> Result<f64> {
        match self.number()? {
            Some(number) if number.is_nan() => Err(error(
                "TCL VALUE DOUBLE NAN",
                "floating point value is Not a Number",
            )),
            Some(number) => Ok(number.to_double()),
            None => Err(self.expected("floating-point number")),
        }
    }

    /// The value as a condition: a number, or a word such as `yes` or `false`.
    #[inline]
    pub fn truth(&self) -> Result<bool> {
        self.small_int()
            .map_or_else(|| self.spelled_truth(), |int| Ok(int != 0))
    }

    fn spelled_truth(&self) -> Result<bool> {
        match self.number()? {
            Some(_) => Ok(self.double()? != 0.0),
            None => boolean_word(&self.text()?).ok_or_else(|| self.expected("boolean value")),
        }
    }

    /// The value as an index, where `end` stands for `end`. It may be out of range.
    #[inline]
    pub(crate) fn index(&self, end: i64) -> Result<i64> {
        self.small_int().map_or_else(|| self.spelled_index(end), Ok)
    }

    fn spelled_index(&self, end: i64) -> Result<i64> {
        if self.is("end") {
            return Ok(end);
        }
        if let Some(Number::Int(int)) = self.number()? {
            return Ok(int);
        }
        parse_index(&self.text()?, end)?.ok_or_else(|| {
            error(
                "TCL VALUE INDEX",
                format!("bad index \"{self}\": must be integer?[+-]integer? or end?[+-]integer?"),
            )
        })
    }

    /// The value as an index into `length` things, unless it is out of range.
    #[inline]
    pub(crate) fn position(&self, length: usize) -> Result<Option<usize>> {
        Ok(usize::try_from(self.index(length as i64 - 1)?)
            .ok()
            .filter(|&position| position < length))
    }
}

/// The positions from the index `first` to the index `last` that are among `length` things.
pub(crate) fn index_range(
    first: &Value,
    last: &Value,
    length: usize,
) -> Result<std::ops::Range<usize>> {
    let end = length as i64 - 1;
    let start = first.index(end)?.clamp(0, length as i64);
    Ok(start as usize
        ..last
            .index(end)?
            .saturating_add(1)
            .clamp(start, length as i64) as usize)
}

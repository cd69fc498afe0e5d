//! `format`.

use dicta_core::BigInt;
use num_traits::Signed;

use super::builtin::{Builtin, pure};
use crate::exception::error;
use crate::value::number::{big_text, low_bits};
use crate::value::{Number, TextBuilder};
use crate::{Exception, Result, Value, budget};

pub(crate) const COMMANDS: &[Builtin] = &[pure("format", "formatString ?arg ...?", format)];

/// A float has no digits but zeros this far after its point.
const MAX_DECIMALS: usize = 1100;

/// The part of a `format` or `scan` template that is still to be read.
pub(crate) struct Template<'a> {
    pub rest: &'a str,
    /// Whether conversions name their argument, as `%2$s` does. Either all do, or none.
    is_positional: Option<bool>,
}

/// How many bits of an integer count.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Size {
    Short,
    #[default]
    Word,
    Unlimited,
}

pub(crate) fn fault(kind: &str, message: impl Into<String>) -> Exception {
    error(&format!("TCL FORMAT {kind}"), message)
}

impl<'a> Template<'a> {
    pub(crate) fn new(text: &'a str) -> Self {
        Self {
            rest: text,
            is_positional: None,
        }
    }

    pub(crate) fn eat(&mut self, wanted: char) -> bool {
        self.rest
            .strip_prefix(wanted)
            .map(|rest| self.rest = rest)
            .is_some()
    }

    pub(crate) fn next(&mut self) -> Option<char> {
        self.rest
            .chars()
            .next()
            .inspect(|character| self.rest = &self.rest[character.len_utf8()..])
    }

    pub(crate) fn count(&mut self) -> Option<usize> {
        let (digits, rest) = self
            .rest
            .split_at(self.rest.bytes().take_while(u8::is_ascii_digit).count());
        self.rest = rest;
        (!digits.is_empty()).then(|| digits.parse().unwrap_or(usize::MAX))
    }

    /// Reads `2$`, and gives the index of the argument.
    pub(crate) fn position(&mut self) -> Result<Option<usize>> {
        let start = self.rest;
        let position = self.count().filter(|_| self.eat('$'));
        if position.is_none() {
            self.rest = start;
        }
        if self.is_positional.replace(position.is_some()) == Some(position.is_none()) {
            return Err(fault(
                "MIXEDSPECTYPES",
                "cannot mix \"%\" and \"%n$\" conversion specifiers",
            ));
        }
        position
            .map(|position| position.checked_sub(1).ok_or_else(position_out_of_range))
            .transpose()
    }

    pub(crate) fn size(&mut self) -> Size {
        match (self.eat('h'), self.eat('l') && self.eat('l')) {
            (true, _) => Size::Short,
            (_, true) => Size::Unlimited,
            _ => Size::Word,
        }
    }
}

pub(crate) fn position_out_of_range() -> Exception {
    fault("INDEXRANGE", "\"%n$\" argument index out of range")
}

#[derive(Default)]
struct Field {
    is_left_aligned: bool,
    is_alternate: bool,
    pads_with_zeros: bool,
    /// What goes before a number that is not negative.
    plus: &'static str,
    width: usize,
    precision: Option<usize>,
    size: Size,
}

impl Field {
    /// Reads the flags, the width and the precision. A `*` stands for the next `argument`.
    fn read<'v>(
        template: &mut Template<'_>,
        argument: &mut impl FnMut() -> Result<&'v Value>,
    ) -> Result<Self> {
        let mut field = Self::default();
        while let Some(flag) = ['-', '#', '0', '+', ' ']
            .into_iter()
            .find(|&flag| template.eat(flag))
        {
            match flag {
                '-' => field.is_left_aligned = true,
                '#' => field.is_alternate = true,
                '0' => field.pads_with_zeros = true,
                _ => {
                    field.plus = if flag == '+' || field.plus == "+" {
                        "+"
                    } else {
                        " "
                    }
                }
            }
        }
        let mut amount = |template: &mut Template<'_>| {
            if template.eat('*') {
                argument()?.int()
            } else {
                Ok(template.count().unwrap_or(0).min(i64::MAX as usize) as i64)
            }
        };
        let width = amount(template)?;
        field.is_left_aligned |= width < 0;
        field.width = width.unsigned_abs() as usize;
        field.precision = template
            .eat('.')
            .then(|| amount(template))
            .transpose()?
            .map(|precision| precision.max(0) as usize);
        field.size = template.size();
        if field.width.max(field.precision.unwrap_or(0)) >= i32::MAX as usize {
            return Err(fault("OVERFLOW", "max size for a Tcl value exceeded"));
        }
        Ok(field)
    }

    /// Writes `prefix`, `zeros` zeros and `body`, with `filler` to make up the width.
    fn write(
        &self,
        out: &mut TextBuilder,
        prefix: &str,
        zeros: usize,
        body: &str,
        filler: &str,
    ) -> Result<()> {
        let padding = if self.width == 0 {
            0
        } else {
            self.width
                .saturating_sub(prefix.len() + zeros + body.chars().count())
        };
        out.push_repeated(filler, if self.is_left_aligned { 0 } else { padding })?;
        out.push(prefix)?;
        out.push_repeated("0", zeros)?;
        out.push(body)?;
        out.push_repeated(filler, if self.is_left_aligned { padding } else { 0 })
    }

    fn text(&self, out: &mut TextBuilder, text: &str) -> Result<()> {
        let end = self
            .precision
            .and_then(|most| text.char_indices().nth(most))
            .map_or(text.len(), |(end, _)| end);
        self.write(
            out,
            "",
            0,
            &text[..end],
            if self.pads_with_zeros { "0" } else { " " },
        )
    }

    fn integer(&self, out: &mut TextBuilder, conversion: char, number: Number) -> Result<()> {
        let is_signed = matches!(conversion, 'd' | 'i') || self.size == Size::Unlimited;
        let (radix, mark) = match conversion {
            'o' => (8, "0"),
            'x' => (16, "0x"),
            'X' => (16, "0X"),
            'b' => (2, "0b"),
            'u' if is_signed => {
                return Err(fault("BADUNSIGNED", "unsigned bignum format is invalid"));
            }
            _ => (10, ""),
        };
        let (is_negative, mut digits) = match (number, self.size) {
            (Number::Int(int), Size::Word) if radix == 10 && is_signed => {
                (int < 0, int.unsigned_abs().to_string())
            }
            (number, size) => {
                let whole = number.to_big().unwrap_or_default();
                let big = match (size, is_signed) {
                    (Size::Unlimited, _) => BigInt::clone(&whole),
                    (Size::Word, true) => low_bits(&whole).into(),
                    (Size::Word, false) => (low_bits(&whole) as u64).into(),
                    (Size::Short, true) => (low_bits(&whole) as i16).into(),
                    (Size::Short, false) => (low_bits(&whole) as u16).into(),
                };
                (big.is_negative(), big_text(&big.abs(), radix)?)
            }
        };
        if conversion == 'X' {
            digits.make_ascii_uppercase();
        }
        let sign = if is_negative {
            "-"
        } else if is_signed {
            self.plus
        } else {
            ""
        };
        let mut zeros = self.precision.unwrap_or(0).saturating_sub(digits.len());
        let needs_mark = self.is_alternate && (radix != 8 || (zeros == 0 && digits != "0"));
        let prefix = [sign, if needs_mark { mark } else { "" }].concat();
        if self.pads_with_zeros && self.precision.is_none() {
            zeros = self.width.saturating_sub(prefix.len() + digits.len());
        }
        self.write(out, &prefix, zeros, &digits, " ")
    }

    fn float(&self, out: &mut TextBuilder, conversion: char, double: f64) -> Result<()> {
        let precision = self.precision.unwrap_or(6);
        budget::text(precision)?;
        let mut digits = match conversion.to_ascii_lowercase() {
            _ if double.is_infinite() => "inf".into(),
            'f' => self.fixed(double.abs(), precision),
            'e' => self.scientific(double.abs(), precision),
            _ => self.general(double.abs(), precision.max(1)),
        };
        if conversion.is_ascii_uppercase() {
            digits.make_ascii_uppercase();
        }
        let sign = if double.is_sign_negative() {
            "-"
        } else {
            self.plus
        };
        let is_filled = self.pads_with_zeros && !self.is_left_aligned && double.is_finite();
        self.write(
            out,
            sign,
            if is_filled {
                self.width.saturating_sub(sign.len() + digits.len())
            } else {
                0
            },
            &digits,
            " ",
        )
    }

    /// What follows the digits that were worked out: further zeros, or the point that `#` keeps.
    fn tail(&self, decimals: usize) -> String {
        if decimals == 0 && self.is_alternate {
            ".".into()
        } else {
            "0".repeat(decimals.saturating_sub(MAX_DECIMALS))
        }
    }

    fn fixed(&self, magnitude: f64, decimals: usize) -> String {
        format!(
            "{magnitude:.*}{}",
            decimals.min(MAX_DECIMALS),
            self.tail(decimals)
        )
    }

    fn scientific(&self, magnitude: f64, decimals: usize) -> String {
        let (mantissa, exponent) = rounded(magnitude, decimals);
        format!("{mantissa}{}e{exponent:+03}", self.tail(decimals))
    }

    /// The shorter of the two notations for `significant` digits, without zeros at the end.
    fn general(&self, magnitude: f64, significant: usize) -> String {
        let exponent = rounded(magnitude, significant - 1).1;
        let text = match usize::try_from(significant as i64 - 1 - exponent) {
            Ok(decimals) if exponent >= -4 => self.fixed(magnitude, decimals),
            _ => self.scientific(magnitude, significant - 1),
        };
        let (mantissa, suffix) = text.split_at(text.find('e').unwrap_or(text.len()));
        if self.is_alternate || !mantissa.contains('.') {
            return text;
        }
        [mantissa.trim_end_matches('0').trim_end_matches('.'), suffix].concat()
    }
}

/// The mantissa with `decimals` digits after its point, and the exponent.
fn rounded(magnitude: f64, decimals: usize) -> (String, i64) {
    let text = format!("{magnitude:.*e}", decimals.min(MAX_DECIMALS));
    let (mantissa, exponent) = text.split_once('e').unwrap_or_default();
    (mantissa.into(), exponent.parse().unwrap_or(0))
}

fn format(args: &[Value]) -> Result {
    let text = args[0].scan()?;
    let (mut template, mut out, mut next) = (Template::new(&text), TextBuilder::default(), 0);
    while let Some((plain, rest)) = template.rest.split_once('%') {
        budget::steps(1)?;
        out.push(plain)?;
        template.rest = rest;
        if template.eat('%') {
            out.push("%")?;
            continue;
        }
        let position = template.position()?;
        next = position.unwrap_or(next);
        let mut argument = || {
            let too_few = || {
                fault(
                    "FIELDVARMISMATCH",
                    "not enough arguments for all format specifiers",
                )
            };
            next += 1;
            args.get(next).ok_or_else(|| {
                if position.is_some() {
                    position_out_of_range()
                } else {
                    too_few()
                }
            })
        };
        let field = Field::read(&mut template, &mut argument)?;
        let value = argument()?;
        match template.next() {
            Some('s') => field.text(&mut out, &value.text()?),
            Some('c') => {
                let character = u32::try_from(value.int()?)
                    .ok()
                    .and_then(char::from_u32)
                    .unwrap_or(char::REPLACEMENT_CHARACTER);
                Field {
                    precision: None,
                    ..field
                }
                .text(&mut out, character.encode_utf8(&mut [0; 4]))
            }
            Some(conversion @ ('d' | 'i' | 'u' | 'o' | 'x' | 'X' | 'b')) => {
                field.integer(&mut out, conversion, value.integer()?)
            }
            Some(conversion @ ('f' | 'e' | 'E' | 'g' | 'G')) => {
                field.float(&mut out, conversion, value.double()?)
            }
            Some(other) => Err(fault("BADTYPE", format!("bad field specifier \"{other}\""))),
            None => Err(fault(
                "INCOMPLETE",
                "format string ended in middle of field specifier",
            )),
        }?;
    }
    out.push(template.rest)?;
    Ok(out.finish())
}

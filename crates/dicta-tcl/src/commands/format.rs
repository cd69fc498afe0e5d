//! `format`.

use dicta_core::BigInt;
use dicta_core::number::scientific;
use num_traits::Signed;

use super::builtin::{Builtin, pure};
use super::template::{IntSize, Template, bad_template, position_out_of_range};
use crate::unicode::first_chars;
use crate::value::number::low_bits;
use crate::value::numeral::big_text;
use crate::value::{Number, TextBuilder};
use crate::{Result, Value, budget};

pub(crate) const COMMANDS: &[Builtin] = &[pure("format", "formatString ?arg ...?", format)];

/// A float has no digits but zeros this far after its point.
const MAX_DECIMALS: usize = 1100;

/// The precision of a float whose field states none.
const DEFAULT_PRECISION: usize = 6;

/// `%g` writes a float with a lower exponent than this in scientific notation.
const MIN_FIXED_EXPONENT: i32 = -4;

fn format(args: &[Value]) -> Result {
    let text = args[0].scan()?;
    let mut template = Template::new(&text);
    let mut arguments = Arguments {
        all: &args[1..],
        next: 0,
        is_positional: false,
    };

    let mut out = TextBuilder::default();
    while let Some((plain, rest)) = template.rest.split_once('%') {
        budget::steps(1)?;
        out.push(plain)?;
        template.rest = rest;
        if template.eat('%') {
            out.push("%")?;
            continue;
        }

        if let Some(position) = template.position()? {
            arguments.next = position;
            arguments.is_positional = true;
        }
        let field = Field::read(&mut template, &mut arguments)?;
        let value = arguments.take()?;
        field.convert(&mut out, template.next(), value)?;
    }
    out.push(template.rest)?;
    Ok(out.finish())
}

/// The values to be formatted.
struct Arguments<'a> {
    all: &'a [Value],
    next: usize,
    is_positional: bool,
}

impl<'a> Arguments<'a> {
    fn take(&mut self) -> Result<&'a Value> {
        match self.all.get(self.next) {
            Some(value) => {
                self.next += 1;
                Ok(value)
            }
            None if self.is_positional => Err(position_out_of_range()),
            None => Err(bad_template(
                "FIELDVARMISMATCH",
                "not enough arguments for all format specifiers",
            )),
        }
    }
}

/// What stands between a `%` and its letter.
#[derive(Default)]
struct Field {
    is_left_aligned: bool,
    /// Whether `#` asks for a radix's mark, or for a float's point.
    is_alternate: bool,
    pads_with_zeros: bool,
    /// What goes before a number that is not negative.
    plus: &'static str,
    width: usize,
    precision: Option<usize>,
    size: IntSize,
}

/// Reads a width or a precision. A `*` stands for the next argument.
fn read_amount(template: &mut Template<'_>, arguments: &mut Arguments<'_>) -> Result<i64> {
    if template.eat('*') {
        return arguments.take()?.int();
    }
    let count = template.count().unwrap_or(0);
    Ok(i64::try_from(count).unwrap_or(i64::MAX))
}

impl Field {
    fn read(template: &mut Template<'_>, arguments: &mut Arguments<'_>) -> Result<Self> {
        let mut field = Self::default();
        while template.rest.starts_with(['-', '#', '0', '+', ' ']) {
            match template.next() {
                Some('-') => field.is_left_aligned = true,
                Some('#') => field.is_alternate = true,
                Some('0') => field.pads_with_zeros = true,
                // A plus wins over a space, whichever comes first.
                Some(' ') if field.plus != "+" => field.plus = " ",
                _ => field.plus = "+",
            }
        }

        // Only a `*` can give a negative amount.
        let width = read_amount(template, arguments)?;
        field.is_left_aligned |= width < 0;
        field.width = width.unsigned_abs() as usize;
        if template.eat('.') {
            field.precision = Some(read_amount(template, arguments)?.max(0) as usize);
        }
        field.size = template.size();

        if field.width.max(field.precision.unwrap_or(0)) >= i32::MAX as usize {
            return Err(bad_template(
                "OVERFLOW",
                "max size for a Tcl value exceeded",
            ));
        }
        Ok(field)
    }

    fn convert(mut self, out: &mut TextBuilder, letter: Option<char>, value: &Value) -> Result<()> {
        let Some(letter) = letter else {
            let message = "format string ended in middle of field specifier";
            return Err(bad_template("INCOMPLETE", message));
        };

        match letter {
            's' => self.text(out, &value.text()?),
            'c' => {
                let character = u32::try_from(value.int()?).ok().and_then(char::from_u32);
                let character = character.unwrap_or(char::REPLACEMENT_CHARACTER);
                self.precision = None;
                self.text(out, character.encode_utf8(&mut [0; 4]))
            }
            'd' | 'i' | 'u' | 'o' | 'x' | 'X' | 'b' => self.integer(out, letter, value.integer()?),
            'f' | 'e' | 'E' | 'g' | 'G' => self.float(out, letter, value.double()?),
            _ => Err(bad_template(
                "BADTYPE",
                format!("bad field specifier \"{letter}\""),
            )),
        }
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
        // Most fields have no width, and then the characters need not be counted.
        let mut padding = 0;
        if self.width > 0 {
            let length = prefix.len() + zeros + body.chars().count();
            padding = self.width.saturating_sub(length);
        }

        if !self.is_left_aligned {
            out.push_repeated(filler, padding)?;
        }
        out.push(prefix)?;
        out.push_repeated("0", zeros)?;
        out.push(body)?;
        if self.is_left_aligned {
            out.push_repeated(filler, padding)?;
        }
        Ok(())
    }

    /// Unlike C, Tcl pads text with zeros too.
    fn text(&self, out: &mut TextBuilder, text: &str) -> Result<()> {
        let filler = if self.pads_with_zeros { "0" } else { " " };
        self.write(out, "", 0, first_chars(text, self.precision), filler)
    }

    fn integer(&self, out: &mut TextBuilder, letter: char, number: Number) -> Result<()> {
        // An integer of unlimited size has no two's complement to show.
        let is_signed = matches!(letter, 'd' | 'i') || self.size == IntSize::Unlimited;
        if letter == 'u' && is_signed {
            return Err(bad_template(
                "BADUNSIGNED",
                "unsigned bignum format is invalid",
            ));
        }
        let (radix, mark) = match letter {
            'o' => (8, "0"),
            'x' => (16, "0x"),
            'X' => (16, "0X"),
            'b' => (2, "0b"),
            _ => (10, ""),
        };

        let (is_negative, mut digits) = self.digits(number, radix, is_signed)?;
        if letter == 'X' {
            digits.make_ascii_uppercase();
        }
        let sign = if is_negative {
            "-"
        } else if is_signed {
            self.plus
        } else {
            ""
        };

        // The mark of octal is a leading zero, which is not doubled.
        let mut zeros = self.precision.unwrap_or(0).saturating_sub(digits.len());
        let has_mark = radix == 8 && (zeros > 0 || digits == "0");
        let needs_mark = self.is_alternate && !has_mark;
        let prefix = [sign, if needs_mark { mark } else { "" }].concat();

        if self.pads_with_zeros && self.precision.is_none() {
            zeros = self.width.saturating_sub(prefix.len() + digits.len());
        }
        self.write(out, &prefix, zeros, &digits, " ")
    }

    /// Cuts `number` to the field's size. Gives whether that is negative, and its digits.
    fn digits(&self, number: Number, radix: u32, is_signed: bool) -> Result<(bool, String)> {
        // A plain `%d` is by far the commonest, and needs no big integer.
        if let Number::Int(int) = number
            && self.size == IntSize::Word
            && is_signed
        {
            return Ok((int < 0, int.unsigned_abs().to_string()));
        }

        let whole = number.to_big().unwrap_or_default();
        let bits = low_bits(&whole);
        let cut = match self.size {
            IntSize::Unlimited => BigInt::clone(&whole),
            IntSize::Word if is_signed => bits.into(),
            IntSize::Word => (bits as u64).into(),
            IntSize::Short if is_signed => (bits as i16).into(),
            IntSize::Short => (bits as u16).into(),
        };
        Ok((cut.is_negative(), big_text(&cut.abs(), radix)?))
    }

    fn float(&self, out: &mut TextBuilder, letter: char, double: f64) -> Result<()> {
        let precision = self.precision.unwrap_or(DEFAULT_PRECISION);
        budget::text(precision)?;

        let mut digits = match letter.to_ascii_lowercase() {
            _ if double.is_infinite() => "inf".into(),
            'f' => self.fixed(double.abs(), precision),
            'e' => self.scientific(double.abs(), precision),
            _ => self.general(double.abs(), precision.max(1)),
        };
        if letter.is_ascii_uppercase() {
            digits.make_ascii_uppercase();
        }

        let sign = if double.is_sign_negative() {
            "-"
        } else {
            self.plus
        };
        let mut zeros = 0;
        if self.pads_with_zeros && !self.is_left_aligned && double.is_finite() {
            zeros = self.width.saturating_sub(sign.len() + digits.len());
        }
        self.write(out, sign, zeros, &digits, " ")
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
        let worked_out = decimals.min(MAX_DECIMALS);
        format!("{magnitude:.worked_out$}{}", self.tail(decimals))
    }

    fn scientific(&self, magnitude: f64, decimals: usize) -> String {
        let (mantissa, exponent) = scientific(magnitude, decimals.min(MAX_DECIMALS));
        format!("{mantissa}{}e{exponent:+03}", self.tail(decimals))
    }

    /// The shorter of the two notations for `significant` digits, without zeros at the end.
    fn general(&self, magnitude: f64, significant: usize) -> String {
        // The choice goes by the exponent after rounding, which may be one higher than before.
        let after_first = significant - 1;
        let (_, exponent) = scientific(magnitude, after_first.min(MAX_DECIMALS));
        let text = match after_first.checked_add_signed(-exponent as isize) {
            Some(decimals) if exponent >= MIN_FIXED_EXPONENT => self.fixed(magnitude, decimals),
            _ => self.scientific(magnitude, after_first),
        };

        let (mantissa, suffix) = text.split_at(text.find('e').unwrap_or(text.len()));
        if self.is_alternate || !mantissa.contains('.') {
            return text;
        }
        [mantissa.trim_end_matches('0').trim_end_matches('.'), suffix].concat()
    }
}

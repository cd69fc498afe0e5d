//! Reading numbers. They are handed over as text, since each language has its own kinds of number.

use super::{Expected, Lexer, Problem, Result};

/// Any integer with this many digits fits `i64`.
const MAX_SHORT_DIGITS: usize = 18;
/// How much of a malformed number an error repeats.
const MAX_QUOTED_BYTES: usize = 40;

/// A well-formed number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Number<'a> {
    /// The number as it is written, which `str::parse::<f64>` always accepts.
    pub text: &'a str,
    /// Whether it has neither a point nor an exponent.
    pub is_integer: bool,
}

impl<'a> Lexer<'a, '_> {
    /// Reads a number, which [`kind`](Self::kind) has found.
    #[inline]
    pub fn number(&mut self) -> Result<Number<'a>> {
        let start = self.at;
        let is_integer = self.pass_number()?;
        Ok(Number {
            text: &self.text[start..self.at],
            is_integer,
        })
    }

    /// A short cut to try before [`number`](Self::number), for the commonest case: an unsigned
    /// integer of up to 18 digits, right before `,`, `]` or `}`. Otherwise it reads nothing.
    #[inline]
    pub fn short_integer(&mut self) -> Option<i64> {
        let rest = self.rest();
        let mut number = 0;
        let mut length = 0;
        for byte in rest.iter().take(MAX_SHORT_DIGITS) {
            if !byte.is_ascii_digit() {
                break;
            }
            number = number * 10 + i64::from(byte - b'0');
            length += 1;
        }

        let is_whole = matches!(rest.get(length), Some(b',' | b']' | b'}'));
        let is_well_formed = length == 1 || (length > 1 && rest[0] != b'0');
        if !(is_whole && is_well_formed) {
            return None;
        }
        self.at += length;
        Some(number)
    }

    #[inline]
    pub(super) fn skip_number(&mut self) -> Result<()> {
        self.pass_number()?;
        Ok(())
    }

    /// Passes a number, and tells whether it is an integer.
    #[inline(always)]
    fn pass_number(&mut self) -> Result<bool> {
        if self.options.loose_numbers {
            self.pass_loose_number()
        } else {
            self.pass_number_parts(false)
        }
    }

    #[inline(always)]
    fn pass_number_parts(&mut self, allows_bare_point: bool) -> Result<bool> {
        self.take(b'-');
        // A leading zero is the whole integer part.
        if !self.take(b'0') {
            self.pass_digits()?;
        }
        let integer_end = self.at;

        if self.take(b'.') {
            let is_bare = allows_bare_point && !self.byte().is_some_and(|b| b.is_ascii_digit());
            if !is_bare {
                self.pass_digits()?;
            }
        }
        if self.take(b'e') || self.take(b'E') {
            if matches!(self.byte(), Some(b'+' | b'-')) {
                self.at += 1;
            }
            self.pass_digits()?;
        }
        Ok(self.at == integer_end)
    }

    /// All that looks like a part of the number must be one, so `01` and `1-2` are each one error.
    fn pass_loose_number(&mut self) -> Result<bool> {
        let is_part = |byte: u8| matches!(byte, b'0'..=b'9' | b'+' | b'-' | b'.' | b'e' | b'E');
        let start = self.at;
        if let Ok(is_integer) = self.pass_number_parts(true)
            && !self.byte().is_some_and(is_part)
        {
            return Ok(is_integer);
        }

        self.at = start;
        let head = self.rest().iter().take(MAX_QUOTED_BYTES);
        let length = head.take_while(|byte| is_part(**byte)).count();
        let quoted = self.text[start..start + length].to_owned();
        Err(self.error(Problem::InvalidNumber(quoted)))
    }

    #[inline(always)]
    fn pass_digits(&mut self) -> Result<()> {
        let digits = self.rest().iter().take_while(|byte| byte.is_ascii_digit());
        match digits.count() {
            0 => Err(self.expected(Expected::Digit)),
            count => {
                self.at += count;
                Ok(())
            }
        }
    }
}

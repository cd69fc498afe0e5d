//! Scans number and string literals.

use dicta_core::number::{IntError, parse_big_int};
use dicta_core::{Span, secret};

use super::Literal;
use super::scanner::Scanner;
use crate::ops::number::int_too_large;
use crate::{Error, Result};

impl Scanner<'_> {
    pub(super) fn number(&mut self) -> Result<Literal> {
        let start = self.here();
        let first = self.position;
        let radix = match self.rest() {
            [b'0', b'x' | b'X', ..] => 16,
            [b'0', b'o' | b'O', ..] => 8,
            [b'0', b'b' | b'B', ..] => 2,
            _ => 10,
        };
        if radix != 10 {
            self.position += 2;
        }

        let digits_start = self.position;
        self.skip_digits(radix);

        // In base 16, `e` is a digit.
        let is_float = radix == 10 && self.skip_fraction_and_exponent();
        let digits = &self.text[digits_start..self.position];
        let bad_number = |problem: &str| {
            let message = format!(
                "{problem}: {}",
                secret::detail(&self.text[first..self.position])
            );
            self.error(message, self.span_from(start))
        };

        if is_float {
            return match digits.parse::<f64>() {
                Ok(float) if float.is_finite() => Ok(Literal::Float(float)),
                Ok(_) => Err(bad_number("float literal is too large")),
                Err(_) => Err(bad_number("invalid float literal")),
            };
        }

        if radix == 10 && digits.starts_with('0') && digits.bytes().any(|digit| digit != b'0') {
            let help = "write `0o` before an octal number, or drop the zero";
            return Err(bad_number("integer literal starts with 0").help(help));
        }

        // This also fails if there are no digits, which the parser below reports.
        if let Ok(small) = i64::from_str_radix(digits, radix) {
            return Ok(Literal::Int(small));
        }

        let span = self.span_from(start);
        match parse_big_int(digits.as_bytes(), radix, self.budget.meter()) {
            Ok(big) => Ok(Literal::BigInt(big)),
            Err(IntError::Invalid) => Err(bad_number("invalid integer literal")),
            Err(IntError::TooLarge) => Err(int_too_large().at(self.source.locate(span))),
            Err(IntError::Limit(limit)) => Err(Error::from(limit).at(self.source.locate(span))),
        }
    }

    fn skip_digits(&mut self, radix: u32) {
        let is_digit = |byte: &&u8| char::from(**byte).is_digit(radix);
        self.position += self.rest().iter().take_while(is_digit).count();
    }

    /// Returns whether there was either.
    fn skip_fraction_and_exponent(&mut self) -> bool {
        let before = self.position;
        if let [b'.', ..] = self.rest() {
            self.position += 1;
            self.skip_digits(10);
        }
        match self.rest() {
            [b'e' | b'E', b'+' | b'-', ..] => self.position += 2,
            [b'e' | b'E', ..] => self.position += 1,
            _ => {}
        }
        self.skip_digits(10);
        self.position > before
    }

    /// Scans a string or bytes literal that starts with `prefix` and a quotation mark.
    pub(super) fn quoted(&mut self, prefix: &str) -> Result<Vec<u8>> {
        let start = self.here();
        let is_raw = prefix.starts_with('r');
        let is_bytes = prefix.ends_with('b');
        self.position += prefix.len();

        let quote = self.rest()[0];
        let triple = [quote; 3];
        let is_triple = self.rest().starts_with(&triple);
        let delimiter = if is_triple { &triple[..] } else { &triple[..1] };
        self.position += delimiter.len();
        let opening = self.span_from(start);

        let mut value = Vec::new();
        loop {
            let rest = self.rest();
            let is_special = |&byte: &u8| byte == quote || matches!(byte, b'\\' | b'\n' | b'\r');
            let plain = rest.iter().position(is_special).unwrap_or(rest.len());
            value.extend_from_slice(&rest[..plain]);
            self.position += plain;

            let rest = &rest[plain..];
            if rest.starts_with(delimiter) {
                self.position += delimiter.len();
                return Ok(value);
            } else if rest.starts_with(b"\\") {
                self.position += 1;
                self.escape(&mut value, is_raw, is_bytes)?;
            } else if rest.starts_with(&[quote]) {
                // Fewer than three do not close a string in triple quotes.
                self.position += 1;
                value.push(quote);
            } else if !is_triple {
                return Err(self.error("this string is not closed on its line", opening));
            } else if self.skip_line_end() {
                value.push(b'\n');
                self.skip_indentation();
            } else {
                return Err(self.unfinished("this string is never closed", opening));
            }
        }
    }

    /// Passes a written line end, or the one implied between two pieces of code.
    fn skip_line_end(&mut self) -> bool {
        match self.rest() {
            [b'\r', b'\n', ..] => self.position += 2,
            [b'\r' | b'\n', ..] => self.position += 1,
            [] => return self.enter_next_code(),
            _ => return false,
        }
        true
    }

    /// Where blocks close with `end`, a line loses its indentation unless a backslash continues it.
    fn skip_indentation(&mut self) {
        if self.dialect.end_blocks {
            let rest = &self.text[self.position..];
            let is_indent = |c: char| c != '\n' && c.is_whitespace();
            self.position += rest.len() - rest.trim_start_matches(is_indent).len();
        }
    }

    /// Reads what follows a backslash.
    fn escape(&mut self, value: &mut Vec<u8>, is_raw: bool, is_bytes: bool) -> Result<()> {
        let start = self.here() - 1;
        if self.skip_line_end() {
            if is_raw {
                value.extend_from_slice(b"\\\n");
            }
            return Ok(());
        }

        // At the end of the input, the caller reports that the string is not closed.
        let Some(letter) = self.text[self.position..].chars().next() else {
            return Ok(());
        };

        let classic = self.dialect.classic;
        let simple = match letter {
            _ if is_raw => None,
            'a' => Some(0x07),
            'b' => Some(0x08),
            'f' => Some(0x0c),
            'n' => Some(b'\n'),
            'r' => Some(b'\r'),
            't' => Some(b'\t'),
            'v' => Some(0x0b),
            '\\' | '\'' | '"' => Some(letter as u8),
            '0'..='7' | 'x' => return self.byte_escape(value, start, is_bytes || classic),
            'u' | 'U' if !classic => return self.unicode_escape(value, start),
            _ if classic => None,
            _ => {
                let span = Span {
                    start,
                    end: self.here() + letter.len_utf8() as u32,
                };
                let error = self.error(
                    format!(
                        "invalid escape sequence {}",
                        secret::detail(format_args!("\\{letter}"))
                    ),
                    span,
                );
                return Err(error.help("write `\\\\` for a backslash, or use r\"...\""));
            }
        };

        // What is no escape keeps its backslash. Even so, the letter cannot close the string.
        match simple {
            Some(byte) => value.push(byte),
            None => {
                value.push(b'\\');
                value.extend_from_slice(&self.rest()[..letter.len_utf8()]);
            }
        }
        self.position += letter.len_utf8();
        Ok(())
    }

    /// Reads `\xff` or `\377`. Without `any_byte`, the string must stay valid UTF-8.
    fn byte_escape(&mut self, value: &mut Vec<u8>, start: u32, any_byte: bool) -> Result<()> {
        let code = if let [b'x', ..] = self.rest() {
            self.position += 1;
            self.escape_digits(16, 2, 2, start)?
        } else {
            self.escape_digits(8, 1, 3, start)?
        };

        let span = self.span_from(start);
        match u8::try_from(code) {
            Ok(byte) if any_byte || byte.is_ascii() => value.push(byte),
            Ok(byte) => {
                let help = format!("write \\u{byte:04x} for the character U+{byte:04X}");
                return Err(self.error("non-ASCII escape in a string", span).help(help));
            }
            Err(_) => return Err(self.error("octal escape is above \\377", span)),
        }
        Ok(())
    }

    fn unicode_escape(&mut self, value: &mut Vec<u8>, start: u32) -> Result<()> {
        let count = if let [b'u', ..] = self.rest() { 4 } else { 8 };
        self.position += 1;
        let code = self.escape_digits(16, count, count, start)?;
        let Some(character) = char::from_u32(code) else {
            let message = format!("invalid Unicode code point U+{code:04X}");
            return Err(self.error(message, self.span_from(start)));
        };
        value.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
        Ok(())
    }

    fn escape_digits(&mut self, radix: u32, least: usize, most: usize, start: u32) -> Result<u32> {
        let mut count = 0;
        let mut code = 0;
        for &byte in self.rest().iter().take(most) {
            let Some(digit) = char::from(byte).to_digit(radix) else {
                break;
            };
            code = code * radix + digit;
            count += 1;
        }
        self.position += count;

        if count < least {
            let message = format!("this escape sequence needs {least} hexadecimal digits");
            return Err(self.error(message, self.span_from(start)));
        }
        Ok(code)
    }
}

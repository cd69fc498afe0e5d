//! Scalars in single and double quotes.

use std::borrow::Cow;

use dicta_core::{Result, Span, secret};

use super::Parser;
use super::cursor::END;
use super::plain::{byte_set, line_breaks, push_folded};
use crate::{Node, ScalarStyle};

// The bytes that need a closer look: the quote, any escape, and whatever starts a line break.
const SINGLE_STOPS: [bool; 256] = byte_set(b"'\n\r\xC2\xE2");
const DOUBLE_STOPS: [bool; 256] = byte_set(b"\"\\\n\r\xC2\xE2");

impl<'a> Parser<'a> {
    pub(super) fn quoted_scalar(&mut self) -> Result<Node<'a>> {
        let open = self.at;
        let (stops, style) = match self.peek() {
            b'"' => (&DOUBLE_STOPS, ScalarStyle::DoubleQuoted),
            _ => (&SINGLE_STOPS, ScalarStyle::SingleQuoted),
        };
        self.at += 1;

        // The value is `decoded`, then the source text from `copied` on. So a scalar with no
        // escapes and one line is never copied.
        let mut decoded = String::new();
        let mut copied = self.at;
        loop {
            self.skip_while(|byte| !stops[usize::from(byte)]);
            match self.peek() {
                END => return Err(self.unclosed(open)),
                // `''` stands for one quote.
                b'\'' if self.byte(self.at + 1) == b'\'' => {
                    decoded.push_str(&self.text[copied..=self.at]);
                    self.at += 2;
                }
                b'\'' | b'"' => break,
                b'\\' => {
                    decoded.push_str(&self.text[copied..self.at]);
                    self.push_escape(&mut decoded, open)?;
                }
                _ if self.break_length(self.at) > 0 => {
                    decoded.push_str(self.text[copied..self.at].trim_ascii_end());
                    push_folded(&mut decoded, self.gap_in_quotes(open)?);
                }
                // It only starts like a line break.
                _ => {
                    self.at += 1;
                    continue;
                }
            }
            copied = self.at;
        }

        let rest = &self.text[copied..self.at];
        let value = if decoded.is_empty() {
            Cow::Borrowed(rest)
        } else {
            Cow::Owned(decoded + rest)
        };
        self.at += 1;
        self.counted_scalar(value, style, Span::new(open, self.at))
    }

    /// Reads from a backslash in the quotes that open at `open`, and appends what it stands for.
    fn push_escape(&mut self, decoded: &mut String, open: usize) -> Result<()> {
        self.at += 1;
        if self.take_break().is_some() {
            // An escaped line break joins two lines with nothing between them.
            decoded.extend(line_breaks(self.gap_in_quotes(open)?));
        } else if !self.at_end() {
            decoded.push(self.escape()?);
        }
        Ok(())
    }

    /// Passes and returns the white space up to the next line's text.
    fn gap_in_quotes(&mut self, open: usize) -> Result<&'a str> {
        let start = self.at;
        self.skip_blanks();
        while self.take_break().is_some() {
            self.skip_blanks();
        }

        // A document marker ends the document even inside quotes.
        if self.at_any_marker() {
            Err(self.unclosed(open))
        } else {
            Ok(&self.text[start..self.at])
        }
    }

    /// Reads an escape, from just after its backslash.
    fn escape(&mut self) -> Result<char> {
        let span = Span::new(self.at - 1, self.here().end as usize);
        let letter = self.peek();
        self.at += 1;

        // YAML 1.1 has no `\/`, and so ytt refuses it.
        Ok(match letter {
            b'0' => '\0',
            b'a' => '\x07',
            b'b' => '\x08',
            b't' | b'\t' => '\t',
            b'n' => '\n',
            b'v' => '\x0B',
            b'f' => '\x0C',
            b'r' => '\r',
            b'e' => '\x1B',
            b' ' | b'"' | b'\'' | b'\\' => char::from(letter),
            b'N' => '\u{85}',
            b'_' => '\u{A0}',
            b'L' => '\u{2028}',
            b'P' => '\u{2029}',
            b'x' => self.code_point(span, 2)?,
            b'u' => self.code_point(span, 4)?,
            b'U' => self.code_point(span, 8)?,
            _ => {
                let message = format!(
                    "`{}` is not an escape",
                    secret::detail(&self.text[span.range()])
                );
                let error = self.error_at(span, message);
                return Err(error.help("write `\\\\` for a backslash, or use single quotes"));
            }
        })
    }

    /// Reads the `width` hexadecimal digits that follow `escape`.
    fn code_point(&mut self, escape: Span, width: usize) -> Result<char> {
        let mut code = 0;
        for _ in 0..width {
            let Some(digit) = char::from(self.peek()).to_digit(16) else {
                let written = &self.text[escape.range()];
                let message = format!("`{written}` needs {width} hexadecimal digits");
                return Err(self.error_at(escape, message));
            };
            code = code * 16 + digit;
            self.at += 1;
        }

        if width == 4
            && let Some(character) = self.finish_surrogate_pair(code as u16)
        {
            return Ok(character);
        }
        char::from_u32(code).ok_or_else(|| {
            let message = format!(
                "U+{} is not a Unicode character",
                secret::detail(format_args!("{code:04X}"))
            );
            self.error_at(escape.to(Span::at(self.at)), message).help(
                "write a character above U+FFFF as itself, or in YAML as `\\U` and eight digits",
            )
        })
    }

    /// YAML has no surrogate pairs, but a file that is a JSON object has no other escape for them.
    fn finish_surrogate_pair(&mut self, first: u16) -> Option<char> {
        if char::from_u32(first.into()).is_some() || !self.text.starts_with('{') {
            return None;
        }

        let digits = self.text[self.at..].strip_prefix("\\u")?.get(..4)?;
        let second = u16::from_str_radix(digits, 16).ok()?;
        let character = char::decode_utf16([first, second]).next()?.ok()?;
        self.at += "\\u".len() + digits.len();
        Some(character)
    }
}

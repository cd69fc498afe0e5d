//! Scalars in single and double quotes.

use std::borrow::Cow;

use dicta_core::Span;

use super::cursor::END;
use super::plain::{byte_set, line_breaks, push_folded};
use super::{Parser, Result};
use crate::{Node, ScalarStyle};

const SINGLE_STOPS: [bool; 256] = byte_set(b"'\n\r\xC2\xE2");
const DOUBLE_STOPS: [bool; 256] = byte_set(b"\"\\\n\r\xC2\xE2");

impl<'a> Parser<'a> {
    pub(super) fn quoted_scalar(&mut self) -> Result<Node<'a>> {
        let (open, quote) = (self.at, self.peek());
        let (stops, style) = match quote {
            b'"' => (&DOUBLE_STOPS, ScalarStyle::DoubleQuoted),
            _ => (&SINGLE_STOPS, ScalarStyle::SingleQuoted),
        };
        self.at += 1;
        // The value is `decoded`, then the source text from `copied` on.
        let mut decoded = String::new();
        let mut copied = self.at;
        loop {
            self.skip_while(|byte| !stops[usize::from(byte)]);
            match self.peek() {
                END => return Err(self.unclosed(open)),
                b'\'' if self.byte(self.at + 1) == b'\'' => {
                    decoded.push_str(&self.text[copied..=self.at]);
                    self.at += 2;
                }
                b'\'' | b'"' => break,
                b'\\' => {
                    decoded.push_str(&self.text[copied..self.at]);
                    self.at += 1;
                    if self.take_break().is_some() {
                        decoded.extend(line_breaks(self.gap_in_quotes(open)?));
                    } else if !self.at_end() {
                        decoded.push(self.escape()?);
                    }
                }
                _ if self.break_length(self.at) > 0 => {
                    decoded.push_str(self.text[copied..self.at].trim_ascii_end());
                    push_folded(&mut decoded, self.gap_in_quotes(open)?);
                }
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

    /// Passes and returns the white space up to the next line's text.
    fn gap_in_quotes(&mut self, open: usize) -> Result<&'a str> {
        let start = self.at;
        self.skip_blanks();
        while self.take_break().is_some() {
            self.skip_blanks();
        }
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
                return Err(self
                    .error_at(
                        span,
                        format!("`{}` is not an escape", &self.text[span.range()]),
                    )
                    .help("write `\\\\` for a backslash, or use single quotes"));
            }
        })
    }

    fn code_point(&mut self, escape: Span, width: usize) -> Result<char> {
        let code = (0..width).try_fold(0, |code, place| {
            char::from(self.byte(self.at + place))
                .to_digit(16)
                .map(|digit| code << 4 | digit)
        });
        let Some(code) = code else {
            let message = format!(
                "`{}` needs {width} hexadecimal digits",
                &self.text[escape.range()]
            );
            return Err(self.error_at(escape, message));
        };
        self.at += width;
        char::from_u32(code).ok_or_else(|| {
            self.error_at(
                escape.to(Span::at(self.at)),
                format!("U+{code:04X} is not a Unicode character"),
            )
            .help("write a character above U+FFFF as `\\U` and eight digits")
        })
    }
}

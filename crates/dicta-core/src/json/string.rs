//! Reading strings.

use std::borrow::Cow;
use std::ops::Range;

use super::{Expected, Lexer, Problem, Result, plain_length};

const HIGH_SURROGATES: Range<u32> = 0xD800..0xDC00;
const LOW_SURROGATES: Range<u32> = 0xDC00..0xE000;

/// Room for what follows a string's first escape, which spares a short string from growing.
const SPARE_BYTES: usize = 16;

impl<'a> Lexer<'a, '_> {
    /// Reads a string, which is borrowed from the text unless it has an escape.
    #[inline(always)]
    pub fn string(&mut self) -> Result<Cow<'a, str>> {
        self.punctuation(b'"', Expected::String)?;
        self.rest_of_string()
    }

    /// Reads what follows an opening quote.
    #[inline(always)]
    pub(super) fn rest_of_string(&mut self) -> Result<Cow<'a, str>> {
        let plain = self.plain_run();
        if self.take(b'"') {
            Ok(Cow::Borrowed(plain))
        } else {
            self.escaped_string(plain).map(Cow::Owned)
        }
    }

    #[inline(always)]
    pub(super) fn skip_string(&mut self, expected: Expected) -> Result<()> {
        self.punctuation(b'"', expected)?;
        loop {
            self.at += plain_length(self.rest());
            if self.take(b'"') {
                return Ok(());
            }
            self.escape()?;
        }
    }

    /// Reads as much of a string as needs no decoding.
    #[inline(always)]
    fn plain_run(&mut self) -> &'a str {
        let start = self.at;
        self.at += plain_length(self.rest());
        &self.text[start..self.at]
    }

    fn escaped_string(&mut self, head: &str) -> Result<String> {
        self.reserve(head.len())?;
        let mut decoded = String::with_capacity(head.len() + SPARE_BYTES);
        decoded.push_str(head);

        while !self.take(b'"') {
            decoded.push(self.escape()?);
            let plain = self.plain_run();
            self.reserve(decoded.len() + plain.len())?;
            decoded.push_str(plain);
        }
        Ok(decoded)
    }

    fn reserve(&self, bytes: usize) -> Result<()> {
        let room = self.meter.reserve(bytes);
        room.map_err(|limit| self.error(Problem::Limit(limit)))
    }

    /// Reads what ended a plain run, if that was not the closing quote.
    fn escape(&mut self) -> Result<char> {
        if !self.take(b'\\') {
            return Err(self.expected(Expected::ClosingQuote));
        }
        let character = match self.byte() {
            Some(byte @ (b'"' | b'\\' | b'/')) => char::from(byte),
            Some(b'b') => '\x08',
            Some(b'f') => '\x0c',
            Some(b'n') => '\n',
            Some(b'r') => '\r',
            Some(b't') => '\t',
            Some(b'u') => return self.unicode_escape(),
            _ => return Err(self.expected(Expected::Escape)),
        };
        self.at += 1;
        Ok(character)
    }

    /// Reads from the `u` of `\uXXXX`, and a second escape if the two make a surrogate pair.
    fn unicode_escape(&mut self) -> Result<char> {
        let backslash = self.at - 1;
        self.at += 1;
        let Some(mut code) = code_unit(self.rest()) else {
            return Err(self.expected(Expected::HexDigits));
        };
        self.at += "XXXX".len();

        if HIGH_SURROGATES.contains(&code)
            && let Some(low) = self.rest().strip_prefix(b"\\u").and_then(code_unit)
            && LOW_SURROGATES.contains(&low)
        {
            self.at += "\\uXXXX".len();
            // Each half holds ten bits of the distance from the first code that needs a pair.
            code = 0x10000 + ((code - HIGH_SURROGATES.start) << 10) + (low - LOW_SURROGATES.start);
        }

        match char::from_u32(code) {
            Some(character) => Ok(character),
            None if self.options.refuses_lone_surrogates => {
                self.at = backslash;
                Err(self.error(Problem::LoneSurrogate))
            }
            None => Ok(char::REPLACEMENT_CHARACTER),
        }
    }
}

/// The value of the four hexadecimal digits that start `bytes`.
fn code_unit(bytes: &[u8]) -> Option<u32> {
    let mut unit = 0;
    for &digit in bytes.first_chunk::<4>()? {
        unit = unit * 16 + char::from(digit).to_digit(16)?;
    }
    Some(unit)
}

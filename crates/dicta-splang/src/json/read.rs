//! Reads JSON as RFC 8259 defines it.

use std::borrow::Cow;

use dicta_core::Meter;
use dicta_core::stack::with_room;

use super::plain_length;
use crate::fault::{Fault, MAX_DEPTH, Outcome};
use crate::value::{Items, Table, Value, insert, parse_integer};

/// Its faults have no place; [`Reader::offset`] tells where it stopped.
pub(crate) struct Reader<'a, 'm> {
    text: &'a str,
    at: usize,
    depth: usize,
    meter: &'m Meter,
}

impl<'a, 'm> Reader<'a, 'm> {
    pub(crate) fn new(text: &'a str, meter: &'m Meter) -> Self {
        Reader {
            text,
            at: 0,
            depth: 0,
            meter,
        }
    }

    pub(crate) fn offset(&self) -> usize {
        self.at
    }

    /// Reads the whole text as one value.
    pub(crate) fn document(&mut self) -> Outcome<Value<'a>> {
        self.meter.scan(self.text.len())?;
        let value = self.value()?;
        self.end()?;
        Ok(value)
    }

    /// Reads the whole text as an object. For each key, `field` must call `value` or `skip`.
    #[inline]
    pub(crate) fn fields(
        &mut self,
        field: impl FnMut(&mut Self, Cow<'a, str>) -> Outcome<()>,
    ) -> Outcome<()> {
        self.meter.scan(self.text.len())?;
        if self.peek() != Some(b'{') {
            return Err(self.expected("an object"));
        }
        self.object(field)?;
        self.end()
    }

    #[inline]
    pub(crate) fn value(&mut self) -> Outcome<Value<'a>> {
        match self.peek() {
            Some(b'"') => self.string().map(Value::from),
            Some(b'-' | b'0'..=b'9') => self.number(),
            Some(b'{' | b'[') => self.nested(Self::container),
            _ => self.word(),
        }
    }

    /// Checks the next value, and builds nothing.
    #[inline]
    pub(crate) fn skip(&mut self) -> Outcome<()> {
        match self.peek() {
            Some(b'"') => self.skip_string(),
            Some(b'-' | b'0'..=b'9') => self.number_text().map(drop),
            Some(b'{') => self.nested(|reader| reader.object(|reader, _| reader.skip())),
            Some(b'[') => self.nested(|reader| reader.sequence(b']', Self::skip)),
            _ => self.word().map(drop),
        }
    }

    #[inline(never)]
    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        // One level is kept for the event around a field.
        if self.depth + 1 >= MAX_DEPTH {
            return Err(Fault::new(format!(
                "the JSON nests more than {} levels deep",
                MAX_DEPTH - 1
            )));
        }
        self.depth += 1;
        let read = with_room(|| read(self));
        self.depth -= 1;
        read
    }

    fn container(&mut self) -> Outcome<Value<'a>> {
        let meter = self.meter;
        if self.byte() == Some(b'[') {
            let mut items = Items::default();
            self.sequence(b']', |reader| items.push(reader.value()?, meter))?;
            Value::list(items)
        } else {
            let mut table = Table::new();
            self.object(|reader, key| {
                insert(&mut table, key.into(), reader.value()?, meter).map(drop)
            })?;
            Value::dict(table)
        }
    }

    #[inline]
    fn object(
        &mut self,
        mut field: impl FnMut(&mut Self, Cow<'a, str>) -> Outcome<()>,
    ) -> Outcome<()> {
        self.sequence(b'}', |reader| {
            if reader.peek() != Some(b'"') {
                return Err(reader.expected("a key in double quotes"));
            }
            let key = reader.string()?;
            if reader.peek() != Some(b':') {
                return Err(reader.expected("`:`"));
            }
            reader.at += 1;
            field(reader, key)
        })
    }

    /// Reads from an opening bracket to `close`.
    #[inline]
    fn sequence(
        &mut self,
        close: u8,
        mut item: impl FnMut(&mut Self) -> Outcome<()>,
    ) -> Outcome<()> {
        self.at += 1;
        if self.peek() != Some(close) {
            loop {
                item(self)?;
                match self.peek() {
                    Some(b',') => self.at += 1,
                    Some(byte) if byte == close => break,
                    _ => {
                        return Err(self.expected(if close == b'}' {
                            "`,` or `}`"
                        } else {
                            "`,` or `]`"
                        }));
                    }
                }
            }
        }
        self.at += 1;
        Ok(())
    }

    /// Passes the bytes of a string that need no decoding.
    #[inline(always)]
    fn pass_plain(&mut self) {
        self.at += plain_length(&self.text.as_bytes()[self.at..]);
    }

    #[inline(always)]
    fn string(&mut self) -> Outcome<Cow<'a, str>> {
        self.at += 1;
        let start = self.at;
        self.pass_plain();
        let plain = &self.text[start..self.at];
        if self.take(b'"') {
            Ok(Cow::Borrowed(plain))
        } else {
            self.escaped_string(plain).map(Cow::Owned)
        }
    }

    fn escaped_string(&mut self, head: &str) -> Outcome<String> {
        let mut text = String::with_capacity(head.len() + 16);
        text.push_str(head);
        while !self.take(b'"') {
            text.push(self.escape()?);
            let start = self.at;
            self.pass_plain();
            self.meter.reserve(text.len() + (self.at - start))?;
            text.push_str(&self.text[start..self.at]);
        }
        Ok(text)
    }

    #[inline]
    fn skip_string(&mut self) -> Outcome<()> {
        self.at += 1;
        loop {
            self.pass_plain();
            if self.take(b'"') {
                return Ok(());
            }
            self.escape()?;
        }
    }

    fn escape(&mut self) -> Outcome<char> {
        if !self.take(b'\\') {
            return Err(self.expected("the `\"` that ends the string"));
        }
        let character = match self.byte() {
            Some(byte @ (b'"' | b'\\' | b'/')) => char::from(byte),
            Some(b'b') => '\x08',
            Some(b'f') => '\x0c',
            Some(b'n') => '\n',
            Some(b'r') => '\r',
            Some(b't') => '\t',
            Some(b'u') => return self.unicode_escape(),
            _ => return Err(self.expected("an escape such as `\\n` or `\\\\`")),
        };
        self.at += 1;
        Ok(character)
    }

    /// Half of a surrogate pair, which a logger leaves when it cuts a text short, is U+FFFD.
    fn unicode_escape(&mut self) -> Outcome<char> {
        self.at += 1;
        let first = self
            .code_unit(self.at)
            .ok_or_else(|| self.expected("four hexadecimal digits"))?;
        self.at += 4;
        if (0xd800..0xdc00).contains(&first)
            && self.text[self.at..].starts_with("\\u")
            && let Some(second @ 0xdc00..0xe000) = self.code_unit(self.at + 2)
        {
            self.at += 6;
            return Ok(
                char::from_u32(0x10000 + ((first & 0x3ff) << 10 | second & 0x3ff))
                    .unwrap_or_default(),
            );
        }
        Ok(char::from_u32(first).unwrap_or(char::REPLACEMENT_CHARACTER))
    }

    fn code_unit(&self, at: usize) -> Option<u32> {
        self.text
            .get(at..at + 4)?
            .chars()
            .try_fold(0, |unit, digit| Some(unit << 4 | digit.to_digit(16)?))
    }

    #[inline]
    fn number(&mut self) -> Outcome<Value<'a>> {
        /// Any number with this many digits fits `i64`.
        const SAFE_DIGITS: usize = 18;
        let rest = &self.text.as_bytes()[self.at..];
        let digits = rest
            .iter()
            .take(SAFE_DIGITS)
            .take_while(|byte| byte.is_ascii_digit());
        let (number, length) = digits.fold((0, 0), |(number, length), digit| {
            (number * 10 + i64::from(digit - b'0'), length + 1)
        });
        if matches!(rest.get(length), Some(b',' | b'}' | b']')) && (length == 1 || rest[0] != b'0')
        {
            self.at += length;
            return Ok(Value::Int(number));
        }
        self.any_number()
    }

    fn any_number(&mut self) -> Outcome<Value<'a>> {
        let number = match self.number_text()? {
            (text, true) => parse_integer(text)?,
            (text, false) => text
                .parse()
                .ok()
                .filter(|number: &f64| number.is_finite())
                .map(Value::Float),
        };
        number.ok_or_else(|| Fault::new("this number does not fit `fp64`"))
    }

    /// The text of a number, and whether it is an integer.
    #[inline]
    fn number_text(&mut self) -> Outcome<(&'a str, bool)> {
        let start = self.at;
        self.take(b'-');
        if !self.take(b'0') {
            self.digits()?;
        }
        let integer_end = self.at;
        if self.take(b'.') {
            self.digits()?;
        }
        if self.take(b'e') || self.take(b'E') {
            self.at += usize::from(matches!(self.byte(), Some(b'+' | b'-')));
            self.digits()?;
        }
        Ok((&self.text[start..self.at], self.at == integer_end))
    }

    #[inline]
    fn digits(&mut self) -> Outcome<()> {
        let count = self.text.as_bytes()[self.at..]
            .iter()
            .take_while(|byte| byte.is_ascii_digit())
            .count();
        self.at += count;
        if count > 0 {
            Ok(())
        } else {
            Err(self.expected("a digit"))
        }
    }

    fn word(&mut self) -> Outcome<Value<'a>> {
        let (word, value) = match self.byte() {
            Some(b't') => ("true", Value::Bool(true)),
            Some(b'f') => ("false", Value::Bool(false)),
            _ => ("null", Value::Null),
        };
        if !self.text[self.at..].starts_with(word) {
            return Err(self.expected("a value"));
        }
        self.at += word.len();
        Ok(value)
    }

    #[inline]
    fn end(&mut self) -> Outcome<()> {
        if self.peek().is_none() {
            Ok(())
        } else {
            Err(self.expected("nothing more"))
        }
    }

    #[inline(always)]
    fn byte(&self) -> Option<u8> {
        self.text.as_bytes().get(self.at).copied()
    }

    #[inline(always)]
    fn take(&mut self, byte: u8) -> bool {
        let found = self.byte() == Some(byte);
        self.at += usize::from(found);
        found
    }

    /// The next byte after any white space.
    #[inline(always)]
    fn peek(&mut self) -> Option<u8> {
        loop {
            match self.byte()? {
                byte @ b'!'.. => return Some(byte),
                b' ' | b'\t' | b'\n' | b'\r' => self.at += 1,
                byte => return Some(byte),
            }
        }
    }

    #[cold]
    fn expected(&self, wanted: &str) -> Fault {
        let found = match self.text[self.at..].chars().next() {
            Some(character @ ' '..='~') => format!("`{character}`"),
            Some(character) => format!("`{}`", character.escape_debug()),
            None => "the end".to_owned(),
        };
        Fault::new(format!("invalid JSON: wanted {wanted}, found {found}"))
    }
}

//! Reads JSON into values. Integers may have any size, and the work counts against the limits.

use dicta_core::stack::{MAX_NESTING, with_room};

use crate::builtins::parse_int;
use crate::ops::text;
use crate::value::Items;
use crate::{Error, Key, Map, Printer, Result, Thread, Value};

pub(crate) fn read(thread: &Thread, text: &[u8]) -> Result<Value> {
    thread.scan(text)?;
    let mut reader = Reader {
        thread,
        rest: text,
        length: text.len(),
    };
    let value = reader.value(0)?;
    match reader.peek() {
        None => Ok(value),
        Some(_) => Err(reader.unexpected("the end of the text")),
    }
}

struct Reader<'a> {
    thread: &'a Thread,
    rest: &'a [u8],
    length: usize,
}

impl Reader<'_> {
    fn fault(&self, problem: impl std::fmt::Display) -> Error {
        error!("at offset {}, {problem}", self.length - self.rest.len())
    }

    fn unexpected(&self, wanted: &str) -> Error {
        match text::first_char(self.rest) {
            Some((found, _)) => self.fault(format_args!(
                "unexpected character {found:?}, want {wanted}"
            )),
            None => self.fault("unexpected end of file"),
        }
    }

    /// The next byte that is not white space.
    fn peek(&mut self) -> Option<u8> {
        while let [b' ' | b'\t' | b'\n' | b'\r', rest @ ..] = self.rest {
            self.rest = rest;
        }
        self.rest.first().copied()
    }

    fn take(&mut self, token: &str) -> bool {
        self.peek();
        self.rest
            .strip_prefix(token.as_bytes())
            .map(|rest| self.rest = rest)
            .is_some()
    }

    fn value(&mut self, depth: usize) -> Result<Value> {
        self.thread.step(1)?;
        match self.peek() {
            Some(b'[' | b'{') if depth >= MAX_NESTING => Err(self.fault(format_args!(
                "the text is nested more than {MAX_NESTING} levels deep"
            ))),
            Some(b'[') => with_room(|| self.array(depth + 1)),
            Some(b'{') => with_room(|| self.object(depth + 1)),
            Some(b'"') => self.string(),
            Some(b'-' | b'0'..=b'9') => self.number(),
            _ if self.take("null") => Ok(Value::NONE),
            _ if self.take("true") => Ok(Value::bool(true)),
            _ if self.take("false") => Ok(Value::bool(false)),
            _ => Err(self.unexpected("a value")),
        }
    }

    /// Reads elements with `element`, from the opening bracket to `close`.
    fn elements(
        &mut self,
        close: &str,
        mut element: impl FnMut(&mut Self) -> Result<()>,
    ) -> Result<()> {
        self.rest = &self.rest[1..];
        if self.take(close) {
            return Ok(());
        }
        loop {
            element(self)?;
            if self.take(close) {
                return Ok(());
            }
            if !self.take(",") {
                return Err(self.unexpected(&format!("',' or '{close}'")));
            }
        }
    }

    fn array(&mut self, depth: usize) -> Result<Value> {
        let mut items = Items::default();
        self.elements("]", |reader| items.push(reader.value(depth)?))?;
        Ok(items.into_list())
    }

    fn object(&mut self, depth: usize) -> Result<Value> {
        let mut entries = Map::new();
        self.elements("}", |reader| {
            if reader.peek() != Some(b'"') {
                return Err(reader.unexpected("a string as a key"));
            }
            let key = reader.string()?;
            if !reader.take(":") {
                return Err(reader.unexpected("':'"));
            }
            entries
                .insert(Key::of_str(&key), reader.value(depth)?)
                .map(drop)
        })?;
        Ok(Value::dict(entries))
    }

    fn number(&mut self) -> Result<Value> {
        let length = self
            .rest
            .iter()
            .take_while(|byte| b"0123456789+-.eE".contains(byte))
            .count();
        let (number, rest) = self.rest.split_at(length);
        let value = match number.strip_prefix(b"-").unwrap_or(number) {
            [b'0', b'0'..=b'9', ..] | [..b'0' | b':'.., ..] => None,
            digits if digits.iter().all(u8::is_ascii_digit) => parse_int(self.thread, number, 10)?,
            _ => {
                let float = std::str::from_utf8(number)
                    .ok()
                    .and_then(|number| number.parse::<f64>().ok());
                float.filter(|float| float.is_finite()).map(Value::float)
            }
        };
        let invalid = || {
            self.fault(format_args!(
                "invalid number: {}",
                number[..length.min(40)].escape_ascii()
            ))
        };
        value.ok_or_else(invalid).inspect(|_| self.rest = rest)
    }

    fn string(&mut self) -> Result<Value> {
        let mut out = Printer::new(self.thread);
        self.rest = &self.rest[1..];
        loop {
            let end = memchr::memchr2(b'"', b'\\', self.rest)
                .ok_or_else(|| self.fault("unclosed string literal"))?;
            let (plain, is_last) = (&self.rest[..end], self.rest[end] == b'"');
            if plain.iter().any(|&byte| byte < b' ') {
                return Err(self.fault("control character in string literal"));
            }
            out.valid_utf8(plain)?;
            self.rest = &self.rest[end + 1..];
            if is_last {
                return out.finish();
            }
            out.char(
                self.escape()
                    .ok_or_else(|| self.fault("invalid escape sequence"))?,
            )?;
        }
    }

    /// Reads what follows a backslash.
    fn escape(&mut self) -> Option<char> {
        let letter = self.rest.split_off_first()?;
        if let Some(at) = b"\"\\/bfnrt".iter().position(|simple| simple == letter) {
            return Some(char::from(b"\"\\/\x08\x0c\n\r\t"[at]));
        }
        let first = code_unit(self.rest.split_off(..4).filter(|_| *letter == b'u')?)?;
        let second = self
            .rest
            .strip_prefix(b"\\u")
            .and_then(|rest| code_unit(rest.get(..4)?));
        let character = char::decode_utf16([first].into_iter().chain(second)).next()?;
        let character = character.unwrap_or(char::REPLACEMENT_CHARACTER);
        if character.len_utf16() == 2 {
            self.rest = &self.rest[6..];
        }
        Some(character)
    }
}

fn code_unit(digits: &[u8]) -> Option<u16> {
    digits.iter().try_fold(0, |unit, &digit| {
        Some(unit << 4 | char::from(digit).to_digit(16)? as u16)
    })
}

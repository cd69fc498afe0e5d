//! Reads JSON into values. Integers may have any size, and the work counts against the limits.

use std::fmt::Display;

use dicta_core::json::{self, Expected, Kind, Lexer, Options, Problem, Word};
use dicta_core::secret;
use dicta_core::stack::{MAX_NESTING, with_room};

use crate::builtins::parse_int;
use crate::value::Items;
use crate::{Error, Key, Map, Result, Thread, Value};

/// The most that an error shows of a number.
const MAX_SHOWN_BYTES: usize = 40;

pub(crate) fn read(thread: &Thread, bytes: &[u8]) -> Result<Value> {
    thread.scan(bytes)?;
    let text = json::repair_utf8(bytes);
    let options = Options {
        loose_numbers: true,
        ..Options::default()
    };
    let mut decoder = Decoder {
        thread,
        bytes,
        lexer: Lexer::new(&text, thread.meter()).with_options(options),
    };

    let value = decoder.value(0)?;
    decoder.lex(Lexer::end)?;
    Ok(value)
}

struct Decoder<'a> {
    thread: &'a Thread,
    /// The text as it was given, which the offsets in errors refer to.
    bytes: &'a [u8],
    lexer: Lexer<'a, 'a>,
}

impl<'a> Decoder<'a> {
    fn value(&mut self, depth: usize) -> Result<Value> {
        self.thread.step(1)?;
        match self.lexer.kind() {
            Kind::Array | Kind::Object if depth >= MAX_NESTING => {
                let problem = format!("the text is nested more than {MAX_NESTING} levels deep");
                Err(self.error_at(self.lexer.offset(), problem))
            }
            Kind::Array => with_room(|| self.array(depth + 1)),
            Kind::Object => with_room(|| self.object(depth + 1)),
            Kind::String => self.thread.new_str(self.lex(Lexer::string)?.as_bytes()),
            Kind::Number => self.number(),
            Kind::Word => Ok(match self.lex(Lexer::word)? {
                Word::Null => Value::NONE,
                Word::Bool(truth) => Value::bool(truth),
            }),
        }
    }

    fn array(&mut self, depth: usize) -> Result<Value> {
        let mut items = Items::default();
        let mut has_item = self.lex(Lexer::open_array)?;
        while has_item {
            items.push(self.value(depth)?)?;
            has_item = self.lex(Lexer::next_item)?;
        }
        Ok(items.into_list())
    }

    fn object(&mut self, depth: usize) -> Result<Value> {
        let mut entries = Map::new();
        let mut has_member = self.lex(Lexer::open_object)?;
        while has_member {
            let key = self.thread.new_str(self.lex(Lexer::key)?.as_bytes())?;

            // Of two members with one key, the later gives the value and the earlier the place.
            entries.insert(Key::of_str(&key), self.value(depth)?)?;
            has_member = self.lex(Lexer::next_member)?;
        }
        Ok(Value::dict(entries))
    }

    fn number(&mut self) -> Result<Value> {
        if let Some(int) = self.lexer.short_integer() {
            return Ok(Value::int(int));
        }

        let start = self.lexer.offset();
        let number = self.lex(Lexer::number)?;
        let value = if number.is_integer {
            parse_int(self.thread, number.text.as_bytes(), 10)?
        } else {
            let float = number.text.parse::<f64>().ok();
            float.filter(|float| float.is_finite()).map(Value::float)
        };

        value.ok_or_else(|| {
            let shown = &number.text[..number.text.len().min(MAX_SHOWN_BYTES)];
            self.error_at(
                start,
                format_args!("invalid number: {}", secret::text(shown)),
            )
        })
    }

    /// Reads one part, with the lexer's error in Starlark's words.
    #[inline(always)]
    fn lex<T>(&mut self, read: impl FnOnce(&mut Lexer<'a, 'a>) -> json::Result<T>) -> Result<T> {
        read(&mut self.lexer).map_err(|error| self.reword(&error))
    }

    /// Programs look for starlark-go's phrases in these messages.
    #[cold]
    fn reword(&self, error: &json::Error) -> Error {
        let wanted = match error.problem {
            Problem::Limit(limit) => return limit.into(),
            Problem::Expected(wanted) => wanted,
            Problem::InvalidNumber(_) => {
                let problem = secret::mark(
                    secret::Proof::None,
                    "",
                    &error.to_string(),
                    "invalid number",
                );
                return self.error_at(error.offset, problem);
            }
            _ => return self.error_at(error.offset, error),
        };

        let problem = match (wanted, error.found) {
            (Expected::ClosingQuote, None) => "unclosed string literal".into(),
            (Expected::ClosingQuote, Some(_)) => "control character in string literal".into(),
            (Expected::Escape | Expected::HexDigits, _) => "invalid escape sequence".into(),
            (_, None) => "unexpected end of file".into(),
            (_, Some(found)) => {
                let found = secret::detail(format_args!("{found:?}"));
                format!("unexpected character {found}, want {wanted}")
            }
        };
        self.error_at(error.offset, problem)
    }

    fn error_at(&self, offset: usize, problem: impl Display) -> Error {
        let offset = json::offset_before_repair(self.bytes, offset);
        error!("at offset {offset}, {problem}")
    }
}

//! Builds values from JSON. Strings borrow from the text, and what nobody reads is only checked.

use std::borrow::Cow;

use dicta_core::Meter;
use dicta_core::json::{self, Kind, Lexer, Problem, Word};
use dicta_core::stack::with_room;

use crate::fault::{Fault, MAX_DEPTH, Result};
use crate::value::{Items, Table, Value, insert, parse_integer};

/// One level of a value's depth is kept for the event around a field.
const MAX_JSON_DEPTH: usize = MAX_DEPTH - 1;

/// Reads one JSON text. Its errors have no place; [`ValueReader::offset`] tells where it stopped.
pub(crate) struct ValueReader<'a, 'm> {
    lexer: Lexer<'a, 'm>,
    text_bytes: usize,
    /// The containers that are open.
    depth: usize,
    meter: &'m Meter,
}

impl<'a, 'm> ValueReader<'a, 'm> {
    #[inline]
    pub(crate) fn new(text: &'a str, meter: &'m Meter) -> Self {
        ValueReader {
            lexer: Lexer::new(text, meter),
            text_bytes: text.len(),
            depth: 0,
            meter,
        }
    }

    pub(crate) fn offset(&self) -> usize {
        self.lexer.offset()
    }

    /// Reads the whole text as one value.
    pub(crate) fn document(&mut self) -> Result<Value<'a>> {
        self.meter.scan(self.text_bytes)?;
        let value = self.value()?;
        self.lexer.end()?;
        Ok(value)
    }

    /// Reads the whole text as an object. For each key, `field` must call `value` or `skip`.
    #[inline]
    pub(crate) fn fields(
        &mut self,
        mut field: impl FnMut(&mut Self, Cow<'a, str>) -> Result<()>,
    ) -> Result<()> {
        self.meter.scan(self.text_bytes)?;

        let mut has_member = self.lexer.open_object()?;
        while has_member {
            let key = self.lexer.key()?;
            field(self, key)?;
            has_member = self.lexer.next_member()?;
        }
        Ok(self.lexer.end()?)
    }

    #[inline]
    pub(crate) fn value(&mut self) -> Result<Value<'a>> {
        match self.lexer.kind() {
            Kind::String => Ok(self.lexer.string()?.into()),
            Kind::Number => match self.lexer.short_integer() {
                Some(number) => Ok(Value::Int(number)),
                None => self.any_number(),
            },
            Kind::Array => self.nested(Self::list),
            Kind::Object => self.nested(Self::dict),
            Kind::Word => Ok(match self.lexer.word()? {
                Word::Null => Value::Null,
                Word::Bool(truth) => Value::Bool(truth),
            }),
        }
    }

    /// Checks the value of one of the [`fields`](Self::fields), and builds nothing.
    #[inline]
    pub(crate) fn skip(&mut self) -> Result<()> {
        Ok(self.lexer.skip_value(MAX_JSON_DEPTH)?)
    }

    #[inline(never)]
    fn nested(&mut self, read: fn(&mut Self) -> Result<Value<'a>>) -> Result<Value<'a>> {
        if self.depth == MAX_JSON_DEPTH {
            return Err(too_deep());
        }
        self.depth += 1;
        let value = with_room(|| read(self));
        self.depth -= 1;
        value
    }

    fn list(&mut self) -> Result<Value<'a>> {
        let mut items = Items::default();
        let mut has_item = self.lexer.open_array()?;
        while has_item {
            items.push(self.value()?, self.meter)?;
            has_item = self.lexer.next_item()?;
        }
        Value::list(items)
    }

    fn dict(&mut self) -> Result<Value<'a>> {
        let mut table = Table::new();
        let mut has_member = self.lexer.open_object()?;
        while has_member {
            let key = self.lexer.key()?;
            insert(&mut table, key.into(), self.value()?, self.meter)?;
            has_member = self.lexer.next_member()?;
        }
        Value::dict(table)
    }

    fn any_number(&mut self) -> Result<Value<'a>> {
        let number = self.lexer.number()?;
        if number.is_integer
            && let Some(integer) = parse_integer(number.text, self.meter)?
        {
            return Ok(integer);
        }
        match number.text.parse::<f64>() {
            Ok(float) if float.is_finite() => Ok(Value::Float(float)),
            _ => Err(Fault::new("this number does not fit `fp64`")),
        }
    }
}

impl From<Box<json::Error>> for Fault {
    #[cold]
    fn from(error: Box<json::Error>) -> Fault {
        match error.problem {
            Problem::Limit(limit) => limit.into(),
            Problem::TooDeep => too_deep(),
            _ => Fault::new(format!("invalid JSON: {error}")),
        }
    }
}

/// Unlike [`Fault::too_deep`] this is no limit: the text is bad input, which `!TRY` may catch.
fn too_deep() -> Fault {
    Fault::new(format!(
        "the JSON nests more than {MAX_JSON_DEPTH} levels deep"
    ))
}

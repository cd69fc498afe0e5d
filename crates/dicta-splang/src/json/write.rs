//! Writes values as compact JSON.

use std::fmt::Display;
use std::io::Write;

use crate::fault::Result;
use crate::value::Value;
use dicta_core::Meter;
use dicta_core::json::{self, Escapes, plain_length};
use dicta_core::stack::with_room;

/// Writing a string shorter than this is covered by the step that made it.
const SHORT_TEXT_BYTES: usize = 256;

/// Appends one JSON text to a buffer. After a fault, a part of it may be there.
pub(crate) struct ValueWriter<'w> {
    out: &'w mut Vec<u8>,
    /// Where in `out` this text begins.
    start: usize,
    meter: &'w Meter,
}

impl<'w> ValueWriter<'w> {
    pub(crate) fn new(out: &'w mut Vec<u8>, meter: &'w Meter) -> Self {
        ValueWriter {
            start: out.len(),
            out,
            meter,
        }
    }

    #[inline]
    pub(crate) fn write(&mut self, value: &Value<'_>) -> Result<()> {
        match value {
            Value::Str(text) if text.len() < SHORT_TEXT_BYTES => self.string(text),
            Value::Int(_) | Value::Bool(_) | Value::Null => self.unquoted(value),
            _ => {
                self.count(value)?;
                self.value(value)
            }
        }
    }

    /// Like [`ValueWriter::write`], but what JSON holds as a string goes without quotes or escapes.
    pub(crate) fn write_unquoted(&mut self, value: &Value<'_>) -> Result<()> {
        self.count(value)?;
        self.unquoted(value)
    }

    /// Writes `key` as an object's key, with its colon.
    #[inline]
    pub(crate) fn write_key(&mut self, key: &Value<'_>) -> Result<()> {
        self.count(key)?;
        self.key(key)
    }

    /// Writes punctuation, or other text that is JSON already.
    #[inline]
    pub(crate) fn write_raw(&mut self, json: &[u8]) {
        self.out.extend_from_slice(json);
    }

    /// Charges for the whole of `value` at once, so that its parts need not be charged for.
    #[inline]
    fn count(&self, value: &Value<'_>) -> Result<()> {
        let weight = value.weight();
        self.check_growth(weight)?;
        Ok(self.meter.scan(weight)?)
    }

    #[inline]
    fn key(&mut self, key: &Value<'_>) -> Result<()> {
        match key {
            Value::Str(key) => self.string(key)?,
            other => self.string(&other.to_text(self.meter)?)?,
        }
        self.out.push(b':');
        Ok(())
    }

    #[inline]
    fn value(&mut self, value: &Value<'_>) -> Result<()> {
        match value {
            Value::Str(text) => self.string(text),
            Value::Regex(pattern) => self.string(&pattern.text),
            // JSON has no number for these.
            Value::Float(number) if !number.is_finite() => self.quoted(value),
            Value::Bytes(_)
            | Value::DateTime(_)
            | Value::Ip(_)
            | Value::Subnet(_)
            | Value::Mac(_) => self.quoted(value),
            _ => self.unquoted(value),
        }
    }

    fn quoted(&mut self, value: &Value<'_>) -> Result<()> {
        self.out.push(b'"');
        self.unquoted(value)?;
        self.out.push(b'"');
        Ok(())
    }

    fn unquoted(&mut self, value: &Value<'_>) -> Result<()> {
        match value {
            Value::Null => self.text("null"),
            Value::Bool(truth) => self.text(if *truth { "true" } else { "false" }),
            Value::Int(number) => self.text(itoa::Buffer::new().format(*number)),
            Value::Big(number) => self.display(&**number),
            Value::Float(f64::INFINITY) => self.text("Infinity"),
            Value::Float(f64::NEG_INFINITY) => self.text("-Infinity"),
            Value::Float(number) => self.text(ryu::Buffer::new().format(*number)),
            Value::Str(text) => self.text(text),
            Value::Bytes(bytes) => {
                self.check_growth(bytes.len() * 2)?;
                for byte in bytes.iter() {
                    self.out.extend(hex(*byte));
                }
            }
            Value::DateTime(time) => time.write(self.out),
            Value::Ip(address) => self.display(address),
            Value::Subnet(subnet) => self.display(&**subnet),
            Value::Mac(address) => self.display(address),
            Value::Regex(pattern) => self.text(&pattern.text),
            Value::List(_) | Value::Set(_) => self.sequence(*b"[]", value.items()?, Self::value)?,
            Value::Dict(table) => self.sequence(*b"{}", table.iter(), |writer, (key, value)| {
                writer.key(key)?;
                writer.value(value)
            })?,
        }
        Ok(())
    }

    fn sequence<T>(
        &mut self,
        [open, close]: [u8; 2],
        items: impl Iterator<Item = T>,
        write_item: impl Fn(&mut Self, T) -> Result<()>,
    ) -> Result<()> {
        with_room(|| {
            self.out.push(open);
            for (index, item) in items.enumerate() {
                if index > 0 {
                    self.out.push(b',');
                }
                write_item(self, item)?;
            }
            self.out.push(close);
            self.check_growth(0)
        })
    }

    #[inline]
    fn string(&mut self, text: &str) -> Result<()> {
        self.out.push(b'"');
        if plain_length(text.as_bytes()) == text.len() {
            self.text(text);
        } else {
            self.escaped(text)?;
        }
        self.out.push(b'"');
        Ok(())
    }

    #[inline(never)]
    fn escaped(&mut self, text: &str) -> Result<()> {
        json::escape(text, Escapes::MINIMAL, |piece| {
            self.out.extend_from_slice(piece);
            self.check_growth(0)
        })
    }

    /// The buffer does not count as live memory, and escapes can make it several times a value's
    /// weight, so its room is checked as it grows.
    #[inline]
    fn check_growth(&self, more: usize) -> Result<()> {
        Ok(self.meter.reserve(self.out.len() - self.start + more)?)
    }

    #[inline]
    fn text(&mut self, text: &str) {
        self.out.extend_from_slice(text.as_bytes());
    }

    fn display(&mut self, value: &dyn Display) {
        write!(self.out, "{value}").expect("a vector takes all that is written");
    }
}

fn hex(byte: u8) -> [u8; 2] {
    [byte >> 4, byte & 15].map(|digit| b"0123456789abcdef"[usize::from(digit)])
}

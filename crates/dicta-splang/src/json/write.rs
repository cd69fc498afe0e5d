//! Writes values as compact JSON.

use std::fmt::Display;
use std::io::Write;

use dicta_core::Meter;
use dicta_core::stack::with_room;

use super::plain_length;
use crate::budget::Budget;
use crate::fault::Outcome;
use crate::value::Value;

/// Appends `value` to `out`, whole or not at all.
pub(crate) fn write(value: &Value<'_>, out: &mut Vec<u8>, meter: &Meter) -> Outcome<()> {
    meter.allocate(value.weight())?;
    let start = out.len();
    Writer { out, start, meter }.value(value).inspect_err(|_| out.truncate(start))
}

/// Like [`write`], but what JSON holds as a string goes without quotes or escapes.
pub(crate) fn write_unquoted(value: &Value<'_>, out: &mut Vec<u8>, meter: &Meter) -> Outcome<()> {
    meter.allocate(value.weight())?;
    Writer { start: out.len(), out, meter }.unquoted(value)
}

struct Writer<'w> {
    out: &'w mut Vec<u8>,
    start: usize,
    meter: &'w Meter,
}

impl Writer<'_> {
    #[inline]
    fn value(&mut self, value: &Value<'_>) -> Outcome<()> {
        match value {
            Value::Str(text) => self.string(text),
            Value::Regex(pattern) => self.string(&pattern.text),
            Value::Float(number) if !number.is_finite() => self.quoted(value),
            Value::Bytes(_) | Value::DateTime(_) | Value::Ip(_) | Value::Subnet(_) | Value::Mac(_) => {
                self.quoted(value)
            }
            _ => self.unquoted(value),
        }
    }

    fn quoted(&mut self, value: &Value<'_>) -> Outcome<()> {
        self.out.push(b'"');
        self.unquoted(value)?;
        self.out.push(b'"');
        Ok(())
    }

    fn unquoted(&mut self, value: &Value<'_>) -> Outcome<()> {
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
                bytes.iter().for_each(|byte| self.out.extend(hex(*byte)));
            }
            Value::DateTime(time) => time.write(self.out),
            Value::Ip(address) => self.display(address),
            Value::Subnet(subnet) => self.display(&**subnet),
            Value::Mac(address) => self.display(address),
            Value::Regex(pattern) => self.text(&pattern.text),
            Value::List(_) | Value::Set(_) => self.sequence(*b"[]", value.items()?, Self::value)?,
            Value::Dict(table) => self.sequence(*b"{}", table.iter(), |writer, (key, value)| {
                match key {
                    Value::Str(key) => writer.string(key)?,
                    other => writer.string(&other.to_text(writer.meter)?)?,
                }
                writer.out.push(b':');
                writer.value(value)
            })?,
        }
        Ok(())
    }

    fn sequence<T>(
        &mut self,
        [open, close]: [u8; 2],
        items: impl Iterator<Item = T>,
        write_item: impl Fn(&mut Self, T) -> Outcome<()>,
    ) -> Outcome<()> {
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
    fn string(&mut self, text: &str) -> Outcome<()> {
        self.out.push(b'"');
        let mut rest = text.as_bytes();
        loop {
            let (plain, after) = rest.split_at(plain_length(rest));
            self.out.extend_from_slice(plain);
            let Some((special, after)) = after.split_first() else { break };
            self.escape(*special)?;
            rest = after;
        }
        self.out.push(b'"');
        Ok(())
    }

    fn escape(&mut self, byte: u8) -> Outcome<()> {
        match byte {
            b'"' | b'\\' => self.out.extend([b'\\', byte]),
            b'\x08' => self.text("\\b"),
            b'\x0c' => self.text("\\f"),
            b'\n' => self.text("\\n"),
            b'\r' => self.text("\\r"),
            b'\t' => self.text("\\t"),
            _ => {
                self.text("\\u00");
                self.out.extend(hex(byte));
            }
        }
        self.check_growth(0)
    }

    /// Escapes can make the text several times the value's weight.
    fn check_growth(&self, more: usize) -> Outcome<()> {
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

//! Values as text.

use std::fmt::{self, Display, Write};

use dicta_core::{LimitError, Meter};

use super::{VALUE_BYTES, Value};
use crate::charge::Charge;

impl Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool(bool) => write!(f, "{bool}"),
            Self::Int(int) => write!(f, "{int}"),
            Self::Real(real) => Shortest(*real).fmt(f),
            Self::Text(text) => Quoted(text).fmt(f),
            Self::Enum(index, enumeration) => f.write_str(&enumeration.literals[*index as usize]),
            Self::List(items) => enclose(f, "[", items.iter(), "]"),
            Self::Tuple(items) => enclose(f, "(", items.iter(), ")"),
            Self::Set(members) => enclose(f, "{", members.keys(), "}"),
            Self::Dict(entries) => {
                let pairs = entries
                    .iter()
                    .map(|(key, value)| fmt::from_fn(move |f| write!(f, "{key}: {value}")));
                enclose(f, "{", pairs, "}")
            }
            Self::Function(function) => {
                f.write_str(function.as_ref().map_or("defaultValueFunc", |it| &it.name))
            }
            Self::Distribution(distribution) => {
                f.write_str(distribution.kind.name())?;
                enclose(f, "(", distribution.parameters.iter(), ")")
            }
        }
    }
}

fn enclose(
    f: &mut fmt::Formatter<'_>,
    open: &str,
    items: impl Iterator<Item: Display>,
    close: &str,
) -> fmt::Result {
    f.write_str(open)?;
    for (index, item) in items.enumerate() {
        write!(f, "{}{item}", if index == 0 { "" } else { ", " })?;
    }
    f.write_str(close)
}

/// A real with the fewest digits that identify it, and always a point.
pub(crate) struct Shortest(pub f64);

impl Display for Shortest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0 == 0.0 || (1e-3..1e7).contains(&self.0.abs()) {
            return write!(f, "{:?}", self.0);
        }
        let text = format!("{:e}", self.0);
        f.write_str(&if text.contains('.') {
            text
        } else {
            text.replace('e', ".0e")
        })
    }
}

/// Text as a string literal.
pub(crate) struct Quoted<'a>(pub &'a str);

impl Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_char('"')?;
        for char in self.0.chars() {
            match char {
                '\n' => f.write_str("\\n"),
                '\t' => f.write_str("\\t"),
                '"' | '\\' => write!(f, "\\{char}"),
                _ => f.write_char(char),
            }?;
        }
        f.write_char('"')
    }
}

/// As much of something as belongs in a message.
pub(crate) struct Brief<T>(pub T);

impl<T: Display> Display for Brief<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        struct Start(String);

        impl Write for Start {
            fn write_str(&mut self, text: &str) -> fmt::Result {
                let fitting = text.floor_char_boundary(160 - self.0.len());
                self.0.push_str(&text[..fitting]);
                if fitting == text.len() {
                    Ok(())
                } else {
                    Err(fmt::Error)
                }
            }
        }

        let mut start = Start(String::new());
        let is_whole = write!(start, "{}", self.0).is_ok();
        write!(f, "{}{}", start.0, if is_whole { "" } else { "..." })
    }
}

/// Text that is held to the limits while it grows.
pub(crate) struct TextBuffer {
    text: String,
    meter: Meter,
    charge: Charge,
    limit: Option<LimitError>,
}

impl TextBuffer {
    pub(crate) fn new(meter: &Meter) -> Self {
        Self {
            text: String::new(),
            meter: meter.clone(),
            charge: Charge::default(),
            limit: None,
        }
    }

    /// The text of `value`.
    pub(crate) fn of(meter: &Meter, value: impl Display) -> Result<String, LimitError> {
        let mut buffer = Self::new(meter);
        buffer.push(value)?;
        Ok(buffer.finish())
    }

    pub(crate) fn push(&mut self, value: impl Display) -> Result<(), LimitError> {
        write!(self, "{value}").map_err(|fmt::Error| self.limit.unwrap_or(LimitError::TooLarge))
    }

    pub(crate) fn finish(self) -> String {
        self.text
    }

    fn make_room(&mut self, bytes: usize) -> Result<(), LimitError> {
        self.meter.step(1 + (bytes / VALUE_BYTES) as u64)?;
        if self.text.capacity() - self.text.len() < bytes {
            let more = bytes.max(self.text.len() / 2).max(32);
            self.meter.reserve(self.text.len() + more)?;
            self.text.reserve_exact(more);
            self.charge.set(self.text.capacity());
        }
        Ok(())
    }
}

impl Write for TextBuffer {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.make_room(text.len())
            .map_err(|limit| self.limit = Some(limit))
            .map_err(|()| fmt::Error)?;
        self.text.push_str(text);
        Ok(())
    }
}

impl Value {
    /// The value as `print` and `%s` show it: a string without quotes.
    pub(crate) fn unquoted(&self) -> impl Display {
        fmt::from_fn(move |f| match self {
            Self::Text(text) => f.write_str(text),
            other => other.fmt(f),
        })
    }
}

//! Values as text.

use std::fmt::{self, Display, Write};

use dicta_core::number::Decimal;
use dicta_core::{Charge, LimitError, Meter};

use super::Value;

/// The powers of ten that a real is written without an exponent for. They are Java's.
const PLAIN_EXPONENTS: std::ops::Range<i32> = -3..7;

/// How much of a value a message shows.
const MAX_BRIEF_BYTES: usize = 160;

/// A buffer grows by no less than this.
const MIN_GROWTH_BYTES: usize = 32;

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

            Self::Function(Some(function)) => f.write_str(&function.name),
            // This is what ESCET calls it.
            Self::Function(None) => f.write_str("defaultValueFunc"),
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
        let number = Decimal::shortest(self.0);
        let digits = str::from_utf8(number.digits()).expect("digits are ASCII");
        let exponent = number.exponent();
        if number.is_negative() {
            f.write_char('-')?;
        }

        if !PLAIN_EXPONENTS.contains(&exponent) {
            write_with_point(f, digits, 1)?;
            write!(f, "e{exponent}")
        } else if exponent < 0 {
            let width = digits.len() + exponent.unsigned_abs() as usize - 1;
            write!(f, "0.{digits:0>width$}")
        } else {
            write_with_point(f, digits, exponent as usize + 1)
        }
    }
}

/// Writes `digits` with a point after the first `whole`, and zeros where they run out.
fn write_with_point(f: &mut fmt::Formatter<'_>, digits: &str, whole: usize) -> fmt::Result {
    if digits.len() <= whole {
        return write!(f, "{digits:0<whole$}.0");
    }
    let (before, after) = digits.split_at(whole);
    write!(f, "{before}.{after}")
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
        let mut start = BriefStart(String::new());
        let is_whole = write!(start, "{}", self.0).is_ok();
        write!(f, "{}{}", start.0, if is_whole { "" } else { "..." })
    }
}

/// A writer that fails once it is full, so that the rest of a large value is never formatted.
struct BriefStart(String);

impl Write for BriefStart {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let fitting = text.floor_char_boundary(MAX_BRIEF_BYTES - self.0.len());
        self.0.push_str(&text[..fitting]);
        if fitting == text.len() {
            Ok(())
        } else {
            Err(fmt::Error)
        }
    }
}

/// Text that is held to the limits while it grows.
pub(crate) struct TextBuffer {
    text: String,
    meter: Meter,
    charge: Charge,
    /// Why writing failed, which a `fmt::Error` cannot say.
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
        self.meter.step(1)?;
        self.meter.scan(bytes)?;
        if self.text.capacity() - self.text.len() < bytes {
            // It grows by half, so that text near the memory limit still fits.
            let more = bytes.max(self.text.len() / 2).max(MIN_GROWTH_BYTES);
            self.meter.reserve(self.text.len() + more)?;
            self.text.reserve_exact(more);
            self.charge.set(self.text.capacity());
        }
        Ok(())
    }
}

impl Write for TextBuffer {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        if let Err(limit) = self.make_room(text.len()) {
            self.limit = Some(limit);
            return Err(fmt::Error);
        }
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

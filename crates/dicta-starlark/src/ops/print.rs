//! `str` and `repr`, and building any text within the limits.

use std::fmt;

use dicta_core::secret::{self, Proof};
use dicta_core::stack::{MAX_NESTING, with_room};

use super::{float_text, text};
use dicta_core::Limits;

use crate::{Result, Thread, Value, View};

/// Text this long is built without asking the meter, and its buffer is kept for the next.
const SMALL_TEXT_BYTES: usize = 4096;
/// From here on, the buffer grows only as far as was checked.
const HUGE_TEXT_BYTES: usize = 128 << 20;

/// The most that an error message shows of a value.
const MAX_BRIEF_BYTES: usize = 200;

/// A text being built. `write!` works on it.
pub struct Printer<'a> {
    thread: &'a Thread,
    out: Vec<u8>,
    /// How long `out` may get before the limits are checked again.
    allowance: usize,
    /// The allowance is never raised, so writing stops with an error when it is used up.
    is_brief: bool,
    /// The values being printed, outermost first.
    path: Vec<(u64, u64)>,
}

impl Thread {
    /// `str(value)`, as a string value.
    pub fn str(&self, value: &Value) -> Result<Value> {
        if value.as_bytes().is_some() {
            return Ok(value.clone());
        }
        let mut out = Printer::new(self);
        match value.as_binary() {
            Some(bytes) => out.valid_utf8(bytes)?,
            None => out.str(value)?,
        }
        out.finish()
    }

    /// `repr(value)`
    pub fn repr(&self, value: &Value) -> Result<String> {
        let mut out = Printer::new(self);
        out.repr(value)?;
        self.scan(out.bytes())?;
        Ok(String::from_utf8_lossy(out.bytes()).into_owned())
    }

    /// `repr(value)`, cut short if it is long, for an error message. It is marked as a
    /// [`secret`], so a run that hides values gives the type and the length instead.
    pub fn brief(&self, value: &Value) -> String {
        let mut out = Printer::new(self);
        out.allowance = MAX_BRIEF_BYTES;
        out.is_brief = true;

        let ending = if out.repr(value).is_ok() { "" } else { "..." };
        let shown = String::from_utf8_lossy(out.bytes()).into_owned() + ending;
        if value.is_none() {
            return shown;
        }

        let stand_in = match value.length() {
            Some(length) => format!("<{} of length {length}>", value.type_name()),
            None => format!("<{}>", value.type_name()),
        };
        let spelling = value.as_str().filter(|_| ending.is_empty());
        secret::mark(
            Proof::Literal,
            spelling.unwrap_or(&shown),
            &shown,
            &stand_in,
        )
    }
}

impl<'a> Printer<'a> {
    /// An empty text, which counts against the limits of `thread`.
    #[inline]
    pub fn new(thread: &'a Thread) -> Self {
        // A printer inside another finds the buffer gone, and starts its own.
        let out = thread.text_buffer.take();
        Printer {
            thread,
            out,
            allowance: SMALL_TEXT_BYTES,
            is_brief: false,
            path: Vec::new(),
        }
    }

    /// The thread that it was made for.
    pub fn thread(&self) -> &'a Thread {
        self.thread
    }

    /// What has been written.
    pub fn bytes(&self) -> &[u8] {
        &self.out
    }

    pub(crate) fn bytes_mut(&mut self) -> &mut [u8] {
        &mut self.out
    }

    /// What has been written, as a string value.
    #[inline]
    pub fn finish(self) -> Result<Value> {
        self.thread.allocate(self.out.len())?;
        Ok(Value::str(&self.out))
    }

    /// Appends `text`, if the limits allow.
    #[inline]
    pub fn write(&mut self, text: impl AsRef<[u8]>) -> Result<()> {
        let text = text.as_ref();
        if self.out.len() + text.len() > self.allowance {
            self.make_room(text)?;
        }
        // Separators are often this short, and are not worth a call of `memcpy`.
        match *text {
            [] => {}
            [byte] => self.out.push(byte),
            _ => self.out.extend_from_slice(text),
        }
        Ok(())
    }

    #[cold]
    fn make_room(&mut self, text: &[u8]) -> Result<()> {
        if self.is_brief {
            self.out
                .extend_from_slice(&text[..self.allowance - self.out.len()]);
            return Err(error!("the text is too long to show"));
        }

        let needed = self.out.len() + text.len();
        // The finished value is a copy.
        self.thread.reserve(2 * needed)?;
        self.thread.meter().check()?;

        // Growing by an eighth keeps the checks few, and the overshoot small.
        self.allowance = needed + needed / 8;

        // A vector doubles by itself, which for a huge text can be more than the process may have.
        if needed > HUGE_TEXT_BYTES {
            self.allowance = self.allowance.min(Limits::MAX_VALUE_BYTES / 2);
            let more = self.allowance - self.out.len();
            let refused = |_| error!("there is not enough memory for a text this long");
            self.out.try_reserve_exact(more).map_err(refused)?;
        }
        Ok(())
    }

    /// What `write!` calls.
    pub fn write_fmt(&mut self, text: fmt::Arguments<'_>) -> Result<()> {
        self.write(fmt::format(text))
    }

    /// Appends a character.
    #[inline]
    pub(crate) fn char(&mut self, character: char) -> Result<()> {
        self.write(character.encode_utf8(&mut [0; 4]).as_bytes())
    }

    /// Writes `bytes` with U+FFFD for each one that is not part of a character.
    pub(crate) fn valid_utf8(&mut self, bytes: &[u8]) -> Result<()> {
        for chunk in bytes.utf8_chunks() {
            self.write(chunk.valid())?;
            for _ in chunk.invalid() {
                self.char(char::REPLACEMENT_CHARACTER)?;
            }
        }
        Ok(())
    }

    /// Writes `value` as `%s` does.
    #[inline]
    pub fn str(&mut self, value: &Value) -> Result<()> {
        if let Some(text) = value.as_bytes() {
            self.write(text)
        } else if let Some(object) = value.as_object() {
            self.nested(value, "...", |out| object.str(out))
        } else {
            self.repr(value)
        }
    }

    /// Writes `repr(value)`.
    pub fn repr(&mut self, value: &Value) -> Result<()> {
        match value.view() {
            View::None => self.write("None"),
            View::Bool(truth) => self.write(if truth { "True" } else { "False" }),
            View::Int(int) => self.write(itoa::Buffer::new().format(int)),
            View::BigInt(int) => {
                self.thread.big_int_work(int.bits(), int.bits())?;
                write!(self, "{int}")
            }
            View::Float(float) => {
                self.write(float_text::plain(float, self.thread.dialect().classic))
            }
            View::Str(text) => self.quoted(text),
            View::Bytes(bytes) => {
                self.write("b")?;
                self.quoted(bytes)
            }

            View::List(list) => self.nested(value, "[...]", |out| {
                out.sequence("[", list.items().iter(), "]", Self::repr)
            }),
            View::Tuple(items) => {
                // A cycle through a tuple also passes through something else, which shows it.
                let close = if items.len() == 1 { ",)" } else { ")" };
                self.deeper(value, |out| out.sequence("(", items, close, Self::repr))
            }
            View::Dict(dict) => self.nested(value, "{...}", |out| {
                out.sequence("{", dict.entries().iter(), "}", |out, (key, value)| {
                    out.repr(key)?;
                    out.write(": ")?;
                    out.repr(value)
                })
            }),
            View::Set(set) => self.nested(value, "set([...])", |out| {
                out.sequence("set([", set.members().iter(), "])", |out, (member, ())| {
                    out.repr(member)
                })
            }),

            View::Function(function) => write!(self, "<function {}>", function.name()),
            View::Builtin(builtin) => write!(self, "<built-in function {}>", builtin.name),
            View::Object(object) => self.nested(value, "...", |out| object.repr(out)),
        }
    }

    /// Writes `items` between `open` and `close`, with commas between them.
    pub fn sequence<T>(
        &mut self,
        open: &str,
        items: impl IntoIterator<Item = T>,
        close: &str,
        mut write_item: impl FnMut(&mut Self, T) -> Result<()>,
    ) -> Result<()> {
        self.write(open)?;
        for (at, item) in items.into_iter().enumerate() {
            self.thread.step(1)?;
            self.write(if at == 0 { "" } else { ", " })?;
            write_item(self, item)?;
        }
        self.write(close)
    }

    /// Like [`Printer::deeper`], but writes `cycle` for a value that is already being
    /// written.
    fn nested(
        &mut self,
        value: &Value,
        cycle: &str,
        write: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        if self.is_inside(value) {
            self.write(cycle)
        } else {
            self.deeper(value, write)
        }
    }

    /// Whether `value` is already being written, and so is part of a cycle.
    pub(crate) fn is_inside(&self, value: &Value) -> bool {
        self.path.contains(&value.words())
    }

    /// Writes the contents of `value`, one level down.
    pub(crate) fn deeper(
        &mut self,
        value: &Value,
        write: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        if self.path.len() >= MAX_NESTING {
            return Err(error!(
                "the value is nested more than {MAX_NESTING} levels deep"
            ));
        }
        self.path.push(value.words());
        let result = with_room(|| write(self));
        self.path.pop();
        result
    }

    /// Writes `text` as a literal in double quotes.
    pub fn quoted(&mut self, mut text: &[u8]) -> Result<()> {
        self.write("\"")?;
        loop {
            // Runs that need no escape are written whole.
            let is_plain =
                |byte: &&u8| matches!(byte, b' '..=b'~') && !matches!(byte, b'"' | b'\\');
            let (plain, rest) = text.split_at(text.iter().take_while(is_plain).count());
            self.write(plain)?;

            let Some((character, length)) = text::first_char(rest) else {
                return self.write("\"");
            };
            self.quoted_char(character, &rest[..length])?;
            text = &rest[length..];
        }
    }

    /// Writes a character that was read from `bytes`, and that may need an escape.
    fn quoted_char(&mut self, character: char, bytes: &[u8]) -> Result<()> {
        match character {
            '"' | '\\' => self.write([b'\\', bytes[0]]),
            // The seven control characters that have a letter are neighbours.
            '\x07'..='\r' => self.write([b'\\', b"abtnvfr"[usize::from(bytes[0] - 0x07)]]),
            // That leaves other control characters, and bytes that are not UTF-8.
            _ if bytes.len() == 1 => write!(self, "\\x{:02x}", bytes[0]),
            _ if is_printable(character) => self.write(bytes),
            ..='\u{ffff}' => write!(self, "\\u{:04x}", u32::from(character)),
            _ => write!(self, "\\U{:08x}", u32::from(character)),
        }
    }
}

/// Whether a character that is not ASCII is a letter, mark, number, punctuation or symbol.
fn is_printable(character: char) -> bool {
    // The standard library has this table, but shows it only in what `escape_debug` leaves alone.
    // It escapes a combining mark only at the start.
    let mut pair = [b' '; 5];
    let length = character.encode_utf8(&mut pair[1..]).len();
    std::str::from_utf8(&pair[..=length]).is_ok_and(|pair| pair.escape_debug().count() == 2)
}

impl Drop for Printer<'_> {
    #[inline]
    fn drop(&mut self) {
        // A large buffer is not counted as live, so it must not be kept.
        if self.allowance <= SMALL_TEXT_BYTES {
            self.out.clear();
            self.thread.text_buffer.set(std::mem::take(&mut self.out));
        }
    }
}

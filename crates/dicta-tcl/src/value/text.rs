//! Values as text: reading it, building it and appending to it.

use std::cell::OnceCell;
use std::fmt;
use std::ops::Deref;
use std::rc::Rc;

use compact_str::CompactString;
use dicta_core::{Limits, memory};

use super::{Form, Object, Repr, Short, Value, heap_bytes, list_writer, numeral};
use crate::trace::{MAX_MESSAGE_BYTES, cut};
use crate::{Result, budget};

/// The least room that a text gets on the heap: twice what fits without one.
const MIN_HEAP_BYTES: usize = 2 * size_of::<CompactString>();

/// A short text is repeated in blocks of about this size, since each push has a cost of its own.
const BLOCK_BYTES: usize = 4096;

/// A block of fewer copies is not worth making.
const MIN_COPIES_PER_BLOCK: usize = 8;

/// The text of a [`Value`]. It dereferences to `str`.
#[derive(Clone)]
pub struct Text<'a>(Spelling<'a>);

/// A number has nowhere to keep its text, so that is made each time.
#[derive(Clone)]
enum Spelling<'a> {
    Kept(&'a str),
    Made(CompactString),
}

impl Deref for Text<'_> {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        match &self.0 {
            Spelling::Kept(text) => text,
            Spelling::Made(text) => text,
        }
    }
}

impl fmt::Display for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self)
    }
}

impl Object {
    fn make_text(&self) -> Result<&str> {
        // Only these forms can lack a text. The copy is cheap, and leaves the cell unborrowed.
        let form = self.form.borrow().clone();
        let text = match form {
            Form::Big(big) => numeral::big_text(&big, 10)?.into(),
            collection => list_writer::write(collection)?,
        };
        memory::grow(heap_bytes(&text));
        Ok(self.text.get_or_init(|| text))
    }
}

impl Value {
    #[inline]
    pub(super) fn from_text(text: CompactString) -> Self {
        Self::unallocated(&text).unwrap_or_else(|| Self::object(OnceCell::from(text), Form::None))
    }

    /// The value for `text`, if that needs no object.
    #[inline]
    pub(super) fn unallocated(text: &str) -> Option<Self> {
        if text.is_empty() {
            Some(Self::EMPTY)
        } else {
            Short::new(text.as_bytes()).map(|short| Self(Repr::Short(short)))
        }
    }

    /// The text. It fails only if a list's text would pass a limit.
    #[inline]
    pub fn text(&self) -> Result<Text<'_>> {
        match self.kept_text() {
            Some(text) => Ok(Text(Spelling::Kept(text))),
            None => self.spell(),
        }
    }

    /// The text, for work that reads all of it.
    #[inline]
    pub(crate) fn scan(&self) -> Result<Text<'_>> {
        let text = self.text()?;
        budget::scan(text.len())?;
        Ok(text)
    }

    /// The text, if it need not be made.
    #[inline]
    pub(crate) fn kept_text(&self) -> Option<&str> {
        match &self.0 {
            Repr::Object(object) => object.text.get().map(CompactString::as_str),
            Repr::Short(short) => Some(short.as_str()),
            Repr::Empty => Some(""),
            _ => None,
        }
    }

    fn spell(&self) -> Result<Text<'_>> {
        Ok(Text(match &self.0 {
            Repr::Empty => Spelling::Kept(""),
            Repr::Int(int) => Spelling::Made(itoa::Buffer::new().format(*int).into()),
            Repr::Double(bits) => {
                Spelling::Made(numeral::double_text(f64::from_bits(*bits)).into())
            }
            Repr::Short(short) => Spelling::Kept(short.as_str()),
            Repr::Object(object) => Spelling::Kept(object.make_text()?),
        }))
    }

    /// Whether the text is `word`, which is short and holds no space.
    #[inline]
    pub(crate) fn is(&self, word: &str) -> bool {
        match &self.0 {
            Repr::Short(short) => short.bytes() == word.as_bytes(),
            _ if let Some(text) = self.kept_text() => text == word,
            // A list of several items has a space in it, so it need not be written out.
            _ => !self.has_several_items() && self.text().is_ok_and(|text| *text == *word),
        }
    }

    /// Whether the text is `wanted`, which may be of any length.
    pub(crate) fn has_text(&self, wanted: &str) -> bool {
        self.text().is_ok_and(|text| *text == *wanted)
    }

    /// Whether the two have the same text.
    #[inline]
    pub(crate) fn same_text(&self, other: &Self) -> Result<bool> {
        match (&self.0, &other.0) {
            (Repr::Int(a), Repr::Int(b)) => Ok(a == b),
            (Repr::Short(a), Repr::Short(b)) => Ok(a == b),
            // Testing a long list against "" is common, and must not write the list out.
            (Repr::Object(_), Repr::Empty) => Ok(self.is("")),
            (Repr::Empty, Repr::Object(_)) => Ok(other.is("")),
            _ => {
                let ours = self.text()?;
                let theirs = other.text()?;
                budget::scan(ours.len().min(theirs.len()))?;
                Ok(*ours == *theirs)
            }
        }
    }

    /// Adds the texts of `values` at the end, in place if this value is not shared.
    pub(crate) fn append(&mut self, values: &[Value]) -> Result<()> {
        let Some(object) = self.unshared().filter(|object| object.text.get().is_some()) else {
            let mut joined = TextBuilder::default();
            joined.push_value(self)?;
            joined.push_values(values)?;
            *self = joined.finish();
            return Ok(());
        };

        // The text goes back into the object even if a limit stops the appending.
        let mut builder = TextBuilder::resume(object.text.take().unwrap_or_default());
        let old_length = builder.len();
        let appended = builder.push_values(values);
        let text = builder.into_counted();

        // An index is kept up, or a loop of `append` and `string length` would be quadratic.
        match object.form.get_mut() {
            Form::None => {}
            Form::Chars(index) => Rc::make_mut(index).extend(&text, old_length),
            _ => object.set_form(Form::None),
        }
        object.text = OnceCell::from(text);
        appended
    }

    /// The texts of `values`, one after the other.
    pub(crate) fn concatenate(values: &[Value]) -> Result {
        if let Some(short) = Self::concatenate_short(values) {
            return Ok(short);
        }
        let mut joined = TextBuilder::default();
        joined.push_values(values)?;
        Ok(joined.finish())
    }

    /// The text for a message, without the end of a huge one.
    pub(crate) fn quoted(&self) -> String {
        cut(self.text().as_deref().unwrap_or("..."), MAX_MESSAGE_BYTES)
    }

    /// A value with a copy of `text`, which may be long.
    #[inline]
    pub(crate) fn copy_of(text: &str) -> Result {
        budget::text(text.len())?;
        Ok(Self::from(text))
    }
}

/// Shows the text, or `...` if making it would pass a limit.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.text().as_deref().unwrap_or("..."))
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}", self.to_string())
    }
}

/// A text that counts as live memory while it grows, and checks the limits before it does.
#[derive(Default)]
pub(crate) struct TextBuilder(CompactString);

impl TextBuilder {
    /// Takes over a text that is already counted.
    fn resume(text: CompactString) -> Self {
        Self(text)
    }

    /// Hands over the text, still counted.
    fn into_counted(mut self) -> CompactString {
        std::mem::take(&mut self.0)
    }

    pub(super) fn into_text(self) -> CompactString {
        let text = self.into_counted();
        memory::shrink(heap_bytes(&text));
        text
    }

    #[inline]
    pub(crate) fn finish(self) -> Value {
        Value::from_text(self.into_text())
    }

    #[inline]
    pub(crate) fn push(&mut self, text: &str) -> Result<()> {
        if self.0.capacity() - self.0.len() < text.len() {
            self.grow(text.len())?;
        }
        self.0.push_str(text);
        Ok(())
    }

    #[inline]
    pub(crate) fn push_char(&mut self, character: char) -> Result<()> {
        self.push(character.encode_utf8(&mut [0; 4]))
    }

    #[inline]
    pub(crate) fn push_value(&mut self, value: &Value) -> Result<()> {
        match (value.kept_text(), value.small_int()) {
            (Some(text), _) => self.push(text),
            (None, Some(int)) => self.push(itoa::Buffer::new().format(int)),
            _ => self.push(&value.text()?),
        }
    }

    #[inline]
    fn push_values(&mut self, values: &[Value]) -> Result<()> {
        for value in values {
            self.push_value(value)?;
        }
        Ok(())
    }

    pub(crate) fn push_repeated(&mut self, text: &str, count: usize) -> Result<()> {
        let total = text.len().saturating_mul(count);
        if total == 0 {
            return Ok(());
        }
        if self.0.capacity() - self.0.len() < total {
            self.grow(total)?;
        }

        let per_block = (BLOCK_BYTES / text.len()).min(count);
        if per_block < MIN_COPIES_PER_BLOCK {
            for _ in 0..count {
                self.0.push_str(text);
            }
            return Ok(());
        }

        let block = text.repeat(per_block);
        for _ in 0..count / per_block {
            self.0.push_str(&block);
        }
        self.0.push_str(&block[..count % per_block * text.len()]);
        Ok(())
    }

    /// Makes room for `more` bytes, and charges for filling the room.
    #[inline(never)]
    fn grow(&mut self, more: usize) -> Result<()> {
        // The bound is on the whole text, whereas only the growth is charged below.
        let needed = self.0.len().saturating_add(more);
        if needed > Limits::MAX_VALUE_BYTES {
            budget::reserve(needed)?;
        }

        let before = heap_bytes(&self.0);
        let wanted = needed.max(before + before / 2).max(MIN_HEAP_BYTES);
        budget::text(wanted - before)?;
        self.0.reserve(wanted - self.0.len());
        memory::grow(heap_bytes(&self.0) - before);
        Ok(())
    }
}

impl Deref for TextBuilder {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}

impl Drop for TextBuilder {
    #[inline]
    fn drop(&mut self) {
        memory::shrink(heap_bytes(&self.0));
    }
}

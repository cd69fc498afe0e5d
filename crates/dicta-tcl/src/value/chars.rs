//! Finding a character by its position in UTF-8 text, in constant time.

use std::ops::{Deref, Range};
use std::rc::Rc;

use super::{Form, Text, Value};
use crate::{Result, budget};

/// The characters between two marks. A text of fewer bytes is simply walked.
const STRIDE: usize = 32;

/// The number of characters in a text, and where some of them start.
#[derive(Clone, Default)]
pub(crate) struct CharIndex {
    count: usize,
    /// The offset of every `STRIDE`th character; empty while the text is ASCII.
    marks: Vec<u32>,
}

impl CharIndex {
    /// Takes in the part of `text` that starts at the byte `from`.
    pub(super) fn extend(&mut self, text: &str, from: usize) {
        if self.marks.is_empty() {
            if text[from..].is_ascii() {
                self.count = text.len();
                return;
            }
            // All that came before was ASCII, so its marks are evenly spaced.
            self.marks.extend((0..from as u32).step_by(STRIDE));
        }

        for (offset, _) in text[from..].char_indices() {
            if self.count.is_multiple_of(STRIDE) {
                self.marks.push((from + offset) as u32);
            }
            self.count += 1;
        }
    }
}

/// A text that is addressed by characters.
pub(crate) struct Chars<'a> {
    text: Text<'a>,
    count: usize,
    index: Option<Rc<CharIndex>>,
}

impl Value {
    pub(crate) fn chars(&self) -> Result<Chars<'_>> {
        let text = self.text()?;
        if text.len() < STRIDE {
            return Ok(Chars {
                count: text.chars().count(),
                text,
                index: None,
            });
        }

        let index = self.char_index(&text)?;
        Ok(Chars {
            count: index.count,
            text,
            index: Some(index),
        })
    }

    /// The index of the value's `text`, which is made once and then cached.
    #[inline]
    fn char_index(&self, text: &str) -> Result<Rc<CharIndex>> {
        let cached = self.cached(|form| match form {
            Form::Chars(index) => Some(index.clone()),
            _ => None,
        });
        if let Some(index) = cached {
            return Ok(index);
        }

        budget::scan(text.len())?;
        let mut index = CharIndex::default();
        index.extend(text, 0);
        let index = Rc::new(index);
        self.cache(Form::Chars(index.clone()));
        Ok(index)
    }
}

impl Chars<'_> {
    pub(crate) fn count(&self) -> usize {
        self.count
    }

    fn marks(&self) -> &[u32] {
        self.index.as_ref().map_or(&[], |index| &index.marks)
    }

    /// The offset of the character at `position`, or the length if there is none.
    #[inline]
    pub(crate) fn offset(&self, position: usize) -> usize {
        if position >= self.count {
            return self.text.len();
        }
        if self.is_ascii() {
            return position;
        }

        let mark = self.mark(position / STRIDE);
        let walked = self.text[mark..].char_indices().nth(position % STRIDE);
        walked.map_or(self.text.len(), |(at, _)| mark + at)
    }

    fn is_ascii(&self) -> bool {
        self.count == self.text.len()
    }

    /// The offset of a mark. A short text has none, and is walked from its start.
    fn mark(&self, number: usize) -> usize {
        self.marks().get(number).map_or(0, |&mark| mark as usize)
    }

    /// The position of the character that starts at `offset`.
    pub(crate) fn position(&self, offset: usize) -> usize {
        if self.is_ascii() {
            return offset;
        }

        let reached = self
            .marks()
            .partition_point(|&mark| mark as usize <= offset);
        let nearest = reached.saturating_sub(1);
        nearest * STRIDE + self.text[self.mark(nearest)..offset].chars().count()
    }

    pub(crate) fn at(&self, position: usize) -> Option<char> {
        self.text[self.offset(position)..].chars().next()
    }

    pub(crate) fn slice(&self, positions: Range<usize>) -> &str {
        &self.text[self.offset(positions.start)..self.offset(positions.end)]
    }
}

impl Deref for Chars<'_> {
    type Target = str;

    fn deref(&self) -> &str {
        &self.text
    }
}

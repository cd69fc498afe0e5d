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
        let index = match self.cached(|form| {
            if let Form::Chars(index) = form {
                Some(index.clone())
            } else {
                None
            }
        }) {
            Some(index) => index,
            None => {
                budget::scan(text.len())?;
                let mut index = CharIndex::default();
                index.extend(&text, 0);
                let index = Rc::new(index);
                self.cache(Form::Chars(index.clone()));
                index
            }
        };
        Ok(Chars {
            count: index.count,
            text,
            index: Some(index),
        })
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
        if self.count == self.text.len() {
            return position;
        }
        let mark = self
            .marks()
            .get(position / STRIDE)
            .map_or(0, |&mark| mark as usize);
        self.text[mark..]
            .char_indices()
            .nth(position % STRIDE)
            .map_or(self.text.len(), |(at, _)| mark + at)
    }

    /// The position of the character that starts at `offset`.
    pub(crate) fn position(&self, offset: usize) -> usize {
        if self.count == self.text.len() {
            return offset;
        }
        let passed = self
            .marks()
            .partition_point(|&mark| mark as usize <= offset)
            .saturating_sub(1);
        let mark = self.marks().get(passed).map_or(0, |&mark| mark as usize);
        passed * STRIDE + self.text[mark..offset].chars().count()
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

//! The text that a pattern searches, as Go reads it: each byte that is not UTF-8 is a U+FFFD.

use std::borrow::Cow;

use dicta_core::Result;
use dicta_core::json::repair_utf8;
use dicta_starlark::Thread;
use regex::bytes::Match;

/// How much longer the text is for each replaced byte.
const GROWTH_BYTES: usize = char::REPLACEMENT_CHARACTER.len_utf8() - 1;

pub(super) struct Subject<'t> {
    original: &'t [u8],
    /// What is searched.
    pub text: Cow<'t, str>,
    /// Where in `text` the replacements are, in order.
    replacements: Vec<usize>,
}

impl<'t> Subject<'t> {
    pub(super) fn new(thread: &Thread, original: &'t [u8]) -> Result<Self> {
        let mut replacements = Vec::new();
        if let Ok(text) = str::from_utf8(original) {
            return Ok(Self {
                original,
                text: text.into(),
                replacements,
            });
        }

        let count: usize = original
            .utf8_chunks()
            .map(|chunk| chunk.invalid().len())
            .sum();
        thread.allocate(original.len() + count * (GROWTH_BYTES + size_of::<usize>()))?;

        let mut offset = 0;
        for chunk in original.utf8_chunks() {
            offset += chunk.valid().len();
            for _ in chunk.invalid() {
                replacements.push(offset);
                offset += 1 + GROWTH_BYTES;
            }
        }
        Ok(Self {
            original,
            text: repair_utf8(original),
            replacements,
        })
    }

    /// The original bytes between two offsets of `text`.
    pub(super) fn between(&self, start: usize, end: usize) -> &'t [u8] {
        &self.original[self.original_offset(start)..self.original_offset(end)]
    }

    /// The original bytes of what was found in `text`.
    pub(super) fn matched(&self, found: Match<'_>) -> &'t [u8] {
        self.between(found.start(), found.end())
    }

    fn original_offset(&self, offset: usize) -> usize {
        offset - GROWTH_BYTES * self.replacements.partition_point(|&start| start < offset)
    }
}

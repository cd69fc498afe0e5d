//! Making text of bytes that may not be UTF-8, for the lexer to read.

use std::borrow::Cow;

/// `bytes` with U+FFFD for each invalid byte, as Go's decoders have it.
///
/// [`String::from_utf8_lossy`] differs: it gives only one for a character that is cut short.
pub fn repair_utf8(bytes: &[u8]) -> Cow<'_, str> {
    if let Ok(text) = str::from_utf8(bytes) {
        return Cow::Borrowed(text);
    }

    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        for _ in chunk.invalid() {
            text.push(char::REPLACEMENT_CHARACTER);
        }
    }
    Cow::Owned(text)
}

/// Where in `bytes` the character came from that is at `offset` in [`repair_utf8`]'s text.
pub fn offset_before_repair(bytes: &[u8], offset: usize) -> usize {
    const REPLACEMENT_BYTES: usize = char::REPLACEMENT_CHARACTER.len_utf8();

    let mut original = 0;
    let mut left = offset;
    for chunk in bytes.utf8_chunks() {
        let valid = left.min(chunk.valid().len());
        left -= valid;
        let replaced = (left / REPLACEMENT_BYTES).min(chunk.invalid().len());
        left -= replaced * REPLACEMENT_BYTES;
        original += valid + replaced;
    }
    original
}

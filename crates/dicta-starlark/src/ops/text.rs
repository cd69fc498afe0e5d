//! Searching and decoding strings, which are bytes and need not be UTF-8.

use memchr::memmem;

/// Going through text character by character is slower than copying it, so fewer bytes are a step.
pub(crate) const DECODED_BYTES_PER_STEP: usize = 8;

/// The first character of `text` and its length. Each invalid byte reads as U+FFFD.
#[inline]
pub(crate) fn first_char(text: &[u8]) -> Option<(char, usize)> {
    match *text.first()? {
        ascii @ ..0x80 => Some((char::from(ascii), 1)),
        _ => Some(decoded(bstr::decode_utf8(text))),
    }
}

/// The last character of `text` and its length.
#[inline]
pub(crate) fn last_char(text: &[u8]) -> Option<(char, usize)> {
    match *text.last()? {
        ascii @ ..0x80 => Some((char::from(ascii), 1)),
        _ => Some(decoded(bstr::decode_last_utf8(text))),
    }
}

fn decoded((character, length): (Option<char>, usize)) -> (char, usize) {
    character.map_or((char::REPLACEMENT_CHARACTER, 1), |character| {
        (character, length)
    })
}

/// Each character with the bytes that it was read from.
pub(crate) fn pieces(mut text: &[u8]) -> impl Iterator<Item = (char, &[u8])> {
    std::iter::from_fn(move || {
        let (character, length) = first_char(text)?;
        Some((character, text.split_off(..length)?))
    })
}

pub(crate) fn chars(text: &[u8]) -> impl Iterator<Item = char> {
    pieces(text).map(|(character, _)| character)
}

/// `text` without its leading characters for which `strip` holds.
pub(crate) fn trim_start(mut text: &[u8], strip: impl Fn(char) -> bool) -> &[u8] {
    while let Some((_, length)) = first_char(text).filter(|&(character, _)| strip(character)) {
        text = &text[length..];
    }
    text
}

/// `text` without its trailing characters for which `strip` holds.
pub(crate) fn trim_end(mut text: &[u8], strip: impl Fn(char) -> bool) -> &[u8] {
    while let Some((_, length)) = last_char(text).filter(|&(character, _)| strip(character)) {
        text = &text[..text.len() - length];
    }
    text
}

/// Where `needle` first starts in `text`.
#[inline(always)]
pub(crate) fn find(text: &[u8], needle: &[u8]) -> Option<usize> {
    match *needle {
        [byte] => find_byte(text, byte),
        // A search first studies the needle, which no caller has counted.
        _ if needle.len() > text.len() => None,
        _ => memmem::find(text, needle),
    }
}

/// A separator is usually near, where a vectorised search would cost more than it saves.
#[inline(always)]
fn find_byte(text: &[u8], byte: u8) -> Option<usize> {
    const ONES: u64 = u64::MAX / 255;
    let Some((&near, far)) = text.split_first_chunk() else {
        return text.iter().position(|&other| other == byte);
    };

    // This looks at eight bytes at once. A match is a zero byte in `differences`, and the
    // first of those is the first to borrow in the subtraction, which sets its top bit.
    let differences = u64::from_le_bytes(near) ^ (ONES * u64::from(byte));
    let top_bits = ONES << 7;
    match differences.wrapping_sub(ONES) & !differences & top_bits {
        0 => memchr::memchr(byte, far).map(|at| near.len() + at),
        zeros => Some(zeros.trailing_zeros() as usize / 8),
    }
}

/// Where `needle` last starts in `text`.
#[inline]
pub(crate) fn rfind(text: &[u8], needle: &[u8]) -> Option<usize> {
    match *needle {
        [byte] => memchr::memrchr(byte, text),
        _ if needle.len() > text.len() => None,
        _ => memmem::rfind(text, needle),
    }
}

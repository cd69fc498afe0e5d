//! Searching and decoding strings, which are bytes and need not be UTF-8.

use memchr::memmem;

/// Below this length, setting up a vectorised search costs more than it saves.
const SHORT: usize = 32;

/// The first character of `text` and its length. Each invalid byte reads as U+FFFD.
#[inline]
pub fn first_char(text: &[u8]) -> Option<(char, usize)> {
    match *text.first()? {
        ascii @ ..0x80 => Some((char::from(ascii), 1)),
        _ => Some(decoded(bstr::decode_utf8(text))),
    }
}

/// The last character of `text` and its length.
#[inline]
pub fn last_char(text: &[u8]) -> Option<(char, usize)> {
    match *text.last()? {
        ascii @ ..0x80 => Some((char::from(ascii), 1)),
        _ => Some(decoded(bstr::decode_last_utf8(text))),
    }
}

fn decoded((character, length): (Option<char>, usize)) -> (char, usize) {
    character.map_or((char::REPLACEMENT_CHARACTER, 1), |character| (character, length))
}

/// Each character with the bytes that it was read from.
pub fn pieces(mut text: &[u8]) -> impl Iterator<Item = (char, &[u8])> {
    std::iter::from_fn(move || {
        let (character, length) = first_char(text)?;
        Some((character, text.split_off(..length)?))
    })
}

pub fn chars(text: &[u8]) -> impl Iterator<Item = char> {
    pieces(text).map(|(character, _)| character)
}

/// `text` without its leading characters for which `strip` holds.
pub fn trim_start(mut text: &[u8], strip: impl Fn(char) -> bool) -> &[u8] {
    while let Some((_, length)) = first_char(text).filter(|&(character, _)| strip(character)) {
        text = &text[length..];
    }
    text
}

/// `text` without its trailing characters for which `strip` holds.
pub fn trim_end(mut text: &[u8], strip: impl Fn(char) -> bool) -> &[u8] {
    while let Some((_, length)) = last_char(text).filter(|&(character, _)| strip(character)) {
        text = &text[..text.len() - length];
    }
    text
}

#[inline]
pub fn find(text: &[u8], needle: &[u8]) -> Option<usize> {
    match *needle {
        [byte] if text.len() < SHORT => text.iter().position(|&other| other == byte),
        [byte] => memchr::memchr(byte, text),
        _ => memmem::find(text, needle),
    }
}

#[inline]
pub fn rfind(text: &[u8], needle: &[u8]) -> Option<usize> {
    match *needle {
        [byte] => memchr::memrchr(byte, text),
        _ => memmem::rfind(text, needle),
    }
}

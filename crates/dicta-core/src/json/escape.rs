//! Writing strings.

use std::convert::Infallible;

use super::plain::{is_special, plain_length};

/// The first byte of U+2028 and U+2029 in UTF-8.
const SEPARATOR_LEAD: u8 = 0xE2;

/// What is escaped besides `"`, `\` and the control characters.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Escapes {
    /// `<`, `>` and `&`, which are not safe in HTML.
    pub html: bool,
    /// U+2028 and U+2029, which end a line in JavaScript.
    pub line_separators: bool,
    /// The U+FFFD that stands for each byte that is not UTF-8.
    pub invalid_bytes: bool,
}

impl Escapes {
    /// Only what JSON demands.
    pub const MINIMAL: Self = Self {
        html: false,
        line_separators: false,
        invalid_bytes: false,
    };

    /// All that Go's `encoding/json` escapes.
    pub const GO: Self = Self {
        html: true,
        line_separators: true,
        invalid_bytes: true,
    };

    /// The length of the run that starts `bytes` and surely needs no escape.
    #[inline(always)]
    fn plain_length(self, bytes: &[u8]) -> usize {
        if !self.html && !self.line_separators {
            return plain_length(bytes);
        }
        let is_suspect =
            |byte| is_special(byte) || matches!(byte, b'<' | b'>' | b'&' | SEPARATOR_LEAD);
        let suspect = bytes.iter().position(|byte| is_suspect(*byte));
        suspect.unwrap_or(bytes.len())
    }

    fn applies_to(self, character: char) -> bool {
        match character {
            '<' | '>' | '&' => self.html,
            '\u{2028}' | '\u{2029}' => self.line_separators,
            _ => character < ' ',
        }
    }
}

/// Appends `text` as a JSON string, with its quotes.
#[inline]
pub fn write_string(out: &mut Vec<u8>, text: &str, escapes: Escapes) {
    out.push(b'"');
    let Ok(()) = escape(text, escapes, append_to(out));
    out.push(b'"');
}

/// Like [`write_string`], with U+FFFD for each byte that is not UTF-8.
pub fn write_bytes(out: &mut Vec<u8>, bytes: &[u8], escapes: Escapes) {
    out.push(b'"');
    let Ok(()) = escape_bytes(bytes, escapes, append_to(out));
    out.push(b'"');
}

#[inline]
fn append_to(out: &mut Vec<u8>) -> impl FnMut(&[u8]) -> Result<(), Infallible> {
    |piece| {
        out.extend_from_slice(piece);
        Ok(())
    }
}

/// Hands `write` what goes between the quotes, piece by piece.
///
/// Escapes can make a text six times as long, so this is for a writer that checks its room.
#[inline]
pub fn escape<E>(
    text: &str,
    escapes: Escapes,
    mut write: impl FnMut(&[u8]) -> Result<(), E>,
) -> Result<(), E> {
    let mut rest = text;
    loop {
        let length = escapes.plain_length(rest.as_bytes());
        write(&rest.as_bytes()[..length])?;
        if length == rest.len() {
            return Ok(());
        }

        let mut characters = rest[length..].chars();
        if let Some(character) = characters.next() {
            write(spell(character, escapes, &mut [0; 6]))?;
        }
        rest = characters.as_str();
    }
}

/// Like [`escape`], with U+FFFD for each byte that is not UTF-8.
pub fn escape_bytes<E>(
    bytes: &[u8],
    escapes: Escapes,
    mut write: impl FnMut(&[u8]) -> Result<(), E>,
) -> Result<(), E> {
    let replacement = if escapes.invalid_bytes {
        "\\ufffd"
    } else {
        "\u{fffd}"
    };
    for chunk in bytes.utf8_chunks() {
        escape(chunk.valid(), escapes, &mut write)?;
        for _ in chunk.invalid() {
            write(replacement.as_bytes())?;
        }
    }
    Ok(())
}

/// How one character is written inside a string.
fn spell(character: char, escapes: Escapes, buffer: &mut [u8; 6]) -> &[u8] {
    match character {
        '"' => b"\\\"",
        '\\' => b"\\\\",
        '\x08' => b"\\b",
        '\x0c' => b"\\f",
        '\n' => b"\\n",
        '\r' => b"\\r",
        '\t' => b"\\t",
        _ if escapes.applies_to(character) => {
            let digit = |shift: u32| b"0123456789abcdef"[(character as usize >> shift) & 0xF];
            *buffer = [b'\\', b'u', digit(12), digit(8), digit(4), digit(0)];
            buffer
        }
        _ => character.encode_utf8(buffer).as_bytes(),
    }
}

//! The choice of style for a string: ytt takes the lightest one that keeps it the same.

use crate::scalar::{MAX_TYPED_WORD_BYTES, looks_typed};

/// The styles that ytt writes strings in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Style {
    Plain,
    SingleQuoted,
    DoubleQuoted,
    Literal,
}

// What a byte can mean for the choice of style.
const SPACE: u8 = 1;
const COLON_OR_HASH: u8 = 2;
const NEWLINE: u8 = 4;
const UNPRINTABLE: u8 = 8;
const NON_ASCII: u8 = 16;
/// U+2028 and U+2029: line breaks in YAML 1.1 that are written as they are.
const SEPARATOR: u8 = 32;

const CLASSES: [u8; 256] = {
    let mut classes = [0; 256];
    let mut byte = 0;
    while byte < 256 {
        classes[byte] = match byte as u8 {
            b' ' => SPACE,
            b':' | b'#' => COLON_OR_HASH,
            b'\n' => NEWLINE,
            0..0x20 | 0x7F => UNPRINTABLE,
            0x80.. => NON_ASCII,
            _ => 0,
        };
        byte += 1;
    }
    classes
};

/// The style that ytt gives `text`.
#[inline]
pub(super) fn style_of(text: &str) -> Style {
    let mut classes = 0;
    for byte in text.bytes() {
        classes |= CLASSES[usize::from(byte)];
    }

    // Most strings are one word that starts with a letter, and only a short one can have a type.
    let is_word = classes == 0 && text.as_bytes().first().is_some_and(u8::is_ascii_alphabetic);
    if !is_word {
        style_of_unusual(text, classes)
    } else if text.len() <= MAX_TYPED_WORD_BYTES && looks_typed(text) {
        Style::DoubleQuoted
    } else {
        Style::Plain
    }
}

fn style_of_unusual(text: &str, mut classes: u8) -> Style {
    if classes & NON_ASCII != 0 {
        classes |= classes_beyond_ascii(text);
    }
    let has = |class: u8| classes & class != 0;
    let holds = |parts: [&str; 2]| parts.iter().any(|part| text.contains(part));

    // Only double quotes have escapes, and only they keep a space before a line break.
    if has(UNPRINTABLE) || (has(SEPARATOR) && holds([" \u{2028}", " \u{2029}"])) {
        return Style::DoubleQuoted;
    }
    if has(NEWLINE) {
        let has_trailing_space = text.ends_with(' ') || text.contains(" \n");
        return if has_trailing_space {
            Style::DoubleQuoted
        } else {
            Style::Literal
        };
    }
    // In single quotes, a space after a line break would be taken for indentation.
    if looks_typed(text) || (has(SEPARATOR) && holds(["\u{2028} ", "\u{2029} "])) {
        return Style::DoubleQuoted;
    }

    let looks_like_syntax = has(SEPARATOR)
        || starts_like_syntax(text.as_bytes())
        || matches!(text.as_bytes().last(), Some(b' ' | b':'))
        || (has(SPACE) && has(COLON_OR_HASH) && holds([": ", " #"]));
    if looks_like_syntax {
        Style::SingleQuoted
    } else {
        Style::Plain
    }
}

fn classes_beyond_ascii(text: &str) -> u8 {
    let mut classes = 0;
    for character in text.chars() {
        if is_separator(character) {
            classes |= SEPARATOR;
        } else if !is_printable(character) {
            classes |= UNPRINTABLE;
        }
    }
    classes
}

fn starts_like_syntax(bytes: &[u8]) -> bool {
    if bytes.starts_with(b"---") || bytes.starts_with(b"...") {
        return true;
    }
    match bytes.first() {
        // These are indicators only as words of their own.
        Some(b'-' | b'?' | b':') => matches!(bytes.get(1), None | Some(b' ')),
        Some(first) => b" #,[]{}&*!|>'\"%@`".contains(first),
        None => false,
    }
}

/// ytt escapes all else, characters above U+FFFF included.
pub(super) fn is_printable(character: char) -> bool {
    matches!(character, '\n' | ' '..='~' | '\u{A0}'..='\u{FFFD}') && character != '\u{FEFF}'
}

fn is_separator(character: char) -> bool {
    matches!(character, '\u{2028}' | '\u{2029}')
}

/// Whether YAML 1.1 ends a line at `character`.
pub(crate) fn is_break(character: char) -> bool {
    matches!(character, '\n' | '\r' | '\u{85}') || is_separator(character)
}

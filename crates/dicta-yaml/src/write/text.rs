//! How a string is spelled in YAML: the choice of style, and each style's text.

use base64::Engine;

use super::push_spaces;
use crate::scalar::looks_typed;

/// The styles that ytt writes strings in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Style {
    Plain,
    SingleQuoted,
    DoubleQuoted,
    Literal,
}

/// The length of a line of `!!binary` text.
const BASE64_WIDTH: usize = 70;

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
    let classes = text
        .bytes()
        .fold(0, |seen, byte| seen | CLASSES[usize::from(byte)]);
    if classes == 0 && text.as_bytes().first().is_some_and(u8::is_ascii_alphabetic) {
        return if text.len() <= "false".len() && looks_typed(text) {
            Style::DoubleQuoted
        } else {
            Style::Plain
        };
    }
    style_of_unusual(text, classes)
}

fn style_of_unusual(text: &str, mut classes: u8) -> Style {
    if classes & NON_ASCII != 0 {
        for c in text.chars() {
            if is_separator(c) {
                classes |= SEPARATOR;
            } else if !is_printable(c) {
                classes |= UNPRINTABLE;
            }
        }
    }
    let bytes = text.as_bytes();
    let has_separator = classes & SEPARATOR != 0;
    let holds = |parts: [&str; 2]| parts.iter().any(|part| text.contains(part));
    if classes & UNPRINTABLE != 0 || (has_separator && holds([" \u{2028}", " \u{2029}"])) {
        Style::DoubleQuoted
    } else if classes & NEWLINE != 0 {
        if text.ends_with(' ') || text.contains(" \n") {
            Style::DoubleQuoted
        } else {
            Style::Literal
        }
    } else if looks_typed(text) || (has_separator && holds(["\u{2028} ", "\u{2029} "])) {
        Style::DoubleQuoted
    } else if has_separator
        || starts_like_syntax(bytes)
        || matches!(bytes, [.., b' ' | b':'])
        || (classes & SPACE != 0 && classes & COLON_OR_HASH != 0 && holds([": ", " #"]))
    {
        Style::SingleQuoted
    } else {
        Style::Plain
    }
}

fn starts_like_syntax(bytes: &[u8]) -> bool {
    match bytes {
        [b'-', b'-', b'-', ..]
        | [b'.', b'.', b'.', ..]
        | [b'-' | b'?' | b':']
        | [b'-' | b'?' | b':', b' ', ..] => true,
        [first, ..] => b" #,[]{}&*!|>'\"%@`".contains(first),
        [] => false,
    }
}

/// ytt escapes all else, characters above U+FFFF included.
fn is_printable(c: char) -> bool {
    matches!(c, '\n' | ' '..='~' | '\u{A0}'..='\u{FFFD}') && c != '\u{FEFF}'
}

fn is_separator(c: char) -> bool {
    matches!(c, '\u{2028}' | '\u{2029}')
}

/// Whether YAML 1.1 ends a line at `c`.
pub(crate) fn is_break(c: char) -> bool {
    matches!(c, '\n' | '\r' | '\u{85}') || is_separator(c)
}

pub(super) fn push_single_quoted(out: &mut Vec<u8>, text: &str, indent: usize) {
    out.push(b'\'');
    if text.contains('\'') {
        push_indented(out, &text.replace('\'', "''"), indent, false);
    } else {
        push_indented(out, text, indent, false);
    }
    out.push(b'\'');
}

pub(super) fn push_double_quoted(out: &mut Vec<u8>, text: &str) {
    // After a leading byte-order mark, ytt escapes every character.
    let escape_all = text.starts_with('\u{FEFF}');
    let mut copied = 0;
    out.push(b'"');
    for (at, c) in text.char_indices() {
        if escape_all || matches!(c, '"' | '\\') || !is_printable(c) || is_break(c) {
            out.extend_from_slice(&text.as_bytes()[copied..at]);
            push_escape(out, c);
            copied = at + c.len_utf8();
        }
    }
    out.extend_from_slice(&text.as_bytes()[copied..]);
    out.push(b'"');
}

fn push_escape(out: &mut Vec<u8>, c: char) {
    let (letter, hex_digits) = match c {
        '\0' => (b'0', 0),
        '\x07' => (b'a', 0),
        '\x08' => (b'b', 0),
        '\t' => (b't', 0),
        '\n' => (b'n', 0),
        '\x0B' => (b'v', 0),
        '\x0C' => (b'f', 0),
        '\r' => (b'r', 0),
        '\x1B' => (b'e', 0),
        '"' => (b'"', 0),
        '\\' => (b'\\', 0),
        '\u{85}' => (b'N', 0),
        '\u{A0}' => (b'_', 0),
        '\u{2028}' => (b'L', 0),
        '\u{2029}' => (b'P', 0),
        ..='\u{FF}' => (b'x', 2),
        ..='\u{FFFF}' => (b'u', 4),
        _ => (b'U', 8),
    };
    out.extend_from_slice(&[b'\\', letter]);
    out.extend(
        (0..hex_digits)
            .rev()
            .map(|place| b"0123456789ABCDEF"[(c as usize >> (4 * place)) & 0xF]),
    );
}

/// Writes `|` with the indicators that `text` needs, for a body indented by two.
pub(super) fn push_literal_header(out: &mut Vec<u8>, text: &str) {
    out.push(b'|');
    if text.starts_with(|c| c == ' ' || is_break(c)) {
        out.push(b'2');
    }
    match text.strip_suffix(is_break) {
        None => out.push(b'-'),
        Some(rest) if rest.is_empty() || rest.ends_with(is_break) => out.push(b'+'),
        Some(_) => {}
    }
}

/// Writes the lines under a `|`, and ends the last one.
pub(super) fn push_literal_body(out: &mut Vec<u8>, text: &str, indent: usize) {
    push_indented(out, text, indent, true);
    if !text.ends_with(is_break) {
        out.push(b'\n');
    }
}

/// At least as many as the lines that `text` is broken into, less one.
pub(super) fn count_line_breaks(text: &[u8]) -> usize {
    if std::str::from_utf8(text).is_err() {
        // Base64 has four characters for three bytes.
        return text.len() * 4 / 3 / BASE64_WIDTH;
    }
    // The other two bytes are the last of U+2028 and of U+2029.
    memchr::memchr3_iter(b'\n', 0xA8, 0xA9, text).count()
}

/// Copies `text`, indenting each line that is not empty.
fn push_indented(out: &mut Vec<u8>, text: &str, indent: usize, mut at_line_start: bool) {
    let bytes = text.as_bytes();
    let line_breaks = memchr::memchr2_iter(b'\n', 0xE2, bytes).filter_map(|at| match bytes[at..] {
        [b'\n', ..] => Some(at..at + 1),
        [_, 0x80, 0xA8 | 0xA9, ..] => Some(at..at + 3),
        _ => None,
    });
    let mut start = 0;
    for line_break in line_breaks.chain(std::iter::once(bytes.len()..bytes.len())) {
        if at_line_start && line_break.start > start {
            push_spaces(out, indent);
        }
        out.extend_from_slice(&bytes[start..line_break.end]);
        (start, at_line_start) = (line_break.end, true);
    }
}

/// The text of a `!!binary` scalar: base64, in lines if it fills one.
pub(super) fn base64_lines(bytes: &[u8]) -> String {
    let encoded = base64::engine::general_purpose::STANDARD.encode(bytes);
    if encoded.len() < BASE64_WIDTH {
        return encoded;
    }
    encoded
        .as_bytes()
        .chunks(BASE64_WIDTH)
        .flat_map(|line| line.iter().chain(b"\n"))
        .map(|&byte| char::from(byte))
        .collect()
}

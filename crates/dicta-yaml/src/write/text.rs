//! The text of a string in each of YAML's styles.

use base64::prelude::{BASE64_STANDARD, Engine};

use super::push_spaces;
use super::style::{is_break, is_printable};

/// The length of a line of `!!binary` text.
const BASE64_WIDTH: usize = 70;

/// The first byte of U+2028 and of U+2029.
const SEPARATOR_LEAD: u8 = 0xE2;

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
    let escapes_all = text.starts_with('\u{FEFF}');
    let needs_escape = |character| {
        matches!(character, '"' | '\\') || !is_printable(character) || is_break(character)
    };

    out.push(b'"');
    let mut copied = 0;
    for (at, character) in text.char_indices() {
        if escapes_all || needs_escape(character) {
            out.extend_from_slice(&text.as_bytes()[copied..at]);
            push_escape(out, character);
            copied = at + character.len_utf8();
        }
    }
    out.extend_from_slice(&text.as_bytes()[copied..]);
    out.push(b'"');
}

fn push_escape(out: &mut Vec<u8>, character: char) {
    if let Some(letter) = escape_letter(character) {
        out.extend_from_slice(&[b'\\', letter]);
        return;
    }

    let (letter, digit_count) = match character {
        ..='\u{FF}' => (b'x', 2),
        ..='\u{FFFF}' => (b'u', 4),
        _ => (b'U', 8),
    };
    out.extend_from_slice(&[b'\\', letter]);
    for place in (0..digit_count).rev() {
        let digit = (character as usize >> (4 * place)) & 0xF;
        out.push(b"0123456789ABCDEF"[digit]);
    }
}

/// What follows the backslash, for a character that has an escape of its own.
fn escape_letter(character: char) -> Option<u8> {
    Some(match character {
        '\0' => b'0',
        '\x07' => b'a',
        '\x08' => b'b',
        '\t' => b't',
        '\n' => b'n',
        '\x0B' => b'v',
        '\x0C' => b'f',
        '\r' => b'r',
        '\x1B' => b'e',
        '"' => b'"',
        '\\' => b'\\',
        '\u{85}' => b'N',
        '\u{A0}' => b'_',
        '\u{2028}' => b'L',
        '\u{2029}' => b'P',
        _ => return None,
    })
}

/// Writes `|` with the indicators that `text` needs, for a body indented by two.
pub(super) fn push_literal_header(out: &mut Vec<u8>, text: &str) {
    out.push(b'|');

    // A reader takes the indentation from the first line, unless a digit gives it.
    if text.starts_with(|first| first == ' ' || is_break(first)) {
        out.push(b'2');
    }

    // With no indicator, a reader keeps exactly one last line break, and only after some text.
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

/// Copies `text`, indenting each line that is not empty. The first is left as it is unless it
/// starts a line of the output.
fn push_indented(out: &mut Vec<u8>, text: &str, indent: usize, mut at_line_start: bool) {
    let bytes = text.as_bytes();
    let mut start = 0;
    for at in memchr::memchr2_iter(b'\n', SEPARATOR_LEAD, bytes) {
        let break_length = match bytes[at] {
            b'\n' => 1,
            _ if text[at..].starts_with(is_break) => '\u{2028}'.len_utf8(),
            _ => continue,
        };

        if at_line_start && at > start {
            push_spaces(out, indent);
        }
        out.extend_from_slice(&bytes[start..at + break_length]);
        start = at + break_length;
        at_line_start = true;
    }

    if at_line_start && start < bytes.len() {
        push_spaces(out, indent);
    }
    out.extend_from_slice(&bytes[start..]);
}

/// The text of a `!!binary` scalar: base64, in lines if it fills one.
pub(super) fn base64_lines(bytes: &[u8]) -> String {
    let encoded = BASE64_STANDARD.encode(bytes);
    if encoded.len() < BASE64_WIDTH {
        return encoded;
    }

    let mut lines = String::new();
    for start in (0..encoded.len()).step_by(BASE64_WIDTH) {
        let end = encoded.len().min(start + BASE64_WIDTH);
        lines.push_str(&encoded[start..end]);
        lines.push('\n');
    }
    lines
}

//! Making a user's text safe to print on a terminal.

use std::borrow::Cow;

/// `text` on one line, with each character that a terminal would obey written as an escape.
pub fn escape_controls(text: &str) -> Cow<'_, str> {
    escape(text, is_control)
}

/// Like [`escape_controls`], but line breaks and tabs stay.
pub fn escape_controls_in_lines(text: &str) -> Cow<'_, str> {
    escape(text, |character| {
        is_control(character) && !matches!(character, '\n' | '\t')
    })
}

/// The overrides of writing direction count too, since they reorder what a reader sees.
fn is_control(character: char) -> bool {
    character.is_control() || matches!(character, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

fn escape(text: &str, needs_escape: impl Fn(char) -> bool) -> Cow<'_, str> {
    if !text.contains(&needs_escape) {
        return Cow::Borrowed(text);
    }

    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        if needs_escape(character) {
            escaped.extend(character.escape_default());
        } else {
            escaped.push(character);
        }
    }
    Cow::Owned(escaped)
}

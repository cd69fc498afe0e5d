//! Tcl's classes of characters, and its one-to-one changes of case.

use std::cmp::Ordering;

use unicode_general_category::GeneralCategory::*;
use unicode_general_category::get_general_category as category;

/// What separates the items of a list, and may surround a number.
#[inline]
pub(crate) fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

/// `text` without the blanks at its start.
pub(crate) fn skip_blanks(text: &str) -> &str {
    &text[text.bytes().take_while(|&byte| is_blank(byte)).count()..]
}

/// The first `count` characters of `text`. Without a count, it is all of them.
#[inline]
pub(crate) fn first_chars(text: &str, count: Option<usize>) -> &str {
    match count.and_then(|count| text.char_indices().nth(count)) {
        Some((end, _)) => &text[..end],
        None => text,
    }
}

/// Tcl adds four characters of no width to Unicode's white space.
pub(crate) fn is_space(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{180e}' | '\u{200b}' | '\u{2060}' | '\u{feff}')
}

pub(crate) fn is_alpha(c: char) -> bool {
    matches!(
        category(c),
        UppercaseLetter | LowercaseLetter | TitlecaseLetter | ModifierLetter | OtherLetter
    )
}

pub(crate) fn is_digit(c: char) -> bool {
    category(c) == DecimalNumber
}

pub(crate) fn is_alnum(c: char) -> bool {
    is_alpha(c) || is_digit(c)
}

pub(crate) fn is_word(c: char) -> bool {
    is_alnum(c) || category(c) == ConnectorPunctuation
}

pub(crate) fn is_upper(c: char) -> bool {
    category(c) == UppercaseLetter
}

pub(crate) fn is_lower(c: char) -> bool {
    category(c) == LowercaseLetter
}

pub(crate) fn is_control(c: char) -> bool {
    matches!(category(c), Control | Format | PrivateUse)
}

pub(crate) fn is_punct(c: char) -> bool {
    category(c).abbreviation().starts_with('P')
}

pub(crate) fn is_graph(c: char) -> bool {
    !category(c).abbreviation().starts_with(['C', 'Z'])
}

pub(crate) fn is_print(c: char) -> bool {
    !category(c).abbreviation().starts_with('C')
}

#[inline]
pub(crate) fn lower(c: char) -> char {
    if c.is_ascii() {
        c.to_ascii_lowercase()
    } else {
        c.to_lowercase().next().unwrap_or(c)
    }
}

/// A letter whose capital is two letters, such as `ß`, stays as it is.
pub(crate) fn upper(c: char) -> char {
    let mut capital = c.to_uppercase();
    if capital.len() == 1 {
        capital.next().unwrap_or(c)
    } else {
        c
    }
}

/// Only the digraphs, and Georgian, have a title case that is not their upper case.
pub(crate) fn title(c: char) -> char {
    match c {
        '\u{1c4}'..='\u{1c6}' => '\u{1c5}',
        '\u{1c7}'..='\u{1c9}' => '\u{1c8}',
        '\u{1ca}'..='\u{1cc}' => '\u{1cb}',
        '\u{1f1}'..='\u{1f3}' => '\u{1f2}',
        '\u{10d0}'..='\u{10ff}' => c,
        _ => upper(c),
    }
}

/// Orders texts by their characters, in lower case if `nocase`.
#[inline]
pub(crate) fn compare(a: &str, b: &str, nocase: bool) -> Ordering {
    if nocase {
        a.chars().map(lower).cmp(b.chars().map(lower))
    } else {
        a.cmp(b)
    }
}

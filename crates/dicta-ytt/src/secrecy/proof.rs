//! Telling that a text is no secret, because a source spells it out.

use dicta_core::Location;

/// How far from the start of a place its lines are searched. One line can be a whole file.
const MAX_REACH_BYTES: usize = 1000;

/// The lines that `place` touches.
pub(super) fn lines_at(place: &Location) -> &str {
    let Location { source, span } = place;
    let first = source.line_span(source.line(span.start));
    let last = source.line_span(source.line(span.end.max(span.start)));

    let here = span.start as usize;
    let start = (first.start as usize).max(here.saturating_sub(MAX_REACH_BYTES));
    let end = (last.end as usize).min(here + MAX_REACH_BYTES);
    let text = source.text();
    &text[text.floor_char_boundary(start)..text.floor_char_boundary(end)]
}

/// Whether `source` has `text` other than as a part of a longer word.
pub(super) fn has_word(source: &str, text: &str) -> bool {
    occurrences(source, text).next().is_some()
}

/// Whether `code` has `text` in a string, as a keyword, or as a number or the like. A variable's
/// name does not count, or `data.values.password` would give away the password `password`.
pub(super) fn has_literal(code: &str, text: &str) -> bool {
    let could_be_variable = text.starts_with(char::is_alphabetic);
    occurrences(code, text).any(|(before, after)| {
        let line = before.rsplit('\n').next().unwrap_or_default();
        let is_quoted = ['"', '\'']
            .iter()
            .any(|&quote| line.matches(quote).count() % 2 == 1);
        !could_be_variable || is_quoted || after.starts_with('=')
    })
}

/// What stands before and after each place where `text` is a word of `source`.
fn occurrences<'s>(source: &'s str, text: &'s str) -> impl Iterator<Item = (&'s str, &'s str)> {
    // Punctuation alone is found everywhere, even in a mask.
    let has_letters = text.contains(char::is_alphanumeric);
    let source = if has_letters { source } else { "" };

    let sides = source
        .match_indices(text)
        .map(move |(at, _)| (&source[..at], &source[at + text.len()..]));
    sides.filter(move |(before, after)| {
        has_letters
            && !before.ends_with(char::is_alphanumeric)
            && !after.starts_with(char::is_alphanumeric)
    })
}

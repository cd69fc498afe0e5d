//! The patterns of `string match`.

use crate::unicode::lower;
use crate::{Result, Value, budget};

/// Comparisons that count as one step.
const TRIES_PER_STEP: usize = 16;

/// A long match is charged as it goes, so that a limit can stop it.
const MAX_UNCHARGED_TRIES: usize = 1024 * TRIES_PER_STEP;

pub(crate) fn has_wildcards(pattern: &str) -> bool {
    pattern.contains(['*', '?', '[', '\\'])
}

/// Whether `name` fits `pattern`, if there is one.
pub(crate) fn allows(pattern: Option<&Value>, name: &str) -> Result<bool> {
    pattern.map_or(Ok(true), |pattern| matches(&pattern.text()?, name, false))
}

/// Whether all of `text` fits `pattern`.
///
/// Only the last `*` is ever tried again, so the time is at most the product of the lengths.
pub(crate) fn matches(mut pattern: &str, mut text: &str, nocase: bool) -> Result<bool> {
    let fold = |character| if nocase { lower(character) } else { character };
    // The pattern after the last `*`, and the text that the `*` has not taken.
    let mut after_star: Option<(&str, std::str::Chars<'_>)> = None;
    let mut tries = 0;

    let fits = loop {
        tries += 1;
        if tries >= MAX_UNCHARGED_TRIES {
            budget::steps(tries / TRIES_PER_STEP)?;
            tries = 0;
        }

        // A `*` first takes nothing.
        if let Some(rest) = pattern.strip_prefix('*') {
            if rest.is_empty() {
                break true;
            }
            pattern = rest;
            after_star = Some((rest, text.chars()));
            continue;
        }

        let mut rest = text.chars();
        let Some(character) = rest.next() else {
            break pattern.is_empty();
        };
        let (is_match, after) = match_one(pattern, fold(character), fold);
        tries += pattern.len() - after.len();

        if is_match {
            pattern = after;
            text = rest.as_str();
        } else if let Some((resume, untaken)) = &mut after_star {
            // The `*` takes one character more.
            untaken.next();
            pattern = resume;
            text = untaken.as_str();
        } else {
            break false;
        }
    };

    budget::steps(tries / TRIES_PER_STEP)?;
    Ok(fits)
}

/// Whether the start of `pattern` fits `character`, and what of `pattern` was not read.
#[inline]
fn match_one(pattern: &str, character: char, fold: impl Fn(char) -> char) -> (bool, &str) {
    let mut rest = pattern.chars();
    let fits = match rest.next() {
        Some('?') => true,
        Some('\\') => rest.next().map(&fold) == Some(character),
        Some('[') => is_in_set(&mut rest, character, fold),
        other => other.map(&fold) == Some(character),
    };
    (fits, rest.as_str())
}

/// Reads the members of a `[` set. As in Tcl, a range may run backwards, and the `]` may be
/// missing.
fn is_in_set(
    members: &mut std::str::Chars<'_>,
    character: char,
    fold: impl Fn(char) -> char,
) -> bool {
    while let Some(first) = members.next()
        && first != ']'
    {
        let first = fold(first);
        let mut last = first;
        if members.as_str().starts_with('-') {
            let Some(end) = members.nth(1) else { break };
            last = fold(end);
        }

        if (first.min(last)..=first.max(last)).contains(&character) {
            // The other members are passed.
            members.find(|&closer| closer == ']');
            return true;
        }
    }
    false
}

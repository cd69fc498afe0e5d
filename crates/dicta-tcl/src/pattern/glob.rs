//! The patterns of `string match`.

use crate::unicode::lower;
use crate::{Result, Value, budget};

/// Comparisons that count as one step.
const TRIES_PER_STEP: usize = 16;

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
    let mut after_star: Option<(&str, std::str::Chars<'_>)> = None;
    let mut tries = 0;
    let fits = loop {
        tries += 1;
        if tries >= 1024 * TRIES_PER_STEP {
            budget::steps(std::mem::take(&mut tries) / TRIES_PER_STEP)?;
        }
        if let Some(rest) = pattern.strip_prefix('*') {
            if rest.is_empty() {
                break true;
            }
            (pattern, after_star) = (rest, Some((rest, text.chars())));
            continue;
        }
        let mut rest = text.chars();
        let Some(character) = rest.next() else {
            break pattern.is_empty();
        };
        let (is_match, after) = match_one(pattern, fold(character), fold);
        tries += pattern.len() - after.len();
        if is_match {
            (pattern, text) = (after, rest.as_str());
        } else if let Some((resume, skipped)) = &mut after_star {
            skipped.next();
            (pattern, text) = (*resume, skipped.as_str());
        } else {
            break false;
        }
    };
    budget::steps(tries / TRIES_PER_STEP).map(|()| fits)
}

/// Whether the start of `pattern` fits `character`, and what of `pattern` was not read.
#[inline]
fn match_one(pattern: &str, character: char, fold: impl Fn(char) -> char) -> (bool, &str) {
    let mut rest = pattern.chars();
    let fits = match rest.next() {
        Some('?') => true,
        Some('\\') => rest.next().map(&fold) == Some(character),
        Some('[') => loop {
            let Some(first) = rest.next().filter(|&first| first != ']').map(&fold) else {
                break false;
            };
            let last = if rest.as_str().starts_with('-') {
                rest.nth(1).map(&fold)
            } else {
                Some(first)
            };
            if last.is_some_and(|last| (first.min(last)..=first.max(last)).contains(&character)) {
                rest.find(|&closer| closer == ']');
                break true;
            }
        },
        other => other.map(&fold) == Some(character),
    };
    (fits, rest.as_str())
}

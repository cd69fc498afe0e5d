//! `duplicate-key`: a map that has a key twice.

use dicta_core::{Diagnostic, Dict, Result, Severity, Span};
use dicta_yaml::{Comment, Mapping, Node, Resolved};

use super::Walk;
use crate::analysis::{Finding, Rule};

/// The rule for a key that is given twice.
pub static DUPLICATE_KEY: Rule = Rule {
    code: "duplicate-key",
    severity: Severity::Warning,
    summary: "a key that is given twice in one map",
    reason: "In plain YAML the later value silently wins, and a template fails once it runs both.",
    example: &[("app.yml", "port: 80\nname: web\nport: 443\n")],
};

/// Comments that start with these make it uncertain that two keys around them ever meet.
const BLOCK_KEYWORDS: [&str; 6] = ["if", "elif", "else", "for", "def", "end"];

/// What makes two keys the same. `1` and `"1"` are not.
#[derive(PartialEq, Eq, Hash)]
enum Key<'k> {
    Text(&'k str),
    Int(i64),
    Bool(bool),
}

pub(super) fn check(walk: &mut Walk<'_>, mapping: &Mapping<'_>) -> Result<()> {
    if mapping.entries.len() < 2 || walk.file.settings.overrides_keys {
        return Ok(());
    }

    let mut seen: Dict<Key<'_>, Span> = Dict::with_capacity(mapping.entries.len());
    // The comments above the first key lie outside the map's own span.
    let mut previous_end = start_of_comments_above(walk, mapping.entries[0].start);

    for entry in mapping.entries.iter() {
        let above = walk.comments_between(previous_end, entry.start);
        previous_end = entry.value.place().end;

        let keywords = || above.iter().filter_map(block_keyword);
        if keywords().any(|word| !word.ends_with("/end")) {
            seen.clear();
        }
        let is_conditional = keywords().any(|word| word.ends_with("/end"));

        // An annotation can ask for the repetition, and an overlay may match by other means.
        let is_deliberate = above.iter().any(|comment| {
            comment.text.starts_with("@yaml/map-key-override")
                || comment.text.starts_with("@overlay/")
        });

        let Some(key) = key_of(&entry.key).filter(|_| !is_conditional) else {
            continue;
        };
        let later = entry.key.place();
        if let Some(earlier) = seen.insert(key, later)
            && !is_deliberate
            && !is_replaced(walk, earlier)
            && !is_replaced(walk, later)
        {
            walk.report(finding(walk, earlier, later))?;
        }
    }
    Ok(())
}

/// The key, unless it is a merge, a text template or something rare.
fn key_of<'k>(key: &'k Node<'_>) -> Option<Key<'k>> {
    match key.resolve()? {
        Resolved::Text(text) if !key.is_merge_key() && !text.contains("(@") => {
            Some(Key::Text(text))
        }
        Resolved::Int(number) => Some(Key::Int(number)),
        Resolved::Bool(truth) => Some(Key::Bool(truth)),
        _ => None,
    }
}

/// The `if`, `for/end` or the like that a comment starts with.
fn block_keyword<'c>(comment: &Comment<'c>) -> Option<&'c str> {
    let code = comment.text.strip_prefix("@ ")?.trim_start();
    let is_in_word = |character: char| character.is_alphanumeric() || "_/".contains(character);
    let word = code.split(|character| !is_in_word(character)).next()?;

    let keyword = word.trim_end_matches("/end");
    BLOCK_KEYWORDS.contains(&keyword).then_some(word)
}

/// Where the comments start that stand between `offset` and the YAML before it.
fn start_of_comments_above(walk: &Walk<'_>, offset: u32) -> u32 {
    let text = walk.file.source.text();
    let mut start = offset;
    for comment in walk.comments_between(0, offset).iter().rev() {
        if !text[comment.span.end as usize..start as usize]
            .trim_ascii()
            .is_empty()
        {
            break;
        }
        start = comment.span.start;
    }
    start
}

/// Whether the entry only holds a place, as `_: #@ template.replace(…)` does.
fn is_replaced(walk: &Walk<'_>, key: Span) -> bool {
    let source = &walk.file.source;
    let line_end = source.line_span(source.line(key.start)).end;
    let is_placeholder = &source.text()[key.range()] == "_";

    let mut beside = walk.comments_between(key.end, line_end).iter();
    beside.any(|comment| is_placeholder || comment.text.contains("template.replace("))
}

fn finding(walk: &Walk<'_>, earlier: Span, later: Span) -> Finding {
    let source = &walk.file.source;
    let key = &source.text()[later.range()];
    let warning = Diagnostic::warning(format!("the key `{key}` is already in this map"))
        .at(source.locate(later))
        .note_at(source.locate(earlier), "it was first set here")
        .help("remove one of the two");
    Finding::new(&DUPLICATE_KEY, warning)
}

//! Annotations that ytt does not know, and that are not their author's own either.

use std::cell::LazyCell;
use std::collections::HashSet;

use dicta_core::Result;
use dicta_yaml::{Comment, Document};

use super::MistakeKind::UnknownAnnotation;
use super::Search;
use crate::template::Meaning;

/// The annotations that ytt reads, the commonest first.
const KNOWN: [&str; 22] = [
    "overlay/match",
    "schema/desc",
    "schema/nullable",
    "overlay/remove",
    "overlay/replace",
    "overlay/append",
    "overlay/match-child-defaults",
    "overlay/merge",
    "overlay/insert",
    "overlay/assert",
    "schema/validation",
    "schema/title",
    "schema/type",
    "schema/default",
    "schema/examples",
    "schema/deprecated",
    "data/values",
    "data/values-schema",
    "yaml/text-templated-strings",
    "yaml/map-key-override",
    "library/ref",
    "assert/validate",
];

/// Names that people guess, which are more than a slip from the right one.
const GUESSES: [(&str, &str); 12] = [
    ("overlay/delete", "overlay/remove"),
    ("overlay/add", "overlay/append"),
    ("overlay/match-children", "overlay/match-child-defaults"),
    ("schema/validate", "schema/validation"),
    ("schema/description", "schema/desc"),
    ("schema/optional", "schema/nullable"),
    ("assert/validation", "assert/validate"),
    ("data/schema", "data/values-schema"),
    ("schema/values", "data/values-schema"),
    ("library/reference", "library/ref"),
    ("text-templated-strings", "yaml/text-templated-strings"),
    ("map-key-override", "yaml/map-key-override"),
];

/// The words that only a statement starts with.
const KEYWORDS: [&str; 8] = ["if", "elif", "else", "for", "while", "def", "end", "load"];

/// No name of ytt's is near this long, and comparing takes time.
const MAX_NAME_BYTES: usize = 40;

/// Whether ytt reads the annotation `name`, which is given without its `@`.
pub(crate) fn is_known_annotation(name: &str) -> bool {
    KNOWN.contains(&name)
}

pub(super) fn check(search: &mut Search<'_>, documents: &[Document<'_>]) -> Result<()> {
    let comments = || documents.iter().flat_map(|document| &document.comments);
    let words_in_code = LazyCell::new(|| words_of_code(comments()));

    for comment in comments() {
        let Meaning::Annotation(name, arguments) = Meaning::of(comment) else {
            continue;
        };
        if is_known_annotation(name) {
            continue;
        }
        search.meter.check()?;

        let is_value = comment.trailing && words_in_code.contains(first_word(name));
        let (message, help) = if let Some(meant) = intended_name(name) {
            (unknown(name), format!("did you mean `@{meant}`?"))
        } else if name.starts_with("overlay/") && !name.starts_with("overlay/x-") {
            let help = "an overlay can `match`, `merge`, `remove`, `replace`, `insert`, `append` \
                        and `assert`";
            (unknown(name), help.into())
        } else if looks_like_code(name, arguments.text) || (is_value && !name.contains('/')) {
            let message = "this is read as an annotation, so its code does not run";
            (message.into(), "put a space after `#@`".into())
        } else {
            continue;
        };
        search.report(UnknownAnnotation, comment.span, message, help)?;
    }
    Ok(())
}

/// What follows the first word may be a value that lacks its space, so it is left out.
fn unknown(name: &str) -> String {
    let is_in_name = |next: char| next.is_alphanumeric() || "/-_.".contains(next);
    let name = name.split(|next| !is_in_name(next)).next().unwrap_or(name);
    format!("ytt has no annotation `@{name}`, so this does nothing")
}

/// The annotation of ytt's that `name` is a slip for.
pub(super) fn intended_name(name: &str) -> Option<&'static str> {
    if name.len() > MAX_NAME_BYTES {
        return None;
    }
    let name = name.to_lowercase().replace('_', "-");
    if let Some((_, meant)) = GUESSES.iter().find(|(guess, _)| *guess == name) {
        return Some(meant);
    }

    // `data.values` is code, though it is one letter from an annotation.
    if name.starts_with("data.") {
        return None;
    }

    // A prefix of the author's own, as in `meta/values`, can be two letters from one of ytt's.
    let is_slip = |known: &str, slips: usize| {
        let has_same_prefix = known.split('/').next() == name.split('/').next();
        slips <= 1 || (slips == 2 && has_same_prefix && known.len() > "schema/type".len())
    };
    let distances = KNOWN.map(|known| (strsim::osa_distance(&name, known), known));
    let (slips, nearest) = distances.into_iter().min()?;
    is_slip(nearest, slips).then_some(nearest)
}

fn looks_like_code(name: &str, arguments: &str) -> bool {
    let keyword = name.trim_end_matches(':').trim_end_matches("/end");
    let ends_statement = arguments.is_empty() || arguments.trim_end().ends_with(':');

    (KEYWORDS.contains(&keyword) && ends_statement)
        || name.starts_with("load(")
        || name.starts_with("data.values")
        || name.starts_with(['"', '\'', '[', '\t'])
        || arguments.starts_with("= ")
}

/// Every name that the file's code defines or uses, and other words besides.
fn words_of_code<'c, 's: 'c>(comments: impl Iterator<Item = &'c Comment<'s>>) -> HashSet<&'s str> {
    let mut words = HashSet::from(["True", "False", "None", "str", "int", "len"]);
    for comment in comments {
        if let Meaning::Code(code) = Meaning::of(comment) {
            words.extend(code.text.split(ends_word).filter(|word| !word.is_empty()));
        }
    }
    words
}

pub(super) fn first_word(text: &str) -> &str {
    text.split(ends_word).next().unwrap_or_default()
}

fn ends_word(next: char) -> bool {
    !next.is_alphanumeric() && next != '_'
}

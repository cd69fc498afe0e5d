//! Naming a part of some data in a message.

use std::fmt;

use dicta_core::stack::with_room;
use dicta_core::{Data, Diagnostic, Result};

/// How much of a key a message shows.
const MAX_SHOWN_KEY_CHARS: usize = 60;

/// The way from the top of some data to a part of it. It displays as `$.key[0]`.
///
/// Each step lives on the stack of the call that took it, so a path is free until it is shown.
#[derive(Clone, Copy)]
pub(super) enum Path<'a> {
    Top,
    Index(&'a Path<'a>, usize),
    Key(&'a Path<'a>, &'a Data),
}

impl Path<'_> {
    /// The error for a part that `format` has no form for.
    pub(super) fn refuse(self, format: &str, what: impl fmt::Display) -> Diagnostic {
        Diagnostic::error(format!("{format} cannot hold {what}, at {self}"))
    }

    /// The text of `key`, which is one of this part's, for a format that has no other keys.
    pub(super) fn text_key<'k>(self, format: &str, key: &'k Data) -> Result<&'k str> {
        key.as_str()
            .ok_or_else(|| Path::Key(&self, key).refuse(format, "a key that is not text"))
    }
}

impl fmt::Display for Path<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        with_room(|| match self {
            Self::Top => f.write_str("$"),
            Self::Index(outer, index) => write!(f, "{outer}[{index}]"),
            Self::Key(outer, Data::Text(key)) if is_short_word(key) => write!(f, "{outer}.{key}"),
            Self::Key(outer, key) => write!(f, "{outer}[{}]", key_text(key)),
        })
    }
}

/// Whether `key` can follow a dot without being misread.
fn is_short_word(key: &str) -> bool {
    (1..MAX_SHOWN_KEY_CHARS).contains(&key.len())
        && key.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

/// A key as a message shows it.
pub(super) fn key_text(key: &Data) -> String {
    match key {
        Data::Text(text) => match text.char_indices().nth(MAX_SHOWN_KEY_CHARS) {
            Some((cut, _)) => format!("{:?}...", &text[..cut]),
            None => format!("{text:?}"),
        },
        Data::Bool(truth) => truth.to_string(),
        Data::Int(int) => int.to_string(),
        Data::Float(float) => format!("{float:?}"),
        other => format!("<{}>", other.kind()),
    }
}

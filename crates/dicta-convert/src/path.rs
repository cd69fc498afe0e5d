//! Naming a part of some data in a message.

use std::fmt;

use dicta_core::stack::with_room;
use dicta_core::{Data, Diagnostic};

/// How many characters of a key are shown.
const LONGEST_SHOWN_KEY: usize = 60;

/// The way from the top of some data to a part of it. It displays as `$.key[0]`.
#[derive(Clone, Copy)]
pub(crate) enum Path<'a> {
    Top,
    Index(&'a Path<'a>, usize),
    Key(&'a Path<'a>, &'a Data),
}

impl Path<'_> {
    /// The error for a part that `notation` has no form for.
    pub(crate) fn refuse(self, notation: &str, what: impl fmt::Display) -> Diagnostic {
        Diagnostic::error(format!("{notation} cannot hold {what}, at {self}"))
    }

    /// The text of `key`, which is one of this part's, for a notation that has no other keys.
    pub(crate) fn text_key<'k>(self, notation: &str, key: &'k Data) -> crate::Result<&'k str> {
        key.as_str()
            .ok_or_else(|| Path::Key(&self, key).refuse(notation, "a key that is not text"))
    }
}

impl fmt::Display for Path<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_word = |text: &str| text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        with_room(|| match self {
            Self::Top => f.write_str("$"),
            Self::Index(outer, index) => write!(f, "{outer}[{index}]"),
            Self::Key(outer, Data::Text(key))
                if (1..LONGEST_SHOWN_KEY).contains(&key.len()) && is_word(key) =>
            {
                write!(f, "{outer}.{key}")
            }
            Self::Key(outer, key) => write!(f, "{outer}[{}]", key_text(key)),
        })
    }
}

/// A key as a message shows it.
pub(crate) fn key_text(key: &Data) -> String {
    match key {
        Data::Text(text) => match text.char_indices().nth(LONGEST_SHOWN_KEY) {
            Some((cut, _)) => format!("{:?}...", &text[..cut]),
            None => format!("{text:?}"),
        },
        Data::Bool(truth) => truth.to_string(),
        Data::Int(int) => int.to_string(),
        Data::Float(float) => format!("{float:?}"),
        other => format!("<{}>", other.kind()),
    }
}

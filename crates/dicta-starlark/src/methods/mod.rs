//! The methods of the built-in types.

mod case;
pub(crate) mod dict;
mod list;
mod set;
mod split;
mod string;
mod text_view;

use crate::value::tag;
use crate::{Method, Value};

/// A built-in type that has methods.
#[derive(Clone, Copy)]
pub(crate) enum Receiver {
    List,
    Dict,
    Set,
    Str,
    Bytes,
}

impl Receiver {
    pub(crate) const ALL: [Receiver; 5] =
        [Self::List, Self::Dict, Self::Set, Self::Str, Self::Bytes];

    #[inline(always)]
    pub(crate) fn of(value: &Value) -> Option<Receiver> {
        match value.tag() {
            _ if value.as_bytes().is_some() => Some(Self::Str),
            tag::LIST => Some(Self::List),
            tag::DICT => Some(Self::Dict),
            tag::SET => Some(Self::Set),
            tag::BYTES => Some(Self::Bytes),
            _ => None,
        }
    }

    pub(crate) fn methods(self, classic: bool) -> impl Iterator<Item = &'static Method> {
        let (always, since_2020): (&[Method], &[Method]) = match self {
            Self::List => (list::METHODS, &[]),
            Self::Dict => (dict::METHODS, &[]),
            Self::Set => (set::METHODS, set::NEWER_METHODS),
            Self::Str => (string::METHODS, string::NEWER_METHODS),
            Self::Bytes => (text_view::BYTES_METHODS, &[]),
        };
        always.iter().chain(if classic { &[] } else { since_2020 })
    }
}

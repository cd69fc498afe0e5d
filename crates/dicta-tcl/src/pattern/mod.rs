//! Matching text against glob patterns and regular expressions.

pub(crate) mod glob;
mod regex;
mod translate;

pub(crate) use regex::{Groups, RegexCache};
pub(crate) use translate::Flags;

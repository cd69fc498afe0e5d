//! Matching text against glob patterns and regular expressions.

pub mod glob;
mod regex;
mod translate;

pub use regex::{Groups, RegexCache};
pub use translate::Flags;

//! The rules that need no render, each in a file of its own.

mod syntax;

use super::Rule;
pub use syntax::SYNTAX;

/// Every rule that an [`Analysis`](super::Analysis) applies.
pub static RULES: &[&Rule] = &[&SYNTAX];

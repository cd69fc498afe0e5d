//! Parsing scripts and expressions into trees that borrow from their text.

mod escape;
pub(crate) mod expr;
mod script;

use std::borrow::Cow;
use std::ops::Range;

use dicta_core::stack;

use crate::Result;
use crate::exception::attempt;
pub(crate) use escape::{closing_brace, unescape};
pub(crate) use script::{Parser, Substitutions};

/// A command as it is written.
pub(crate) struct ParsedCommand<'a> {
    /// Never empty.
    pub words: Vec<Word<'a>>,
    pub range: Range<usize>,
}

#[derive(Default)]
pub(crate) struct Word<'a> {
    pub parts: Vec<WordPart<'a>>,
    /// Where the word stands, if the text there can be read as code in place of its value.
    pub verbatim: Option<Range<usize>>,
    /// Whether `{*}` comes before it.
    pub expands: bool,
}

/// A piece of a word. Two `Text` parts are never next to each other.
pub(crate) enum WordPart<'a> {
    Text(Cow<'a, str>),
    Variable {
        name: &'a str,
        index: Option<Word<'a>>,
    },
    Script(Vec<ParsedCommand<'a>>),
}

impl Word<'_> {
    /// The word's value, if it has no substitutions.
    pub(crate) fn literal(&self) -> Option<&str> {
        match &self.parts[..] {
            [] => Some(""),
            [WordPart::Text(text)] => Some(text),
            _ => None,
        }
    }
}

/// Words nest as deep as brackets may, which is more than a small stack holds.
impl Drop for Word<'_> {
    fn drop(&mut self) {
        stack::with_room(|| self.parts.clear());
    }
}

/// Splits `array(index)` into its two parts.
#[inline]
pub(crate) fn split_element(name: &str) -> (&str, Option<&str>) {
    match name
        .strip_suffix(')')
        .and_then(|inner| inner.split_once('('))
    {
        Some((array, index)) => (array, Some(index)),
        None => (name, None),
    }
}

/// Whether `script` has no open brace, bracket or quote, so that a REPL can run it.
///
/// A script with any other error is complete: more lines would not mend it.
pub fn is_complete(script: &str) -> bool {
    completeness(script).unwrap_or(true)
}

/// The same, unless the parsing passes a limit.
pub(crate) fn completeness(script: &str) -> Result<bool> {
    let mut parser = Parser::new(script, 0..script.len());
    // Read to the end, or to the first error.
    while attempt(parser.next_command())?.flatten().is_some() {}
    Ok(!parser.wants_more)
}

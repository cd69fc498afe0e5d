//! What the line editor asks of a language while the user types.

use std::cell::RefCell;

use rustyline::completion::Completer;
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{Context, Helper, Result};

use super::Language;

const INDENT: &str = "    ";

/// A language as the editor's helper, which the editor lends out only as shared.
pub(crate) struct Editing<L>(RefCell<L>);

impl<L> Editing<L> {
    pub(crate) fn new(language: L) -> Self {
        Self(RefCell::new(language))
    }

    pub(crate) fn language(&mut self) -> &mut L {
        self.0.get_mut()
    }
}

impl<L: Language> Completer for Editing<L> {
    type Candidate = String;

    /// At the start of a line, Tab indents.
    fn complete(
        &self,
        input: &str,
        cursor: usize,
        _: &Context<'_>,
    ) -> Result<(usize, Vec<String>)> {
        let before = &input[..cursor];
        if before.trim_end_matches(' ').ends_with('\n') {
            return Ok((cursor, vec![INDENT.into()]));
        }

        let (start, mut candidates) = self.0.borrow_mut().candidates(before);
        candidates.retain(|candidate| candidate.starts_with(&before[start..]));
        candidates.sort_unstable();
        candidates.dedup();
        Ok((start, candidates))
    }
}

impl<L: Language> Validator for Editing<L> {
    fn validate(&self, context: &mut ValidationContext<'_>) -> Result<ValidationResult> {
        let is_unfinished = self.0.borrow().is_unfinished(context.input());
        Ok(if is_unfinished {
            ValidationResult::Incomplete
        } else {
            ValidationResult::Valid(None)
        })
    }
}

impl<L> Hinter for Editing<L> {
    type Hint = String;
}

impl<L> Highlighter for Editing<L> {}

impl<L: Language> Helper for Editing<L> {}

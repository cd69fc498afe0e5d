//! Going on after an error, for tools that report all the faults of a file or read a half-written
//! one.
//!
//! The block collection that meets an error passes over lines until one fits it again, or closes
//! it. All of this is on the paths of errors, so a sound file pays nothing.

use std::sync::Arc;

use dicta_core::{Diagnostic, Meter, Result, Source, Span};

use super::block::Parent;
use super::{Documents, Parser, empty_node};
use crate::{Document, Node};

/// Each error can have the rest of its document read again, so their number bounds the work.
const MAX_ERRORS: usize = 100;

/// What could be read of a source.
#[derive(Debug)]
pub struct Recovered<'a> {
    /// The documents. A value that could not be read is empty, and a line that could not be placed
    /// is left out, but for its comment.
    pub documents: Vec<Document<'a>>,
    /// The syntax errors. The first is the one at which [`Documents`] ends.
    pub errors: Vec<Diagnostic>,
}

/// Reads all of `source`, going on after each error at the next line that fits.
///
/// It fails only at a limit. It gives up at a character that YAML cannot hold, and after a hundred
/// errors.
pub fn read_recovering<'a>(source: &'a Arc<Source>, meter: &Meter) -> Result<Recovered<'a>> {
    let mut reader = Documents::new(source, meter);
    reader.parser.recovery = Some(Box::default());

    let mut documents = Vec::new();
    let mut last_error = None;
    for document in &mut reader {
        match document {
            Ok(document) => documents.push(document),
            Err(error) if error.limit.is_some() => return Err(error),
            Err(error) => last_error = Some(error),
        }
    }

    let mut errors = reader.parser.recovery.unwrap_or_default().errors;
    errors.extend(last_error);
    Ok(Recovered { documents, errors })
}

/// The errors that a parser has gone on after.
#[derive(Default)]
pub(super) struct Recovery {
    errors: Vec<Diagnostic>,
    /// How many there were, with those that only followed from others.
    count: usize,
}

/// The lines at which reading can go on, besides those that end the document.
#[derive(Clone, Copy)]
pub(super) enum Resume {
    /// The next child of this collection, or a line to the left of it.
    In(Parent),
    /// A key or a dash in the first column.
    AtRoot,
    /// None.
    AtNextDocument,
}

impl<'a> Parser<'a> {
    /// Notes `error`, gives up what was read from the offset `from` on, and moves to a later line.
    ///
    /// It hands the error back unless the parser is one that recovers.
    #[cold]
    #[inline(never)]
    pub(super) fn recover(&mut self, error: Diagnostic, from: usize, resume: Resume) -> Result<()> {
        self.note_error(error)?;
        self.rewind_to(from);

        loop {
            self.step(1, Span::at(self.at))?;
            self.pass_line();

            // A tab stops this too, and a line that starts with one fits nowhere.
            self.skip_to_content(false);
            let is_stray_directive = self.at_directive();
            if (self.at_document_end() && !is_stray_directive) || self.fits(resume) {
                return Ok(());
            }
        }
    }

    /// Like [`Self::recover`] for the value of a child of `parent`. It gives the empty node that
    /// stands in for the value.
    #[cold]
    #[inline(never)]
    pub(super) fn recover_value(
        &mut self,
        error: Diagnostic,
        value_start: usize,
        parent: Parent,
    ) -> Result<Node<'a>> {
        self.recover(error, value_start, Resume::In(parent))?;
        Ok(empty_node(value_start))
    }

    /// Reads a root again after `error`, from the first line below `from` that can start one.
    #[cold]
    pub(super) fn recover_root(&mut self, error: Diagnostic, from: usize) -> Result<Node<'a>> {
        let (mut error, mut from) = (error, from);
        loop {
            // The line that failed is the first with content, and must not be tried again.
            if self.recovery.is_some() {
                self.rewind_to(from);
                self.skip_to_content(false);
            }
            self.recover(error, self.at, Resume::AtRoot)?;

            from = self.at;
            match self.block_node(Parent::ROOT) {
                Ok(root) => return Ok(root),
                Err(next) => error = next,
            }
        }
    }

    fn note_error(&mut self, error: Diagnostic) -> Result<()> {
        let offset = error.location.as_ref().map(|place| place.span.start);
        let is_at_alias = offset.is_some_and(|offset| self.byte(offset as usize) == b'*');

        let Some(recovery) = &mut self.recovery else {
            return Err(error);
        };
        if error.limit.is_some() || recovery.count >= MAX_ERRORS {
            return Err(error);
        }
        recovery.count += 1;

        // An alias may have lost its anchor with the lines that were passed over.
        let is_repeated = |earlier: &Diagnostic| earlier.location == error.location;
        let may_follow_from_another = is_at_alias && !recovery.errors.is_empty();
        if !may_follow_from_another && !recovery.errors.iter().any(is_repeated) {
            recovery.errors.push(error);
        }
        Ok(())
    }

    /// Moves back to `from`, and forgets the children and comments that were read since.
    fn rewind_to(&mut self, from: usize) {
        let is_later = |offset: u32| offset as usize >= from;
        while self.entries.pop_if(|entry| is_later(entry.start)).is_some() {}
        while self.items.pop_if(|item| is_later(item.start)).is_some() {}
        for comments in [&mut self.comments, &mut self.ignored_comments] {
            while comments.pop_if(|last| is_later(last.span.start)).is_some() {}
        }

        let line_breaks = ['\n', '\r', '\u{85}', '\u{2028}', '\u{2029}'];
        let line = self.text[..from].rsplit(line_breaks).next();
        self.line_start = from - line.map_or(0, str::len);
        self.at = from;
    }

    /// Moves to the end of the line, or to what looks like its comment.
    fn pass_line(&mut self) {
        let mut open_quote = None;
        let line_end = self.line_end();

        while self.at < line_end {
            let previous = self.byte(self.at.wrapping_sub(1));
            let starts_word = self.at == self.line_start || b" \t".contains(&previous);
            match (self.peek(), open_quote) {
                (b'#', None) if starts_word => return,
                (quote @ (b'"' | b'\''), None) if starts_word => open_quote = Some(quote),
                (byte, Some(quote)) if byte == quote => open_quote = None,
                _ => {}
            }
            self.at += 1;
        }
    }

    /// Whether reading can go on with the line whose content is next.
    fn fits(&self, resume: Resume) -> bool {
        let (is_key, is_dash) = (self.looks_like_key(), self.at_indicator(b'-'));
        match resume {
            Resume::AtNextDocument => false,
            Resume::AtRoot => self.column() == 0 && (is_key || is_dash),
            // A key can end a sequence in the sequence's own column.
            Resume::In(parent) if self.column() == parent.indent => {
                is_key || (is_dash && !parent.is_mapping)
            }
            Resume::In(parent) => self.column() < parent.indent && (is_key || is_dash),
        }
    }

    fn looks_like_key(&self) -> bool {
        if b"\t%]},:".contains(&self.peek()) || self.at_indicator(b'-') {
            return false;
        }
        let is_colon = |at: usize| self.byte(at) == b':' && self.is_separation(at + 1);
        self.at_indicator(b'?') || (self.at..self.line_end()).any(is_colon)
    }
}

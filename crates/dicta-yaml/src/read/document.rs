//! Documents: their markers and directives.

use std::mem;

use dicta_core::{Diagnostic, Meter, Result, Span};

use super::Parser;
use super::block::Parent;
use super::properties::is_name_byte;
use super::recovery::Resume;
use crate::Document;

/// The length of `---` and of `...`.
const MARKER_BYTES: usize = 3;

impl<'a> Parser<'a> {
    /// Reads a stream's first document, which is the only one that needs no `---`.
    pub(super) fn first_document(&mut self) -> Result<Document<'a>> {
        self.check_characters()?;
        let start = self.at;

        // For ytt, white space before `---` is no document, but a comment there is one.
        let after_dashes = self.text[start..].trim_ascii_start().strip_prefix("---");
        if after_dashes.is_some_and(|rest| rest.starts_with([' ', '\t', '\n', '\r'])) {
            self.skip_to_content(false);
            if self.at_marker(b"---") {
                return self.marked_document();
            }
        }
        self.document(start, None)
    }

    /// Reads a document from its directives or its `---`.
    pub(super) fn marked_document(&mut self) -> Result<Document<'a>> {
        let start = self.at;
        if let Err(error) = self.directives() {
            self.recover(error, start, Resume::AtNextDocument)?;
        }
        let marker = self.at_marker(b"---").then(|| self.take_marker());
        self.document(start, marker)
    }

    fn take_marker(&mut self) -> Span {
        self.at += MARKER_BYTES;
        self.at_block_start = false;
        Span::new(self.at - MARKER_BYTES, self.at)
    }

    /// Reads a document from its content up to the start of the next.
    fn document(&mut self, start: usize, marker: Option<Span>) -> Result<Document<'a>> {
        let root_start = self.at;
        let root = self
            .block_node(Parent::ROOT)
            .or_else(|error| self.recover_root(error, root_start))?;
        self.skip_to_content(false);

        let mut comments_inside = self.comments.len();
        loop {
            let has_end_marker = self.at_marker(b"...");
            while self.at_marker(b"...") {
                self.take_marker();
                self.skip_to_content(false);
            }
            if self.at_document_end() {
                break;
            }

            let error = self.content_after_root(has_end_marker);
            self.recover(error, self.at, Resume::AtNextDocument)?;
            comments_inside = self.comments.len();
        }

        // ytt never sees comments below a last `...`. A later part of a split stream starts with
        // `---`, so only the source's own end counts.
        if self.at == self.source.text().len() {
            let below_end = self.comments.drain(comments_inside..);
            self.ignored_comments.extend(below_end);
        }

        self.count_document(start)?;
        self.anchors.clear();
        self.tag_prefixes.clear();
        Ok(Document {
            marker,
            start: start as u32,
            end: self.at as u32,
            root,
            comments: mem::take(&mut self.comments),
            ignored_comments: mem::take(&mut self.ignored_comments),
            memory: mem::take(&mut self.tree_memory),
        })
    }

    #[cold]
    fn content_after_root(&self, has_end_marker: bool) -> Diagnostic {
        let shares_line_with_root = !has_end_marker && !self.at_block_start;
        if self.peek() == b'\t' || shares_line_with_root {
            return self.out_of_line(0, "a key");
        }
        self.error("the document has ended before this")
            .help("check the indentation, or put `---` above")
    }

    /// Counts what the nodes of the document that began at `start` have not: itself and its text.
    fn count_document(&mut self, start: usize) -> Result<()> {
        if let Some(error) = self.limit_in_comments.take() {
            return Err(error);
        }

        let place = Span::at(start);
        self.step(1 + (self.at - start) / Meter::BYTES_PER_STEP, place)?;
        self.hold(size_of::<Document<'_>>(), place)
    }

    /// Reads the directives, if there are any, up to their `---`.
    fn directives(&mut self) -> Result<()> {
        let mut has_version = false;
        while self.at_directive() {
            let start = self.at;
            self.at += "%".len();
            self.skip_while(is_name_byte);
            let name = Span::new(start, self.at);
            self.skip_blanks();
            let is_separated = self.at > name.end as usize;

            match &self.text[name.range()] {
                "%YAML" if has_version => {
                    return Err(self.error_at(name, "a document can have only one `%YAML`"));
                }
                "%YAML" => {
                    has_version = true;
                    self.version_directive()?;
                }
                "%TAG" if is_separated => self.tag_directive()?,
                _ => {
                    let message = "a line can start with `%` only for `%YAML` or `%TAG`";
                    let error = self.error_at(name, message);
                    return Err(error.help("if this is text, put it in quotes"));
                }
            }

            self.finish_header("the directive")?;
            self.at_block_start = false;
            self.skip_to_content(false);
        }

        if !self.at_marker(b"---") {
            return Err(self.error("expected `---` after the directives"));
        }
        Ok(())
    }

    fn version_directive(&mut self) -> Result<()> {
        let start = self.at;
        self.skip_while(|byte| byte.is_ascii_digit() || byte == b'.');

        // ytt reads each half as a number of up to two digits.
        if let Some(("1" | "01", "1" | "01")) = self.text[start..self.at].split_once('.') {
            return Ok(());
        }
        let error = self.error_at(Span::new(start, self.at), "only YAML 1.1 is supported");
        Err(error.help("remove the `%YAML` line"))
    }
}

//! Documents: their markers and directives.

use std::mem;

use dicta_core::{Meter, Span};

use super::block::Parent;
use super::properties::is_name_byte;
use super::{Parser, Result};
use crate::Document;

impl<'a> Parser<'a> {
    pub(super) fn first_document(&mut self) -> Result<Document<'a>> {
        self.check_characters()?;
        let start = self.at;
        let content = self.text[start..].trim_ascii_start();
        if content
            .strip_prefix("---")
            .is_some_and(|rest| rest.starts_with([' ', '\t', '\n', '\r']))
        {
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
        self.directives()?;
        if !self.at_marker(b"---") {
            return Err(self.error("expected `---` after the directives"));
        }
        let marker = self.take_marker();
        self.document(start, Some(marker))
    }

    fn take_marker(&mut self) -> Span {
        self.at += 3;
        self.at_block_start = false;
        Span::new(self.at - 3, self.at)
    }

    fn document(&mut self, start: usize, marker: Option<Span>) -> Result<Document<'a>> {
        let root = self.block_node(Parent::ROOT)?;
        self.skip_to_content(false);
        let (comments_inside, ended) = (self.comments.len(), self.at_marker(b"..."));
        while self.at_marker(b"...") {
            self.take_marker();
            self.skip_to_content(false);
        }
        if !self.at_document_end() {
            return Err(
                if self.peek() == b'\t' || (!ended && !self.at_block_start) {
                    self.out_of_line(0, "a key")
                } else {
                    self.error("the document has ended before this")
                        .help("check the indentation, or put `---` above")
                },
            );
        }
        // A later part of a split stream starts with `---`, so only the source's own end counts.
        if self.at == self.source.text().len() {
            self.ignored_comments
                .extend(self.comments.drain(comments_inside..));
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

    /// Counts what the nodes of the document that began at `start` have not: itself and its text.
    fn count_document(&mut self, start: usize) -> Result<()> {
        if let Some(error) = self.limit_in_comments.take() {
            return Err(error);
        }

        let place = Span::at(start);
        let steps = 1 + (self.at - start) / Meter::BYTES_PER_STEP;
        if let Err(limit) = self.meter.step(steps as u64) {
            return Err(self.over_limit(limit, place));
        }
        self.hold(size_of::<Document<'_>>(), place)
    }

    fn directives(&mut self) -> Result<()> {
        let mut has_version = false;
        while self.at_directive() {
            let start = self.at;
            self.at += 1;
            self.skip_while(is_name_byte);
            let span = Span::new(start, self.at);
            self.skip_blanks();
            match &self.text[span.range()] {
                "%YAML" if has_version => {
                    return Err(self.error_at(span, "a document can have only one `%YAML`"));
                }
                "%YAML" => {
                    has_version = true;
                    self.version_directive()?;
                }
                "%TAG" if self.at > span.end as usize => self.tag_directive()?,
                _ => {
                    let error =
                        self.error_at(span, "a line can start with `%` only for `%YAML` or `%TAG`");
                    return Err(error.help("if this is text, put it in quotes"));
                }
            }
            self.finish_header("the directive")?;
            self.at_block_start = false;
            self.skip_to_content(false);
        }
        Ok(())
    }

    fn version_directive(&mut self) -> Result<()> {
        let start = self.at;
        self.skip_while(|byte| byte.is_ascii_digit() || byte == b'.');
        match self.text[start..self.at].split_once('.') {
            Some(("1" | "01", "1" | "01")) => Ok(()),
            _ => Err(self
                .error_at(Span::new(start, self.at), "only YAML 1.1 is supported")
                .help("remove the `%YAML` line")),
        }
    }
}

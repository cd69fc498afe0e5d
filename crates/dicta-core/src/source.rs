//! Source files, and places in them.

use std::fmt;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use crate::{Diagnostic, decode};

/// A range of bytes in a [`Source`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    /// The first byte.
    pub start: u32,
    /// One past the last byte.
    pub end: u32,
}

impl Span {
    /// The bytes from `start` up to `end`.
    #[inline]
    pub const fn new(start: usize, end: usize) -> Self {
        Self {
            start: start as u32,
            end: end as u32,
        }
    }

    /// The empty span at `offset`.
    #[inline]
    pub const fn at(offset: usize) -> Self {
        Self::new(offset, offset)
    }

    /// The smallest span that covers both.
    #[inline]
    pub fn to(self, other: Self) -> Self {
        Self {
            start: self.start.min(other.start),
            end: self.end.max(other.end),
        }
    }

    /// The span as a range to slice with.
    #[inline]
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// A named text: a program, a template or a rule.
pub struct Source {
    name: String,
    /// Absent if it is the same as `name`.
    shown_name: Option<String>,
    text: String,
    /// Only messages need these, so they are found on first use.
    line_starts: OnceLock<Vec<u32>>,
}

impl Source {
    /// A source with exactly this text.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Arc<Self> {
        Self::shown_as(name, None, text)
    }

    /// A source that programs know by `name`, and their user by `shown_name`, if there is one.
    pub fn shown_as(
        name: impl Into<String>,
        shown_name: Option<String>,
        text: impl Into<String>,
    ) -> Arc<Self> {
        Arc::new(Self {
            name: name.into(),
            shown_name,
            text: text.into(),
            line_starts: OnceLock::new(),
        })
    }

    /// A source with the same names and another text.
    pub fn with_text(&self, text: impl Into<String>) -> Arc<Self> {
        Self::shown_as(&self.name, self.shown_name.clone(), text)
    }

    /// A source from a file's bytes, read as [`decode`] reads them.
    pub fn from_bytes(name: impl Into<String>, bytes: Vec<u8>) -> Result<Arc<Self>, Diagnostic> {
        let name = name.into();
        let text = decode(&name, bytes)?;
        Ok(Self::new(name, text))
    }

    /// The name by which programs know it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The name that messages show.
    pub fn shown_name(&self) -> &str {
        self.shown_name.as_deref().unwrap_or(&self.name)
    }

    /// The whole text.
    #[inline]
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The place of `span` in this source.
    pub fn locate(self: &Arc<Self>, span: Span) -> Location {
        Location {
            source: self.clone(),
            span,
        }
    }

    /// The line that holds `offset`, counted from 1.
    pub fn line(&self, offset: u32) -> usize {
        self.line_starts().partition_point(|&start| start <= offset)
    }

    /// The line and the column of `offset`, both counted from 1. Columns count characters.
    pub fn line_col(&self, offset: u32) -> (usize, usize) {
        let line = self.line(offset);
        let start = self.line_starts()[line - 1] as usize;
        (
            line,
            self.text[start..self.text.floor_char_boundary(offset as usize)]
                .chars()
                .count()
                + 1,
        )
    }

    /// The span of a line without its line break; empty for a line past the end.
    pub fn line_span(&self, line: usize) -> Span {
        let starts = self.line_starts();
        let start = starts
            .get(line.saturating_sub(1))
            .map_or(self.text.len(), |&start| start as usize);
        let end = starts
            .get(line.max(1))
            .map_or(self.text.len(), |&next| next as usize - 1);
        Span::new(start, end)
    }

    fn line_starts(&self) -> &[u32] {
        self.line_starts.get_or_init(|| {
            let after_breaks =
                memchr::memchr_iter(b'\n', self.text.as_bytes()).map(|at| at as u32 + 1);
            std::iter::once(0).chain(after_breaks).collect()
        })
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Source({:?})", self.name)
    }
}

/// A span with its source. It displays as `file:line:col`.
#[derive(Clone)]
pub struct Location {
    /// The file.
    pub source: Arc<Source>,
    /// The place in it.
    pub span: Span,
}

impl Location {
    /// The line and the column where the span starts, both counted from 1.
    pub fn line_col(&self) -> (usize, usize) {
        self.source.line_col(self.span.start)
    }
}

impl PartialEq for Location {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.source, &other.source) && self.span == other.span
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (line, column) = self.line_col();
        write!(f, "{}:{line}:{column}", self.source.shown_name())
    }
}

impl fmt::Debug for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

//! The files of a model, laid end to end so that a plain span names a place in any of them.

use std::sync::Arc;

use dicta_core::{Diagnostic, Location, Result, Source, Span};

/// The texts that spans point into.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sources {
    /// Each file with the offset at which it starts.
    files: Vec<(u32, Arc<Source>)>,
}

impl Sources {
    /// Adds a file, and gives the offset to add to its own spans.
    pub(crate) fn add(&mut self, source: &Arc<Source>) -> Result<usize> {
        // One byte lies between two files, so that the end of one is not the start of the next.
        let base = match self.files.last() {
            Some((base, last)) => *base as usize + last.text().len() + 1,
            None => 0,
        };
        if base + source.text().len() >= u32::MAX as usize {
            return Err(Diagnostic::error(format!(
                "with {} the model has over 4 GiB of text",
                source.name()
            )));
        }

        self.files.push((base as u32, source.clone()));
        Ok(base)
    }

    /// Which file holds `span`, counted in the order they were added.
    pub(crate) fn file_of(&self, span: Span) -> usize {
        self.files.partition_point(|(base, _)| *base <= span.start) - 1
    }

    pub(crate) fn locate(&self, span: Span) -> Location {
        let (base, source) = &self.files[self.file_of(span)];
        source.locate(Span {
            start: span.start - base,
            end: span.end - base,
        })
    }

    pub(crate) fn error(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).at(self.locate(span))
    }
}

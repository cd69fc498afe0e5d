//! The comments that wait to be written, and how far each one is indented.

use dicta_core::Span;

use crate::{Comment, Document};

/// A block collection's column before and after formatting.
#[derive(Clone, Copy, Default)]
pub(super) struct Level {
    pub old: usize,
    pub new: usize,
}

/// What stands between a document's nodes: comments, and any `...`.
#[derive(Clone, Copy)]
pub(super) struct Aside {
    pub span: Span,
    pub trailing: bool,
}

/// The asides of `document`, last first.
pub(super) fn asides(text: &str, document: &Document<'_>) -> Vec<Aside> {
    let comments = document.comments.iter().chain(&document.ignored_comments);
    let mut asides: Vec<_> = comments
        .map(|&Comment { span, trailing, .. }| Aside { span, trailing })
        .collect();
    let mut at = document.root.place().end as usize;
    for line in text[at..document.end as usize].split_inclusive('\n') {
        if line.starts_with("...") {
            asides.push(Aside {
                span: Span::new(at, at + "...".len()),
                trailing: false,
            });
        }
        at += line.len();
    }
    asides.sort_unstable_by_key(|aside| std::cmp::Reverse(aside.span.start));
    asides
}

/// The indentation of each `#@ if`, `for`, `while` and `def` that has not met its `end`.
#[derive(Default)]
pub(super) struct CodeBlocks(Vec<usize>);

impl CodeBlocks {
    /// The indentation for a comment on its own line that stood at `column`.
    ///
    /// It stands between the collections that have just `closed`, outermost first, and the `next` node.
    pub(crate) fn indent_for(
        &mut self,
        comment: &str,
        column: usize,
        closed: &[Level],
        next: Level,
    ) -> usize {
        let trails = |level: &&Level| next.old < level.old && level.old <= column;
        let by_column = closed
            .iter()
            .rfind(trails)
            .map_or(next.new, |level| level.new);
        let code = comment.strip_prefix("#@ ").unwrap_or("").trim();
        let goes_on = code.ends_with([':', '(', '[', ',', '\\']);
        let by_block = match code.split([' ', ':', '(']).next() {
            Some("if" | "for" | "while" | "def") if goes_on => {
                self.0.push(by_column);
                None
            }
            Some("elif" | "else") if goes_on => self.0.last().copied(),
            Some("end") => self.0.pop(),
            _ => None,
        };
        // Any deeper, and it could become a line of a block scalar above it.
        let deepest = closed
            .last()
            .map_or(next.new, |level| level.new.max(next.new));
        by_block.map_or(by_column, |indent| indent.min(deepest))
    }
}

//! The comments that wait to be written, and how far each one is indented.

use std::cmp::Reverse;

use dicta_core::Span;

use crate::Document;

/// A block collection's column before and after formatting.
#[derive(Clone, Copy, Default)]
pub(super) struct Level {
    pub old: usize,
    pub new: usize,
}

/// What stands between a document's nodes: a comment, or a `...`.
#[derive(Clone, Copy)]
pub(super) struct Aside {
    pub span: Span,
    /// Whether something stands before it on its line.
    pub trailing: bool,
}

/// The asides of `document`, last first, so that the next one can be popped.
pub(super) fn asides(text: &str, document: &Document<'_>) -> Vec<Aside> {
    let mut asides = Vec::new();
    for comment in document.comments.iter().chain(&document.ignored_comments) {
        asides.push(Aside {
            span: comment.span,
            trailing: comment.trailing,
        });
    }

    // The tree does not keep `...`, but nothing else after the root can start a line with it.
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

    asides.sort_unstable_by_key(|aside| Reverse(aside.span.start));
    asides
}

/// The indentation of each `#@ if`, `for`, `while` and `def` that has not met its `end`.
#[derive(Default)]
pub(super) struct CodeBlocks(Vec<usize>);

impl CodeBlocks {
    /// The indentation for a comment on its own line that stood at `column`.
    ///
    /// It stands after the collections that have just `closed`, outermost first, and before the
    /// `next` node.
    pub(super) fn indent_for(
        &mut self,
        comment: &str,
        column: usize,
        closed: &[Level],
        next: Level,
    ) -> usize {
        // A comment that was indented like a collection above it stays with that collection.
        let trails = |level: &&Level| next.old < level.old && level.old <= column;
        let by_column = closed.iter().rfind(trails).unwrap_or(&next).new;
        let Some(by_block) = self.follow(comment, by_column) else {
            return by_column;
        };

        // Any deeper, and it could become a line of a block scalar above it.
        let deepest = closed.last().unwrap_or(&next).new.max(next.new);
        by_block.min(deepest)
    }

    /// Notes any block that `comment` opens at `indent`. If it continues or ends one, this gives
    /// the indentation of that block.
    fn follow(&mut self, comment: &str, indent: usize) -> Option<usize> {
        let code = comment.strip_prefix("#@ ")?.trim();
        let first_word = code.split([' ', ':', '(']).next()?;

        // `if x: y` is a whole statement, and has no `end`.
        let has_body_below = code.ends_with([':', '(', '[', ',', '\\']);
        match first_word {
            "if" | "for" | "while" | "def" if has_body_below => {
                self.0.push(indent);
                None
            }
            "elif" | "else" if has_body_below => self.0.last().copied(),
            "end" => self.0.pop(),
            _ => None,
        }
    }
}

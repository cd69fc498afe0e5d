//! Lays out a syntax tree anew while keeping the source's own words and the order of its lines.

use std::sync::Arc;

use dicta_core::{Diagnostic, LimitError, Meter, Result, Source, Span, stack};

use super::comments::{Aside, CodeBlocks, Level, asides};
use crate::write::{INDENT_STEP, Spelling, push_spaces};
use crate::{Document, Entry, Kind, Node, Scalar};

/// A key with no `? ` must stay well within the reader's limit.
const MAX_IMPLICIT_KEY_BYTES: usize = 1000;

/// No line is searched further back for its start. The bound keeps a very long line linear.
const MAX_COLUMN: usize = 4 * stack::MAX_NESTING;

pub(super) fn print(
    source: &Arc<Source>,
    documents: &[Document<'_>],
    meter: &Meter,
) -> Result<String> {
    let text = source.text();
    let mut printer = Printer {
        text,
        meter: meter.clone(),
        ..Printer::default()
    };
    for document in documents {
        printer.document(document);
    }
    if let Some((limit, at)) = printer.limit_hit {
        return Err(Diagnostic::from(limit).at(source.locate(Span::at(at))));
    }

    printer.end_line();
    // A last line break would become part of a block scalar that the file ends in.
    if printer.last_block_end == text.len() && !text.ends_with('\n') {
        printer.out.pop();
    }
    Ok(String::from_utf8(printer.out).expect("only whole characters of the source are copied"))
}

fn is_flow(node: &Node<'_>) -> bool {
    node.as_sequence().is_some_and(|sequence| sequence.flow)
        || node.as_mapping().is_some_and(|mapping| mapping.flow)
}

/// Whether nothing at all stands in the place of `node`.
fn is_absent(node: &Node<'_>) -> bool {
    node.is_empty() && node.properties.is_none()
}

#[derive(Default)]
struct Printer<'a> {
    text: &'a str,
    out: Vec<u8>,
    /// The document's asides that are still to be written, last first.
    asides: Vec<Aside>,
    code_blocks: CodeBlocks,
    /// The collections around the last content that was written; the first `depth` are still open.
    levels: Vec<Level>,
    depth: usize,
    /// Whether the line holds only `-`, `?` and `:`, so that a collection can start on it.
    after_indicator: bool,
    /// How far the source has been written.
    written_to: usize,
    /// Where in the source the latest block scalar ended.
    last_block_end: usize,
    meter: Meter,
    /// The first limit that was hit, and where in the source.
    limit_hit: Option<(LimitError, usize)>,
}

impl<'a> Printer<'a> {
    fn document(&mut self, document: &Document<'_>) {
        self.asides = asides(self.text, document);
        if let Some(marker) = document.marker {
            // Any directives are copied with their `---`.
            self.start_line(document.start as usize);
            self.copy(Span {
                start: document.start,
                end: marker.end,
            });
        }

        self.node(&document.root);
        self.write_asides(document.end as usize);
        self.levels.clear();
    }

    /// The innermost open collection.
    fn level(&self) -> Level {
        self.levels[..self.depth]
            .last()
            .copied()
            .unwrap_or_default()
    }

    /// Writes a node after its `-`, `key:` or `---`.
    fn node(&mut self, node: &Node<'_>) {
        self.properties(node);
        let start = node.span.start as usize;
        match &node.kind {
            Kind::Sequence(sequence) if self.is_laid_out(node) => self.nested(start, |printer| {
                for item in sequence.items.iter() {
                    printer.indicator("-", item.start as usize);
                    printer.node(&item.value);
                }
            }),
            Kind::Mapping(mapping) if self.is_laid_out(node) => self.nested(start, |printer| {
                for entry in mapping.entries.iter() {
                    printer.entry(entry);
                }
            }),
            _ => self.leaf(node),
        }
    }

    /// Whether `node` is a collection that is written in block style.
    fn is_laid_out(&self, node: &Node<'_>) -> bool {
        let has_children = match &node.kind {
            Kind::Scalar(_) => false,
            Kind::Sequence(sequence) => !sequence.items.is_empty(),
            Kind::Mapping(mapping) => !mapping.entries.is_empty(),
        };
        if !has_children || node.alias().is_some() {
            return false;
        }

        // A comment finds its node by its line, so brackets stay where the lines would change.
        let keeps_brackets =
            is_flow(node) && self.source(node.span).contains('\n') && self.has_comment(node.span);
        !keeps_brackets
    }

    /// Whether a comment stands inside `span`, or at the end of its last line.
    fn has_comment(&self, span: Span) -> bool {
        let mut in_order = self.asides.iter().rev();
        let Some(aside) = in_order.find(|aside| aside.span.start >= span.start) else {
            return false;
        };
        if aside.span.start < span.end {
            return true;
        }

        let between = &self.text[span.end as usize..aside.span.start as usize];
        aside.trailing && !between.contains('\n')
    }

    /// Writes `children` one level deeper. In the source, that level starts at `at`.
    fn nested(&mut self, at: usize, children: impl FnOnce(&mut Self)) {
        let new = if self.depth == 0 {
            0
        } else {
            self.level().new + INDENT_STEP
        };

        self.levels.truncate(self.depth);
        self.levels.push(Level {
            old: self.column(at),
            new,
        });

        self.depth += 1;
        stack::with_room(|| children(self));
        self.depth -= 1;
    }

    fn entry(&mut self, Entry { start, key, value }: &Entry<'_>) {
        if self.needs_question_mark(key) {
            self.indicator("?", *start as usize);
            self.node(key);
            if is_absent(value) {
                return;
            }
            self.indicator(":", self.written_to);
        } else {
            self.start_line(*start as usize);
            self.properties(key);
            self.copy(key.place());

            // Without a space, the `:` would be part of the tag before it.
            if key.is_empty() {
                self.out.push(b' ');
            }
            self.out.push(b':');
        }
        self.node(value);
    }

    /// Whether `key` cannot stand on one line before its `:`.
    fn needs_question_mark(&self, key: &Node<'_>) -> bool {
        let text = self.source(key.place());
        text.contains('\n')
            || text.len() > MAX_IMPLICIT_KEY_BYTES
            || text.starts_with(['|', '>'])
            || is_absent(key)
            || (self.is_laid_out(key) && !is_flow(key))
    }

    fn indicator(&mut self, indicator: &str, at: usize) {
        self.start_line(at);
        self.word(indicator);
        self.after_indicator = true;
    }

    /// Writes the anchor and the tag of `node`, in the order that they had.
    fn properties(&mut self, node: &Node<'_>) {
        let mut spans = [node.anchor(), node.own_tag().map(|tag| tag.span)];
        spans.sort_by_key(|span| span.map(|span| span.start));

        for span in spans.into_iter().flatten() {
            // Those of the root do not move up to the line of `---`.
            if self.depth == 0 {
                self.follow_line_break(span.start as usize);
            }
            self.copy(span);
        }
    }

    /// Writes a scalar, an alias, or a collection that stays in brackets.
    fn leaf(&mut self, node: &Node<'_>) {
        if node.is_empty() && node.alias().is_none() {
            self.after_indicator = false;
            return;
        }

        self.follow_line_break(node.place().start as usize);
        match &node.kind {
            _ if node.alias().is_some() => self.copy(node.place()),
            Kind::Scalar(scalar) => self.scalar(scalar, node.span),
            _ => self.brackets(node.span),
        }
    }

    /// Keeps what stands at `at` on a line of its own, if it was on one.
    ///
    /// On the line of its key, a comment after it would pass from the next node to that key.
    fn follow_line_break(&mut self, at: usize) {
        let before = &self.text.as_bytes()[at - self.column(at)..at];
        if !before.trim_ascii_start().is_empty() {
            return;
        }

        // It can join a lone `-`, unless a comment stands between the two.
        let next_aside = self.asides.last();
        let follows_comment = next_aside.is_some_and(|aside| aside.span.start as usize <= at);
        if self.after_indicator && !follows_comment {
            return;
        }

        self.after_indicator = false;
        self.nested(at, |printer| printer.start_line(at));
        self.levels.pop();
    }

    fn scalar(&mut self, scalar: &Scalar<'_>, span: Span) {
        let spelling = Spelling::new(self.source(span), &scalar.value);
        self.word(&spelling.first_line);

        if spelling.is_block {
            // A comment after the `|` must come before the lines of text.
            let start = span.start as usize;
            let header_end = match self.text[start..].find('\n') {
                Some(length) => start + length,
                None => self.text.len(),
            };
            self.write_asides(header_end);
            self.out.push(b'\n');
            self.last_block_end = span.end as usize;
        }

        let wanted = self.level().new + INDENT_STEP;
        let indent = self.allowed_indent(wanted, spelling.later_line_count());
        spelling.push_later_lines(&mut self.out, indent);
        self.written_to = span.end as usize;
    }

    /// Copies a flow collection, moving its later lines as far as its parent has moved.
    fn brackets(&mut self, span: Span) {
        let Level { old, new } = self.level();
        let mut lines = self.source(span).split('\n');
        self.word(lines.next().unwrap_or(""));

        for line in lines {
            let content = line.trim_start_matches(' ');
            self.out.push(b'\n');
            if !content.is_empty() {
                let beyond_parent = (line.len() - content.len()).saturating_sub(old);
                self.indent(new + beyond_parent);
                self.out.extend_from_slice(content.as_bytes());
            }
        }
        self.passed(span);
    }

    /// Writes the comments above what stands at `at` in the source, and goes to its new column.
    fn start_line(&mut self, at: usize) {
        self.write_asides(at);
        if !self.after_indicator {
            self.new_line(at, self.level().new);
        }
        self.levels.truncate(self.depth);
    }

    fn new_line(&mut self, at: usize, indent: usize) {
        self.end_line();
        // Runs of blank lines become one.
        if self.has_blank_line_above(at) && !self.out.is_empty() {
            self.out.push(b'\n');
        }
        self.indent(indent);
        self.written_to = self.written_to.max(at);
    }

    /// Whether the line above that of `at` is blank, and has not been written as part of a scalar.
    fn has_blank_line_above(&self, at: usize) -> bool {
        let unwritten = self.text.get(self.written_to..at).unwrap_or("");
        match unwritten.rsplit_once('\n') {
            Some((above, _)) => above.trim_end_matches([' ', '\t']).ends_with('\n'),
            None => false,
        }
    }

    fn indent(&mut self, spaces: usize) {
        let spaces = self.allowed_indent(spaces, 1);
        push_spaces(&mut self.out, spaces);
    }

    /// `spaces`, if the limits allow that many on each of `lines` more lines, and otherwise none.
    ///
    /// Only indentation can make the output much larger than the source. So once a limit is hit,
    /// printing can safely run to its end without any, and the error is returned then.
    fn allowed_indent(&mut self, spaces: usize, lines: usize) -> usize {
        if self.limit_hit.is_some() {
            return 0;
        }

        let length = self.out.len().saturating_add(spaces.saturating_mul(lines));
        match self.meter.step(1).and(self.meter.reserve(length)) {
            Ok(()) => spaces,
            Err(limit) => {
                self.limit_hit = Some((limit, self.written_to));
                0
            }
        }
    }

    fn end_line(&mut self) {
        if self.out.last().is_some_and(|&last| last != b'\n') {
            self.out.push(b'\n');
        }
        self.after_indicator = false;
    }

    /// Writes the asides that stand before `end` in the source.
    fn write_asides(&mut self, end: usize) {
        let is_due = |aside: &mut Aside| (aside.span.start as usize) < end;
        while let Some(Aside { span, trailing }) = self.asides.pop_if(is_due) {
            if !trailing {
                let indent = self.comment_indent(span);
                self.new_line(span.start as usize, indent);
            }
            self.copy(span);
        }
    }

    fn comment_indent(&mut self, comment: Span) -> usize {
        let text = self.source(comment);
        let column = self.column(comment.start as usize);
        let next = self.level();
        let closed = &self.levels[self.depth..];
        self.code_blocks.indent_for(text, column, closed, next)
    }

    /// Writes a piece of the source as it is.
    fn copy(&mut self, span: Span) {
        if span.start < span.end {
            self.word(self.source(span));
        }
        self.passed(span);
    }

    /// Notes that `span` has been written, with any comments inside it.
    fn passed(&mut self, span: Span) {
        let inside = |aside: &mut Aside| span.range().contains(&(aside.span.start as usize));
        while self.asides.pop_if(inside).is_some() {}
        self.written_to = self.written_to.max(span.end as usize);
    }

    /// Writes `word`, with a space before it unless there is white space already.
    fn word(&mut self, word: &str) {
        if self.out.last().is_some_and(|last| !b" \n".contains(last)) {
            self.out.push(b' ');
        }
        self.out.extend_from_slice(word.as_bytes());
        self.after_indicator = false;
    }

    /// The column of `at`, as far as it can be indentation.
    fn column(&self, at: usize) -> usize {
        let before = &self.text.as_bytes()[at.saturating_sub(MAX_COLUMN)..at];
        let line_start = memchr::memrchr(b'\n', before).map_or(0, |line_break| line_break + 1);
        before.len() - line_start
    }

    fn source(&self, span: Span) -> &'a str {
        &self.text[span.range()]
    }
}

//! Lays out a syntax tree anew while keeping the source's own words and the order of its lines.

use std::sync::Arc;

use dicta_core::{Diagnostic, LimitError, Meter, Result, Source, Span, stack};

use super::comments::{Aside, CodeBlocks, Level, asides};
use crate::write::{Spelling, push_spaces};
use crate::{Document, Entry, Kind, Node, Scalar};

/// A key with no `? ` must stay well within the reader's limit.
const MAX_IMPLICIT_KEY: usize = 1000;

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
    last_block_end: usize,
    meter: Meter,
    /// The first limit that was hit, and where in the source.
    limit_hit: Option<(LimitError, usize)>,
}

impl<'a> Printer<'a> {
    fn document(&mut self, document: &Document<'_>) {
        self.asides = asides(self.text, document);
        if let Some(marker) = document.marker {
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
        self.depth
            .checked_sub(1)
            .map_or(Level::default(), |index| self.levels[index])
    }

    /// Writes a node after its `-`, `key:` or `---`.
    fn node(&mut self, node: &Node<'_>) {
        self.properties(node);
        match &node.kind {
            _ if !self.is_laid_out(node) => self.leaf(node),
            Kind::Sequence(sequence) => self.nested(node.span.start as usize, |printer| {
                for item in sequence.items.iter() {
                    printer.indicator("-", item.start as usize);
                    printer.node(&item.value);
                }
            }),
            Kind::Mapping(mapping) => {
                self.nested(node.span.start as usize, |printer| {
                    mapping
                        .entries
                        .iter()
                        .for_each(|entry| printer.entry(entry))
                });
            }
            Kind::Scalar(_) => self.leaf(node),
        }
    }

    /// Whether `node` is written in block style. Brackets stay where comments depend on their lines.
    fn is_laid_out(&self, node: &Node<'_>) -> bool {
        let is_empty = match &node.kind {
            _ if node.alias().is_some() => return false,
            Kind::Scalar(_) => return false,
            Kind::Sequence(sequence) => sequence.items.is_empty(),
            Kind::Mapping(mapping) => mapping.entries.is_empty(),
        };
        let has_comments = || {
            let mut later = self
                .asides
                .iter()
                .rev()
                .skip_while(|aside| aside.span.start < node.span.start);
            later.next().is_some_and(|aside| {
                aside.span.start < node.span.end || self.trails(aside, node.span)
            })
        };
        let keeps_brackets =
            is_empty || (is_flow(node) && self.source(node.span).contains('\n') && has_comments());
        !keeps_brackets
    }

    fn trails(&self, aside: &Aside, span: Span) -> bool {
        aside.trailing && !self.text[span.end as usize..aside.span.start as usize].contains('\n')
    }

    /// Writes `children` one level deeper. In the source, that level starts at `at`.
    fn nested(&mut self, at: usize, children: impl FnOnce(&mut Self)) {
        let new = if self.depth == 0 {
            0
        } else {
            self.level().new + 2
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
        let key_text = self.source(key.place());
        let needs_indicator = key_text.contains('\n')
            || key_text.len() > MAX_IMPLICIT_KEY
            || key_text.starts_with(['|', '>'])
            || (key.is_empty() && key.properties.is_none())
            || (self.is_laid_out(key) && !is_flow(key));
        if needs_indicator {
            self.indicator("?", *start as usize);
            self.node(key);
            if value.is_empty() && value.properties.is_none() {
                return;
            }
            self.indicator(":", self.written_to);
        } else {
            self.start_line(*start as usize);
            self.properties(key);
            self.copy(key.place());
            self.out
                .extend_from_slice(if key.is_empty() { b" :" } else { b":" });
        }
        self.node(value);
    }

    fn indicator(&mut self, indicator: &str, at: usize) {
        self.start_line(at);
        self.word(indicator);
        self.after_indicator = true;
    }

    fn properties(&mut self, node: &Node<'_>) {
        let own_tag = node
            .tag()
            .filter(|_| node.alias().is_none())
            .map(|tag| tag.span);
        let mut spans = [node.anchor(), own_tag];
        spans.sort_by_key(|span| span.map(|span| span.start));
        for span in spans.into_iter().flatten() {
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

    /// Keeps a value on a line of its own if it was on one: a comment after it belongs to the next node.
    fn follow_line_break(&mut self, at: usize) {
        let is_first_on_line = self.text.as_bytes()[at - self.column(at)..at]
            .trim_ascii_start()
            .is_empty();
        if is_first_on_line
            && !(self.after_indicator
                && self
                    .asides
                    .last()
                    .is_none_or(|next| next.span.start as usize > at))
        {
            self.after_indicator = false;
            self.nested(at, |printer| printer.start_line(at));
            self.levels.pop();
        }
    }

    fn scalar(&mut self, scalar: &Scalar<'_>, span: Span) {
        let spelling = Spelling::new(self.source(span), &scalar.value);
        self.word(&spelling.first_line);
        if spelling.is_block {
            let header_end = self.text[span.start as usize..]
                .find('\n')
                .map(|length| span.start as usize + length);
            self.write_asides(header_end.unwrap_or(self.text.len()));
            self.out.push(b'\n');
            self.last_block_end = span.end as usize;
        }
        let indent = self.level().new + 2;
        let indent = self.allowed_indent(indent, spelling.later_line_count());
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

    /// Goes to the open collection's column for what stands at `at` in the source, after its comments.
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
        let above = self
            .text
            .get(self.written_to..at)
            .and_then(|gap| gap.rsplit_once('\n'));
        let is_spaced =
            above.is_some_and(|(above, _)| above.trim_end_matches([' ', '\t']).ends_with('\n'));
        if is_spaced && !self.out.is_empty() {
            self.out.push(b'\n');
        }
        self.indent(indent);
        self.written_to = self.written_to.max(at);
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

    fn write_asides(&mut self, before: usize) {
        while let Some(Aside { span, trailing }) = self
            .asides
            .pop_if(|aside| (aside.span.start as usize) < before)
        {
            if !trailing {
                let (text, column) = (self.source(span), self.column(span.start as usize));
                let next = self.level();
                let indent =
                    self.code_blocks
                        .indent_for(text, column, &self.levels[self.depth..], next);
                self.new_line(span.start as usize, indent);
            }
            self.copy(span);
        }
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

    fn word(&mut self, word: &str) {
        if self.out.last().is_some_and(|last| !b" \n".contains(last)) {
            self.out.push(b' ');
        }
        self.out.extend_from_slice(word.as_bytes());
        self.after_indicator = false;
    }

    /// The column of `at`, as far as it can be indentation. The bound keeps a very long line linear.
    fn column(&self, at: usize) -> usize {
        let before = &self.text.as_bytes()[at.saturating_sub(4 * stack::MAX_NESTING)..at];
        before.len() - memchr::memrchr(b'\n', before).map_or(0, |line_break| line_break + 1)
    }

    fn source(&self, span: Span) -> &'a str {
        &self.text[span.range()]
    }
}

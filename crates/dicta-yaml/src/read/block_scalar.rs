//! Literal (`|`) and folded (`>`) scalars.

use std::borrow::Cow;

use dicta_core::{Result, Span};

use super::{Indent, Parser};
use crate::{Node, ScalarStyle};

/// What becomes of the line breaks at the end.
#[derive(Clone, Copy, PartialEq)]
enum Chomping {
    /// `-`
    Strip,
    /// The default.
    KeepOne,
    /// `+`
    KeepAll,
}

/// The `|` or `>` with its indicators.
struct Header {
    style: ScalarStyle,
    chomping: Chomping,
    /// The digit that tells how much further than its parent the text is indented.
    extra_indent: Option<Indent>,
}

impl<'a> Parser<'a> {
    /// Reads a block scalar from its `|` or `>`. `parent` is the column of its key or dash.
    pub(super) fn block_scalar(&mut self, parent: Indent) -> Result<Node<'a>> {
        let start = self.at;
        let header = self.block_header();
        let mut end = self.at;
        let is_folded = header.style == ScalarStyle::Folded;
        self.finish_header(if is_folded { "`>`" } else { "`|`" })?;
        self.at_block_start = true;

        // With no digit, the first line of text sets the indentation. Even at the root it is at
        // least one space.
        let mut empty_lines = String::new();
        let stated = header.extra_indent.map(|extra| parent.max(0) + extra);
        let widest = self.skip_empty_lines(stated, &mut empty_lines)?;
        let indent = stated.unwrap_or(widest.max(parent + 1).max(1));

        // What stands between two lines is added only with the second, since the breaks after the
        // last line are left to the chomping.
        let mut value = String::new();
        let mut last_break = "";
        let mut last_was_indented = false;
        while self.column() == indent && !self.at_end() {
            // Folding leaves the breaks around a line that is indented further.
            let is_indented = matches!(self.peek(), b' ' | b'\t');
            let folds = is_folded && last_break == "\n" && !is_indented && !last_was_indented;
            if !folds {
                value.push_str(last_break);
            } else if empty_lines.is_empty() {
                value.push(' ');
            }
            value.push_str(&empty_lines);
            empty_lines.clear();

            end = self.line_end();
            value.push_str(&self.text[self.at..end]);
            self.at = end;

            last_break = self.take_break().unwrap_or("");
            last_was_indented = is_indented;
            self.skip_empty_lines(Some(indent), &mut empty_lines)?;
        }

        if header.chomping != Chomping::Strip {
            value.push_str(last_break);
        }
        if header.chomping == Chomping::KeepAll {
            value.push_str(&empty_lines);
            end = end.max(self.line_start);
        }
        self.counted_scalar(Cow::Owned(value), header.style, Span::new(start, end))
    }

    /// Reads the `|` or `>` and its indicators, which come in either order.
    fn block_header(&mut self) -> Header {
        let mut header = Header {
            style: match self.peek() {
                b'|' => ScalarStyle::Literal,
                _ => ScalarStyle::Folded,
            },
            chomping: Chomping::KeepOne,
            extra_indent: None,
        };

        loop {
            self.at += 1;
            let lacks_chomping = header.chomping == Chomping::KeepOne;
            match self.peek() {
                b'-' if lacks_chomping => header.chomping = Chomping::Strip,
                b'+' if lacks_chomping => header.chomping = Chomping::KeepAll,
                digit @ b'1'..=b'9' if header.extra_indent.is_none() => {
                    header.extra_indent = Some(Indent::from(digit - b'0'));
                }
                _ => return header,
            }
        }
    }

    /// Passes empty lines and the next line's indentation, up to `indent` if that is known.
    ///
    /// Appends their line breaks to `breaks`, and returns the most spaces that any of them had.
    #[inline]
    fn skip_empty_lines(&mut self, indent: Option<Indent>, breaks: &mut String) -> Result<Indent> {
        let limit = indent.unwrap_or(Indent::MAX);
        let mut widest = 0;
        loop {
            // Spaces beyond the indentation are text, so go back to the first of them.
            let before_spaces = self.at;
            self.skip_spaces();
            let text_start = self.line_start.saturating_add(limit as usize);
            self.at = self.at.min(text_start).max(before_spaces);

            widest = widest.max(self.column());
            if self.column() < limit && self.peek() == b'\t' {
                return Err(self.bad_start());
            }

            match self.take_break() {
                Some(line_break) => breaks.push_str(line_break),
                None => return Ok(widest),
            }
        }
    }
}

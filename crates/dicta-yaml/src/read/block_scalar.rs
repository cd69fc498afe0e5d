//! Literal (`|`) and folded (`>`) scalars.

use std::borrow::Cow;

use dicta_core::Span;

use super::{Indent, Parser, Result};
use crate::{Node, ScalarStyle};

/// What becomes of the line breaks at the end.
#[derive(Clone, Copy, PartialEq)]
enum Chomping {
    Strip,
    KeepOne,
    KeepAll,
}

impl<'a> Parser<'a> {
    pub(super) fn block_scalar(&mut self, parent: Indent) -> Result<Node<'a>> {
        let start = self.at;
        let style = if self.peek() == b'|' {
            ScalarStyle::Literal
        } else {
            ScalarStyle::Folded
        };
        let (chomping, step) = self.block_header();
        let mut end = self.at;
        self.finish_header(if style == ScalarStyle::Literal {
            "`|`"
        } else {
            "`>`"
        })?;
        self.at_block_start = true;

        let mut value = String::new();
        let mut empty_lines = String::new();
        let stated = step.map(|step| parent.max(0) + step);
        let widest = self.skip_empty_lines(stated, &mut empty_lines)?;
        let indent = stated.unwrap_or(widest.max(parent + 1).max(1));
        let mut last_break = "";
        let mut last_was_indented = false;
        while self.column() == indent && !self.at_end() {
            let is_indented = matches!(self.peek(), b' ' | b'\t');
            if style == ScalarStyle::Literal
                || last_break != "\n"
                || is_indented
                || last_was_indented
            {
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
        if chomping != Chomping::Strip {
            value.push_str(last_break);
        }
        if chomping == Chomping::KeepAll {
            value.push_str(&empty_lines);
            end = end.max(self.line_start);
        }
        self.counted_scalar(Cow::Owned(value), style, Span::new(start, end))
    }

    /// Reads the `|` or `>` and its indicators, which come in either order.
    fn block_header(&mut self) -> (Chomping, Option<Indent>) {
        let (mut chomping, mut step) = (Chomping::KeepOne, None);
        loop {
            self.at += 1;
            match self.peek() {
                b'-' if chomping == Chomping::KeepOne => chomping = Chomping::Strip,
                b'+' if chomping == Chomping::KeepOne => chomping = Chomping::KeepAll,
                digit @ b'1'..=b'9' if step.is_none() => step = Some(Indent::from(digit - b'0')),
                _ => return (chomping, step),
            }
        }
    }

    /// Passes empty lines and the next line's indentation, up to `indent` if that is known.
    /// Returns the most spaces that any of them had.
    #[inline]
    fn skip_empty_lines(&mut self, indent: Option<Indent>, breaks: &mut String) -> Result<Indent> {
        let limit = indent.unwrap_or(Indent::MAX);
        let mut widest = 0;
        loop {
            let from = self.at;
            self.skip_spaces();
            self.at = self
                .at
                .min(self.line_start.saturating_add(limit as usize))
                .max(from);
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

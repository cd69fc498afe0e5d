//! Scalars with no quotes, and the line folding that they share with quoted ones.

use std::borrow::Cow;

use dicta_core::{Result, Span};

use super::{Indent, Parser, scalar_node};
use crate::{Node, ScalarStyle};

/// The bytes at which a plain scalar may end: `:`, `#`, and whatever starts a line break.
const BLOCK_STOPS: [bool; 256] = byte_set(b":#\n\r\xC2\xE2");
/// In brackets, it also ends at these.
const FLOW_STOPS: [bool; 256] = byte_set(b":#\n\r\xC2\xE2,?[]{}");

/// A table that is true for `bytes`.
pub(super) const fn byte_set(bytes: &[u8]) -> [bool; 256] {
    let mut set = [false; 256];
    let mut index = 0;
    while index < bytes.len() {
        set[bytes[index] as usize] = true;
        index += 1;
    }
    set
}

impl<'a> Parser<'a> {
    /// Reads a plain scalar and the white space after it, as only that shows where it ends.
    #[inline(always)]
    pub(super) fn plain_scalar(&mut self, indent: Indent, in_flow: bool) -> Result<Node<'a>> {
        let start = self.at;
        let end = self.plain_line(in_flow);
        self.at_block_start = false;

        if self.break_length(self.at) > 0 && self.plain_continues(indent, in_flow)? {
            return self.folded_plain_scalar(Span::new(start, end), indent, in_flow);
        }
        Ok(self.plain_node(Span::new(start, end)))
    }

    #[inline(always)]
    pub(super) fn plain_node(&self, line: Span) -> Node<'a> {
        scalar_node(
            Cow::Borrowed(&self.text[line.range()]),
            ScalarStyle::Plain,
            line,
        )
    }

    /// Passes the scalar's part of this line, and returns its end without the blanks after it.
    #[inline(always)]
    pub(super) fn plain_line(&mut self, in_flow: bool) -> usize {
        let stops = if in_flow { &FLOW_STOPS } else { &BLOCK_STOPS };
        let start = self.at;

        loop {
            self.skip_while(|byte| !stops[usize::from(byte)]);
            let ends = match self.peek() {
                // `a:b` and `a#b` are text.
                b':' => self.is_separation(self.at + 1),
                b'#' => self.at == start || matches!(self.byte(self.at - 1), b' ' | b'\t'),
                // Most characters that start like a rare line break are not one.
                0x80.. => self.break_length(self.at) > 0,
                _ => true,
            };
            if ends {
                return start + self.text.as_bytes()[start..self.at].trim_ascii_end().len();
            }
            self.at += 1;
        }
    }

    /// Passes line breaks and indentation, and tells whether more of the scalar may follow.
    #[inline(always)]
    fn plain_continues(&mut self, indent: Indent, in_flow: bool) -> Result<bool> {
        while self.take_break().is_some() {
            self.skip_spaces();

            // A tab is white space only beyond the indentation.
            if self.peek() == b'\t' {
                if self.column() <= indent {
                    return Err(self.bad_start());
                }
                self.skip_blanks();
            }
        }

        self.at_block_start = true;
        Ok((in_flow || self.column() > indent) && !self.at_any_marker())
    }

    /// Reads the lines of a plain scalar that follow its `first`.
    fn folded_plain_scalar(
        &mut self,
        first: Span,
        indent: Indent,
        in_flow: bool,
    ) -> Result<Node<'a>> {
        let mut value = Cow::Borrowed(&self.text[first.range()]);
        let mut end = first.end as usize;

        loop {
            let start = self.at;
            let line_end = self.plain_line(in_flow);
            // A comment, a bracket or the end of the text has no part in the scalar.
            if line_end == start {
                break;
            }

            push_folded(value.to_mut(), &self.text[end..start]);
            value.to_mut().push_str(&self.text[start..line_end]);
            end = line_end;
            self.at_block_start = false;

            if self.break_length(self.at) == 0 || !self.plain_continues(indent, in_flow)? {
                break;
            }
        }

        let span = Span::new(first.start as usize, end);
        self.counted_scalar(value, ScalarStyle::Plain, span)
    }
}

/// Appends what the white space `gap` between two lines stands for: a space for a lone line break,
/// and otherwise one line break fewer.
pub(super) fn push_folded(value: &mut String, gap: &str) {
    let mut breaks = line_breaks(gap).peekable();
    if breaks.next_if_eq(&'\n').is_some() && breaks.peek().is_none() {
        value.push(' ');
    }
    value.extend(breaks);
}

/// The line breaks in white space, as a scalar holds them.
pub(super) fn line_breaks(gap: &str) -> impl Iterator<Item = char> {
    gap.char_indices().filter_map(|(at, c)| match c {
        ' ' | '\t' => None,
        // CRLF is one line break.
        '\r' if gap[at + 1..].starts_with('\n') => None,
        '\u{2028}' | '\u{2029}' => Some(c),
        _ => Some('\n'),
    })
}

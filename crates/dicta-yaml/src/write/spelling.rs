//! Moves a scalar's source text to another place and depth without changing its value.

use std::borrow::Cow;
use std::str::Lines;

use dicta_core::{Meter, Source};

use super::push_spaces;
use super::text::is_break;
use crate::{Documents, Resolved};

/// A scalar's source text, with its old indentation taken off.
pub(crate) struct Spelling<'s> {
    /// All of a one-line scalar; the header of a block scalar.
    pub first_line: Cow<'s, str>,
    later_lines: Vec<&'s str>,
    pub is_block: bool,
}

impl<'s> Spelling<'s> {
    /// Takes `source` apart, if in block context and after `tag` it reads as `value`.
    pub(crate) fn checked(source: &'s str, tag: &str, value: &Resolved<'_>) -> Option<Self> {
        // These are text after a key, but markers at the start of a line.
        if source.starts_with("---") || source.starts_with("...") {
            return None;
        }
        if source.contains(|c| c != '\n' && is_break(c)) {
            return None;
        }
        let spelling = Self::new(
            source,
            if let Resolved::Text(text) = value {
                text
            } else {
                ""
            },
        );
        let mut trial = format!("- {tag} {}", spelling.first_line).into_bytes();
        if spelling.is_block {
            trial.push(b'\n');
        }
        spelling.push_later_lines(&mut trial, 2);
        let trial = Source::new("", String::from_utf8(trial).ok()?);
        // The text has been charged for once, when it was first read.
        let document = Documents::new(&trial, &Meter::default()).next()?.ok()?;
        let [item] = document.root.as_sequence()?.items.as_ref() else {
            return None;
        };
        let same = match (item.value.resolve()?, value) {
            (Resolved::Float(read), Resolved::Float(value)) => {
                read.to_bits() == value.to_bits() || (read.is_nan() && value.is_nan())
            }
            (read, value) => read == *value,
        };
        (same && document.end as usize == trial.text().len()).then_some(spelling)
    }

    /// Takes apart the `source` of a scalar whose text is `value`.
    pub(crate) fn new(source: &'s str, value: &str) -> Self {
        let mut lines = source.lines();
        let first_line = lines.next().unwrap_or("");
        if !source.starts_with(['|', '>']) {
            let later_lines = lines
                .map(|line| line.trim_start_matches([' ', '\t']))
                .collect();
            return Spelling {
                first_line: first_line.into(),
                later_lines,
                is_block: false,
            };
        }
        // The old indentation is what the first line of text has in the source and not in the value.
        let spaces = |line: &str| line.bytes().take_while(|&byte| byte == b' ').count();
        let first_indent = |lines: Lines<'_>| {
            lines
                .map(|line| (spaces(line), line.len()))
                .find(|(spaces, all)| spaces < all)
        };
        let indent = match (first_indent(lines.clone()), first_indent(value.lines())) {
            (Some((in_source, _)), Some((in_value, _))) => in_source.saturating_sub(in_value),
            _ => usize::MAX,
        };
        let later_lines = lines
            .map(|line| &line[indent.min(spaces(line))..])
            .collect();
        let header = first_line
            .split([' ', '\t', '#'])
            .next()
            .unwrap_or(first_line);
        Spelling {
            first_line: header.replace(|c: char| c.is_ascii_digit(), "2").into(),
            later_lines,
            is_block: true,
        }
    }

    pub(crate) fn is_one_line(&self) -> bool {
        !self.is_block && self.later_lines.is_empty()
    }

    pub(crate) fn later_line_count(&self) -> usize {
        self.later_lines.len()
    }

    /// Writes all but the first line. A block scalar's lines are whole; others continue the first.
    pub(crate) fn push_later_lines(&self, out: &mut Vec<u8>, indent: usize) {
        for line in &self.later_lines {
            if !self.is_block {
                out.push(b'\n');
            }
            if !line.is_empty() {
                push_spaces(out, indent);
                out.extend_from_slice(line.as_bytes());
            }
            if self.is_block {
                out.push(b'\n');
            }
        }
    }
}

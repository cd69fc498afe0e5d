//! Moves a scalar's source text to another place and depth without changing its value.

use std::borrow::Cow;

use dicta_core::{Meter, Source};

use super::{INDENT_STEP, is_break, push_spaces};
use crate::{Documents, Resolved};

/// A scalar's source text, with its old indentation taken off.
pub(crate) struct Spelling<'s> {
    /// All of a one-line scalar; the header of a block scalar.
    pub first_line: Cow<'s, str>,
    later_lines: Vec<&'s str>,
    /// Whether it starts with `|` or `>`.
    pub is_block: bool,
}

impl<'s> Spelling<'s> {
    /// Takes `source` apart, if in block context and after `tag` it reads as `value`.
    pub(crate) fn checked(source: &'s str, tag: &str, value: &Resolved<'_>) -> Option<Self> {
        // These are text after a key, but markers at the start of a line.
        if source.starts_with("---") || source.starts_with("...") {
            return None;
        }
        // Lines are moved one by one, and only `\n` is known to end one.
        if source.contains(|character| character != '\n' && is_break(character)) {
            return None;
        }

        let text = match value {
            Resolved::Text(text) => text,
            _ => "",
        };
        let spelling = Self::new(source, text);
        spelling.reads_as(tag, value).then_some(spelling)
    }

    /// Writes the scalar as the only item of a list, and tells whether it reads back as `value`.
    fn reads_as(&self, tag: &str, value: &Resolved<'_>) -> bool {
        let mut trial = format!("- {tag} {}", self.first_line).into_bytes();
        if self.is_block {
            trial.push(b'\n');
        }
        self.push_later_lines(&mut trial, INDENT_STEP);
        let trial = String::from_utf8(trial).expect("only whole lines were added");
        let trial = Source::new("", trial);

        // The text has been charged for once, when it was first read.
        let Some(Ok(document)) = Documents::new(&trial, &Meter::default()).next() else {
            return false;
        };
        let Some([item]) = document.root.as_sequence().map(|list| &*list.items) else {
            return false;
        };

        let is_whole_trial = document.end as usize == trial.text().len();
        is_whole_trial
            && item
                .value
                .resolve()
                .is_some_and(|read| is_same(&read, value))
    }

    /// Takes apart the `source` of a scalar whose text is `value`.
    pub(crate) fn new(source: &'s str, value: &str) -> Self {
        if source.starts_with(['|', '>']) {
            return Self::of_block(source, value);
        }

        // Outside a block scalar, white space at the start of a line means nothing.
        let mut lines = source.lines();
        let first_line = lines.next().unwrap_or("");
        let later_lines = lines.map(|line| line.trim_start_matches([' ', '\t']));
        Spelling {
            first_line: first_line.into(),
            later_lines: later_lines.collect(),
            is_block: false,
        }
    }

    fn of_block(source: &'s str, value: &str) -> Self {
        let (header_line, body) = source.split_once('\n').unwrap_or((source, ""));

        // The old indentation is what the first line has in the source and not in the value.
        let old_indent = match (first_indent(body), first_indent(value)) {
            (Some(in_source), Some(in_value)) => in_source.saturating_sub(in_value),
            _ => usize::MAX,
        };
        let unindented = |line: &'s str| &line[old_indent.min(leading_spaces(line))..];

        // Any comment is written apart, and any digit must give the new indentation.
        let header_end = header_line.find([' ', '\t', '\r', '#']);
        let header = &header_line[..header_end.unwrap_or(header_line.len())];
        let header = header.replace(|c: char| c.is_ascii_digit(), &INDENT_STEP.to_string());

        Spelling {
            first_line: header.into(),
            later_lines: body.lines().map(unindented).collect(),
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

/// Unlike `==`, this tells the two zeros apart and takes NaN for itself.
fn is_same(read: &Resolved<'_>, value: &Resolved<'_>) -> bool {
    match (read, value) {
        (Resolved::Float(read), Resolved::Float(value)) => {
            read.to_bits() == value.to_bits() || (read.is_nan() && value.is_nan())
        }
        _ => read == value,
    }
}

fn leading_spaces(line: &str) -> usize {
    line.bytes().take_while(|&byte| byte == b' ').count()
}

/// The indentation of the first line of `text` that has more than spaces.
fn first_indent(text: &str) -> Option<usize> {
    let has_text = |line: &&str| leading_spaces(line) < line.len();
    text.lines().find(has_text).map(leading_spaces)
}

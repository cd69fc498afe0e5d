//! The text of `ytt fmt`, with its losses and oddities, since scripts compare it.

use std::mem;
use std::sync::Arc;

use dicta_core::{Data, Diagnostic, Meter, Result, Source, Span};

use super::outline::{Content, OutlinePart, Role};
use crate::write::INDENT_STEP;
use crate::{go_float, to_yaml};

/// The text of a null value, which is left out in some places.
const NULL: &str = "null";

pub(super) fn print(
    source: &Arc<Source>,
    parts: &[OutlinePart<'_>],
    meter: &Meter,
) -> Result<String> {
    let mut page = Page::default();
    // For the open part at each depth, whether it has comments above it. Such a part is set apart
    // by a blank line on either side.
    let mut set_apart: Vec<bool> = Vec::new();

    for part in parts {
        let is_first_child = set_apart.len() == part.depth;
        let follows_set_apart = set_apart[part.depth..].contains(&true);
        let has_comments = !part.comments_above.is_empty();
        set_apart.truncate(part.depth);
        set_apart.push(has_comments);

        page.wants_blank_line |= follows_set_apart || (has_comments && !is_first_child);
        page.part(part, is_first_child, meter)
            .map_err(|error| error.at(source.locate(Span::at(part.start as usize))))?;
    }
    Ok(page.text)
}

/// ytt prints every key through Go's `%s`, which marks a value that is not a string.
fn key_text(key: &Data) -> Result<String> {
    Ok(match key {
        Data::Text(text) => text.clone(),
        Data::Bytes(bytes) => String::from_utf8_lossy(bytes).into_owned(),
        Data::Null => "%!s(<nil>)".into(),
        Data::Bool(value) => format!("%!s(bool={value})"),
        Data::Int(value) => format!("%!s(int={value})"),
        Data::BigInt(value) => format!("%!s(uint64={value})"),
        Data::Float(value) => format!("%!s(float64={})", go_float(*value)),
        Data::List(_) | Data::Dict(_) => {
            let message = "ytt's layout has no form for a key that is a list or a map";
            return Err(Diagnostic::error(message));
        }
    })
}

/// The YAML of `content` without its last line break, if it is a scalar.
fn scalar_text(content: &Content, meter: &Meter) -> Result<Option<String>> {
    let Content::Scalar(value) = content else {
        return Ok(None);
    };
    let mut text = to_yaml(value, meter)?;
    text.pop();
    Ok(Some(text))
}

#[derive(Default)]
struct Page {
    text: String,
    /// Whether a blank line goes before the next content.
    wants_blank_line: bool,
    /// Whether the last line is unfinished, so that the next content goes on it.
    is_open: bool,
}

impl Page {
    fn part(&mut self, part: &OutlinePart<'_>, is_first_child: bool, meter: &Meter) -> Result<()> {
        let indent = INDENT_STEP * part.depth.saturating_sub(1);
        let scalar = scalar_text(&part.content, meter)?;
        let scalar = scalar.as_deref();

        // Indentation can make the page far larger than the source.
        let lines = 1 + part.comments_above.len() + scalar.map_or(0, |text| text.lines().count());
        meter.reserve(self.text.len() + lines * indent)?;

        for comment in &part.comments_above {
            self.close_line();
            self.line(indent, &format!("#{comment}"));
        }

        let comment = match part.comment_after {
            Some(text) => format!(" #{text}"),
            None => String::new(),
        };
        match &part.role {
            Role::Document => self.document(scalar, is_first_child, &comment),
            Role::Item => self.child(indent, "-", scalar, &comment),
            Role::Entry(key) => self.child(indent, &(key_text(key)? + ":"), scalar, &comment),
        }
        Ok(())
    }

    fn document(&mut self, scalar: Option<&str>, is_first: bool, comment: &str) {
        if !is_first || !comment.is_empty() {
            self.close_line();
            self.line(0, &format!("---{comment}"));
        }
        if let Some(text) = scalar
            && text != NULL
        {
            self.line(0, text);
        }
    }

    /// Writes an entry or item, whose `head` is `key:` or `-`.
    fn child(&mut self, indent: usize, head: &str, scalar: Option<&str>, comment: &str) {
        match scalar {
            // A collection starts on the line of its dash.
            None if head == "-" && comment.is_empty() => self.open_line(indent, head),
            None => self.line(indent, &format!("{head}{comment}")),

            // A comment pushes the `|` down to a line of its own.
            Some(text) if text.contains('\n') => {
                if comment.is_empty() {
                    self.open_line(indent, head);
                } else {
                    self.line(indent, &format!("{head}{comment}"));
                }
                self.line(indent + INDENT_STEP, text);
            }

            // In `key: #@ code`, the comment stands for the value.
            Some(NULL) if !comment.is_empty() => self.line(indent, &format!("{head}{comment}")),
            Some(text) => self.line(indent, &format!("{head} {text}{comment}")),
        }
    }

    /// Ends an unfinished line, unless the line break of a blank line is about to.
    fn close_line(&mut self) {
        if self.is_open && !self.wants_blank_line {
            self.text.push('\n');
        }
        self.is_open = false;
    }

    fn line(&mut self, indent: usize, content: &str) {
        self.open_line(indent, content);
        self.text.push('\n');
        self.is_open = false;
    }

    /// Writes `content`, and leaves its line unfinished.
    fn open_line(&mut self, indent: usize, content: &str) {
        if mem::take(&mut self.wants_blank_line) {
            self.text.push('\n');
            self.is_open = false;
        }
        let spaces = if self.is_open { 1 } else { indent };
        self.text.push_str(&" ".repeat(spaces));

        // The later lines of a scalar come indented by one step already.
        let line_break = format!("\n{}", " ".repeat(indent.saturating_sub(INDENT_STEP)));
        self.text.push_str(&content.replace('\n', &line_break));
        self.is_open = true;
    }
}

//! The text of `ytt fmt`, faults included: scripts compare it.

use std::sync::Arc;

use dicta_core::{Data, Diagnostic, Meter, Result, Source, Span};

use super::outline::{Part, Role, Value};
use crate::{go_float, to_yaml};

pub(super) fn print(source: &Arc<Source>, parts: &[Part<'_>], meter: &Meter) -> Result<String> {
    let mut page = Page::default();
    // For the open part at each depth, whether it has comments above it and so a blank line below.
    let mut set_apart: Vec<bool> = Vec::new();
    for part in parts {
        let is_first_child = set_apart.len() == part.depth;
        page.wants_blank_line |= set_apart
            .drain(part.depth..)
            .fold(false, |any, apart| any | apart);
        set_apart.push(!part.comments_above.is_empty());
        page.wants_blank_line |= !part.comments_above.is_empty() && !is_first_child;

        let place = || source.locate(Span::at(part.start as usize));
        let indent = 2 * part.depth.saturating_sub(1);
        let scalar = scalar_text(&part.value, meter).map_err(|error| error.at(place()))?;
        let scalar = scalar.as_deref();

        // Indentation can make the page far larger than the source.
        let lines = 1 + part.comments_above.len() + scalar.map_or(0, |text| text.lines().count());
        meter
            .reserve(page.text.len() + lines * indent)
            .map_err(|limit| Diagnostic::from(limit).at(place()))?;

        for comment in &part.comments_above {
            page.comment(indent, comment);
        }
        let comment = part
            .comment_after
            .map(|text| format!(" #{text}"))
            .unwrap_or_default();
        match &part.role {
            Role::Document => page.document(scalar, is_first_child, &comment),
            Role::Item => page.child(indent, "-", scalar, &comment),
            Role::Entry(key) => {
                let key = key_text(key).ok_or_else(|| {
                    Diagnostic::error("ytt's layout has no form for a key that is a list or a map")
                        .at(place())
                })?;
                page.child(indent, &format!("{key}:"), scalar, &comment);
            }
        }
    }
    Ok(page.text)
}

/// ytt prints every key through Go's `%s`, which marks a value that is not a string.
fn key_text(key: &Data) -> Option<String> {
    Some(match key {
        Data::Text(text) => text.clone(),
        Data::Bytes(bytes) => String::from_utf8_lossy(bytes).into_owned(),
        Data::Null => "%!s(<nil>)".into(),
        Data::Bool(value) => format!("%!s(bool={value})"),
        Data::Int(value) => format!("%!s(int={value})"),
        Data::BigInt(value) => format!("%!s(uint64={value})"),
        Data::Float(value) => format!("%!s(float64={})", go_float(*value)),
        Data::List(_) | Data::Dict(_) => return None,
    })
}

/// The YAML of `value` without its last line break, if it is a scalar.
fn scalar_text(value: &Value, meter: &Meter) -> Result<Option<String>> {
    let Value::Scalar(value) = value else {
        return Ok(None);
    };
    let mut text = to_yaml(value, meter)?;
    text.pop();
    Ok(Some(text))
}

#[derive(Default)]
struct Page {
    text: String,
    wants_blank_line: bool,
    /// Whether the last line is unfinished, so that the next content goes on it.
    is_open: bool,
}

impl Page {
    fn document(&mut self, scalar: Option<&str>, is_first: bool, comment: &str) {
        if !is_first || !comment.is_empty() {
            self.close_line();
            self.put(0, &format!("---{comment}"), false);
        }
        match scalar {
            None | Some("null") => {}
            Some(text) => self.put(0, text, false),
        }
    }

    /// Writes an entry or item, whose `head` is `key:` or `-`.
    fn child(&mut self, indent: usize, head: &str, scalar: Option<&str>, comment: &str) {
        let Some(text) = scalar else {
            return self.put(
                indent,
                &format!("{head}{comment}"),
                head == "-" && comment.is_empty(),
            );
        };
        if text.contains('\n') {
            self.put(indent, &format!("{head}{comment}"), comment.is_empty());
            self.put(indent + 2, text, false);
        } else if text == "null" && !comment.is_empty() {
            self.put(indent, &format!("{head}{comment}"), false);
        } else {
            self.put(indent, &format!("{head} {text}{comment}"), false);
        }
    }

    fn comment(&mut self, indent: usize, text: &str) {
        self.close_line();
        self.put(indent, &format!("#{text}"), false);
    }

    fn close_line(&mut self) {
        if std::mem::take(&mut self.is_open) && !self.wants_blank_line {
            self.text.push('\n');
        }
    }

    /// Writes `content`. Its later lines come indented by two already.
    fn put(&mut self, indent: usize, content: &str, leave_open: bool) {
        if std::mem::take(&mut self.wants_blank_line) {
            self.text.push('\n');
            self.is_open = false;
        }
        self.text += &" ".repeat(if self.is_open { 1 } else { indent });
        self.text += &content.replace('\n', &format!("\n{}", " ".repeat(indent.saturating_sub(2))));
        self.is_open = leave_open;
        if !leave_open {
            self.text.push('\n');
        }
    }
}

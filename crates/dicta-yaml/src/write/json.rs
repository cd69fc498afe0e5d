//! JSON as ytt writes it, which is the layout of Go's `encoding/json`.

use dicta_core::json::{self, Escapes};

use super::{Unwritable, Writer, push_spaces};
use crate::float::push_json_float;

/// Writes one JSON value, with no newline after it. Keys keep the caller's order.
pub struct JsonWriter<'o> {
    out: &'o mut Vec<u8>,
    /// Spaces for each level. Zero means no white space at all.
    indent: usize,
    escapes: Escapes,
    open: Vec<Collection>,
    /// The first value that JSON cannot hold. It is reported at the end.
    problem: Option<Unwritable>,
}

struct Collection {
    is_map: bool,
    /// Nodes so far; in a map, keys and values both count.
    nodes: usize,
}

impl<'o> JsonWriter<'o> {
    /// A writer that appends to `out`, with no white space.
    pub fn new(out: &'o mut Vec<u8>) -> Self {
        Self::indented(out, 0)
    }

    /// A writer that indents each level by `indent` spaces. Zero means no white space at all.
    pub fn indented(out: &'o mut Vec<u8>, indent: usize) -> Self {
        JsonWriter {
            out,
            indent,
            // ytt writes U+FFFD itself, and not its escape.
            escapes: Escapes {
                invalid_bytes: false,
                ..Escapes::GO
            },
            open: Vec::new(),
            problem: None,
        }
    }

    /// Sets whether `<`, `>` and `&` are escaped, as they are by default.
    pub fn escaping_html(mut self, escapes_html: bool) -> Self {
        self.escapes.html = escapes_html;
        self
    }

    /// Writes what comes before a node, and returns whether the node is a key.
    fn separate(&mut self) -> bool {
        let Some(parent) = self.open.last_mut() else {
            return false;
        };
        let is_map = parent.is_map;
        let position = parent.nodes;
        parent.nodes += 1;

        let follows_key = is_map && position % 2 == 1;
        if follows_key {
            self.out.push(b':');
            if self.indent > 0 {
                self.out.push(b' ');
            }
            return false;
        }

        if position > 0 {
            self.out.push(b',');
        }
        self.new_line();
        is_map
    }

    fn new_line(&mut self) {
        if self.indent > 0 {
            self.out.push(b'\n');
            push_spaces(self.out, self.indent * self.open.len());
        }
    }

    /// Writes the text of a node that is not a string.
    fn literal(&mut self, text: &str) {
        let is_key = self.separate();
        if is_key {
            self.problem.get_or_insert(Unwritable::NonStringKey);
        }
        self.out.extend_from_slice(text.as_bytes());
    }

    fn close(&mut self, bracket: u8) {
        // An empty collection stays on one line.
        let closed = self.open.pop();
        if closed.is_some_and(|collection| collection.nodes > 0) {
            self.new_line();
        }
        self.out.push(bracket);
    }
}

impl Writer for JsonWriter<'_> {
    fn begin_map(&mut self) {
        self.literal("{");
        self.open.push(Collection {
            is_map: true,
            nodes: 0,
        });
    }

    fn end_map(&mut self) {
        self.close(b'}');
    }

    fn begin_list(&mut self) {
        self.literal("[");
        self.open.push(Collection {
            is_map: false,
            nodes: 0,
        });
    }

    fn end_list(&mut self) {
        self.close(b']');
    }

    fn null(&mut self) {
        self.literal("null");
    }

    fn bool(&mut self, value: bool) {
        self.literal(if value { "true" } else { "false" });
    }

    fn big_int(&mut self, decimal: &str) {
        self.literal(decimal);
    }

    fn float(&mut self, value: f64) {
        // Only what comes before the number.
        self.literal("");
        if value.is_finite() {
            push_json_float(self.out, value);
        } else {
            self.problem.get_or_insert(Unwritable::NonFiniteFloat);
        }
    }

    fn text(&mut self, value: &str) {
        self.separate();
        json::write_string(self.out, value, self.escapes);
    }

    fn string(&mut self, value: &[u8]) {
        self.separate();
        json::write_bytes(self.out, value, self.escapes);
    }

    fn length_with(&self, text: &[u8]) -> usize {
        let indentation = self.indent.saturating_mul(self.open.len());
        indentation.saturating_add(self.out.len() + text.len())
    }

    fn finish(self) -> Result<(), Unwritable> {
        match self.problem {
            Some(problem) => Err(problem),
            None => Ok(()),
        }
    }
}

//! JSON as Go's `encoding/json` writes it.

use super::{Unwritable, Writer, push_spaces};
use crate::float::push_json_float;

/// Writes one JSON value, with no newline after it. Keys keep the caller's order.
pub struct JsonWriter<'o> {
    out: &'o mut Vec<u8>,
    indent: usize,
    escapes_html: bool,
    open: Vec<Collection>,
    fault: Option<Unwritable>,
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
            escapes_html: true,
            open: Vec::new(),
            fault: None,
        }
    }

    /// Sets whether `<`, `>` and `&` are escaped, as they are by default.
    pub fn escaping_html(self, escapes_html: bool) -> Self {
        JsonWriter {
            escapes_html,
            ..self
        }
    }

    /// Writes what comes before a node, and returns whether the node is a key.
    fn separate(&mut self) -> bool {
        let Some(parent) = self.open.last_mut() else {
            return false;
        };
        let (is_map, index) = (parent.is_map, parent.nodes);
        parent.nodes += 1;
        if is_map && index % 2 == 1 {
            self.out.push(b':');
            if self.indent > 0 {
                self.out.push(b' ');
            }
            return false;
        }
        if index > 0 {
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
        if self.separate() {
            self.fault.get_or_insert(Unwritable::NonStringKey);
        }
        self.out.extend_from_slice(text.as_bytes());
    }

    fn close(&mut self, bracket: u8) {
        if self
            .open
            .pop()
            .is_some_and(|collection| collection.nodes > 0)
        {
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
        self.literal("");
        if value.is_finite() {
            push_json_float(self.out, value);
        } else {
            self.fault.get_or_insert(Unwritable::NonFiniteFloat);
        }
    }

    fn text(&mut self, value: &str) {
        self.separate();
        self.out.push(b'"');
        push_escaped(self.out, value, self.escapes_html);
        self.out.push(b'"');
    }

    fn string(&mut self, value: &[u8]) {
        self.separate();
        self.out.push(b'"');
        for chunk in value.utf8_chunks() {
            push_escaped(self.out, chunk.valid(), self.escapes_html);
            for _ in chunk.invalid() {
                self.out.extend_from_slice("\u{FFFD}".as_bytes());
            }
        }
        self.out.push(b'"');
    }

    fn length_with(&self, text: &[u8]) -> usize {
        let indentation = self.indent.saturating_mul(self.open.len());
        indentation.saturating_add(self.out.len() + text.len())
    }

    fn finish(self) -> Result<(), Unwritable> {
        self.fault.map_or(Ok(()), Err)
    }
}

fn push_escaped(out: &mut Vec<u8>, mut text: &str, escapes_html: bool) {
    // 0xE2 starts U+2028 and U+2029, which end a line in JavaScript.
    let needs_a_look = |byte| matches!(byte, ..0x20 | b'"' | b'\\' | b'<' | b'>' | b'&' | 0xE2);
    while let Some(at) = text.bytes().position(needs_a_look) {
        out.extend_from_slice(&text.as_bytes()[..at]);
        let mut rest = text[at..].chars();
        match rest.next() {
            Some('"') => out.extend_from_slice(b"\\\""),
            Some('\\') => out.extend_from_slice(b"\\\\"),
            Some('\u{8}') => out.extend_from_slice(b"\\b"),
            Some('\u{c}') => out.extend_from_slice(b"\\f"),
            Some('\n') => out.extend_from_slice(b"\\n"),
            Some('\r') => out.extend_from_slice(b"\\r"),
            Some('\t') => out.extend_from_slice(b"\\t"),
            Some(c @ ('<' | '>' | '&')) if !escapes_html => out.push(c as u8),
            Some(c @ ('\0'..='\x7f' | '\u{2028}' | '\u{2029}')) => push_unicode_escape(out, c),
            _ => out.extend_from_slice(&text.as_bytes()[at..at + 3]),
        }
        text = rest.as_str();
    }
    out.extend_from_slice(text.as_bytes());
}

fn push_unicode_escape(out: &mut Vec<u8>, c: char) {
    out.extend_from_slice(b"\\u");
    out.extend([12, 8, 4, 0].map(|shift| b"0123456789abcdef"[(c as usize >> shift) & 0xF]));
}

//! The layout of YAML output: block style, two spaces a level, lists level with their key.

use super::spelling::Spelling;
use super::text::{self, Style};
use super::{Unwritable, Writer, push_spaces};
use crate::Resolved;
use crate::float::push_go_float;

/// A longer key is written after `? `.
const MAX_SIMPLE_KEY: usize = 128;
/// The longest string whose lines are not counted before it is written.
const MAX_UNCOUNTED_TEXT_BYTES: usize = 256;
const BINARY_TAG: &str = "!!binary";

/// Writes one YAML document, with a newline after it and no `---` before it.
pub struct YamlWriter<'o> {
    out: &'o mut Vec<u8>,
    current: Level,
    outer: Vec<Level>,
    line: Line,
    /// Whether `notes` may hold anything. One test of this keeps plain output fast.
    annotated: bool,
    notes: Notes,
}

/// An open collection, or the document around the root.
#[derive(Clone, Copy)]
struct Level {
    next: Slot,
    /// The column of the collection's keys or dashes.
    indent: usize,
    is_empty: bool,
}

/// The role of a node in its parent.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Slot {
    Root,
    Item,
    Key,
    /// The value after `key:`.
    Value,
    /// The value after `? key`, on a line of its own.
    ExplicitValue,
}

/// What the last line of the output holds.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Line {
    Nothing,
    /// Only `-`, `?` and `:`, so a nested collection can start on it.
    Indicators,
    Content,
}

/// Comments, tag and spelling that wait for their place.
#[derive(Default)]
struct Notes {
    above_next: Vec<String>,
    after_next: String,
    /// Goes at the end of the line that is being written.
    after_line: String,
    tag: String,
    spelling: Option<String>,
}

impl<'o> YamlWriter<'o> {
    /// A writer that appends to `out`.
    pub fn new(out: &'o mut Vec<u8>) -> Self {
        YamlWriter {
            out,
            current: Level {
                next: Slot::Root,
                indent: 0,
                is_empty: true,
            },
            outer: Vec::new(),
            line: Line::Nothing,
            annotated: false,
            notes: Notes::default(),
        }
    }

    /// [`Writer::finish`], which for YAML cannot fail. Comments that no node followed go last.
    pub fn end_document(mut self) {
        if self.line != Line::Nothing {
            self.end_line();
        }
        self.place_comments();
        if !self.notes.after_line.is_empty() {
            self.notes.after_line.remove(0);
            self.end_line();
        }
    }

    #[inline]
    fn end_line(&mut self) {
        if self.annotated {
            self.out.extend_from_slice(self.notes.after_line.as_bytes());
            self.notes.after_line.clear();
        }
        self.out.push(b'\n');
        self.line = Line::Nothing;
    }

    /// Moves to the column of the current collection's keys or dashes.
    #[inline(always)]
    fn start_line(&mut self) {
        if self.annotated {
            self.place_comments();
        }
        self.current.is_empty = false;
        match self.line {
            Line::Indicators => return self.out.push(b' '),
            Line::Content => self.end_line(),
            Line::Nothing => {}
        }
        push_spaces(self.out, self.current.indent);
    }

    #[cold]
    fn place_comments(&mut self) {
        let notes = &self.notes;
        let shares_line = self.line == Line::Indicators
            && notes.above_next.is_empty()
            && notes.after_line.is_empty();
        if self.line != Line::Nothing && !shares_line {
            self.end_line();
        }
        for comment in self.notes.above_next.drain(..) {
            push_spaces(self.out, self.current.indent);
            self.out.push(b'#');
            self.out.extend_from_slice(comment.as_bytes());
            self.out.push(b'\n');
        }
        std::mem::swap(&mut self.notes.after_line, &mut self.notes.after_next);
    }

    #[inline]
    fn indicator(&mut self, indicator: u8) {
        self.start_line();
        self.out.push(indicator);
        self.line = Line::Indicators;
    }

    /// Writes all that comes before a node, up to its tag, and returns the node's role.
    #[inline(always)]
    fn place(&mut self, can_be_simple_key: bool) -> Slot {
        let slot = self.current.next;
        match slot {
            Slot::Root => self.start_line(),
            Slot::Item => self.indicator(b'-'),
            Slot::Key if can_be_simple_key => {
                self.start_line();
                // The key follows with no space before it.
                self.line = Line::Nothing;
                self.current.next = Slot::Value;
            }
            Slot::Key => {
                self.indicator(b'?');
                self.current.next = Slot::ExplicitValue;
            }
            Slot::Value => {
                self.out.push(b':');
                self.current.next = Slot::Key;
            }
            Slot::ExplicitValue => {
                self.indicator(b':');
                self.current.next = Slot::Key;
            }
        }
        if self.annotated && !self.notes.tag.is_empty() {
            self.start_word();
            self.out.extend_from_slice(self.notes.tag.as_bytes());
            self.notes.tag.clear();
        }
        slot
    }

    #[inline]
    fn start_word(&mut self) {
        if self.line != Line::Nothing {
            self.out.push(b' ');
        }
        self.line = Line::Content;
    }

    #[inline]
    fn word(&mut self, word: &str) {
        self.start_word();
        self.out.extend_from_slice(word.as_bytes());
    }

    fn begin(&mut self, first: Slot) {
        self.notes.spelling = None;
        let indent = match self.place(false) {
            Slot::Root => 0,
            Slot::Value if first == Slot::Item => self.current.indent,
            _ => self.current.indent + 2,
        };
        self.outer.push(self.current);
        self.current = Level {
            next: first,
            indent,
            is_empty: true,
        };
    }

    fn end(&mut self, empty_form: &str) {
        let was_empty = self.current.is_empty;
        if let Some(parent) = self.outer.pop() {
            self.current = parent;
        }
        if !was_empty {
            return;
        }
        if self.current.next == Slot::ExplicitValue && self.line == Line::Indicators {
            // An empty collection is a simple key after all, so take back its `?`.
            self.out.pop();
            self.line = Line::Nothing;
            self.current.next = Slot::Value;
        }
        self.word(empty_form);
    }

    /// Writes a scalar that is not a string.
    #[inline]
    fn bare(&mut self, value: impl FnOnce() -> Resolved<'static>, word: &str) {
        if !(self.annotated && self.use_spelling(&value())) {
            self.place(word.len() <= MAX_SIMPLE_KEY);
            self.word(word);
        }
    }

    #[inline(always)]
    fn styled(&mut self, value: &str, style: Style, key_length: usize) {
        let simple = key_length <= MAX_SIMPLE_KEY
            && (style == Style::Plain
                || self.current.next != Slot::Key
                || !value.contains(text::is_break));
        self.place(simple);
        self.start_word();
        match style {
            Style::Plain => self.out.extend_from_slice(value.as_bytes()),
            Style::SingleQuoted => {
                text::push_single_quoted(self.out, value, self.current.indent + 2)
            }
            Style::DoubleQuoted => text::push_double_quoted(self.out, value),
            Style::Literal => {
                text::push_literal_header(self.out, value);
                self.end_line();
                text::push_literal_body(self.out, value, self.current.indent + 2);
            }
        }
    }

    /// Writes the offered spelling if there is one that means `value`.
    #[cold]
    fn use_spelling(&mut self, value: &Resolved<'_>) -> bool {
        let Some(source) = self.notes.spelling.take() else {
            return false;
        };
        let Some(spelling) = Spelling::checked(&source, &self.notes.tag, value) else {
            return false;
        };
        if spelling.first_line.is_empty() && matches!(self.current.next, Slot::Key | Slot::Root) {
            return false;
        }
        self.place(spelling.is_one_line() && source.len() <= MAX_SIMPLE_KEY);
        if spelling.first_line.is_empty() {
            self.line = Line::Content;
        } else {
            self.word(&spelling.first_line);
        }
        if spelling.is_block {
            self.end_line();
        }
        spelling.push_later_lines(self.out, self.current.indent + 2);
        true
    }
}

impl Writer for YamlWriter<'_> {
    fn begin_map(&mut self) {
        self.begin(Slot::Key);
    }

    fn end_map(&mut self) {
        self.end("{}");
    }

    fn begin_list(&mut self) {
        self.begin(Slot::Item);
    }

    fn end_list(&mut self) {
        self.end("[]");
    }

    fn null(&mut self) {
        self.bare(|| Resolved::Null, "null");
    }

    fn bool(&mut self, value: bool) {
        self.bare(
            || Resolved::Bool(value),
            if value { "true" } else { "false" },
        );
    }

    fn big_int(&mut self, decimal: &str) {
        let value = || {
            let small = decimal
                .parse()
                .map(Resolved::Int)
                .or_else(|_| decimal.parse().map(Resolved::Uint));
            // No spelling reads as a larger integer, and none as this empty stand-in.
            small.unwrap_or(Resolved::Binary(Vec::new()))
        };
        self.bare(value, decimal);
    }

    fn float(&mut self, value: f64) {
        if self.annotated && self.use_spelling(&Resolved::Float(value)) {
            return;
        }
        self.place(true);
        if value.is_nan() {
            self.word(".nan");
        } else if value.is_infinite() {
            self.word(if value < 0.0 { "-.inf" } else { ".inf" });
        } else {
            self.start_word();
            push_go_float(self.out, value);
        }
    }

    fn text(&mut self, value: &str) {
        if !(self.annotated && self.use_spelling(&Resolved::Text(value))) {
            self.styled(value, text::style_of(value), value.len());
        }
    }

    fn string(&mut self, value: &[u8]) {
        if let Ok(value) = std::str::from_utf8(value) {
            return self.text(value);
        }
        let encoded = text::base64_lines(value);
        let style = if encoded.ends_with('\n') {
            Style::Literal
        } else {
            Style::Plain
        };
        self.notes.spelling = None;
        self.tag(BINARY_TAG);
        self.styled(&encoded, style, BINARY_TAG.len() + encoded.len());
    }

    #[inline]
    fn length_with(&self, text: &[u8]) -> usize {
        // Each line of a string is indented. A short string has too few to be worth counting.
        let line_breaks = if text.len() > MAX_UNCOUNTED_TEXT_BYTES {
            text::count_line_breaks(text)
        } else {
            0
        };
        let indentation = (1 + line_breaks).saturating_mul(self.current.indent + 2);
        indentation.saturating_add(self.out.len() + text.len())
    }

    fn comment_above(&mut self, comment: &str) {
        self.annotated = true;
        self.notes
            .above_next
            .extend(comment.split(text::is_break).map(str::to_owned));
    }

    fn comment_after(&mut self, comment: &str) {
        self.annotated = true;
        self.notes.after_next.push_str(" #");
        self.notes
            .after_next
            .push_str(&comment.replace(text::is_break, " "));
    }

    fn tag(&mut self, tag: &str) {
        self.annotated = true;
        tag.clone_into(&mut self.notes.tag);
    }

    fn spelling(&mut self, source: &str) {
        self.annotated = true;
        self.notes.spelling = Some(source.to_owned());
    }

    fn finish(self) -> Result<(), Unwritable> {
        self.end_document();
        Ok(())
    }
}

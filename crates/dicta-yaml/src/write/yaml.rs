//! The layout of YAML output: block style, two spaces a level, lists level with their key.

use dicta_core::number::Decimal;

use super::spelling::Spelling;
use super::style::{Style, is_break, style_of};
use super::{INDENT_STEP, Unwritable, Writer, push_spaces, text};
use crate::Resolved;

/// A longer key is written after `? `.
const MAX_SIMPLE_KEY_BYTES: usize = 128;
/// The longest string whose lines are not counted before it is written.
const MAX_UNCOUNTED_TEXT_BYTES: usize = 256;
const BINARY_TAG: &str = "!!binary";

/// Writes one YAML document, with a newline after it and no `---` before it.
pub struct YamlWriter<'o> {
    out: &'o mut Vec<u8>,
    /// The innermost open collection, kept out of `outer` because every node looks at it.
    current: OpenCollection,
    outer: Vec<OpenCollection>,
    line: Line,
    /// Whether `notes` may hold anything. One test of this keeps plain output fast.
    annotated: bool,
    notes: Notes,
}

/// An open collection, or the document around the root.
#[derive(Clone, Copy)]
struct OpenCollection {
    /// The role of the node that comes next.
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
    /// Comment lines for above the next entry or item, each without its `#`.
    above_next: Vec<String>,
    /// Goes at the end of the first line of the next entry or item. It starts with ` #`.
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
            current: OpenCollection {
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
            // It has the line to itself, so it needs no space before it.
            self.notes.after_line.remove(0);
            self.end_line();
        }
    }

    /// The column of what is nested in the current collection's entries or items.
    #[inline]
    fn inner_indent(&self) -> usize {
        self.current.indent + INDENT_STEP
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
            // In `- - a` and `- k: v`, one space reaches the column.
            Line::Indicators => {
                self.out.push(b' ');
                return;
            }
            Line::Content => self.end_line(),
            Line::Nothing => {}
        }
        push_spaces(self.out, self.current.indent);
    }

    /// Writes the comments above the next node, and makes its other comment that of the line.
    #[cold]
    fn place_comments(&mut self) {
        // A node can follow a `-` on its line only if no comment must come between them.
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

    /// Opens a collection whose first child has the role `first`.
    fn begin(&mut self, first: Slot) {
        self.notes.spelling = None;
        let indent = match self.place(false) {
            Slot::Root => 0,
            // ytt puts the dashes of a list in the column of its key.
            Slot::Value if first == Slot::Item => self.current.indent,
            _ => self.inner_indent(),
        };

        self.outer.push(self.current);
        self.current = OpenCollection {
            next: first,
            indent,
            is_empty: true,
        };
    }

    /// Closes the current collection. Block style has no form for an empty one.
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

    /// Writes a scalar that is not a string. Its `value` is needed only to check a spelling.
    #[inline]
    fn bare(&mut self, value: impl FnOnce() -> Resolved<'static>, word: &str) {
        if self.annotated && self.use_spelling(&value()) {
            return;
        }
        self.place(word.len() <= MAX_SIMPLE_KEY_BYTES);
        self.word(word);
    }

    /// Writes a string. `key_length` is what ytt measures to tell whether a key needs `? `.
    #[inline(always)]
    fn styled(&mut self, value: &str, style: Style, key_length: usize) {
        // Only a key that is not plain is worth searching for line breaks.
        let is_key_of_many_lines =
            || style != Style::Plain && self.current.next == Slot::Key && value.contains(is_break);
        self.place(key_length <= MAX_SIMPLE_KEY_BYTES && !is_key_of_many_lines());
        self.start_word();

        let indent = self.inner_indent();
        match style {
            Style::Plain => self.out.extend_from_slice(value.as_bytes()),
            Style::SingleQuoted => text::push_single_quoted(self.out, value, indent),
            Style::DoubleQuoted => text::push_double_quoted(self.out, value),
            Style::Literal => {
                text::push_literal_header(self.out, value);
                self.end_line();
                text::push_literal_body(self.out, value, indent);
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

        // A key or a root that is spelled as nothing would not be there at all.
        if spelling.first_line.is_empty() && matches!(self.current.next, Slot::Key | Slot::Root) {
            return false;
        }

        self.place(spelling.is_one_line() && source.len() <= MAX_SIMPLE_KEY_BYTES);
        if spelling.first_line.is_empty() {
            self.line = Line::Content;
        } else {
            self.word(&spelling.first_line);
        }
        if spelling.is_block {
            self.end_line();
        }

        let indent = self.inner_indent();
        spelling.push_later_lines(self.out, indent);
        true
    }
}

/// What a spelling must read as to stand for the integer `decimal`.
fn integer_value(decimal: &str) -> Resolved<'static> {
    if let Ok(int) = decimal.parse() {
        Resolved::Int(int)
    } else if let Ok(int) = decimal.parse() {
        Resolved::Uint(int)
    } else {
        // No spelling reads as a larger integer, and none as this empty stand-in.
        Resolved::Binary(Vec::new())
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
        let word = if value { "true" } else { "false" };
        self.bare(|| Resolved::Bool(value), word);
    }

    fn big_int(&mut self, decimal: &str) {
        self.bare(|| integer_value(decimal), decimal);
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
            Decimal::shortest(value).push_go(self.out);
        }
    }

    fn text(&mut self, value: &str) {
        if self.annotated && self.use_spelling(&Resolved::Text(value)) {
            return;
        }
        self.styled(value, style_of(value), value.len());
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
        let indentation = (1 + line_breaks).saturating_mul(self.inner_indent());
        indentation.saturating_add(self.out.len() + text.len())
    }

    fn comment_above(&mut self, comment: &str) {
        self.annotated = true;
        // Each line gets its own `#`, so that no part of a comment becomes YAML.
        let lines = comment.split(is_break).map(str::to_owned);
        self.notes.above_next.extend(lines);
    }

    fn comment_after(&mut self, comment: &str) {
        self.annotated = true;
        let one_line = comment.replace(is_break, " ");
        self.notes.after_next.extend([" #", &one_line]);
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

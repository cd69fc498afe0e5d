//! Writing one document at a time, as YAML or JSON, byte for byte as ytt does.

mod json;
mod spelling;
mod style;
mod text;
mod yaml;

pub use json::JsonWriter;
pub(crate) use spelling::Spelling;
pub(crate) use style::is_break;
pub use yaml::YamlWriter;

use dicta_core::{LimitError, Meter};

use crate::Resolved;

/// Takes one document as a row of calls, and appends its text to a buffer.
///
/// Inside a map, keys and values alternate. Every `begin_` needs its `end_`.
pub trait Writer {
    /// Opens a map.
    fn begin_map(&mut self);
    /// Closes the innermost map.
    fn end_map(&mut self);
    /// Opens a list.
    fn begin_list(&mut self);
    /// Closes the innermost list.
    fn end_list(&mut self);
    /// Writes `null`.
    fn null(&mut self);
    /// Writes `true` or `false`.
    fn bool(&mut self, value: bool);
    /// Writes an integer of any size, given as decimal digits with an optional `-`.
    fn big_int(&mut self, decimal: &str);
    /// Writes a float.
    fn float(&mut self, value: f64);
    /// Writes a string that is known to be UTF-8.
    fn text(&mut self, value: &str);
    /// Writes a string. Bytes that are not UTF-8 become `!!binary` in YAML and U+FFFD in JSON.
    fn string(&mut self, value: &[u8]);

    /// About how long the buffer is once a node is written next. `text` is its string, if any.
    fn length_with(&self, text: &[u8]) -> usize;

    /// Counts the work of writing the next node, and checks that the buffer then fits the limits.
    ///
    /// Indentation can make the output far larger than its data, so call this before each node.
    #[inline]
    fn allow_node(&self, text: &[u8], meter: &Meter) -> Result<(), LimitError> {
        meter.step(1 + (text.len() / Meter::BYTES_PER_STEP) as u64)?;
        meter.reserve(self.length_with(text))
    }

    /// Writes an integer.
    fn int(&mut self, value: i64) {
        self.big_int(itoa::Buffer::new().format(value));
    }

    /// Writes an integer.
    fn uint(&mut self, value: u64) {
        self.big_int(itoa::Buffer::new().format(value));
    }

    /// Writes a scalar that was read from YAML.
    fn resolved(&mut self, value: &Resolved<'_>) {
        match value {
            Resolved::Null => self.null(),
            Resolved::Bool(value) => self.bool(*value),
            Resolved::Int(value) => self.int(*value),
            Resolved::Uint(value) => self.uint(*value),
            Resolved::Float(value) => self.float(*value),
            Resolved::Text(value) => self.text(value),
            Resolved::Binary(value) => self.string(value),
        }
    }

    /// Puts a comment line above the next entry, item or root. `text` is what follows the `#`.
    ///
    /// Call it before the entry's key. JSON ignores this and the next three.
    fn comment_above(&mut self, _text: &str) {}

    /// Puts a comment at the end of the first line of the next entry, item or root.
    ///
    /// Call it before the entry's key, like [`Writer::comment_above`].
    fn comment_after(&mut self, _text: &str) {}

    /// Puts a tag, such as `!Ref`, before the next node. See [`crate::Tag::portable`].
    fn tag(&mut self, _tag: &str) {}

    /// Offers the source text of the next scalar, which is used if it still reads as that value.
    fn spelling(&mut self, _source: &str) {}

    /// Ends the document. Fails if the format has no way to write one of its values.
    fn finish(self) -> Result<(), Unwritable>
    where
        Self: Sized;
}

/// A value that JSON cannot hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unwritable {
    /// An infinity or NaN.
    NonFiniteFloat,
    /// A key that is not a string.
    NonStringKey,
}

impl std::fmt::Display for Unwritable {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(match self {
            Unwritable::NonFiniteFloat => "JSON cannot hold an infinite or NaN float",
            Unwritable::NonStringKey => "JSON cannot hold a key that is not a string",
        })
    }
}

impl std::error::Error for Unwritable {}

/// How much further each level of YAML is indented.
pub(crate) const INDENT_STEP: usize = 2;

#[inline]
pub(crate) fn push_spaces(out: &mut Vec<u8>, count: usize) {
    const RUN: [u8; 32] = [b' '; 32];
    let end = out.len() + count;
    if count <= RUN.len() {
        // A copy of fixed size is two stores, where one of variable size is a call.
        out.extend_from_slice(&RUN);
        out.truncate(end);
    } else {
        out.resize(end, b' ');
    }
}

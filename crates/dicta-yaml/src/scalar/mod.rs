//! What a scalar's text means under YAML 1.1, as ytt reads it.

mod number;
mod strict;
mod time;

use base64::Engine;
use base64::engine::{GeneralPurpose, GeneralPurposeConfig};

use crate::{Node, Scalar, ScalarStyle, Tag};
pub use strict::check_strict;

/// No word that has a type is longer than `false`.
pub(crate) const MAX_TYPED_WORD_BYTES: usize = "false".len();

/// The value that a scalar stands for.
#[derive(Clone, Debug, PartialEq)]
pub enum Resolved<'t> {
    /// `null`, `~` or nothing.
    Null,
    /// `true`, `yes`, `on`, `y` and their opposites.
    Bool(bool),
    /// An integer that fits 64 signed bits.
    Int(i64),
    /// An integer above `i64::MAX` that fits 64 bits.
    Uint(u64),
    /// A float, or a decimal integer beyond 64 bits.
    Float(f64),
    /// The scalar's own text. Dates are text too.
    Text(&'t str),
    /// The decoded bytes of a `!!binary` scalar.
    Binary(Vec<u8>),
}

/// Reads `scalar` under its `tag`. A custom tag leaves text.
///
/// It cannot fail, because the reader refuses a scalar that does not fit its standard tag.
#[inline]
pub fn resolve<'t>(scalar: &'t Scalar<'_>, tag: Option<&Tag<'_>>) -> Resolved<'t> {
    let text = &*scalar.value;
    match tag {
        None if scalar.style == ScalarStyle::Plain => resolve_plain(text),
        None => Resolved::Text(text),
        Some(tag) => resolve_tagged(text, tag).unwrap_or(Resolved::Text(text)),
    }
}

/// Reads the text of a scalar that has neither quotes nor a tag.
#[inline]
pub fn resolve_plain(text: &str) -> Resolved<'_> {
    match text.as_bytes().first() {
        None => Resolved::Null,
        Some(b'0'..=b'9' | b'+' | b'-' | b'.') => {
            number::resolve(text).unwrap_or(Resolved::Text(text))
        }
        Some(_) if text.len() <= MAX_TYPED_WORD_BYTES => resolve_word(text),
        Some(_) => Resolved::Text(text),
    }
}

fn resolve_word(text: &str) -> Resolved<'_> {
    // Byte patterns compile to a decision tree, and string patterns to a row of comparisons.
    match text.as_bytes() {
        b"y" | b"Y" | b"yes" | b"Yes" | b"YES" | b"on" | b"On" | b"ON" => Resolved::Bool(true),
        b"true" | b"True" | b"TRUE" => Resolved::Bool(true),
        b"n" | b"N" | b"no" | b"No" | b"NO" | b"off" | b"Off" | b"OFF" => Resolved::Bool(false),
        b"false" | b"False" | b"FALSE" => Resolved::Bool(false),
        b"~" | b"null" | b"Null" | b"NULL" => Resolved::Null,
        _ => Resolved::Text(text),
    }
}

/// Reads `text` as `tag` demands, or says what it should have been.
pub(crate) fn resolve_tagged<'t>(
    text: &'t str,
    tag: &Tag<'_>,
) -> Result<Resolved<'t>, &'static str> {
    match (tag.standard_name(), resolve_plain(text)) {
        (Some("null"), value @ Resolved::Null)
        | (Some("bool"), value @ Resolved::Bool(_))
        | (Some("int"), value @ (Resolved::Int(_) | Resolved::Uint(_)))
        | (Some("float"), value @ Resolved::Float(_)) => Ok(value),
        (Some("float"), Resolved::Int(whole)) => Ok(Resolved::Float(whole as f64)),

        (Some("null"), _) => Err("null"),
        (Some("bool"), _) => Err("a boolean"),
        (Some("int"), _) => Err("an integer"),
        (Some("float"), _) => Err("a float"),

        // ytt checks a date, but then keeps its text.
        (Some("timestamp"), _) if !time::is_timestamp(text) => Err("a date"),
        (Some("binary"), _) => decode_base64(text).map(Resolved::Binary).ok_or("base64"),
        _ => Ok(Resolved::Text(text)),
    }
}

fn decode_base64(text: &str) -> Option<Vec<u8>> {
    // Go ignores line breaks, and the spare bits of the last digit.
    const LENIENT: GeneralPurpose = GeneralPurpose::new(
        &base64::alphabet::STANDARD,
        GeneralPurposeConfig::new().with_decode_allow_trailing_bits(true),
    );
    LENIENT.decode(text.replace(['\n', '\r'], "")).ok()
}

/// Whether `text` without quotes would be something other than a string to a YAML 1.1 reader.
#[inline]
pub(crate) fn looks_typed(text: &str) -> bool {
    if !matches!(resolve_plain(text), Resolved::Text(_)) {
        return true;
    }

    // Empty text is null, so there is a first byte.
    let starts_like_number = matches!(text.as_bytes()[0], b'0'..=b'9' | b'+' | b'-');
    starts_like_number && (time::is_timestamp(text) || time::is_base_60(text))
}

impl Node<'_> {
    /// The value of a scalar node, or `None` for a collection.
    #[inline]
    pub fn resolve(&self) -> Option<Resolved<'_>> {
        self.as_scalar().map(|scalar| resolve(scalar, self.tag()))
    }
}

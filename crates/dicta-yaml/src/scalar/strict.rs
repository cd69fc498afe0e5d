//! ytt's strict subset, in which a scalar without quotes has only one possible reading.

use std::sync::Arc;

use dicta_core::{Diagnostic, Result, Source, stack};

use super::{Resolved, resolve_plain, time};
use crate::{Kind, Node, ScalarStyle};

/// Checks every scalar in and under `node` against ytt's strict subset.
pub fn check_strict(source: &Arc<Source>, node: &Node<'_>) -> Result<()> {
    match &node.kind {
        Kind::Scalar(scalar) => {
            let is_bare = scalar.style == ScalarStyle::Plain && node.tag().is_none();
            if is_bare && let Some(Objection { what, help }) = objection(&scalar.value) {
                let error = Diagnostic::error(format!("strict YAML does not allow {what}"));
                return Err(error.at(source.locate(node.span)).help(help));
            }
        }
        Kind::Sequence(sequence) => {
            for item in sequence.items.iter() {
                stack::with_room(|| check_strict(source, &item.value))?;
            }
        }
        Kind::Mapping(mapping) => {
            for entry in mapping.entries.iter() {
                stack::with_room(|| check_strict(source, &entry.key))?;
                stack::with_room(|| check_strict(source, &entry.value))?;
            }
        }
    }
    Ok(())
}

/// What is wrong with a scalar, and how to mend it.
struct Objection {
    what: &'static str,
    help: &'static str,
}

fn objection(text: &str) -> Option<Objection> {
    const QUOTE_IT: &str = "put it in quotes";
    let written_as = number_kind(text);

    let (what, help) = match resolve_plain(text) {
        Resolved::Null if text.is_empty() => return None,
        Resolved::Null => (
            "this spelling of null",
            "leave the value empty, or put it in quotes",
        ),

        Resolved::Bool(_) if matches!(text, "true" | "false") => return None,
        Resolved::Bool(_) => (
            "this spelling of a boolean",
            "write `true` or `false`, or put it in quotes",
        ),

        Resolved::Int(_) | Resolved::Uint(_) if written_as == Some(NumberKind::Integer) => {
            return None;
        }
        Resolved::Float(_) if written_as == Some(NumberKind::Float) => return None,
        // It is written as one kind of number and read as something else, so it has overflowed.
        _ if written_as.is_some() => ("a number this large", QUOTE_IT),

        Resolved::Text(_) => (ambiguity_in_text(text)?, QUOTE_IT),
        _ => (
            "this spelling of a number",
            "write a plain decimal number, or put it in quotes",
        ),
    };
    Some(Objection { what, help })
}

/// What in a bare string may have been meant as something else.
fn ambiguity_in_text(text: &str) -> Option<&'static str> {
    if text.contains(char::is_whitespace) {
        Some("white space in a bare string")
    } else if text.contains(':') {
        Some("a colon in a bare string")
    } else if text.contains("---") {
        Some("`---` in a bare string")
    } else if time::is_timestamp(text) {
        Some("a bare date")
    } else {
        None
    }
}

#[derive(Clone, Copy, PartialEq)]
enum NumberKind {
    Integer,
    Float,
}

/// The kind of number that `text` is in JSON's grammar, if any.
fn number_kind(text: &str) -> Option<NumberKind> {
    // A part that is left out counts as a zero.
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, "0"));
    let exponent = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);

    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    let has_leading_zero = whole.len() > 1 && whole.starts_with('0');
    if has_leading_zero || ![whole, fraction, exponent].into_iter().all(is_digits) {
        return None;
    }

    if whole == unsigned {
        Some(NumberKind::Integer)
    } else {
        Some(NumberKind::Float)
    }
}

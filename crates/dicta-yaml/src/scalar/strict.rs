//! The `--strict` subset, in which a scalar without quotes has only one possible reading.

use std::sync::Arc;

use dicta_core::{Diagnostic, Source, stack};

use super::{Resolved, resolve_plain, time};
use crate::tree::{Kind, Node, ScalarStyle};

/// Checks every scalar in and under `node` against ytt's strict subset.
pub fn check_strict(source: &Arc<Source>, node: &Node<'_>) -> Result<(), Diagnostic> {
    stack::with_room(|| match &node.kind {
        Kind::Scalar(scalar) if scalar.style == ScalarStyle::Plain && node.tag().is_none() => {
            match objection(&scalar.value) {
                None => Ok(()),
                Some((reason, help)) => Err(Diagnostic::error(format!(
                    "strict YAML does not allow {reason}"
                ))
                .at(source.locate(node.span))
                .help(help)),
            }
        }
        Kind::Scalar(_) => Ok(()),
        Kind::Sequence(sequence) => sequence
            .items
            .iter()
            .try_for_each(|item| check_strict(source, &item.value)),
        Kind::Mapping(mapping) => mapping.entries.iter().try_for_each(|entry| {
            check_strict(source, &entry.key).and_then(|()| check_strict(source, &entry.value))
        }),
    })
}

/// What is wrong with `text`, and how to mend it.
fn objection(text: &str) -> Option<(&'static str, &'static str)> {
    const QUOTE: &str = "put it in quotes";
    const NUMBER: &str = "write a plain decimal number, or put it in quotes";
    let shape = decimal_shape(text);
    match resolve_plain(text) {
        Resolved::Null if text.is_empty() => None,
        Resolved::Null => Some((
            "this spelling of null",
            "leave the value empty, or put it in quotes",
        )),
        Resolved::Bool(_) if matches!(text, "true" | "false") => None,
        Resolved::Bool(_) => Some((
            "this spelling of a boolean",
            "write `true` or `false`, or put it in quotes",
        )),
        Resolved::Int(_) | Resolved::Uint(_) if shape == Some(Shape::Integer) => None,
        Resolved::Float(_) if shape == Some(Shape::Float) => None,
        _ if shape.is_some() => Some(("a number this large", QUOTE)),
        Resolved::Text(_) if text.contains(char::is_whitespace) => {
            Some(("white space in a bare string", QUOTE))
        }
        Resolved::Text(_) if text.contains(':') => Some(("a colon in a bare string", QUOTE)),
        Resolved::Text(_) if text.contains("---") => Some(("`---` in a bare string", QUOTE)),
        Resolved::Text(_) if time::is_timestamp(text) => Some(("a bare date", QUOTE)),
        Resolved::Text(_) => None,
        _ => Some(("this spelling of a number", NUMBER)),
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Integer,
    Float,
}

/// The kind of number that `text` is in JSON's grammar, if any.
fn decimal_shape(text: &str) -> Option<Shape> {
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, "0"));
    let valid = is_digits(whole)
        && (whole == "0" || !whole.starts_with('0'))
        && is_digits(fraction)
        && is_digits(exponent.strip_prefix(['+', '-']).unwrap_or(exponent));
    valid.then_some(if whole.len() == unsigned.len() {
        Shape::Integer
    } else {
        Shape::Float
    })
}

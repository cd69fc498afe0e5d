//! The shapes that say what Tcl's strings stand for.

use std::str::FromStr;
use std::sync::Arc;

use dicta_core::stack::{MAX_NESTING, with_room};
use dicta_core::{Diagnostic, Dict, Result};
use dicta_tcl::Value;

use crate::Error;

/// What a Tcl string stands for, since `1 2` is text, a list and a dictionary at once.
///
/// A shape is itself written as a Tcl list. A part that is given no shape is text.
///
/// | shape | reads |
/// | --- | --- |
/// | `text`, `int`, `float`, `bool` | one word, by Tcl's rules |
/// | `list SHAPE...` | items with these shapes in turn; the last is for all further items |
/// | `dict KEY SHAPE...` | values with these shapes; the key `*` stands for all other keys |
///
/// ```
/// use dicta::convert::{Conversion, Format};
///
/// let source = dicta::Source::new("app.tcl", "name web ports {80 443}");
/// let tcl = Conversion::new(Format::Tcl).with_tcl_shape("dict ports {list int}".parse()?);
/// let toml = tcl.run(&dicta::Host::new(), &source, Format::Toml)?;
/// assert_eq!(toml, "name = \"web\"\nports = [80, 443]\n");
/// # Ok::<(), dicta::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct TclShape(pub(super) Arc<Shape>);

impl FromStr for TclShape {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let shape = Shape::parse(&Value::from(text), 0).map_err(Error)?;
        Ok(Self(Arc::new(shape)))
    }
}

#[derive(Debug)]
pub(super) enum Shape {
    Text,
    Int,
    Float,
    Bool,
    /// The shapes of the items in turn. The last is also that of all further items.
    List(Vec<Shape>),
    /// The shapes of the values by key. That of `*` is for all other keys.
    Dict(Dict<String, Shape>),
}

impl Shape {
    fn parse(shape: &Value, depth: usize) -> Result<Self> {
        if depth > MAX_NESTING {
            let message = format!("the shape nests more than {MAX_NESTING} deep");
            return Err(Diagnostic::error(message));
        }
        let parse_part = |part| with_room(|| Self::parse(part, depth + 1));

        let words = shape.items()?;
        let Some((kind, parts)) = words.split_first() else {
            return Err(not_a_shape(shape));
        };

        match (kind.to_string().as_str(), parts) {
            ("text", []) => Ok(Self::Text),
            ("int", []) => Ok(Self::Int),
            ("float", []) => Ok(Self::Float),
            ("bool", []) => Ok(Self::Bool),
            ("list", items) => {
                let items = items.iter().map(parse_part).collect::<Result<_>>()?;
                Ok(Self::List(items))
            }
            ("dict", keys_and_shapes) => {
                let (pairs, []) = keys_and_shapes.as_chunks() else {
                    return Err(not_a_shape(shape));
                };
                let mut values = Dict::new();
                for [key, value] in pairs {
                    values.insert(key.to_string(), parse_part(value)?);
                }
                Ok(Self::Dict(values))
            }
            _ => Err(not_a_shape(shape)),
        }
    }
}

fn not_a_shape(shape: &Value) -> Diagnostic {
    Diagnostic::error(format!(
        "`{shape}` is not one of text, int, float, bool, `list SHAPE...` and `dict KEY SHAPE...`"
    ))
}

//! Schemas: the types, defaults and rules of data values, declared by example.

mod conform;
mod declare;
mod json_schema;
mod open_api;

use dicta_core::Dict;

use crate::tree::{Item, Node, Origin};
use crate::validation::Validation;
pub(crate) use conform::Conformance;
pub(crate) use declare::declare;
pub(crate) use json_schema::json_schema;
pub(crate) use open_api::open_api;

/// What one document, key or array item of a schema allows.
pub(crate) struct Type {
    pub shape: Shape,
    pub nullable: bool,
    pub default: Item,
    pub documentation: Documentation,
    pub validation: Option<Validation>,
    pub origin: Origin,
}

pub(crate) enum Shape {
    Any,
    Bool,
    Int,
    Float,
    String,
    Map(Dict<Node, Type>),
    Array(Box<Type>),
}

#[derive(Default)]
pub(crate) struct Documentation {
    pub title: String,
    pub description: String,
    pub deprecated: bool,
    /// Each with its description.
    pub examples: Vec<(String, Node)>,
}

impl Type {
    /// The type of data values that have no schema.
    pub(crate) fn any() -> Self {
        let (default, documentation) = (Node::Null.into(), Documentation::default());
        Self {
            shape: Shape::Any,
            nullable: false,
            default,
            documentation,
            validation: None,
            origin: Origin::NONE,
        }
    }
}

impl Shape {
    /// As [`Node::kind`] names a value of this shape.
    fn kind(&self) -> &'static str {
        match self {
            Self::Any => "any",
            Self::Bool => "boolean",
            Self::Int => "integer",
            Self::Float => "float",
            Self::String => "string",
            Self::Map(_) => "map",
            Self::Array(_) => "array",
        }
    }

    /// The name that JSON Schema and OpenAPI have for it.
    fn json_type(&self) -> Option<&'static str> {
        match self {
            Self::Any => None,
            Self::Float => Some("number"),
            Self::Map(_) => Some("object"),
            _ => Some(self.kind()),
        }
    }
}

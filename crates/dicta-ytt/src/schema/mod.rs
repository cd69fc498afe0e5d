//! Schemas: the types, defaults and rules of data values, declared by example.

mod conform;
mod declare;
mod documentation;
mod json_schema;
mod open_api;
mod table;

use dicta_core::Dict;

use crate::tree::{Item, Node, Origin};
use crate::validation::Validation;
pub(crate) use conform::Conformance;
pub(crate) use declare::declare;
pub(crate) use json_schema::json_schema;
pub(crate) use open_api::open_api;
pub(crate) use table::table;

/// What one document, key or array item of a schema allows.
pub(crate) struct Type {
    pub kind: TypeKind,
    pub nullable: bool,
    /// What the value is until a layer sets it.
    pub default: Item,
    pub documentation: Documentation,
    pub validation: Option<Validation>,
    pub origin: Origin,
}

/// The kind of value that a type allows.
pub(crate) enum TypeKind {
    Any,
    Bool,
    Int,
    Float,
    String,
    /// Exactly these keys.
    Map(Dict<Node, Type>),
    /// Any number of items of this type.
    Array(Box<Type>),
}

/// What exported schemas say about a value. A render ignores it.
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
        Self {
            kind: TypeKind::Any,
            nullable: false,
            default: Node::Null.into(),
            documentation: Documentation::default(),
            validation: None,
            origin: Origin::NONE,
        }
    }
}

impl TypeKind {
    /// As [`Node::kind`] names a value of this kind.
    pub(crate) fn name(&self) -> &'static str {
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
            _ => Some(self.name()),
        }
    }
}

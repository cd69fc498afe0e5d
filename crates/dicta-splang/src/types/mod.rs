//! The static types of SP-Lang, and the rules by which two of them meet.

mod number;
mod signature;

use std::fmt;
use std::iter::zip;
use std::sync::Arc;

pub(crate) use number::{FloatKind, IntKind};
pub(crate) use signature::{NAMES, named, parse_signature};

/// The schema that gives every field the type `any`.
pub(crate) const ANY_SCHEMA: &str = "ANY";

/// The type of an expression. `null` is a value of every type.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Type {
    /// The item of an empty container, until a neighbour or a use settles it.
    Unset,
    Null,
    Any,
    Bool,
    Int(IntKind),
    Float(FloatKind),
    Str,
    Bytes,
    DateTime,
    Ip,
    Subnet,
    Mac,
    Regex,
    /// JSON, with the name of its schema.
    Json(Arc<str>),
    Lookup,
    /// The pairs that a parser collects.
    Bag,
    List(Arc<Type>),
    Set(Arc<Type>),
    Dict(Arc<Type>, Arc<Type>),
    Tuple(Arc<[Type]>),
    Record(Arc<[(Arc<str>, Type)]>),
}

impl Type {
    pub(crate) const SI64: Type = Type::Int(IntKind::SI64);
    pub(crate) const UI64: Type = Type::Int(IntKind::UI64);
    pub(crate) const FP64: Type = Type::Float(FloatKind::FP64);

    pub(crate) fn list(item: Type) -> Type {
        Type::List(Arc::new(item))
    }

    pub(crate) fn set(item: Type) -> Type {
        Type::Set(Arc::new(item))
    }

    pub(crate) fn dict(key: Type, value: Type) -> Type {
        Type::Dict(Arc::new(key), Arc::new(value))
    }

    /// Whether only the running rule can tell what kind of value this is.
    pub(crate) fn is_dynamic(&self) -> bool {
        matches!(self, Type::Any | Type::Json(_) | Type::Null | Type::Unset)
    }

    /// The type itself, or `any` if it tells nothing of the value.
    pub(crate) fn or_any(&self) -> Type {
        if self.is_dynamic() {
            Type::Any
        } else {
            self.clone()
        }
    }

    /// Whether this is a list, a set or a tuple.
    pub(crate) fn has_items(&self) -> bool {
        matches!(self, Type::List(_) | Type::Set(_) | Type::Tuple(_))
    }
    pub(crate) fn is_bool(&self) -> bool {
        matches!(self, Type::Bool)
    }

    pub(crate) fn is_integer(&self) -> bool {
        matches!(self, Type::Int(_))
    }

    pub(crate) fn is_number(&self) -> bool {
        matches!(self, Type::Int(_) | Type::Float(_))
    }

    /// Whether this is a string, or can be a list or a set of strings.
    pub(crate) fn is_text_or_texts(&self) -> bool {
        match self {
            Type::List(item) | Type::Set(item) => **item == Type::Str || item.is_dynamic(),
            other => *other == Type::Str,
        }
    }

    /// Whether a string stands for a value of this type without a cast.
    fn is_written_as_text(&self) -> bool {
        matches!(self, Type::Ip | Type::Subnet | Type::Regex)
    }

    /// Whether JSON would hold this type, or its items, as a string.
    pub(crate) fn is_text_in_json(&self) -> bool {
        match self {
            Type::List(item) | Type::Set(item) => item.is_text_in_json(),
            Type::DateTime | Type::Mac | Type::Bytes => true,
            other => other.is_written_as_text(),
        }
    }

    /// Gives an empty container the manual's types: `{str:si64}`, `[si64]`.
    pub(crate) fn settled(&self) -> Type {
        match self {
            Type::Unset => Type::SI64,
            Type::Dict(key, value) if **key == Type::Unset => {
                Type::dict(Type::Str, value.settled())
            }
            other => other.clone(),
        }
    }

    /// The type that holds the values of both, if there is one.
    pub(crate) fn join(&self, other: &Type) -> Option<Type> {
        Some(match (self, other) {
            (a, b) if a == b => a.clone(),
            (Type::Unset, known) | (known, Type::Unset) => known.clone(),
            (Type::Null, known) | (known, Type::Null) => known.clone(),
            (a, b) if a.is_dynamic() || b.is_dynamic() => Type::Any,

            (Type::Int(a), Type::Int(b)) => Type::Int(a.join(*b)),
            (Type::Float(a), Type::Float(b)) => Type::Float(*a.max(b)),
            (Type::Int(_), Type::Float(kind)) | (Type::Float(kind), Type::Int(_)) => {
                Type::Float(*kind)
            }
            (Type::Str, parsed) | (parsed, Type::Str) if parsed.is_written_as_text() => {
                parsed.clone()
            }

            (Type::List(a), Type::List(b)) => Type::list(a.join(b)?),
            (Type::Set(a), Type::Set(b)) => Type::set(a.join(b)?),
            (Type::Dict(key, value), Type::Dict(other_key, other_value)) => {
                Type::dict(key.join(other_key)?, value.join(other_value)?)
            }
            (Type::Tuple(a), Type::Tuple(b)) if a.len() == b.len() => {
                let items = zip(a.iter(), b.iter()).map(|(a, b)| a.join(b));
                Type::Tuple(items.collect::<Option<_>>()?)
            }
            (Type::Record(a), Type::Record(b)) if same_labels(a, b) => {
                let pairs = zip(a.iter(), b.iter());
                let fields = pairs.map(|((label, a), (_, b))| Some((label.clone(), a.join(b)?)));
                Type::Record(fields.collect::<Option<_>>()?)
            }
            _ => return None,
        })
    }

    /// What it takes to use a value of this type where `wanted` is needed.
    pub(crate) fn fit(&self, wanted: &Type) -> Fit {
        match (self, wanted) {
            (a, b) if a == b => Fit::Exact,
            (Type::Unset | Type::Null, _) | (_, Type::Any) => Fit::Exact,

            // A schema is checked field by field, as each is read.
            (Type::Any | Type::Json(_), Type::Json(_)) => Fit::Exact,
            (Type::Dict(..) | Type::Record(_) | Type::Bag, Type::Json(_)) => Fit::Exact,
            (Type::Any | Type::Json(_), _) => Fit::Converted,

            // A value does not know its width, so widening costs nothing.
            (Type::Int(a), Type::Int(b)) if a.join(*b) == *b => Fit::Exact,
            (Type::Float(a), Type::Float(b)) if a < b => Fit::Exact,
            (Type::Int(_), Type::Int(_)) => Fit::Converted,
            (Type::Int(_) | Type::Float(_), Type::Float(_)) => Fit::Converted,
            (Type::Str, parsed) if parsed.is_written_as_text() => Fit::Converted,

            // A container fits as well as the worst of its parts.
            (Type::List(a), Type::List(b)) | (Type::Set(a), Type::Set(b)) => a.fit(b),
            (Type::Dict(key, value), Type::Dict(wanted_key, wanted_value)) => {
                key.fit(wanted_key).max(value.fit(wanted_value))
            }
            (Type::Tuple(a), Type::Tuple(b)) if a.len() == b.len() => {
                let fits = zip(a.iter(), b.iter()).map(|(a, b)| a.fit(b));
                fits.max().unwrap_or(Fit::Exact)
            }
            (Type::Record(a), Type::Record(b)) if same_labels(a, b) => {
                let fits = zip(a.iter(), b.iter()).map(|((_, a), (_, b))| a.fit(b));
                fits.max().unwrap_or(Fit::Exact)
            }
            _ => Fit::Mismatch,
        }
    }

    /// Whether the type, written out, has at most `depth` levels and `parts` parts; uses them up.
    /// Types share their parts, so aliases can describe one that is far larger than its rule.
    pub(crate) fn is_within(&self, depth: usize, parts: &mut usize) -> bool {
        if depth == 0 || *parts == 0 {
            return false;
        }
        *parts -= 1;

        let mut within = |part: &Type| part.is_within(depth - 1, parts);
        match self {
            Type::List(item) | Type::Set(item) => within(item),
            Type::Dict(key, value) => within(key) && within(value),
            Type::Tuple(items) => items.iter().all(within),
            Type::Record(fields) => fields.iter().all(|field| within(&field.1)),
            _ => true,
        }
    }
}

/// The order of a record's labels is a part of its type.
fn same_labels(a: &[(Arc<str>, Type)], b: &[(Arc<str>, Type)]) -> bool {
    a.len() == b.len() && zip(a, b).all(|((a, _), (b, _))| a == b)
}

/// How well one type serves for another, best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fit {
    Exact,
    /// The value must be checked or converted when the rule runs.
    Converted,
    Mismatch,
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.settled() {
            Type::Int(kind) => write!(f, "{kind}"),
            Type::Float(kind) => write!(f, "{kind}"),
            Type::Json(schema) => write!(f, "json<{schema}>"),
            Type::List(item) => write!(f, "[{item}]"),
            Type::Set(item) => write!(f, "{{{item}}}"),
            Type::Dict(key, value) => write!(f, "{{{key}:{value}}}"),
            Type::Tuple(items) => {
                let items: Vec<_> = items.iter().map(Type::to_string).collect();
                write!(f, "({})", items.join(", "))
            }
            Type::Record(fields) => {
                let fields: Vec<_> = fields
                    .iter()
                    .map(|(label, ty)| format!("{label}: {ty}"))
                    .collect();
                write!(f, "({})", fields.join(", "))
            }

            Type::Unset | Type::Null => f.write_str("null"),
            Type::Any => f.write_str("any"),
            Type::Bool => f.write_str("bool"),
            Type::Str => f.write_str("str"),
            Type::Bytes => f.write_str("bytes"),
            Type::DateTime => f.write_str("datetime"),
            Type::Ip => f.write_str("ip"),
            Type::Subnet => f.write_str("ipsubnet"),
            Type::Mac => f.write_str("mac"),
            Type::Regex => f.write_str("regex"),
            Type::Lookup => f.write_str("lookup"),
            Type::Bag => f.write_str("[(str, any)]"),
        }
    }
}

//! CIF's types, and how they relate.

use std::fmt;
use std::sync::Arc;

/// The integers from `low` to `high`, both included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Range {
    pub(crate) low: i32,
    pub(crate) high: i32,
}

impl Range {
    pub(crate) const INTEGERS: Self = Self {
        low: i32::MIN,
        high: i32::MAX,
    };
    pub(crate) const SIZES: Self = Self {
        low: 0,
        high: i32::MAX,
    };

    pub(crate) fn only(value: i32) -> Self {
        Self {
            low: value,
            high: value,
        }
    }

    /// The smallest range that holds all of `values`, if they are integers of 32 bits.
    pub(crate) fn around(values: impl IntoIterator<Item = i64>) -> Option<Self> {
        let mut around: Option<Self> = None;
        for value in values {
            let only = Self::only(value.try_into().ok()?);
            around = Some(around.map_or(only, |range| range.merge(only)));
        }
        around
    }

    /// Both ends, wide enough to add or multiply without overflow.
    pub(crate) fn ends(self) -> [i64; 2] {
        [self.low.into(), self.high.into()]
    }

    pub(crate) fn holds(self, value: i64) -> bool {
        (self.low.into()..=self.high.into()).contains(&value)
    }

    pub(crate) fn count(self) -> u64 {
        u64::from(self.high.abs_diff(self.low)) + 1
    }

    pub(crate) fn merge(self, other: Self) -> Self {
        Self {
            low: self.low.min(other.low),
            high: self.high.max(other.high),
        }
    }
}

/// The literals of an enumeration, or the locations of an automaton.
#[derive(Debug, Default)]
pub(crate) struct Enumeration {
    pub(crate) name: String,
    pub(crate) literals: Vec<String>,
}

/// A field of a tuple. Those of a literal have no name.
#[derive(Clone, Debug)]
pub(crate) struct Field {
    pub(crate) name: Option<String>,
    pub(crate) ty: Type,
}

#[derive(Debug)]
pub(crate) struct Signature {
    pub(crate) result: Type,
    pub(crate) parameters: Vec<Type>,
}

impl Signature {
    fn relates(&self, other: &Self, mut ranges: Ranges) -> bool {
        // Nothing can check at run time that a function keeps to a range.
        if ranges == Ranges::Overlapping {
            ranges = Ranges::Containing;
        }

        // For parameters it is the other way round: the other function must take all that this one
        // does.
        let mut parameters = self.parameters.iter().zip(&other.parameters);
        self.result.relates(&other.result, ranges)
            && self.parameters.len() == other.parameters.len()
            && parameters.all(|(own, others)| others.relates(own, ranges))
    }
}

/// A type, with its names written out. A range that is missing is the widest there is.
#[derive(Clone, Debug, Default)]
pub(crate) enum Type {
    /// The type of what has an error. It fits everything, so that one error gives one error.
    #[default]
    Unknown,
    Void,
    Bool,
    Int(Option<Range>),
    Real,
    String,
    Enum(Arc<Enumeration>),
    /// The type of the items, and the range of the size.
    List(Arc<Type>, Option<Range>),
    Set(Arc<Type>),
    Dict(Arc<Type>, Arc<Type>),
    Tuple(Arc<[Field]>),
    Function(Arc<Signature>),
    Distribution(Arc<Type>),
}

/// How the ranges of two types must relate.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Ranges {
    Ignored,
    Overlapping,
    Containing,
    Equal,
}

impl Ranges {
    /// `widest` stands in for a range that is missing.
    fn relate(self, a: Option<Range>, b: Option<Range>, widest: Range) -> bool {
        let a = a.unwrap_or(widest);
        let b = b.unwrap_or(widest);
        match self {
            Self::Ignored => true,
            Self::Overlapping => a.low <= b.high && b.low <= a.high,
            Self::Containing => a.low <= b.low && b.high <= a.high,
            Self::Equal => a == b,
        }
    }
}

impl Type {
    pub(crate) const INT: Self = Self::Int(None);

    pub(crate) fn tuple(fields: impl IntoIterator<Item = Self>) -> Self {
        Self::Tuple(
            fields
                .into_iter()
                .map(|ty| Field { name: None, ty })
                .collect(),
        )
    }

    pub(crate) fn is_unknown(&self) -> bool {
        matches!(self, Self::Unknown)
    }

    pub(crate) fn is_number(&self) -> bool {
        matches!(self, Self::Int(_) | Self::Real)
    }

    /// Whether the two are the same but for their ranges.
    pub(crate) fn matches(&self, other: &Self) -> bool {
        self.relates(other, Ranges::Ignored)
    }

    /// Whether some value has both types.
    pub(crate) fn overlaps(&self, other: &Self) -> bool {
        self.relates(other, Ranges::Overlapping)
    }

    /// Whether every value of `other` has this type.
    pub(crate) fn contains(&self, other: &Self) -> bool {
        self.relates(other, Ranges::Containing)
    }

    pub(crate) fn equals(&self, other: &Self) -> bool {
        self.relates(other, Ranges::Equal)
    }

    fn relates(&self, other: &Self, ranges: Ranges) -> bool {
        use Type::*;
        match (self, other) {
            (Unknown, _)
            | (_, Unknown)
            | (Void, Void)
            | (Bool, Bool)
            | (Real, Real)
            | (String, String) => true,
            (Int(a), Int(b)) => ranges.relate(*a, *b, Range::INTEGERS),
            // Enumerations with the same literals are one type, wherever they are declared.
            (Enum(a), Enum(b)) => Arc::ptr_eq(a, b) || a.literals == b.literals,

            (List(a, a_size), List(b, b_size)) => {
                ranges.relate(*a_size, *b_size, Range::SIZES) && a.relates(b, ranges)
            }
            (Set(a), Set(b)) | (Distribution(a), Distribution(b)) => a.relates(b, ranges),
            (Dict(a_key, a), Dict(b_key, b)) => {
                a_key.relates(b_key, ranges) && a.relates(b, ranges)
            }
            (Tuple(a), Tuple(b)) => {
                a.len() == b.len()
                    && a.iter()
                        .zip(b.iter())
                        .all(|(a, b)| a.ty.relates(&b.ty, ranges))
            }
            (Function(a), Function(b)) => a.relates(b, ranges),
            _ => false,
        }
    }

    /// The smallest type that contains this one and another that [`matches`](Self::matches) it.
    pub(crate) fn merge(&self, other: &Self) -> Self {
        use Type::*;
        let ranges = |a: &Option<Range>, b: &Option<Range>| Some((*a)?.merge((*b)?));
        // The items of a long literal mostly share their type, which then needs no copy.
        let parts = |a: &Arc<Type>, b: &Arc<Type>| {
            if Arc::ptr_eq(a, b) {
                a.clone()
            } else {
                Arc::new(a.merge(b))
            }
        };

        match (self, other) {
            (Unknown, known) => known.clone(),
            (Int(a), Int(b)) => Int(ranges(a, b)),
            (List(a, a_size), List(b, b_size)) => List(parts(a, b), ranges(a_size, b_size)),
            (Set(a), Set(b)) => Set(parts(a, b)),
            (Dict(a_key, a), Dict(b_key, b)) => Dict(parts(a_key, b_key), parts(a, b)),
            (Tuple(a), Tuple(b)) if !Arc::ptr_eq(a, b) => {
                let merged = a.iter().zip(b.iter()).map(|(a, b)| Field {
                    name: a.name.clone(),
                    ty: a.ty.merge(&b.ty),
                });
                Tuple(merged.collect())
            }
            (Function(a), Function(b)) => Function(Arc::new(Signature {
                result: a.result.merge(&b.result),
                parameters: a.parameters.clone(),
            })),
            _ => self.clone(),
        }
    }

    /// The types that this one is made of.
    pub(crate) fn parts(&self) -> Vec<&Self> {
        match self {
            Self::List(item, _) | Self::Set(item) | Self::Distribution(item) => vec![item],
            Self::Dict(key, value) => vec![key, value],
            Self::Tuple(fields) => fields.iter().map(|field| &field.ty).collect(),
            Self::Function(signature) => signature
                .parameters
                .iter()
                .chain([&signature.result])
                .collect(),
            _ => Vec::new(),
        }
    }

    /// The type of a container's part number `index`. A dictionary has keys and values in turn.
    pub(crate) fn part(&self, index: usize) -> &Self {
        match self {
            Self::Tuple(fields) => &fields[index].ty,
            Self::Dict(_, value) if index % 2 == 1 => value,
            Self::List(item, _) | Self::Set(item) | Self::Dict(item, _) => item,
            _ => unreachable!("only a container has parts"),
        }
    }

    /// Whether `test` holds for this type or for any inside it.
    pub(crate) fn mentions(&self, test: fn(&Self) -> bool) -> bool {
        test(self) || self.parts().into_iter().any(|part| part.mentions(test))
    }

    /// Whether its values can be compared, and so be keys.
    pub(crate) fn has_equality(&self) -> bool {
        !self.mentions(|ty| matches!(ty, Self::Function(_) | Self::Distribution(_)))
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unknown => f.write_str("?"),
            Self::Void => f.write_str("void"),
            Self::Bool => f.write_str("bool"),
            Self::Real => f.write_str("real"),
            Self::String => f.write_str("string"),
            Self::Int(None) => f.write_str("int"),
            Self::Int(Some(Range { low, high })) => write!(f, "int[{low}..{high}]"),
            Self::Enum(enumeration) => f.write_str(&enumeration.name),

            Self::List(item, None) => write!(f, "list {item}"),
            Self::List(item, Some(Range { low, high })) if low == high => {
                write!(f, "list[{low}] {item}")
            }
            Self::List(item, Some(Range { low, high })) => write!(f, "list[{low}..{high}] {item}"),
            Self::Set(item) => write!(f, "set {item}"),
            Self::Dict(key, value) => write!(f, "dict({key}:{value})"),
            Self::Distribution(sample) => write!(f, "dist {sample}"),

            Self::Tuple(fields) => {
                for (index, Field { name, ty }) in fields.iter().enumerate() {
                    write!(f, "{}{ty}", if index == 0 { "tuple(" } else { "; " })?;
                    if let Some(name) = name {
                        write!(f, " {name}")?;
                    }
                }
                f.write_str(")")
            }
            Self::Function(signature) => {
                write!(f, "func {}(", signature.result)?;
                for (index, parameter) in signature.parameters.iter().enumerate() {
                    write!(f, "{}{parameter}", if index == 0 { "" } else { ", " })?;
                }
                f.write_str(")")
            }
        }
    }
}

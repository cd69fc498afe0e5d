//! Values at run time. They are immutable to CIF, and changed in place only while unshared.

mod containers;
mod domain;
mod text;

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use dicta_core::dict::hash_of;
use dicta_core::{Dict, LimitError, Limits};

pub(crate) use containers::{Entries, Items, Text};
pub(crate) use domain::{count_values, default_value, nth_value};
pub(crate) use text::{Brief, Quoted, Shortest, TextBuffer};

use crate::eval::Distribution;
use crate::types::Enumeration;

/// What one unit of [`Value::weight`] stands for.
pub(crate) const VALUE_BYTES: usize = size_of::<Value>();

/// A value. Cloning one shares its contents.
#[derive(Clone, Debug)]
pub(crate) enum Value {
    Bool(bool),
    Int(i32),
    /// Finite, and never a negative zero.
    Real(f64),
    Text(Arc<Text>),
    /// A literal, or the location of an automaton, by its position.
    Enum(u32, Arc<Enumeration>),
    List(Arc<Items>),
    Tuple(Arc<Items>),
    /// The members are the keys.
    Set(Arc<Entries>),
    Dict(Arc<Entries>),
    /// None is the default function, which returns the default of its result type.
    Function(Option<Arc<FunctionName>>),
    Distribution(Arc<Distribution>),
}

/// A function of the model: its index there, and its absolute name.
#[derive(Debug)]
pub(crate) struct FunctionName {
    pub(crate) index: u32,
    pub(crate) name: String,
}

impl Value {
    /// Stands where there is no value: in a set's entries, or in a variable not yet given one.
    pub(crate) const NOTHING: Self = Self::Bool(false);

    pub(crate) fn text(text: String) -> Self {
        Self::Text(Arc::new(Text::new(text)))
    }

    pub(crate) fn list(values: Vec<Self>) -> Self {
        Self::List(Arc::new(Items::new(values)))
    }

    pub(crate) fn tuple(values: Vec<Self>) -> Self {
        Self::Tuple(Arc::new(Items::new(values)))
    }

    pub(crate) fn set(members: impl IntoIterator<Item = Self>) -> Self {
        Self::Set(Arc::new(
            members
                .into_iter()
                .map(|member| (member, Self::NOTHING))
                .collect(),
        ))
    }

    pub(crate) fn dict(pairs: impl IntoIterator<Item = (Self, Self)>) -> Self {
        Self::Dict(Arc::new(pairs.into_iter().collect()))
    }

    /// The size of the value with nothing shared: what it costs to compare, hash or print it.
    #[inline]
    pub(crate) fn weight(&self) -> u64 {
        match self {
            Self::Text(text) => 1 + (text.len() / VALUE_BYTES) as u64,
            Self::List(items) | Self::Tuple(items) => items.weight(),
            Self::Set(entries) | Self::Dict(entries) => entries.weight(),
            _ => 1,
        }
    }

    /// Refuses a value that is small only because its parts are shared, since one comparison of
    /// it would outlast any time limit.
    pub(crate) fn check_weight(&self) -> Result<(), LimitError> {
        if self.weight() > (Limits::MAX_VALUE_BYTES / VALUE_BYTES) as u64 {
            return Err(LimitError::TooLarge);
        }
        Ok(())
    }

    /// The value, if it passes [`Value::check_weight`].
    pub(crate) fn bounded(self) -> Result<Self, LimitError> {
        self.check_weight()?;
        Ok(self)
    }

    pub(crate) fn is_true(&self) -> bool {
        matches!(self, Self::Bool(true))
    }

    /// The integer, or the position of an enumeration literal.
    pub(crate) fn int(&self) -> i32 {
        match self {
            Self::Int(int) => *int,
            Self::Enum(index, _) => *index as i32,
            _ => unreachable!("the checker lets only an integer through"),
        }
    }

    pub(crate) fn number(&self) -> f64 {
        match self {
            Self::Real(real) => *real,
            other => other.int().into(),
        }
    }

    pub(crate) fn items(&self) -> &[Self] {
        match self {
            Self::List(items) | Self::Tuple(items) => items,
            _ => unreachable!("the checker lets only a list or a tuple through"),
        }
    }

    /// The number of characters, items or keys.
    pub(crate) fn size(&self) -> usize {
        match self {
            Self::Text(text) => text.char_count(),
            Self::Set(entries) | Self::Dict(entries) => entries.len(),
            other => other.items().len(),
        }
    }

    /// The same value, with the keys of all its sets and dictionaries in their
    /// [order](Self::order).
    pub(crate) fn in_key_order(&self) -> Self {
        let sorted = |entries: &Entries| {
            let pairs = sorted_pairs(entries).into_iter();
            pairs
                .map(|[key, value]| (key.in_key_order(), value.in_key_order()))
                .collect()
        };
        match self {
            Self::List(items) => Self::list(items.iter().map(Self::in_key_order).collect()),
            Self::Tuple(items) => Self::tuple(items.iter().map(Self::in_key_order).collect()),
            Self::Set(members) => Self::Set(Arc::new(sorted(members))),
            Self::Dict(entries) => Self::Dict(Arc::new(sorted(entries))),
            other => other.clone(),
        }
    }

    /// A total order on the values of one type, for output that must not depend on history.
    pub(crate) fn order(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Bool(a), Self::Bool(b)) => a.cmp(b),
            (Self::Int(a), Self::Int(b)) => a.cmp(b),
            (Self::Real(a), Self::Real(b)) => a.total_cmp(b),
            (Self::Text(a), Self::Text(b)) => str::cmp(a, b),
            (Self::Enum(a, _), Self::Enum(b, _)) => a.cmp(b),
            (Self::List(a), Self::List(b)) | (Self::Tuple(a), Self::Tuple(b)) => {
                Self::order_all(a, b)
            }
            (Self::Set(a), Self::Set(b)) | (Self::Dict(a), Self::Dict(b)) => Self::order_all(
                sorted_pairs(a).as_flattened(),
                sorted_pairs(b).as_flattened(),
            ),
            (Self::Function(a), Self::Function(b)) => {
                let index = |function: &Arc<FunctionName>| function.index;
                a.as_ref().map(index).cmp(&b.as_ref().map(index))
            }
            // The checker lets no two distributions be compared.
            _ => Ordering::Equal,
        }
    }

    /// Orders by the first values that differ, and else by length.
    pub(crate) fn order_all(left: &[Self], right: &[Self]) -> Ordering {
        for (a, b) in left.iter().zip(right) {
            let order = a.order(b);
            if order.is_ne() {
                return order;
            }
        }
        left.len().cmp(&right.len())
    }
}

/// Each key with its value, in the order of the keys.
fn sorted_pairs(entries: &Entries) -> Vec<[Value; 2]> {
    let mut pairs: Vec<[Value; 2]> = entries
        .iter()
        .map(|(key, value)| [key.clone(), value.clone()])
        .collect();
    pairs.sort_by(|a, b| a[0].order(&b[0]));
    pairs
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::List(a), Self::List(b)) | (Self::Tuple(a), Self::Tuple(b)) => {
                Arc::ptr_eq(a, b) || a[..] == b[..]
            }
            (Self::Set(a), Self::Set(b)) | (Self::Dict(a), Self::Dict(b)) => {
                let (left, right): (&Dict<_, _>, &Dict<_, _>) = (a, b);
                Arc::ptr_eq(a, b) || left == right
            }
            _ => self.order(other).is_eq(),
        }
    }
}

impl Eq for Value {}

impl Hash for Value {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Self::Bool(bool) => bool.hash(state),
            Self::Int(int) => int.hash(state),
            Self::Real(real) => real.to_bits().hash(state),
            Self::Text(text) => str::hash(text, state),
            Self::Enum(index, _) => index.hash(state),
            Self::List(items) | Self::Tuple(items) => items[..].hash(state),
            // A sum does not depend on the order of the entries.
            Self::Set(entries) | Self::Dict(entries) => {
                entries
                    .iter()
                    .map(|entry| u64::from(hash_of(&entry)))
                    .sum::<u64>()
                    .hash(state);
            }
            // The checker lets neither be a key.
            Self::Function(_) | Self::Distribution(_) => {}
        }
    }
}

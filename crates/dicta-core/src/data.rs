//! The plain tree in which values cross between languages, and to the host.

use std::hash::{Hash, Hasher};

use num_bigint::BigInt;

use crate::Dict;
use crate::dict::hash_of;

/// A value with no code and no references.
///
/// Whatever makes one keeps it within [`MAX_NESTING`](crate::stack::MAX_NESTING) levels.
/// Integers never equal floats, and NaN equals itself, so that any value can be a key.
#[derive(Clone, Debug, Default)]
pub enum Data {
    /// Nothing.
    #[default]
    Null,
    /// True or false.
    Bool(bool),
    /// An integer that fits 64 bits.
    Int(i64),
    /// An integer that does not; `Data::from` picks the right one of the two.
    BigInt(BigInt),
    /// A floating-point number.
    Float(f64),
    /// Unicode text.
    Text(String),
    /// Bytes that need not be text.
    Bytes(Vec<u8>),
    /// A list.
    List(Vec<Data>),
    /// An ordered dictionary.
    Dict(Dict<Data, Data>),
}

impl Data {
    /// The kind of value, for messages.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Null => "null",
            Self::Bool(_) => "boolean",
            Self::Int(_) | Self::BigInt(_) => "integer",
            Self::Float(_) => "float",
            Self::Text(_) => "text",
            Self::Bytes(_) => "bytes",
            Self::List(_) => "list",
            Self::Dict(_) => "dictionary",
        }
    }

    /// The text, if this is text.
    pub fn as_str(&self) -> Option<&str> {
        match self {
            Self::Text(text) => Some(text),
            _ => None,
        }
    }

    /// The value of a text key, if this is a dictionary that has it.
    pub fn get(&self, key: &str) -> Option<&Data> {
        match self {
            Self::Dict(dict) => dict.get_hashed(hash_of(key), |other| other.as_str() == Some(key)),
            _ => None,
        }
    }
}

/// One pattern for both zeros, and one for every NaN.
fn float_bits(float: f64) -> u64 {
    if float.is_nan() {
        f64::NAN.to_bits()
    } else {
        // Adding zero turns -0.0 into 0.0, and changes nothing else.
        (float + 0.0).to_bits()
    }
}

impl PartialEq for Data {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Null, Self::Null) => true,
            (Self::Bool(a), Self::Bool(b)) => a == b,
            (Self::Int(a), Self::Int(b)) => a == b,
            (Self::BigInt(a), Self::BigInt(b)) => a == b,
            (Self::Float(a), Self::Float(b)) => float_bits(*a) == float_bits(*b),
            (Self::Text(a), Self::Text(b)) => a == b,
            (Self::Bytes(a), Self::Bytes(b)) => a == b,
            (Self::List(a), Self::List(b)) => a == b,
            (Self::Dict(a), Self::Dict(b)) => a == b,
            _ => false,
        }
    }
}

impl Eq for Data {}

impl Hash for Data {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Self::Null => state.write_u8(0),
            Self::Bool(truth) => truth.hash(state),
            Self::Int(int) => int.hash(state),
            Self::BigInt(int) => int.hash(state),
            Self::Float(float) => float_bits(*float).hash(state),
            // As `str` hashes, which `get` relies on.
            Self::Text(text) => text.hash(state),
            Self::Bytes(bytes) => bytes.hash(state),
            Self::List(items) => items.hash(state),
            Self::Dict(dict) => {
                // Equal dictionaries may differ in order, which a sum does not show.
                let entry_hashes = dict.iter().map(|entry| hash_of(&entry));
                entry_hashes.fold(0, u32::wrapping_add).hash(state);
            }
        }
    }
}

impl From<BigInt> for Data {
    fn from(int: BigInt) -> Self {
        i64::try_from(&int).map_or(Self::BigInt(int), Self::Int)
    }
}

macro_rules! from_integers {
    ($($type:ty),*) => {$(
        impl From<$type> for Data {
            fn from(int: $type) -> Self {
                i64::try_from(int).map_or_else(|_| Self::BigInt(int.into()), Self::Int)
            }
        }
    )*};
}

from_integers!(u64, usize, i128, u128);

macro_rules! from_variants {
    ($($type:ty => $variant:ident),*) => {$(
        impl From<$type> for Data {
            fn from(value: $type) -> Self {
                Self::$variant(value.into())
            }
        }
    )*};
}

from_variants!(bool => Bool, i32 => Int, u32 => Int, i64 => Int, f64 => Float, &str => Text, String => Text);
from_variants!(Vec<Data> => List, Dict<Data, Data> => Dict);

//! Equality, order and hashing of values. Numbers compare exactly, whatever their types.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};

use dicta_core::dict::hash_of;
use dicta_core::stack::with_room;
use num_bigint::BigInt;
use num_traits::FromPrimitive;

use super::{Table, Value};
use crate::fault::{Fault, Result};

impl Value<'_> {
    /// The order of two values of one kind; `None` when one is `null` or NaN.
    #[inline]
    pub(crate) fn order(&self, other: &Self) -> Result<Option<Ordering>> {
        Ok(match (self, other) {
            (Value::Int(a), Value::Int(b)) => Some(a.cmp(b)),
            (Value::Str(a), Value::Str(b)) => Some(a.as_str().cmp(b)),
            (Value::DateTime(a), Value::DateTime(b)) => Some(a.cmp(b)),
            (Value::Ip(a), Value::Ip(b)) => Some(a.cmp(b)),
            (Value::Mac(a), Value::Mac(b)) => Some(a.cmp(b)),
            (Value::Null, _) | (_, Value::Null) => None,
            (a, b) if a.is_number() && b.is_number() => order_numbers(a, b),
            (a, b) => {
                return Err(Fault::new(format!(
                    "cannot order {} and {}",
                    a.described(),
                    b.described()
                )));
            }
        })
    }

    pub(crate) fn is_number(&self) -> bool {
        matches!(self, Value::Int(_) | Value::Big(_) | Value::Float(_))
    }

    pub(crate) fn is_nan(&self) -> bool {
        matches!(self, Value::Float(number) if number.is_nan())
    }
}

fn order_numbers(a: &Value<'_>, b: &Value<'_>) -> Option<Ordering> {
    /// Every integer up to this is a float too.
    const EXACT: u64 = 1 << f64::MANTISSA_DIGITS;
    match (a, b) {
        (Value::Float(a), Value::Float(b)) => a.partial_cmp(b),
        (Value::Float(_), _) => order_numbers(b, a).map(Ordering::reverse),
        (Value::Int(a), Value::Float(b)) if a.unsigned_abs() <= EXACT => (*a as f64).partial_cmp(b),
        // The integer is beyond the floats that have a fraction, so dropping one changes nothing.
        (a, Value::Float(b)) => match BigInt::from_f64(*b) {
            Some(b) => Some(a.to_big()?.cmp(&b)),
            // Any integer stands to infinity and NaN as zero does.
            None => 0f64.partial_cmp(b),
        },
        (a, b) => Some(a.to_big()?.cmp(&b.to_big()?)),
    }
}

/// Sameness as a key: unlike `!EQ`, it holds between NaN and NaN.
impl PartialEq for Value<'_> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Value::Int(a), Value::Int(b)) => a == b,
            (Value::Str(a), Value::Str(b)) => a.as_str() == b.as_str(),
            _ => self.same_as(other),
        }
    }
}

impl Eq for Value<'_> {}

impl Value<'_> {
    fn same_as(&self, other: &Self) -> bool {
        match (self, other) {
            (Value::Null, Value::Null) => true,
            (Value::Bool(a), Value::Bool(b)) => a == b,
            (Value::Bytes(a), Value::Bytes(b)) => **a == **b,
            (Value::DateTime(a), Value::DateTime(b)) => a == b,
            (Value::Ip(a), Value::Ip(b)) => a == b,
            (Value::Subnet(a), Value::Subnet(b)) => **a == **b,
            (Value::Mac(a), Value::Mac(b)) => a == b,
            (Value::Regex(a), Value::Regex(b)) => a.text == b.text,

            (Value::List(a), Value::List(b)) => with_room(|| a[..] == b[..]),
            (Value::Set(a), Value::Set(b)) | (Value::Dict(a), Value::Dict(b)) => {
                with_room(|| same_entries(a, b))
            }

            (a, b) if a.is_number() && b.is_number() => match order_numbers(a, b) {
                Some(order) => order.is_eq(),
                None => a.is_nan() && b.is_nan(),
            },
            _ => false,
        }
    }

    fn hash_any(&self, state: &mut impl Hasher) {
        match self {
            Value::Int(_) | Value::Str(_) => self.hash(state),
            Value::Null => state.write_u8(0),
            Value::Bool(truth) => truth.hash(state),
            Value::Big(number) => number.hash(state),
            Value::Float(number) => hash_float(*number, state),
            Value::Bytes(bytes) => bytes.hash(state),
            Value::DateTime(time) => time.hash(state),
            Value::Ip(address) => address.hash(state),
            Value::Subnet(subnet) => subnet.hash(state),
            Value::Mac(address) => address.hash(state),
            Value::Regex(pattern) => pattern.text.hash(state),

            Value::List(items) => with_room(|| items.hash(state)),
            Value::Set(table) | Value::Dict(table) => with_room(|| hash_entries(table).hash(state)),
        }
    }
}

/// Whether they have the same entries, in any order.
fn same_entries<'a>(a: &Table<'a>, b: &Table<'a>) -> bool {
    let is_in_b = |(hash, key, value)| b.get_hashed(hash, |other| other == key) == Some(value);
    a.len() == b.len() && a.iter_hashed().all(is_in_b)
}

/// A sum does not depend on the order of the entries, just as their sameness does not.
fn hash_entries(table: &Table<'_>) -> u32 {
    let mut sum = 0u32;
    for (key_hash, _, value) in table.iter_hashed() {
        sum = sum.wrapping_add(hash_of(&(key_hash, value)));
    }
    sum
}

fn hash_float(number: f64, state: &mut impl Hasher) {
    // Every NaN is the same key, whatever its bits.
    if number.is_nan() {
        return state.write_u8(1);
    }

    // A whole float is the same key as its integer, and so must hash as that does.
    if number.fract() == 0.0
        && let Some(whole) = BigInt::from_f64(number)
    {
        return match i64::try_from(&whole) {
            Ok(small) => small.hash(state),
            Err(_) => whole.hash(state),
        };
    }
    number.to_bits().hash(state);
}

impl Hash for Value<'_> {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Value::Int(number) => number.hash(state),
            // As `str` hashes, which `get_text` relies on.
            Value::Str(text) => text.as_str().hash(state),
            other => other.hash_any(state),
        }
    }
}

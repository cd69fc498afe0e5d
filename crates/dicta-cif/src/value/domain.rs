//! The values of a type: its default, how many there are, and whether one belongs.

use std::sync::Arc;

use dicta_core::{LimitError, Meter};

use super::{VALUE_BYTES, Value};
use crate::eval::Distribution;
use crate::types::{Range, Type};

/// The value that a variable of this type has unless it is given one.
pub(crate) fn default_value(ty: &Type, meter: &Meter) -> Result<Value, LimitError> {
    meter.step(1)?;
    let value = match ty {
        Type::Unknown | Type::Void | Type::Bool => Value::Bool(false),
        // It is the integer nearest to zero.
        Type::Int(range) => Value::Int(range.map_or(0, |range| 0.clamp(range.low, range.high))),
        Type::Real => Value::Real(0.0),
        Type::String => Value::text(String::new()),
        Type::Enum(enumeration) => Value::Enum(0, enumeration.clone()),

        Type::List(item, Some(sizes)) if sizes.low > 0 => {
            let item = default_value(item, meter)?;
            let size = sizes.low as usize;
            meter.step(size as u64)?;
            meter.reserve(size * VALUE_BYTES)?;
            Value::list(vec![item; size])
        }
        Type::List(..) => Value::list(Vec::new()),
        Type::Set(_) => Value::set([]),
        Type::Dict(..) => Value::dict([]),
        Type::Tuple(fields) => {
            let defaults = fields.iter().map(|field| default_value(&field.ty, meter));
            Value::tuple(defaults.collect::<Result<_, _>>()?)
        }

        Type::Function(_) => Value::Function(None),
        Type::Distribution(sample) => {
            let only_sample = default_value(sample, meter)?;
            Value::Distribution(Arc::new(Distribution::constant(only_sample)))
        }
    };
    value.bounded()
}

/// How many values `ty` has, unless that is too many to count.
pub(crate) fn count_values(ty: &Type) -> Option<u64> {
    let power = |base: u64, exponent: u64| base.checked_pow(exponent.try_into().ok()?);
    match ty {
        Type::Bool => Some(2),
        Type::Int(range) => Some(range.unwrap_or(Range::INTEGERS).count()),
        Type::Enum(enumeration) => Some(enumeration.literals.len() as u64),

        Type::List(_, Some(Range { high: 0, .. })) => Some(1),
        Type::List(item, Some(sizes)) => match count_values(item)? {
            // The sum below would not overflow here, and so would go through every size.
            1 => Some(sizes.count()),
            items => (sizes.low..=sizes.high).try_fold(0u64, |sum, size| {
                sum.checked_add(power(items, size as u64)?)
            }),
        },
        Type::Set(member) => power(2, count_values(member)?),
        // Each key has one of the values, or is absent.
        Type::Dict(key, value) => power(count_values(value)?.checked_add(1)?, count_values(key)?),
        Type::Tuple(fields) => fields.iter().try_fold(1u64, |count, field| {
            count.checked_mul(count_values(&field.ty)?)
        }),
        _ => None,
    }
}

/// Value number `index` of a type whose values can be counted.
///
/// The index of a container is read as a number with a digit for each part.
pub(crate) fn nth_value(ty: &Type, mut index: u64, meter: &Meter) -> Result<Value, LimitError> {
    meter.step(1)?;
    let value = match ty {
        Type::Bool => Value::Bool(index == 1),
        Type::Int(range) => {
            let low = range.unwrap_or(Range::INTEGERS).low;
            Value::Int(low.wrapping_add_unsigned(index as u32))
        }
        Type::Enum(enumeration) => Value::Enum(index as u32, enumeration.clone()),

        Type::List(item, Some(sizes)) => nth_list(item, sizes.low as u32, index, meter)?,
        Type::Set(member) => {
            let present = (0..base_of(member)).filter(|bit| (index >> bit) & 1 == 1);
            let members = present.map(|bit| nth_value(member, bit, meter));
            Value::set(members.collect::<Result<Vec<_>, _>>()?)
        }
        Type::Dict(key, value) => nth_dict(key, value, index, meter)?,
        Type::Tuple(fields) => {
            let mut values = Vec::with_capacity(fields.len());
            for field in fields.iter() {
                let digit = take_digit(&mut index, base_of(&field.ty));
                values.push(nth_value(&field.ty, digit, meter)?);
            }
            Value::tuple(values)
        }
        _ => default_value(ty, meter)?,
    };
    value.bounded()
}

fn nth_list(
    item: &Type,
    least_size: u32,
    mut index: u64,
    meter: &Meter,
) -> Result<Value, LimitError> {
    // All the shorter lists come first.
    let base = base_of(item);
    let mut size = least_size;
    while let Some(rest) = index.checked_sub(base.saturating_pow(size)) {
        meter.step(1)?;
        index = rest;
        size += 1;
    }

    meter.reserve(size as usize * VALUE_BYTES)?;
    let mut items = Vec::with_capacity(size as usize);
    for _ in 0..size {
        items.push(nth_value(item, take_digit(&mut index, base), meter)?);
    }
    Ok(Value::list(items))
}

fn nth_dict(key: &Type, value: &Type, mut index: u64, meter: &Meter) -> Result<Value, LimitError> {
    let mut pairs = Vec::new();
    for key_index in 0..base_of(key) {
        // The digit 0 stands for a key that is absent.
        let digit = take_digit(&mut index, base_of(value) + 1);
        if digit > 0 {
            pairs.push((
                nth_value(key, key_index, meter)?,
                nth_value(value, digit - 1, meter)?,
            ));
        }
    }
    Ok(Value::dict(pairs))
}

/// The base of a digit that stands for a value of this type.
fn base_of(ty: &Type) -> u64 {
    count_values(ty).unwrap_or(u64::MAX)
}

/// Takes the lowest digit off `number`.
fn take_digit(number: &mut u64, base: u64) -> u64 {
    let digit = *number % base;
    *number /= base;
    digit
}

impl Value {
    /// Whether the value lies within the ranges of a type that it otherwise has.
    pub(crate) fn fits(&self, ty: &Type) -> bool {
        match (self, ty) {
            (Self::Int(int), Type::Int(Some(range))) => range.holds((*int).into()),
            (Self::List(items), Type::List(item, sizes)) => {
                sizes.is_none_or(|sizes| sizes.holds(items.len() as i64))
                    && items.iter().all(|value| value.fits(item))
            }
            (Self::Tuple(items), Type::Tuple(fields)) => items
                .iter()
                .zip(fields.iter())
                .all(|(value, field)| value.fits(&field.ty)),
            (Self::Set(members), Type::Set(member)) => {
                members.keys().all(|value| value.fits(member))
            }
            (Self::Dict(entries), Type::Dict(key, value)) => {
                entries.iter().all(|(k, v)| k.fits(key) && v.fits(value))
            }
            _ => true,
        }
    }
}

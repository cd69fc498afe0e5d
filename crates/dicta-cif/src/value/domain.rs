//! The values of a type: its default, how many there are, and whether one belongs.

use std::sync::Arc;

use dicta_core::{LimitError, Meter};

use super::{VALUE_BYTES, Value};
use crate::eval::Distribution;
use crate::types::{Range, Type};

pub(crate) fn default_value(ty: &Type, meter: &Meter) -> Result<Value, LimitError> {
    meter.step(1)?;
    match ty {
        Type::Unknown | Type::Void | Type::Bool => Value::Bool(false),
        Type::Int(range) => Value::Int(range.map_or(0, |range| 0.clamp(range.low, range.high))),
        Type::Real => Value::Real(0.0),
        Type::String => Value::text(String::new()),
        Type::Enum(enumeration) => Value::Enum(0, enumeration.clone()),
        Type::List(
            item,
            Some(Range {
                low: size @ 1.., ..
            }),
        ) => {
            let item = default_value(item, meter)?;
            meter.step(*size as u64)?;
            meter.reserve(*size as usize * VALUE_BYTES)?;
            Value::list(vec![item; *size as usize])
        }
        Type::List(..) => Value::list(Vec::new()),
        Type::Set(_) => Value::set([]),
        Type::Dict(..) => Value::dict([]),
        Type::Tuple(fields) => Value::tuple(
            fields
                .iter()
                .map(|field| default_value(&field.ty, meter))
                .collect::<Result<_, _>>()?,
        ),
        Type::Function(_) => Value::Function(None),
        Type::Distribution(sample) => Value::Distribution(Arc::new(Distribution::constant(
            default_value(sample, meter)?,
        ))),
    }
    .bounded()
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
            1 => Some(sizes.count()),
            items => (sizes.low..=sizes.high).try_fold(0u64, |sum, size| {
                sum.checked_add(power(items, size as u64)?)
            }),
        },
        Type::Set(member) => power(2, count_values(member)?),
        Type::Dict(key, value) => power(count_values(value)?.checked_add(1)?, count_values(key)?),
        Type::Tuple(fields) => fields.iter().try_fold(1u64, |count, field| {
            count.checked_mul(count_values(&field.ty)?)
        }),
        _ => None,
    }
}

/// Value number `index` of a type whose values can be counted.
pub(crate) fn nth_value(ty: &Type, mut index: u64, meter: &Meter) -> Result<Value, LimitError> {
    meter.step(1)?;
    let count = |ty: &Type| count_values(ty).unwrap_or(u64::MAX);
    let digit = |index: &mut u64, base: u64| std::mem::replace(index, *index / base) % base;
    match ty {
        Type::Bool => Value::Bool(index == 1),
        Type::Int(range) => Value::Int(
            range
                .unwrap_or(Range::INTEGERS)
                .low
                .wrapping_add_unsigned(index as u32),
        ),
        Type::Enum(enumeration) => Value::Enum(index as u32, enumeration.clone()),
        Type::List(item, Some(sizes)) => {
            let (items, mut size) = (count(item), sizes.low as u32);
            while let Some(rest) = index.checked_sub(items.saturating_pow(size)) {
                meter.step(1)?;
                (index, size) = (rest, size + 1);
            }
            meter.reserve(size as usize * VALUE_BYTES)?;
            let values = (0..size).map(|_| nth_value(item, digit(&mut index, items), meter));
            Value::list(values.collect::<Result<_, _>>()?)
        }
        Type::Set(member) => {
            let members = (0..count(member)).filter(|bit| index >> bit & 1 == 1);
            Value::set(
                members
                    .map(|bit| nth_value(member, bit, meter))
                    .collect::<Result<Vec<_>, _>>()?,
            )
        }
        Type::Dict(key, value) => {
            let mut pairs = Vec::new();
            for key_index in 0..count(key) {
                if let Some(value_index) = digit(&mut index, count(value) + 1).checked_sub(1) {
                    pairs.push((
                        nth_value(key, key_index, meter)?,
                        nth_value(value, value_index, meter)?,
                    ));
                }
            }
            Value::dict(pairs)
        }
        Type::Tuple(fields) => {
            let values = fields
                .iter()
                .map(|field| nth_value(&field.ty, digit(&mut index, count(&field.ty)), meter));
            Value::tuple(values.collect::<Result<_, _>>()?)
        }
        _ => default_value(ty, meter)?,
    }
    .bounded()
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

//! Operators, casts, projections and slices, on values whose types have been checked.

use std::ops::Range;
use std::sync::Arc;

use dicta_core::{Diagnostic, LimitError, Meter, Result, did_you_mean};

use crate::flat::BinaryOp;
use crate::types::Type;
use crate::value::{Brief, Entries, Items, TextBuffer, VALUE_BYTES, Value};

/// More keys than this are not searched for one that is like a missing key.
const MAX_SUGGESTED_KEYS: usize = 1000;

/// A real as CIF has them. `operation` describes where it came from, should it be no such real.
pub(crate) fn real(real: f64, operation: impl FnOnce() -> String) -> Result<Value> {
    if real.is_finite() {
        // Adding zero turns -0.0 into 0.0.
        return Ok(Value::Real(real + 0.0));
    }

    let complaint = if real.is_nan() {
        "has no result"
    } else {
        "has no finite result"
    };
    Err(Diagnostic::error(format!("{} {complaint}", operation())))
}

#[cold]
pub(crate) fn overflow(operation: String) -> Diagnostic {
    Diagnostic::error(format!("integer overflow in {operation}"))
}

pub(crate) fn negate(value: &Value) -> Result<Value> {
    match value {
        Value::Int(int) => int
            .checked_neg()
            .map(Value::Int)
            .ok_or_else(|| overflow(format!("-({int})"))),
        // Unlike `-x`, this never gives -0.0.
        other => Ok(Value::Real(0.0 - other.number())),
    }
}

/// A comparison, `in` or `sub`.
pub(crate) fn test(
    op: BinaryOp,
    left: &Value,
    right: &Value,
    meter: &Meter,
) -> Result<bool, LimitError> {
    // This is by far the most common case, and has no weight to count.
    if let (Value::Int(a), Value::Int(b)) = (left, right) {
        return Ok(op.compares(a, b));
    }

    meter.step(left.weight())?;
    Ok(match (op, left, right) {
        (BinaryOp::Equal | BinaryOp::Unequal, ..) => (left == right) == (op == BinaryOp::Equal),
        (BinaryOp::In, _, Value::Set(entries) | Value::Dict(entries)) => entries.contains_key(left),
        (BinaryOp::In, ..) => {
            meter.step(right.weight())?;
            right.items().contains(left)
        }
        // Only `sub` is left for sets.
        (_, Value::Set(part), Value::Set(whole)) => {
            part.keys().all(|member| whole.contains_key(member))
        }
        _ => op.compares(left.number(), right.number()),
    })
}

/// Applies an arithmetic or container operator. An unshared `left` is changed in place.
#[inline]
pub(crate) fn apply(op: BinaryOp, left: Value, right: &Value, meter: &Meter) -> Result<Value> {
    match (&left, right) {
        // `/` gives a real even for integers.
        (Value::Int(a), Value::Int(b)) if op != BinaryOp::Divide => match op.on_integers(*a, *b) {
            Some(result) => Ok(Value::Int(result)),
            None => Err(arithmetic_fault(op, &left, right)),
        },
        (Value::Int(_) | Value::Real(_), _) => {
            let a = left.number();
            let b = right.number();
            let result = match op {
                BinaryOp::Add => a + b,
                BinaryOp::Subtract => a - b,
                BinaryOp::Multiply => a * b,
                _ => a / b,
            };

            // Adding zero turns -0.0 into 0.0.
            if result.is_finite() {
                Ok(Value::Real(result + 0.0))
            } else {
                Err(arithmetic_fault(op, &left, right))
            }
        }
        _ => Ok(combine(op, left, right, meter)?),
    }
}

#[cold]
fn arithmetic_fault(op: BinaryOp, left: &Value, right: &Value) -> Diagnostic {
    let operation = format!("{left} {} {right}", op.symbol());
    match (left, right) {
        _ if right.number() == 0.0 => Diagnostic::error(format!("division by zero in {operation}")),
        (Value::Int(_), Value::Int(_)) => overflow(operation),
        _ => Diagnostic::error(format!("real overflow in {operation}")),
    }
}

/// The contents of `shared` to change, with room for `more` bytes. `bytes` is what a copy takes.
fn unshare<'a, T: Clone>(
    shared: &'a mut Arc<T>,
    bytes: usize,
    more: usize,
    meter: &Meter,
) -> Result<&'a mut T, LimitError> {
    let copied = if Arc::strong_count(shared) > 1 {
        bytes
    } else {
        0
    };
    meter.allocate(copied + more)?;
    Ok(Arc::make_mut(shared))
}

/// The items to change, with room for `more`.
pub(crate) fn unshare_items<'a>(
    items: &'a mut Arc<Items>,
    more: usize,
    meter: &Meter,
) -> Result<&'a mut Items, LimitError> {
    unshare(items, items.len() * VALUE_BYTES, more * VALUE_BYTES, meter)
}

/// The entries to change, with room for `more`.
pub(crate) fn unshare_entries<'a>(
    entries: &'a mut Arc<Entries>,
    more: usize,
    meter: &Meter,
) -> Result<&'a mut Entries, LimitError> {
    unshare(
        entries,
        entries.len() * Entries::ENTRY_BYTES,
        more * Entries::ENTRY_BYTES,
        meter,
    )
}

/// Applies an operator to strings or containers.
fn combine(
    op: BinaryOp,
    mut left: Value,
    right: &Value,
    meter: &Meter,
) -> Result<Value, LimitError> {
    match (&mut left, right) {
        (Value::Text(text), Value::Text(more)) => {
            unshare(text, text.len(), more.len(), meter)?.append(more)
        }
        (Value::List(items), Value::List(more)) => {
            unshare_items(items, more.len(), meter)?.append(more)
        }

        (Value::Set(members), Value::Set(others)) if op == BinaryOp::And => {
            meter.step(members.weight())?;
            meter.reserve(members.len().min(others.len()) * Entries::ENTRY_BYTES)?;
            let shared = members.keys().filter(|member| others.contains_key(*member));
            return Ok(Value::set(shared.cloned()));
        }

        // A set is a dictionary whose values do not matter, so union and difference serve both.
        (Value::Set(entries) | Value::Dict(entries), Value::Set(others) | Value::Dict(others)) => {
            let removes = op == BinaryOp::Subtract;
            let added = if removes { 0 } else { others.len() };
            let entries = unshare_entries(entries, added, meter)?;
            for (key, value) in others.iter() {
                meter.step(key.weight())?;
                if removes {
                    entries.remove(key);
                } else {
                    entries.insert(key.clone(), value.clone());
                }
            }
        }
        (Value::Dict(entries), Value::List(keys)) => {
            meter.step(keys.weight())?;
            let entries = unshare_entries(entries, 0, meter)?;
            for key in keys.iter() {
                entries.remove(key);
            }
        }
        _ => unreachable!("the checker allows no other operands"),
    }
    left.bounded()
}

pub(crate) fn cast(value: Value, to: &Type, meter: &Meter) -> Result<Value> {
    meter.step(value.weight())?;
    let parsed = match (&value, to) {
        (Value::Text(text), Type::Bool) => text.parse().ok().map(Value::Bool),
        (Value::Text(text), Type::Int(_)) => text.parse().ok().map(Value::Int),
        // Rust reads `inf` and `NaN` too, which are no reals of CIF.
        (Value::Text(text), Type::Real) => match text.parse() {
            Ok(parsed) => real(parsed, String::new).ok(),
            Err(_) => None,
        },
        (_, Type::Real) => Some(Value::Real(value.number())),
        _ => Some(Value::text(TextBuffer::of(meter, &value)?)),
    };

    parsed.ok_or_else(|| {
        Diagnostic::error(format!(
            "cannot read {} as a value of type `{to}`",
            Brief(&value)
        ))
    })
}

/// The position that `index` names among `size` items; a negative one counts from the end.
#[inline]
pub(crate) fn position(index: i32, size: usize) -> Option<usize> {
    if index < 0 {
        size.checked_add_signed(index as isize)
    } else {
        Some(index as usize).filter(|at| *at < size)
    }
}

pub(crate) fn position_in(whole: &Value, index: i32) -> Result<usize> {
    position(index, whole.size()).ok_or_else(|| {
        Diagnostic::error(format!(
            "index {index} is out of bounds for {}, of size {}",
            Brief(whole),
            whole.size()
        ))
    })
}

#[cold]
pub(crate) fn missing_key(dictionary: &Value, key: &Value) -> Diagnostic {
    let shown = |value: &Value| Brief(value).to_string();
    let help = match (dictionary, key) {
        (Value::Dict(entries), Value::Text(_)) => did_you_mean(
            &shown(key),
            entries.keys().take(MAX_SUGGESTED_KEYS).map(shown),
        ),
        _ => None,
    };
    let message = format!(
        "key {} is not in the dictionary {}",
        shown(key),
        shown(dictionary)
    );
    Diagnostic::error(message).maybe_help(help)
}

pub(crate) fn project(whole: &Value, index: &Value, meter: &Meter) -> Result<Value> {
    match whole {
        Value::Dict(entries) => {
            meter.step(index.weight())?;
            entries
                .get(index)
                .cloned()
                .ok_or_else(|| missing_key(whole, index))
        }
        Value::Text(text) => {
            if !text.is_indexed() {
                meter.scan(text.len())?;
            }
            position_in(whole, index.int()).map(|at| Value::text(text.chars_at(at..at + 1)))
        }
        _ => position_in(whole, index.int()).map(|at| whole.items()[at].clone()),
    }
}

/// The positions that a slice takes from `size` items.
pub(crate) fn slice_range(begin: i32, end: i32, size: usize) -> Range<usize> {
    let clamp = |bound: i32| {
        if bound < 0 {
            size.saturating_add_signed(bound as isize)
        } else {
            size.min(bound as usize)
        }
    };
    // Bounds that cross give an empty slice, and no error.
    clamp(begin)..clamp(end).max(clamp(begin))
}

pub(crate) fn slice(whole: &Value, begin: i32, end: i32, meter: &Meter) -> Result<Value> {
    let range = slice_range(begin, end, whole.size());
    let Value::Text(text) = whole else {
        return Ok(list_of(&[&whole.items()[range]], meter)?);
    };

    if !text.is_indexed() {
        meter.scan(text.len())?;
    }
    meter.allocate(range.len())?;
    Ok(Value::text(text.chars_at(range)))
}

/// A new list of all that is in `runs`.
pub(crate) fn list_of(runs: &[&[Value]], meter: &Meter) -> Result<Value, LimitError> {
    let size: usize = runs.iter().map(|run| run.len()).sum();
    meter.step(size as u64)?;
    meter.reserve(size * VALUE_BYTES)?;
    Ok(Value::list(runs.concat()))
}

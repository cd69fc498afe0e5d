//! How a key finds its item in a value, at run time.

use std::borrow::Cow;

use dicta_core::Meter;

use super::datetime;
use crate::fault::Result;
use crate::value::{Value, get_text};

/// What a key may mean, besides a key of a dictionary or an index of a list.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Access {
    /// Nothing.
    Plain,
    /// The position of a field.
    Record,
    /// A JSON pointer, or a number by its text.
    Json,
    /// A number by its text, or the first of a list of keys that is there.
    Lookup,
}

#[inline]
pub(super) fn find<'a>(
    from: &Value<'a>,
    key: &Value<'a>,
    access: Access,
    meter: &Meter,
) -> Result<Option<Value<'a>>> {
    meter.scan(key.weight())?;
    let Value::Dict(table) = from else {
        return find_outside_dict(from, key, access);
    };

    // The key as it stands comes first, so a field may well be named `/a`.
    if let Some(item) = table.pick(|table| table.get(key)) {
        return Ok(Some(item));
    }

    match (access, key) {
        (Access::Plain, _) => Ok(None),
        (Access::Record, _) => Ok(table.pick(|table| {
            let (_, item) = table.at(position(key, table.len())?)?;
            Some(item)
        })),
        (Access::Json, Value::Str(pointer)) if pointer.starts_with('/') => {
            Ok(follow(from, pointer).cloned())
        }
        (Access::Lookup, Value::List(_) | Value::Set(_)) => find_first(from, key, meter),
        (_, Value::Str(_) | Value::Null) => Ok(None),
        // JSON has only text for keys.
        _ => {
            let text = key.to_text(meter)?;
            Ok(table.pick(|table| get_text(table, &text)))
        }
    }
}

fn find_first<'a>(
    lookup: &Value<'a>,
    keys: &Value<'a>,
    meter: &Meter,
) -> Result<Option<Value<'a>>> {
    // A list in the list is passed over, which bounds the recursion.
    for key in keys.items()?.filter(|key| !key.has_items()) {
        if let Some(item) = find(lookup, key, Access::Lookup, meter)? {
            return Ok(Some(item));
        }
    }
    Ok(None)
}

fn find_outside_dict<'a>(
    from: &Value<'a>,
    key: &Value<'a>,
    access: Access,
) -> Result<Option<Value<'a>>> {
    let items = match from {
        Value::List(items) => items,
        Value::Null => return Ok(None),
        Value::DateTime(time) => return datetime::component_of(time.utc(), key).map(Some),
        other => return Err(other.mismatch("a container to get from")),
    };

    match key {
        Value::Int(_) => Ok(items.pick(|items| items.get(position(key, items.len())?))),
        // No list is long enough for a big integer.
        Value::Null | Value::Big(_) => Ok(None),
        Value::Str(pointer) if access == Access::Json && pointer.starts_with('/') => {
            Ok(follow(from, pointer).cloned())
        }
        other => Err(other.mismatch("an integer index")),
    }
}

/// The place that `index` means among `length` items. A negative one counts from the end.
pub(super) fn position(index: &Value<'_>, length: usize) -> Option<usize> {
    let Value::Int(index) = *index else {
        return None;
    };
    let from_start = if index < 0 {
        index + length as i64
    } else {
        index
    };
    usize::try_from(from_start).ok().filter(|at| *at < length)
}

/// The first key of a JSON pointer (RFC 6901), and the pointer that is left.
pub(super) fn split_pointer(pointer: &str) -> Option<(Cow<'_, str>, &str)> {
    let path = pointer.strip_prefix('/')?;
    let (key, rest) = path.split_at(path.find('/').unwrap_or(path.len()));
    if !key.contains('~') {
        return Some((key.into(), rest));
    }
    // In the other order, `~01` would become `/` and not `~1`.
    let key = key.replace("~1", "/").replace("~0", "~");
    Some((key.into(), rest))
}

/// What a JSON pointer leads to from `value`.
pub(super) fn follow<'v, 'a>(mut value: &'v Value<'a>, mut pointer: &str) -> Option<&'v Value<'a>> {
    while let Some((key, rest)) = split_pointer(pointer) {
        value = match value {
            Value::Dict(table) => get_text(table, &key)?,
            // An index has no sign and no leading zero, both of which Rust would read.
            Value::List(items) if key == "0" || !key.starts_with(['0', '+']) => {
                items.get(key.parse::<usize>().ok()?)?
            }
            _ => return None,
        };
        pointer = rest;
    }
    Some(value)
}

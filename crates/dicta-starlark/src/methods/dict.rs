//! The methods of dictionaries.

use crate::{Args, DictRef, Key, Map, Method, Result, Thread, Value};

pub(crate) static METHODS: &[Method] = methods![
    "clear" => clear,
    "get" => get,
    "items" => items,
    "keys" => keys,
    "pop" => pop,
    "popitem" => popitem,
    "setdefault" => setdefault,
    "update" => update,
    "values" => values,
];

/// `D.clear()` removes every entry.
fn clear(_: &mut Thread, dict: DictRef<'_>, args: Args<'_>) -> Result<Value> {
    let () = args.positional()?;
    *dict.edit("clear")? = Map::new();
    Ok(Value::NONE)
}

/// `D.get(key[, default])` is the value of `key`, or else `default` or `None`.
fn get(thread: &mut Thread, dict: DictRef<'_>, args: Args<'_>) -> Result<Value> {
    let (key, default): (&Value, Option<&Value>) = args.positional()?;
    let entries = dict.entries();
    let found = entries.get(thread.key(key)?);
    Ok(found.or(default).cloned().unwrap_or_default())
}

/// A new list with an `item` for each entry.
fn list_of(
    thread: &Thread,
    dict: DictRef<'_>,
    args: Args<'_>,
    item: impl Fn(&Value, &Value) -> Value,
) -> Result<Value> {
    let () = args.positional()?;
    let entries = dict.entries();
    let mut items = thread.items_with_room(entries.len())?;
    for (key, value) in entries.iter() {
        thread.step(1)?;
        items.push(item(key, value))?;
    }
    Ok(items.into_list())
}

/// `D.items()` is a new list of (key, value) pairs.
fn items(thread: &mut Thread, dict: DictRef<'_>, args: Args<'_>) -> Result<Value> {
    list_of(thread, dict, args, |key, value| {
        Value::tuple([key.clone(), value.clone()])
    })
}

/// `D.keys()` is a new list of the keys.
fn keys(thread: &mut Thread, dict: DictRef<'_>, args: Args<'_>) -> Result<Value> {
    list_of(thread, dict, args, |key, _| key.clone())
}

/// `D.values()` is a new list of the values.
fn values(thread: &mut Thread, dict: DictRef<'_>, args: Args<'_>) -> Result<Value> {
    list_of(thread, dict, args, |_, value| value.clone())
}

/// `D.pop(key[, default])` removes `key` and returns its value.
fn pop(thread: &mut Thread, dict: DictRef<'_>, args: Args<'_>) -> Result<Value> {
    let (key, default): (&Value, Option<&Value>) = args.positional()?;
    match (dict.remove(thread.key(key)?)?, default) {
        (Some(value), _) => Ok(value),
        (None, Some(default)) => Ok(default.clone()),
        (None, None) => {
            let error = args.error(format_args!("missing key {}", thread.brief(key)));
            Err(error.maybe_help(dict.entries().suggest(key)))
        }
    }
}

/// `D.popitem()` removes the oldest entry and returns it as a pair.
fn popitem(_: &mut Thread, dict: DictRef<'_>, args: Args<'_>) -> Result<Value> {
    let () = args.positional()?;
    let (key, value) = dict
        .edit("delete from")?
        .pop_first()
        .ok_or_else(|| args.error("empty dict"))?;
    Ok(Value::tuple([key, value]))
}

/// `D.setdefault(key[, default])` is the value of `key`, which is first set to `default` if absent.
fn setdefault(thread: &mut Thread, dict: DictRef<'_>, args: Args<'_>) -> Result<Value> {
    let (key, default): (&Value, Option<&Value>) = args.positional()?;
    let key = thread.key(key)?;

    // Finding the key is no change, so it works on a frozen dictionary.
    if let Some(present) = dict.entries().get(key) {
        return Ok(present.clone());
    }

    let default = default.cloned().unwrap_or_default();
    let growth = dict.entries().growth(key);
    thread.allow_growth(growth)?;
    dict.insert(key, default.clone())?;
    Ok(default)
}

/// `D.update([pairs], **named)` sets the entries of a mapping or of a list of pairs, and then
/// `named`.
pub(crate) fn update(thread: &mut Thread, dict: DictRef<'_>, args: Args<'_>) -> Result<Value> {
    if let Some(source) = args.without_named().single()? {
        thread
            .update_dict(dict, source)
            .map_err(|error| args.blame(error))?;
    }
    for (name, value) in args.named() {
        dict.insert(Key::of_str(name), value.clone())?;
    }
    Ok(Value::NONE)
}

//! The methods of lists.

use dicta_core::Meter;

use crate::value::Items;
use crate::{Args, Iterable, ListRef, Method, Result, Slice, Thread, Value};

pub(crate) static METHODS: &[Method] = methods![
    "append" => append,
    "clear" => clear,
    "extend" => extend,
    "index" => index,
    "insert" => insert,
    "pop" => pop,
    "remove" => remove,
];

/// Counts moving `count` items by one place.
fn shift(thread: &Thread, count: usize) -> Result<()> {
    thread.step(count * size_of::<Value>() / Meter::BYTES_PER_STEP)
}

/// `L.append(x)` adds `x` at the end.
fn append(thread: &mut Thread, list: ListRef<'_>, args: Args<'_>) -> Result<Value> {
    thread.allow_growth(list.growth(1))?;
    list.push(args.single()?)?;
    Ok(Value::NONE)
}

/// `L.clear()` removes every item.
fn clear(_: &mut Thread, list: ListRef<'_>, args: Args<'_>) -> Result<Value> {
    let () = args.positional()?;
    *list.edit("clear")? = Items::default();
    Ok(Value::NONE)
}

/// `L.extend(iterable)` appends each element.
fn extend(thread: &mut Thread, list: ListRef<'_>, args: Args<'_>) -> Result<Value> {
    let Iterable(elements) = args.single()?;
    thread.extend(list, elements)?;
    Ok(Value::NONE)
}

/// `L.index(x[, start[, end]])` is the position of the first `x` in `L[start:end]`.
fn index(thread: &mut Thread, list: ListRef<'_>, args: Args<'_>) -> Result<Value> {
    let (wanted, start, end): (&Value, _, _) = args.positional()?;
    let items = list.items();
    let window = Slice::window(start, end, items.len()).map_err(|error| args.blame(error))?;

    let found = thread.position(&items[window.clone()], wanted)?;
    found
        .map(|at| Value::from(window.start + at))
        .ok_or_else(|| args.error("value not in list"))
}

/// `L.insert(i, x)` puts `x` before `L[i]`, or at the nearer end.
fn insert(thread: &mut Thread, list: ListRef<'_>, args: Args<'_>) -> Result<Value> {
    let (index, item): (i64, Value) = args.positional()?;
    thread.allow_growth(list.growth(1))?;
    list.will_hold(&item);
    let mut items = list.edit("insert into")?;

    let length = items.len() as i64;
    let at = (if index < 0 { index + length } else { index }).clamp(0, length);
    shift(thread, (length - at) as usize)?;
    items.insert(at as usize, item)?;
    Ok(Value::NONE)
}

/// `L.pop([i])` removes and returns `L[i]`, or the last item.
fn pop(thread: &mut Thread, list: ListRef<'_>, args: Args<'_>) -> Result<Value> {
    let index: Option<i64> = args.single()?;
    let mut items = list.edit("pop from")?;
    let at = Value::int(index.unwrap_or(-1))
        .as_position("list", items.len())
        .map_err(|error| args.blame(error))?;
    shift(thread, items.len() - at)?;
    Ok(items.remove(at))
}

/// `L.remove(x)` removes the first `x`.
fn remove(thread: &mut Thread, list: ListRef<'_>, args: Args<'_>) -> Result<Value> {
    // Comparing may look into the list itself, so the search is over before the change begins.
    let found = thread.position(&list.items(), args.single()?)?;

    // A locked list is reported even if `x` is not in it.
    let mut items = list.edit("remove from")?;
    let at = found.ok_or_else(|| args.error("element not found"))?;
    shift(thread, items.len() - at)?;
    items.remove(at);
    Ok(Value::NONE)
}

//! The built-in functions over sequences.

use crate::ops::sort::sorted_positions;
use crate::value::Range;
use crate::{Args, BinaryOp, Callable, Iter, Result, Thread, Value};

/// `len(x)` is the number of elements.
pub(crate) fn len(_: &mut Thread, args: Args<'_>) -> Result<Value> {
    let value: &Value = args.single()?;
    let missing = || {
        args.error(format_args!(
            "value of type {} has no len",
            value.type_name()
        ))
    };
    value.length().map(Value::from).ok_or_else(missing)
}

/// `range([start,] stop[, step])` is a sequence of ints that takes no memory.
pub(crate) fn range(_: &mut Thread, args: Args<'_>) -> Result<Value> {
    range_of(args).map(Value::object)
}

#[inline]
pub(crate) fn range_of(args: Args<'_>) -> Result<Range> {
    match args.positional()? {
        (_, _, Some(0)) => Err(args.error("step argument must not be zero")),
        (stop, None, _) => Ok(Range::new(0, stop, 1)),
        (start, Some(stop), step) => Ok(Range::new(start, stop, step.unwrap_or(1))),
    }
}

/// Whether an element has this truth.
fn has_truth(thread: &Thread, args: Args<'_>, truth: bool) -> Result<bool> {
    for element in args.single::<Iter>()? {
        thread.step(1)?;
        if element.truth() == truth {
            return Ok(true);
        }
    }
    Ok(false)
}

/// `all(iterable)` tells whether every element is true.
pub(crate) fn all(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    has_truth(thread, args, false).map(|found| Value::bool(!found))
}

/// `any(iterable)` tells whether some element is true.
pub(crate) fn any(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    has_truth(thread, args, true).map(Value::bool)
}

/// `enumerate(iterable[, start])` is a list of (index, element) pairs.
pub(crate) fn enumerate(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let (elements, start): (Iter, Option<i64>) = args.positional()?;
    let mut pairs = thread.items_with_room(elements.size_hint().0)?;

    // The index may run past 64 bits.
    let indices = i128::from(start.unwrap_or(0))..;
    for (element, index) in elements.metered(thread.meter()).zip(indices) {
        thread.step(1)?;
        let index = i64::try_from(index).map_or_else(|_| Value::big_int(index.into()), Value::int);
        pairs.push(Value::tuple([index, element]))?;
    }
    Ok(pairs.into_list())
}

/// `zip(*iterables)` is a list of tuples of their elements, as long as the shortest.
pub(crate) fn zip(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let mut columns = Vec::new();
    for (at, iterable) in args.variadic()?.iter().enumerate() {
        columns.push(args.iterate(at, iterable)?.metered(thread.meter()));
    }
    let shortest = columns.iter().map(|column| column.size_hint().0).min();
    let mut rows = thread.items_with_room(shortest.unwrap_or(0))?;

    let mut row = Vec::with_capacity(columns.len());
    loop {
        thread.step(columns.len())?;
        row.extend(columns.iter_mut().map_while(Iter::next));
        // Without any column, every row would be complete.
        if row.is_empty() || row.len() < columns.len() {
            return Ok(rows.into_list());
        }
        rows.push(Value::tuple(row.drain(..)))?;
    }
}

/// `reversed(iterable)` is a new list of the elements, last first.
pub(crate) fn reversed(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let mut items = thread.collect_items(args.single()?)?;
    items.reverse();
    Ok(items.into_list())
}

/// `sorted(iterable, key=None, reverse=False)` is a new list of the elements in order. It is
/// stable.
pub(crate) fn sorted(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let (elements, key, reverse): (Iter, Option<Callable<'_>>, Option<bool>) =
        args.bind(["iterable", "key", "reverse"])?;
    let mut items = thread.collect_items(elements)?;
    let reverse = reverse.unwrap_or(false);

    let order = match key {
        Some(Callable(key)) => {
            // The key function runs once for each item, in order, before anything is compared.
            let mut keys = thread.items_with_room(items.len())?;
            for item in items.iter() {
                keys.push(thread.call(key, std::slice::from_ref(item), &[])?)?;
            }
            sorted_positions(thread, &keys, reverse)?
        }
        None => sorted_positions(thread, &items, reverse)?,
    };
    Ok(Value::list(order.map(|at| items[at].take()).collect()))
}

/// `max(iterable, key=None)` or `max(a, b, ...)` is the first of the greatest.
pub(crate) fn max(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    extreme(thread, args, BinaryOp::Gt)
}

/// `min(iterable, key=None)` or `min(a, b, ...)` is the first of the least.
pub(crate) fn min(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    extreme(thread, args, BinaryOp::Lt)
}

/// The first candidate whose rank no other one `beats`.
fn extreme(thread: &mut Thread, args: Args<'_>, beats: BinaryOp) -> Result<Value> {
    let (key,): (Option<Callable<'_>>,) = args.only_named().bind(["key"])?;

    let mut best: Option<(Value, Value)> = None;
    let mut consider = |candidate: Value| -> Result<()> {
        thread.step(1)?;
        let rank = match key {
            Some(Callable(key)) => thread.call(key, std::slice::from_ref(&candidate), &[])?,
            None => candidate.clone(),
        };
        let is_better = match &best {
            Some((best_rank, _)) => thread
                .test(beats, &rank, best_rank)
                .map_err(|error| args.blame(error))?,
            None => true,
        };
        if is_better {
            best = Some((rank, candidate));
        }
        Ok(())
    };

    match args.unnamed() {
        [] => return Err(args.error("requires at least one positional argument")),
        [iterable] => {
            for candidate in iterable.iterate().map_err(|error| args.blame(error))? {
                consider(candidate)?;
            }
        }
        candidates => {
            for candidate in candidates {
                consider(candidate.clone())?;
            }
        }
    }
    best.map(|(_, candidate)| candidate)
        .ok_or_else(|| args.error("argument is an empty sequence"))
}

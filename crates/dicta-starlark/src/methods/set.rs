//! The methods of sets.

use std::cmp::Ordering;

use crate::{Args, BinaryOp, Comparison, FromArg, Members, Method, Result, SetRef, Thread, Value};

pub(crate) static METHODS: &[Method] = methods!["union" => union];

pub(crate) static NEWER_METHODS: &[Method] = methods![
    "add" => add,
    "clear" => clear,
    "difference" => |thread, set, args| combine(thread, set, args, BinaryOp::Sub),
    "discard" => discard,
    "intersection" => |thread, set, args| combine(thread, set, args, BinaryOp::BitAnd),
    "issubset" => |thread, set, args| is_ordered(thread, set, args, Ordering::is_le),
    "issuperset" => |thread, set, args| is_ordered(thread, set, args, Ordering::is_ge),
    "pop" => pop,
    "remove" => remove,
    "symmetric_difference" => |thread, set, args| combine(thread, set, args, BinaryOp::BitXor),
    "update" => update,
];

/// `S.add(x)` makes `x` a member.
fn add(thread: &mut Thread, set: SetRef<'_>, args: Args<'_>) -> Result<Value> {
    let member = thread.key(args.single()?)?;
    let growth = set.members().growth(member);
    thread.allow_growth(growth)?;
    set.insert(member)?;
    Ok(Value::NONE)
}

/// `S.clear()` removes every member.
fn clear(_: &mut Thread, set: SetRef<'_>, args: Args<'_>) -> Result<Value> {
    let () = args.positional()?;
    *set.edit("clear")? = Members::new();
    Ok(Value::NONE)
}

/// `S.discard(x)` removes `x` if it is a member.
fn discard(thread: &mut Thread, set: SetRef<'_>, args: Args<'_>) -> Result<Value> {
    // An unhashable `x` is an error, although it cannot be a member.
    let member = thread.key(args.single()?)?;
    set.edit("delete from")?.remove(member);
    Ok(Value::NONE)
}

/// `S.remove(x)` removes `x`, which must be a member.
fn remove(thread: &mut Thread, set: SetRef<'_>, args: Args<'_>) -> Result<Value> {
    let member = thread.key(args.single()?)?;
    let removed = set.edit("delete from")?.remove(member);
    removed
        .map(|()| Value::NONE)
        .ok_or_else(|| args.error(format_args!("missing key {:?}", member.value())))
}

/// `S.pop()` removes and returns the oldest member.
fn pop(_: &mut Thread, set: SetRef<'_>, args: Args<'_>) -> Result<Value> {
    let () = args.positional()?;
    set.edit("delete from")?
        .pop_first()
        .map(|(member, ())| member)
        .ok_or_else(|| args.error("empty set"))
}

/// `S.update(*iterables)` adds their elements.
fn update(thread: &mut Thread, set: SetRef<'_>, args: Args<'_>) -> Result<Value> {
    for (at, iterable) in args.variadic()?.iter().enumerate() {
        // The iterable may be the set itself.
        let more = thread.collect_members(args.iterate(at, iterable)?)?;
        for (member, ()) in more.keyed() {
            set.insert(member)?;
        }
    }
    Ok(Value::NONE)
}

/// `S.union(*iterables)` is a new set with their elements too.
fn union(thread: &mut Thread, set: SetRef<'_>, args: Args<'_>) -> Result<Value> {
    thread.allocate_entries(set.members().len())?;
    let union = Value::set(set.members().clone_with_room(0));
    update(thread, SetRef::from_arg(&union)?, args)?;
    Ok(union)
}

/// `S.difference(iterable)`, `S.intersection` and `S.symmetric_difference` are `S op
/// set(iterable)`.
fn combine(thread: &mut Thread, set: SetRef<'_>, args: Args<'_>, op: BinaryOp) -> Result<Value> {
    let other = thread.collect_members(args.single()?)?;
    thread
        .sets(op, &set.members(), &other)
        .map(Option::unwrap_or_default)
}

/// `S.issubset(iterable)` and `S.issuperset(iterable)`
fn is_ordered(
    thread: &mut Thread,
    set: SetRef<'_>,
    args: Args<'_>,
    holds: fn(Ordering) -> bool,
) -> Result<Value> {
    let other = thread.collect_members(args.single()?)?;
    let order = Comparison::new(thread).order_sets(&set.members(), &other)?;
    Ok(order.is_some_and(holds).into())
}

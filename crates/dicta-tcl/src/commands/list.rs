//! Making lists, taking them apart and changing them.

use std::rc::Rc;

use super::builtin::{Builtin, Update, full, pure, split_last, update};
use crate::exception::{attempt, error};
use crate::unicode::{is_blank, skip_blanks};
use crate::value::{List, TextBuilder, index_range};
use crate::{Interp, Result, Value, budget};

pub(crate) const COMMANDS: &[Builtin] = &[
    pure("concat", "?arg ...?", concat),
    pure("join", "list ?joinString?", join),
    update(
        "lappend",
        "varName ?value ...?",
        Update::from_empty(lappend),
    ),
    full("lassign", "list ?varName ...?", lassign),
    pure("lindex", "list ?index ...?", lindex),
    pure("linsert", "list index ?element ...?", linsert),
    pure("list", "?arg ...?", |args| {
        List::copy_of(args).map(Value::from)
    }),
    pure("llength", "list", |args| Ok(args[0].list()?.len().into())),
    pure("lrange", "list first last", lrange),
    pure("lrepeat", "count ?value ...?", lrepeat),
    pure("lreplace", "list first last ?element ...?", lreplace),
    pure("lreverse", "list", lreverse),
    update(
        "lset",
        "listVar ?index? ?index ...? value",
        Update {
            start: |_| None,
            change: lset,
        },
    ),
    pure("split", "string ?splitChars?", split),
];

/// How many separators of `split` can be tried in about the time of reading one byte.
const SEPARATORS_PER_BYTE: usize = 8;

/// `concat` trims its arguments, and joins those that are not empty with spaces.
pub(crate) fn concat(args: &[Value]) -> Result {
    // Lists that have no text are joined as lists, so that `eval` need not parse the result.
    if args.iter().all(joins_as_list) {
        let mut all = List::default();
        for arg in args {
            all.extend(&arg.list()?)?;
        }
        return Ok(all.into());
    }

    let mut joined = TextBuilder::default();
    for arg in args {
        let whole = arg.scan()?;
        let text = trim_for_concat(&whole);
        if !joined.is_empty() && !text.is_empty() {
            joined.push(" ")?;
        }
        joined.push(text)?;
    }
    Ok(joined.finish())
}

/// Whether joining the items of `arg` gives what joining its text would.
fn joins_as_list(arg: &Value) -> bool {
    let Some(list) = arg.pure_list() else {
        return arg.kept_text() == Some("");
    };
    // A `#` is quoted at the start of a list, and not further on.
    let first = list.first().and_then(Value::kept_text);
    !first.is_some_and(|text| text.starts_with('#'))
}

fn trim_for_concat(whole: &str) -> &str {
    let text = skip_blanks(whole);
    let blanks = text.bytes().rev().take_while(|&byte| is_blank(byte));
    let mut end = text.len() - blanks.count();

    // A blank after a backslash belongs to the last item.
    if end < text.len() && text[..end].ends_with('\\') {
        end += 1;
    }
    &text[..end]
}

fn join(args: &[Value]) -> Result {
    let items = args[0].list()?;
    let separator = args.get(1).map(Value::text).transpose()?;
    let separator = separator.as_deref().unwrap_or(" ");
    budget::visit(items.len())?;

    let mut joined = TextBuilder::default();
    for (position, item) in items.iter().enumerate() {
        if position > 0 {
            joined.push(separator)?;
        }
        joined.push_value(item)?;
    }
    Ok(joined.finish())
}

pub(crate) fn lappend(list: &mut Value, items: &[Value]) -> Result<()> {
    match items {
        // With nothing to add, the value must still be a list, but keeps its text.
        [] => list.list().map(|_| ()),
        [item] => list.list_mut()?.push(item.clone()),
        _ => list.list_mut()?.extend(items),
    }
}

/// `lassign` gives the items that are left over.
fn lassign(interp: &mut Interp, args: &[Value]) -> Result {
    let items = args[0].list()?;
    let names = &args[1..];
    for (position, name) in names.iter().enumerate() {
        interp.write_var(name, items.get(position).cloned().unwrap_or_default())?;
    }
    List::copy_of(items.get(names.len()..).unwrap_or_default()).map(Value::from)
}

/// The list of indexes that `args` stand for, if they are one argument that is not itself an index.
#[inline]
fn listed_indexes(args: &[Value]) -> Result<Option<Rc<List>>> {
    let [only] = args else { return Ok(None) };
    if only.small_int().is_some() {
        return Ok(None);
    }

    // A list that has no text is not given one just to see whether that is an index.
    if only.pure_list().is_none() && attempt(only.index(0))?.is_some() {
        return Ok(None);
    }

    // What is not a list either is left to fail as an index.
    let Some(indexes) = attempt(only.list())? else {
        return Ok(None);
    };
    budget::visit(indexes.len())?;
    Ok(Some(indexes))
}

/// `lindex` follows its indexes into nested lists. One that is out of range gives the empty string.
pub(crate) fn lindex(args: &[Value]) -> Result {
    let listed = listed_indexes(&args[1..])?;
    let indexes = listed.as_deref().map_or(&args[1..], |listed| listed);

    let mut current = args[0].clone();
    for index in indexes {
        let items = current.list()?;
        current = match index.position(items.len())? {
            Some(position) => items[position].clone(),
            None => Value::EMPTY,
        };
    }
    Ok(current)
}

/// A copy of `items` in which `range` is replaced with `new`.
fn spliced(items: &[Value], range: std::ops::Range<usize>, new: &[Value]) -> Result {
    let mut result = List::with_capacity(items.len() - range.len() + new.len())?;
    result.extend(&items[..range.start])?;
    result.extend(new)?;
    result.extend(&items[range.end..])?;
    Ok(result.into())
}

fn linsert(args: &[Value]) -> Result {
    // Here `end` is the place after the last item, and not that item.
    let items = args[0].list()?;
    let end = items.len() as i64;
    let at = args[1].index(end)?.clamp(0, end) as usize;
    spliced(&items, at..at, &args[2..])
}

fn lreplace(args: &[Value]) -> Result {
    let items = args[0].list()?;
    let range = index_range(&args[1], &args[2], items.len())?;
    spliced(&items, range, &args[3..])
}

fn lrange(args: &[Value]) -> Result {
    let items = args[0].list()?;
    List::copy_of(&items[index_range(&args[1], &args[2], items.len())?]).map(Value::from)
}

fn lrepeat(args: &[Value]) -> Result {
    let Ok(count) = usize::try_from(args[0].int()?) else {
        let message = format!("bad count \"{}\": must be integer >= 0", args[0]);
        return Err(error("TCL OPERATION LREPEAT NEGARG", message));
    };
    let values = &args[1..];
    let length = count.saturating_mul(values.len());

    budget::items(length)?;
    let mut items = Vec::with_capacity(length);
    items.extend(values.iter().cycle().take(length).cloned());
    Ok(List::from(items).into())
}

fn lreverse(args: &[Value]) -> Result {
    let mut items = List::copy_of(&args[0].list()?)?;
    items.reverse();
    Ok(items.into())
}

fn lset(list: &mut Value, args: &[Value]) -> Result<()> {
    let (new, indexes) = split_last(args)?;
    let listed = listed_indexes(indexes)?;
    let indexes = listed.as_deref().map_or(indexes, |listed| listed);

    // The whole path is checked first, so that a bad one changes nothing.
    check_lset_path(list, indexes)?;

    let mut target = list;
    for index in indexes {
        let items = target.list_mut()?;
        let position = lset_position(index, items.len())?;
        if position == items.len() {
            items.push(Value::EMPTY)?;
        }
        target = &mut items[position];
    }
    *target = new.clone();
    Ok(())
}

#[inline]
fn check_lset_path(list: &Value, indexes: &[Value]) -> Result<()> {
    let mut current = list.clone();
    for index in indexes {
        let items = current.list()?;
        let position = lset_position(index, items.len())?;
        current = items.get(position).cloned().unwrap_or_default();
    }
    Ok(())
}

/// The position just past the end is allowed, and adds an item.
#[inline]
fn lset_position(index: &Value, length: usize) -> Result<usize> {
    match usize::try_from(index.index(length as i64 - 1)?) {
        Ok(position) if position <= length => Ok(position),
        _ => Err(error(
            "TCL OPERATION LSET BADINDEX",
            "list index out of range",
        )),
    }
}

/// `split` cuts at each of the separators, or between all characters if there are none.
fn split(args: &[Value]) -> Result {
    let text = args[0].scan()?;
    let separators = args.get(1).map(Value::text).transpose()?;
    let separators = separators.as_deref().unwrap_or(" \n\t\r");

    budget::reserve(text.len())?;
    budget::scan(
        text.len()
            .saturating_mul(separators.len() / SEPARATORS_PER_BYTE),
    )?;

    // The empty string has no pieces, where Rust's `split` would give one.
    let piece = |piece| Ok(Value::word(piece));
    let pieces = if text.is_empty() || separators.is_empty() {
        List::gather(text.chars().map(|character| Ok(character.into())))
    } else if let Ok(only) = separators.parse::<char>() {
        List::gather(text.split(only).map(piece))
    } else {
        List::gather(text.split(|c| separators.contains(c)).map(piece))
    };
    pieces.map(Value::from)
}

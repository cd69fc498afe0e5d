//! Making lists, taking them apart and changing them.

use super::builtin::{Builtin, Update, full, pure, split_last, update};
use crate::exception::{attempt, error};
use crate::unicode::{is_blank, skip_blanks};
use crate::value::number::index_range;
use crate::value::{List, TextBuilder};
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

pub(crate) fn concat(args: &[Value]) -> Result {
    let starts_as_comment = |list: &List| {
        list.first()
            .is_some_and(|first| first.kept_text().is_some_and(|text| text.starts_with('#')))
    };
    let is_plain_list = |arg: &Value| {
        arg.kept_text() == Some("")
            || arg
                .pure_list()
                .is_some_and(|list| !starts_as_comment(&list))
    };
    if args.iter().all(is_plain_list) {
        let mut all = List::default();
        args.iter().try_for_each(|arg| all.extend(&arg.list()?))?;
        return Ok(all.into());
    }
    let mut joined = TextBuilder::default();
    for arg in args {
        let whole = arg.scan()?;
        let text = skip_blanks(&whole);
        let mut end = text.len()
            - text
                .bytes()
                .rev()
                .take_while(|&byte| is_blank(byte))
                .count();
        // A blank after a backslash belongs to the last item.
        end += usize::from(end < text.len() && text[..end].ends_with('\\'));
        joined.push(if joined.is_empty() || end == 0 {
            ""
        } else {
            " "
        })?;
        joined.push(&text[..end])?;
    }
    Ok(joined.finish())
}

fn join(args: &[Value]) -> Result {
    let (items, separator) = (args[0].list()?, args.get(1).map(Value::text).transpose()?);
    budget::visit(items.len())?;
    let mut joined = TextBuilder::default();
    for (position, item) in items.iter().enumerate() {
        joined.push(if position == 0 {
            ""
        } else {
            separator.as_deref().unwrap_or(" ")
        })?;
        joined.push_value(item)?;
    }
    Ok(joined.finish())
}

pub(crate) fn lappend(list: &mut Value, items: &[Value]) -> Result<()> {
    match items {
        [] => list.list().map(drop),
        [item] => list.list_mut()?.push(item.clone()),
        _ => list.list_mut()?.extend(items),
    }
}

fn lassign(interp: &mut Interp, args: &[Value]) -> Result {
    let (items, names) = (args[0].list()?, &args[1..]);
    for (position, name) in names.iter().enumerate() {
        interp.write_var(name, items.get(position).cloned().unwrap_or_default())?;
    }
    List::copy_of(items.get(names.len()..).unwrap_or_default()).map(Value::from)
}

/// Gives `body` the indexes in `args`, where a single argument may be a list of them.
#[inline]
fn with_indexes<T>(args: &[Value], body: impl FnOnce(&[Value]) -> Result<T>) -> Result<T> {
    match args {
        [only]
            if only.small_int().is_none()
                && (only.pure_list().is_some() || attempt(only.index(0))?.is_none()) =>
        {
            let indexes = attempt(only.list())?;
            budget::steps(indexes.as_ref().map_or(0, |indexes| indexes.len() / 4))?;
            body(indexes.as_deref().map_or(args, |indexes| indexes))
        }
        _ => body(args),
    }
}

pub(crate) fn lindex(args: &[Value]) -> Result {
    with_indexes(&args[1..], |indexes| {
        indexes.iter().try_fold(args[0].clone(), |list, index| {
            let items = list.list()?;
            Ok(index
                .position(items.len())?
                .map(|position| items[position].clone())
                .unwrap_or_default())
        })
    })
}

/// A copy of `items` in which `range` is replaced with `new`.
fn spliced(items: &[Value], range: std::ops::Range<usize>, new: &[Value]) -> Result {
    let mut result = List::with_capacity(items.len() - range.len() + new.len())?;
    [&items[..range.start], new, &items[range.end..]]
        .into_iter()
        .try_for_each(|part| result.extend(part))?;
    Ok(result.into())
}

fn linsert(args: &[Value]) -> Result {
    let items = args[0].list()?;
    let at = args[1]
        .index(items.len() as i64)?
        .clamp(0, items.len() as i64) as usize;
    spliced(&items, at..at, &args[2..])
}

fn lreplace(args: &[Value]) -> Result {
    let items = args[0].list()?;
    spliced(
        &items,
        index_range(&args[1], &args[2], items.len())?,
        &args[3..],
    )
}

fn lrange(args: &[Value]) -> Result {
    let items = args[0].list()?;
    List::copy_of(&items[index_range(&args[1], &args[2], items.len())?]).map(Value::from)
}

fn lrepeat(args: &[Value]) -> Result {
    let bad = |_| {
        error(
            "TCL OPERATION LREPEAT NEGARG",
            format!("bad count \"{}\": must be integer >= 0", args[0]),
        )
    };
    let length = usize::try_from(args[0].int()?)
        .map_err(bad)?
        .saturating_mul(args.len() - 1);
    budget::items(length)?;
    let mut items = Vec::with_capacity(length);
    items.extend(args[1..].iter().cycle().take(length).cloned());
    Ok(List::from(items).into())
}

fn lreverse(args: &[Value]) -> Result {
    let mut items = List::copy_of(&args[0].list()?)?;
    items.reverse();
    Ok(items.into())
}

fn lset(list: &mut Value, args: &[Value]) -> Result<()> {
    let (new, indexes) = split_last(args)?;
    with_indexes(indexes, |indexes| {
        let position_in = |length: usize, index: &Value| {
            let position = usize::try_from(index.index(length as i64 - 1)?)
                .ok()
                .filter(|&position| position <= length);
            position.ok_or_else(|| error("TCL OPERATION LSET BADINDEX", "list index out of range"))
        };
        // The whole path is checked first, so that a bad one changes nothing.
        indexes.iter().try_fold(list.clone(), |list, index| {
            let items = list.list()?;
            Ok::<_, crate::Exception>(
                items
                    .get(position_in(items.len(), index)?)
                    .cloned()
                    .unwrap_or_default(),
            )
        })?;
        let mut target = list;
        for index in indexes {
            let items = target.list_mut()?;
            let position = position_in(items.len(), index)?;
            if position == items.len() {
                items.push(Value::EMPTY)?;
            }
            target = &mut items[position];
        }
        *target = new.clone();
        Ok(())
    })
}

fn split(args: &[Value]) -> Result {
    let (text, separators) = (args[0].scan()?, args.get(1).map(Value::text).transpose()?);
    let separators = separators.as_deref().unwrap_or(" \n\t\r");
    let piece = |piece| Ok(Value::word(piece));
    budget::reserve(text.len())?;
    budget::scan(text.len().saturating_mul(separators.len() / 8))?;
    match separators.parse::<char>() {
        _ if text.is_empty() || separators.is_empty() => {
            List::gather(text.chars().map(|character| Ok(character.into())))
        }
        Ok(separator) => List::gather(text.split(separator).map(piece)),
        Err(_) => List::gather(
            text.split(|character| separators.contains(character))
                .map(piece),
        ),
    }
    .map(Value::from)
}

//! The `array` ensemble. Elements are listed in the order in which they were first set.

use super::builtin::{Builtin, full};
use super::options::choose;
use crate::exception::error;
use crate::interp::{Slot, VariableName};
use crate::pattern::{Flags, glob};
use crate::value::{Key, List};
use crate::{Exception, Interp, Result, Value, budget};

pub(crate) const COMMANDS: &[Builtin] = &[
    full("array exists", "arrayName", |interp, args| {
        Ok(interp
            .inspect_array(&args[0].scan()?, |_| Ok(()))?
            .is_some()
            .into())
    }),
    full("array get", "arrayName ?pattern?", get),
    full("array names", "arrayName ?mode? ?pattern?", names),
    full("array set", "arrayName list", set),
    full("array size", "arrayName", size),
    full("array unset", "arrayName ?pattern?", unset),
    full("parray", "arrayName ?pattern?", parray),
];

/// The indexes that are `wanted`, each followed by its value if `with_values`.
fn select(
    interp: &mut Interp,
    name: &Value,
    with_values: bool,
    wanted: impl Fn(&Value) -> Result<bool>,
) -> Result<List> {
    let selected = interp.inspect_array(&name.scan()?, |elements| {
        budget::visit(elements.len())?;
        let mut selected = List::default();
        for (index, element) in elements.iter() {
            if let Ok(value) = element.read(None)
                && wanted(index)?
            {
                selected.extend(&[index.clone(), value][..1 + usize::from(with_values)])?;
            }
        }
        Ok(selected)
    })?;
    Ok(selected.unwrap_or_default())
}

/// The same for a glob pattern, if there is one. One without wildcards needs no search.
fn select_like(
    interp: &mut Interp,
    name: &Value,
    with_values: bool,
    pattern: Option<&Value>,
) -> Result<List> {
    match pattern {
        Some(index) if !glob::has_wildcards(&index.text()?) => {
            let key = Key::new(index)?;
            let found = interp.inspect_array(&name.scan()?, |elements| {
                Ok(elements.get(&key).and_then(|slot| slot.read(None).ok()))
            })?;
            found.flatten().map_or_else(
                || Ok(List::default()),
                |value| List::copy_of(&[index.clone(), value][..1 + usize::from(with_values)]),
            )
        }
        Some(pattern) => select(interp, name, with_values, |index| {
            glob::allows(Some(pattern), &index.text()?)
        }),
        None => select(interp, name, with_values, |_| Ok(true)),
    }
}

fn get(interp: &mut Interp, args: &[Value]) -> Result {
    select_like(interp, &args[0], true, args.get(1)).map(Value::from)
}

fn names(interp: &mut Interp, args: &[Value]) -> Result {
    let [name, mode, pattern] = args else {
        return select_like(interp, &args[0], false, args.get(1)).map(Value::from);
    };
    match choose(mode, "option", &["-exact", "-glob", "-regexp"])? {
        "-exact" => select(interp, name, false, |index| index.same_text(pattern)),
        "-glob" => select_like(interp, name, false, Some(pattern)),
        _ => {
            let regex = interp.regexes.get(pattern, Flags::default())?;
            select(interp, name, false, |index| regex.is_match(&index.text()?))
        }
    }
    .map(Value::from)
}

fn set(interp: &mut Interp, args: &[Value]) -> Result {
    let items = args[1].list()?;
    let (entries, []) = items.as_chunks() else {
        return Err(error(
            "TCL ARGUMENT FORMAT",
            "list must have an even number of elements",
        ));
    };
    budget::steps(entries.len())?;
    interp.array_mut(&args[0].scan()?, |elements| {
        entries.iter().try_for_each(|[index, value]| {
            elements
                .entry(&Key::new(index)?, Slot::Unset)?
                .write(None, value.clone())
        })
    })?;
    Ok(Value::EMPTY)
}

fn size(interp: &mut Interp, args: &[Value]) -> Result {
    let count = interp.inspect_array(&args[0].scan()?, |elements| {
        budget::skim(elements.len())?;
        Ok(elements.values().filter(|element| element.is_set()).count())
    })?;
    Ok(Value::from(count.unwrap_or(0)))
}

fn unset(interp: &mut Interp, args: &[Value]) -> Result {
    let base = args[0].scan()?;
    if args.len() == 2 {
        for index in select_like(interp, &args[0], false, args.get(1))?.iter() {
            interp.unset(
                VariableName {
                    base: &base,
                    index: Some(index),
                },
                false,
            )?;
        }
    } else if interp.inspect_array(&base, |_| Ok(()))?.is_some() {
        interp.unset(VariableName::whole(&base), false)?;
    }
    Ok(Value::EMPTY)
}

/// Prints the elements, sorted and aligned.
fn parray(interp: &mut Interp, args: &[Value]) -> Result {
    let name = args[0].scan()?;
    interp
        .inspect_array(&name, |_| Ok(()))?
        .ok_or_else(|| Exception::error(format!("\"{name}\" isn't an array")))?;
    let selected = select_like(interp, &args[0], true, args.get(1))?;
    budget::items(selected.len() * 2)?;
    let mut rows = selected
        .as_chunks()
        .0
        .iter()
        .map(|[index, value]| Ok((index.scan()?, value)))
        .collect::<Result<Vec<_>>>()?;
    rows.sort_by(|a, b| str::cmp(&a.0, &b.0));
    let width = rows
        .iter()
        .map(|(index, _)| index.chars().count())
        .max()
        .unwrap_or(0);
    for (index, value) in rows {
        let padding = " ".repeat(width - index.chars().count());
        interp.channels.write(
            "stdout",
            &format!("{name}({index}){padding} = {}", value.text()?),
            "\n",
        )?;
    }
    Ok(Value::EMPTY)
}

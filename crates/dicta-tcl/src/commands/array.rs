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
        Ok(is_array(interp, &args[0].scan()?)?.into())
    }),
    full("array get", "arrayName ?pattern?", get),
    full("array names", "arrayName ?mode? ?pattern?", names),
    full("array set", "arrayName list", set),
    full("array size", "arrayName", size),
    full("array unset", "arrayName ?pattern?", unset),
    full("parray", "arrayName ?pattern?", parray),
];

/// What is listed of each element.
#[derive(Clone, Copy)]
enum Listing {
    Indexes,
    IndexesAndValues,
}

impl Listing {
    fn add(self, list: &mut List, index: &Value, value: Value) -> Result<()> {
        match self {
            Self::Indexes => list.push(index.clone()),
            Self::IndexesAndValues => list.extend(&[index.clone(), value]),
        }
    }
}

fn is_array(interp: &mut Interp, name: &str) -> Result<bool> {
    Ok(interp.inspect_array(name, |_| Ok(()))?.is_some())
}

/// The elements whose index `is_wanted`. What is not an array has none.
fn select(
    interp: &mut Interp,
    name: &Value,
    listing: Listing,
    is_wanted: impl Fn(&Value) -> Result<bool>,
) -> Result<List> {
    let mut selected = List::default();
    interp.inspect_array(&name.scan()?, |elements| {
        budget::visit(elements.len())?;
        for (index, element) in elements.iter() {
            // An element that a link refers to stays in the table while it is unset.
            if let Ok(value) = element.read(None)
                && is_wanted(index)?
            {
                listing.add(&mut selected, index, value)?;
            }
        }
        Ok(())
    })?;
    Ok(selected)
}

/// The elements whose index fits a glob `pattern`, if there is one.
fn select_like(
    interp: &mut Interp,
    name: &Value,
    listing: Listing,
    pattern: Option<&Value>,
) -> Result<List> {
    let Some(pattern) = pattern else {
        return select(interp, name, listing, |_| Ok(true));
    };
    if glob::has_wildcards(&pattern.text()?) {
        let fits = |index: &Value| glob::allows(Some(pattern), &index.text()?);
        return select(interp, name, listing, fits);
    }

    // A pattern without wildcards is an index, and needs no search.
    let key = Key::new(pattern)?;
    let found = interp.inspect_array(&name.scan()?, |elements| {
        Ok(elements.get(&key).and_then(|slot| slot.read(None).ok()))
    })?;

    let mut selected = List::default();
    if let Some(value) = found.flatten() {
        listing.add(&mut selected, pattern, value)?;
    }
    Ok(selected)
}

/// `array get` gives indexes and values in turn.
fn get(interp: &mut Interp, args: &[Value]) -> Result {
    select_like(interp, &args[0], Listing::IndexesAndValues, args.get(1)).map(Value::from)
}

/// `array names` takes its pattern as a glob, unless a mode says otherwise.
fn names(interp: &mut Interp, args: &[Value]) -> Result {
    let listing = Listing::Indexes;
    let [name, mode, pattern] = args else {
        return select_like(interp, &args[0], listing, args.get(1)).map(Value::from);
    };

    let names = match choose(mode, "option", &["-exact", "-glob", "-regexp"])? {
        "-exact" => select(interp, name, listing, |index| index.same_text(pattern))?,
        "-glob" => select_like(interp, name, listing, Some(pattern))?,
        _ => {
            let regex = interp.regexes.get(pattern, Flags::default())?;
            select(interp, name, listing, |index| {
                regex.is_match(&index.text()?)
            })?
        }
    };
    Ok(names.into())
}

/// `array set` adds to an array, which it makes even if the list is empty.
fn set(interp: &mut Interp, args: &[Value]) -> Result {
    let items = args[1].list()?;
    let (entries, []) = items.as_chunks() else {
        let message = "list must have an even number of elements";
        return Err(error("TCL ARGUMENT FORMAT", message));
    };

    budget::steps(entries.len())?;
    interp.array_mut(&args[0].scan()?, |elements| {
        for [index, value] in entries {
            let element = elements.entry(&Key::new(index)?, Slot::Unset)?;
            element.write(None, value.clone())?;
        }
        Ok(())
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

/// `array unset` removes the elements that fit a pattern, or else the array. It leaves a scalar.
fn unset(interp: &mut Interp, args: &[Value]) -> Result {
    let base = args[0].scan()?;
    if let [name, pattern] = args {
        for index in select_like(interp, name, Listing::Indexes, Some(pattern))?.iter() {
            let element = VariableName {
                base: &base,
                index: Some(index),
            };
            interp.unset(element, false)?;
        }
    } else if is_array(interp, &base)? {
        interp.unset(VariableName::whole(&base), false)?;
    }
    Ok(Value::EMPTY)
}

/// `parray` prints the elements, sorted and aligned.
fn parray(interp: &mut Interp, args: &[Value]) -> Result {
    let name = args[0].scan()?;
    if !is_array(interp, &name)? {
        return Err(Exception::error(format!("\"{name}\" isn't an array")));
    }

    let selected = select_like(interp, &args[0], Listing::IndexesAndValues, args.get(1))?;
    // A row is larger than its two values.
    budget::items(selected.len() * 2)?;
    let mut rows = Vec::new();
    let mut width = 0;
    for [index, value] in selected.as_chunks().0 {
        let index = index.scan()?;
        width = width.max(index.chars().count());
        rows.push((index, value));
    }
    rows.sort_by(|(left, _), (right, _)| str::cmp(left, right));

    for (index, value) in rows {
        let padding = " ".repeat(width - index.chars().count());
        let line = format!("{name}({index}){padding} = {}", value.text()?);
        interp.channels.write("stdout", &line, "\n")?;
    }
    Ok(Value::EMPTY)
}

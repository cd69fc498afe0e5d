//! The `dict` ensemble.

use dicta_core::did_you_mean;

use super::builtin::{Builtin, Update, full, pairs, pure, split_last, update};
use super::control::{Round, round};
use super::options::choose;
use super::{INCREMENT, list};
use crate::exception::{attempt, caught, error, lookup_error, wrong_args};
use crate::interp::{Slot, VariableName};
use crate::pattern::glob;
use crate::value::{Key, List, Table};
use crate::{Exception, Interp, Result, Value, budget};

pub(crate) const COMMANDS: &[Builtin] = &[
    update(
        "dict append",
        "dictVarName key ?value ...?",
        Update::from_empty(append),
    ),
    pure("dict create", "?key value ...?", |args| {
        replaced(Value::EMPTY, args)
    }),
    pure("dict exists", "dictionary key ?key ...?", exists),
    full("dict filter", "dictionary filterType ?arg ...?", filter),
    full("dict for", "varNames dictionary script", for_),
    pure("dict get", "dictionary ?key ...?", get),
    pure("dict getdef", "dictionary ?key ...? key default", getdef),
    pure(
        "dict getwithdefault",
        "dictionary ?key ...? key default",
        getdef,
    ),
    update(
        "dict incr",
        "dictVarName key ?increment?",
        Update::from_empty(incr),
    ),
    pure("dict info", "dictionary", info),
    pure("dict keys", "dictionary ?pattern?", keys),
    update(
        "dict lappend",
        "dictVarName key ?value ...?",
        Update::from_empty(lappend),
    ),
    full("dict map", "varNames dictionary script", map),
    pure("dict merge", "?dictionary ...?", merge),
    pure("dict remove", "dictionary ?key ...?", remove),
    pure("dict replace", "dictionary ?key value ...?", |args| {
        replaced(args[0].clone(), &args[1..])
    }),
    update(
        "dict set",
        "dictVarName key ?key ...? value",
        Update::from_empty(set),
    ),
    pure("dict size", "dictionary", |args| {
        Ok(args[0].dict()?.len().into())
    }),
    update(
        "dict unset",
        "dictVarName key ?key ...?",
        Update::from_empty(unset),
    ),
    full(
        "dict update",
        "dictVarName key varName ?key varName ...? script",
        update_,
    ),
    pure("dict values", "dictionary ?pattern?", |args| {
        matching(args[0].dict()?.values(), args.get(1))
    }),
    full("dict with", "dictVarName ?key ...? script", with),
];

/// A key that is not in its dictionary.
struct MissingKey<'k> {
    key: &'k Value,
    dictionary: Value,
}

/// The value at the end of `path`. The outer error is for something that is not a dictionary.
#[inline]
fn follow<'k>(dictionary: &Value, path: &'k [Value]) -> Result<Result<Value, MissingKey<'k>>> {
    let mut dictionary = dictionary.clone();
    for key in path {
        dictionary = match dictionary.dict()?.get(&Key::new(key)?) {
            Some(value) => value.clone(),
            None => return Ok(Err(MissingKey { key, dictionary })),
        };
    }
    Ok(Ok(dictionary))
}

#[cold]
fn unknown_key(MissingKey { key, dictionary }: MissingKey<'_>) -> Exception {
    let key = key.quoted();
    let message = format!("key \"{key}\" not known in dictionary");
    lookup_error("DICT", &key, message).help(move || {
        let table = dictionary.dict().ok()?;
        did_you_mean(&key, table.keys().filter_map(Value::kept_text))
    })
}

/// The dictionary at the end of `path`, to change. Those that are missing on the way are made.
#[inline]
fn follow_mut<'d>(dictionary: &'d mut Value, path: &[Value]) -> Result<&'d mut Table<Value>> {
    let mut table = dictionary.dict_mut()?;
    for key in path {
        table = table.entry(&Key::new(key)?, Value::EMPTY)?.dict_mut()?;
    }
    Ok(table)
}

fn get(args: &[Value]) -> Result {
    if let [dictionary] = args {
        return dictionary.dict()?.to_list().map(Value::from);
    }
    follow(&args[0], &args[1..])?.map_err(unknown_key)
}

fn getdef(args: &[Value]) -> Result {
    let (default, path) = split_last(&args[1..])?;
    Ok(follow(&args[0], path)?.unwrap_or_else(|_| default.clone()))
}

/// `dict exists` gives 0, and no error, if the path leads through what is not a dictionary.
fn exists(args: &[Value]) -> Result {
    let found = attempt(follow(&args[0], &args[1..]))?;
    Ok(matches!(found, Some(Ok(_))).into())
}

fn info(args: &[Value]) -> Result {
    let count = args[0].dict()?.len();
    Ok(format!("{count} entries in table, in the order of their insertion").into())
}

/// The list of those `values` that fit a glob `pattern`, if there is one.
fn matching<'a>(
    values: impl ExactSizeIterator<Item = &'a Value>,
    pattern: Option<&Value>,
) -> Result {
    budget::items(values.len())?;
    let Some(pattern) = pattern.map(Value::text).transpose()? else {
        return Ok(values.cloned().collect());
    };
    let mut fitting = List::default();
    for value in values {
        if glob::matches(&pattern, &value.text()?, false)? {
            fitting.push(value.clone())?;
        }
    }
    Ok(fitting.into())
}

fn keys(args: &[Value]) -> Result {
    matching(args[0].dict()?.keys(), args.get(1))
}

fn replaced(mut dictionary: Value, entries: &[Value]) -> Result {
    if !entries.len().is_multiple_of(2) {
        return Err(Exception::usage());
    }
    dictionary.dict_mut()?.insert_pairs(entries)?;
    Ok(dictionary)
}

fn remove(args: &[Value]) -> Result {
    let mut dictionary = args[0].clone();
    let table = dictionary.dict_mut()?;
    for key in &args[1..] {
        table.remove(&Key::new(key)?);
    }
    Ok(dictionary)
}

fn merge(args: &[Value]) -> Result {
    // The first must be a dictionary too, but keeps its text unless something is added to it.
    let mut merged = args.first().cloned().unwrap_or_default();
    merged.dict()?;

    for other in args.iter().skip(1) {
        let entries = other.dict()?.to_list()?;
        if !entries.is_empty() {
            merged.dict_mut()?.insert_pairs(&entries)?;
        }
    }
    Ok(merged)
}

fn set(dictionary: &mut Value, args: &[Value]) -> Result<()> {
    let [path @ .., key, value] = args else {
        return Err(Exception::usage());
    };
    follow_mut(dictionary, path)?.insert(&Key::new(key)?, value.clone())
}

fn unset(dictionary: &mut Value, args: &[Value]) -> Result<()> {
    let (key, path) = split_last(args)?;
    // The last key may be missing, but the way to it must exist and is not to be made.
    follow(dictionary, path)?.map_err(unknown_key)?;
    follow_mut(dictionary, path)?.remove(&Key::new(key)?);
    Ok(())
}

/// Applies `update` to the value of the key that `args` start with. A failure adds no key.
#[inline]
fn update_entry(dictionary: &mut Value, args: &[Value], update: Update) -> Result<()> {
    let table = dictionary.dict_mut()?;
    let key = Key::new(&args[0])?;
    if let Some(value) = table.get_mut(&key) {
        return (update.change)(value, &args[1..]);
    }
    let mut value = (update.start)(&args[1..]).unwrap_or_default();
    (update.change)(&mut value, &args[1..])?;
    table.insert(&key, value)
}

fn append(dictionary: &mut Value, args: &[Value]) -> Result<()> {
    update_entry(dictionary, args, Update::from_empty(Value::append))
}

fn lappend(dictionary: &mut Value, args: &[Value]) -> Result<()> {
    update_entry(dictionary, args, Update::from_empty(list::lappend))
}

fn incr(dictionary: &mut Value, args: &[Value]) -> Result<()> {
    update_entry(dictionary, args, INCREMENT)
}

/// Runs `body` for each entry, and gives `collect` the entry and the result of each whole round.
fn each(
    interp: &mut Interp,
    [names, dictionary, body]: [&Value; 3],
    mut collect: impl FnMut(&mut Interp, [&Value; 2], Value) -> Result<()>,
) -> Result<()> {
    let names = names.list()?;
    let [key_name, value_name] = &names[..] else {
        let message = "must have exactly two variable names";
        return Err(error("TCL SYNTAX dict for", message));
    };

    for (key, value) in dictionary.dict()?.iter() {
        interp.write_var(key_name, key.clone())?;
        interp.write_var(value_name, value.clone())?;
        match round(interp, body)? {
            Round::Gave(result) => collect(interp, [key, value], result)?,
            Round::Continued => {}
            Round::Broke => break,
        }
    }
    Ok(())
}

fn for_(interp: &mut Interp, args: &[Value]) -> Result {
    each(interp, [&args[0], &args[1], &args[2]], |_, _, _| Ok(()))?;
    Ok(Value::EMPTY)
}

/// `dict map` stores each result under what the key's variable holds after the body.
fn map(interp: &mut Interp, args: &[Value]) -> Result {
    let names = args[0].list()?;
    let mut mapped = Table::default();
    each(
        interp,
        [&args[0], &args[1], &args[2]],
        |interp, _, result| {
            let key = interp.read_var(&names[0])?;
            mapped.insert(&Key::new(&key)?, result)
        },
    )?;
    Ok(mapped.into())
}

fn filter(interp: &mut Interp, args: &[Value]) -> Result {
    let dictionary = &args[0];
    let rest = &args[2..];
    match choose(&args[1], "filterType", &["key", "script", "value"])? {
        "key" => filter_by_patterns(dictionary, rest, |key, _| key),
        "value" => filter_by_patterns(dictionary, rest, |_, value| value),
        _ => filter_by_script(interp, dictionary, rest),
    }
}

/// The entries whose `side` fits any of the `patterns`.
fn filter_by_patterns(
    dictionary: &Value,
    patterns: &[Value],
    side: for<'v> fn(&'v Value, &'v Value) -> &'v Value,
) -> Result {
    let mut kept = Table::default();
    for (key, value) in dictionary.dict()?.iter() {
        budget::steps(1)?;
        budget::visit(patterns.len())?;
        for pattern in patterns {
            if glob::allows(Some(pattern), &side(key, value).text()?)? {
                kept.insert(&Key::new(key)?, value.clone())?;
                break;
            }
        }
    }
    Ok(kept.into())
}

fn filter_by_script(interp: &mut Interp, dictionary: &Value, args: &[Value]) -> Result {
    let [names, body] = args else {
        return Err(wrong_args(
            "dict filter dictionary script {keyVarName valueVarName} filterScript",
        ));
    };

    let mut kept = Table::default();
    each(
        interp,
        [names, dictionary, body],
        |_, [key, value], result| {
            if result.truth()? {
                kept.insert(&Key::new(key)?, value.clone())?;
            }
            Ok(())
        },
    )?;
    Ok(kept.into())
}

/// Runs `body`, and then stores the variable of each of the `bindings` under its key, at `path` in
/// the variable `name`. They are stored after an error too.
fn run_and_store(
    interp: &mut Interp,
    body: &Value,
    name: &Value,
    path: &[Value],
    bindings: &[[Value; 2]],
) -> Result {
    let outcome = caught(interp.run(body))?;

    // If the body has removed the dictionary, there is nowhere to store them.
    match interp.peek_var(name)? {
        Some(dictionary) if follow(&dictionary, path)?.is_ok() => {}
        _ => return outcome,
    }

    // The variables are read first, since none can be while the dictionary is being changed.
    let mut entries = Vec::with_capacity(bindings.len());
    for [key, variable] in bindings {
        entries.push((key, interp.peek_var(variable)?));
    }
    VariableName::parse(name, |name| {
        interp.modify(name, |slot| {
            if let Slot::Scalar(dictionary) = slot {
                store(follow_mut(dictionary, path)?, entries)?;
            }
            Ok(())
        })
    })?;
    outcome
}

/// Sets each key that has a value, and removes the others.
fn store(table: &mut Table<Value>, entries: Vec<(&Value, Option<Value>)>) -> Result<()> {
    for (key, value) in entries {
        let key = Key::new(key)?;
        if let Some(value) = value {
            table.insert(&key, value)?;
        } else {
            table.remove(&key);
        }
    }
    Ok(())
}

/// `dict update` lends some entries to variables while its body runs.
fn update_(interp: &mut Interp, args: &[Value]) -> Result {
    let (body, bindings) = split_last(&args[1..])?;
    let bindings = pairs(bindings)?;

    let table = interp.read_var(&args[0])?.dict()?;
    for [key, variable] in bindings {
        match table.get(&Key::new(key)?) {
            Some(value) => interp.write_var(variable, value.clone())?,
            None => VariableName::parse(variable, |name| interp.unset(name, false))?,
        }
    }
    // While it is held here, the dictionary could not be changed in place.
    drop(table);

    run_and_store(interp, body, &args[0], &[], bindings)
}

/// `dict with` lends each entry to the variable that its key names.
fn with(interp: &mut Interp, args: &[Value]) -> Result {
    let (body, path) = split_last(&args[1..])?;
    let inner = follow(&interp.read_var(&args[0])?, path)?;
    let mut bindings = inner.map_err(unknown_key)?.dict()?.to_list()?;

    // Each value moves to its variable, and leaves the name of that in its place.
    for [key, place] in bindings.as_chunks_mut().0 {
        interp.meter.step(1)?;
        let value = std::mem::replace(place, key.clone());
        interp.write_var(key, value)?;
    }
    run_and_store(interp, body, &args[0], path, bindings.as_chunks().0)
}

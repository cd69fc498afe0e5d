//! The `dict` ensemble.

use dicta_core::did_you_mean;

use super::builtin::{Builtin, Update, full, pairs, pure, split_last, update};
use super::control::{Round, round};
use super::options::choose;
use super::{INCREMENT, list};
use crate::exception::{attempt, error, lookup_error, wrong_args};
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

/// The value at the end of `path`, or the key that is missing and the dictionary that lacks it.
#[inline]
fn follow<'k>(dictionary: &Value, path: &'k [Value]) -> Result<Result<Value, (&'k Value, Value)>> {
    let mut current = dictionary.clone();
    for key in path {
        current = match current.dict()?.get(&Key::new(key)?) {
            Some(value) => value.clone(),
            None => return Ok(Err((key, current))),
        };
    }
    Ok(Ok(current))
}

#[cold]
fn unknown_key((key, dictionary): (&Value, Value)) -> Exception {
    let key = key.quoted();
    lookup_error(
        "DICT",
        &key,
        format!("key \"{key}\" not known in dictionary"),
    )
    .help(move || {
        did_you_mean(
            &key,
            dictionary.dict().ok()?.keys().filter_map(Value::kept_text),
        )
    })
}

/// The dictionary at the end of `path`, to change. Those that are missing on the way are made.
#[inline]
fn follow_mut<'d>(dictionary: &'d mut Value, path: &[Value]) -> Result<&'d mut Table<Value>> {
    path.iter().try_fold(dictionary.dict_mut()?, |table, key| {
        table.entry(&Key::new(key)?, Value::EMPTY)?.dict_mut()
    })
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

fn exists(args: &[Value]) -> Result {
    Ok(matches!(attempt(follow(&args[0], &args[1..]))?, Some(Ok(_))).into())
}

fn info(args: &[Value]) -> Result {
    Ok(format!(
        "{} entries in table, in the order of their insertion",
        args[0].dict()?.len()
    )
    .into())
}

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
    pairs(entries)?;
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
    follow(dictionary, path)?.map_err(unknown_key)?;
    follow_mut(dictionary, path)?.remove(&Key::new(key)?);
    Ok(())
}

/// Applies `update` to the value of the key that `args` start with. A failure adds no key.
#[inline]
fn update_entry(dictionary: &mut Value, args: &[Value], update: Update) -> Result<()> {
    let (table, key) = (dictionary.dict_mut()?, Key::new(&args[0])?);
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
/// Tells whether the loop ran to its end.
fn each(
    interp: &mut Interp,
    [names, dictionary, body]: [&Value; 3],
    mut collect: impl FnMut(&mut Interp, [&Value; 2], Value) -> Result<()>,
) -> Result<bool> {
    let names = names.list()?;
    let [key_name, value_name] = &names[..] else {
        return Err(error(
            "TCL SYNTAX dict for",
            "must have exactly two variable names",
        ));
    };
    for (key, value) in dictionary.dict()?.iter() {
        interp.write_var(key_name, key.clone())?;
        interp.write_var(value_name, value.clone())?;
        match round(interp, body)? {
            Round::Gave(result) => collect(interp, [key, value], result)?,
            Round::Continued => {}
            Round::Broke => return Ok(false),
        }
    }
    Ok(true)
}

fn for_(interp: &mut Interp, args: &[Value]) -> Result {
    each(interp, [&args[0], &args[1], &args[2]], |_, _, _| Ok(())).map(|_| Value::EMPTY)
}

fn map(interp: &mut Interp, args: &[Value]) -> Result {
    let (names, mut mapped) = (args[0].list()?, Table::default());
    each(
        interp,
        [&args[0], &args[1], &args[2]],
        |interp, _, result| mapped.insert(&Key::new(&interp.read_var(&names[0])?)?, result),
    )?;
    Ok(mapped.into())
}

fn filter(interp: &mut Interp, args: &[Value]) -> Result {
    let mut kept = Table::default();
    match (
        choose(&args[1], "filterType", &["key", "script", "value"])?,
        &args[2..],
    ) {
        ("script", [names, body]) => {
            each(
                interp,
                [names, &args[0], body],
                |_, [key, value], result| {
                    if result.truth()? {
                        kept.insert(&Key::new(key)?, value.clone())
                    } else {
                        Ok(())
                    }
                },
            )?;
        }
        ("script", _) => {
            return Err(wrong_args(
                "dict filter dictionary script {keyVarName valueVarName} filterScript",
            ));
        }
        (side, patterns) => {
            for (key, value) in args[0].dict()?.iter() {
                budget::steps(1 + patterns.len() / 4)?;
                for pattern in patterns {
                    if glob::allows(
                        Some(pattern),
                        &if side == "key" { key } else { value }.text()?,
                    )? {
                        kept.insert(&Key::new(key)?, value.clone())?;
                        break;
                    }
                }
            }
        }
    }
    Ok(kept.into())
}

/// Runs `body`, then stores each variable of `bindings` under its key, at `path` in the variable `name`.
fn run_and_store(
    interp: &mut Interp,
    body: &Value,
    name: &Value,
    path: &[Value],
    bindings: &[[Value; 2]],
) -> Result {
    let outcome = match interp.run(body) {
        Err(exception) => Err(exception.catchable()?),
        result => result,
    };
    // If the body has removed the dictionary, there is nowhere to store them.
    match interp.peek_var(name)? {
        Some(dictionary) if follow(&dictionary, path)?.is_ok() => {}
        _ => return outcome,
    }
    let values = bindings
        .iter()
        .map(|[_, variable]| interp.peek_var(variable))
        .collect::<Result<Vec<_>>>()?;
    let store = |dictionary: &mut Value| {
        let table = follow_mut(dictionary, path)?;
        bindings
            .iter()
            .zip(values)
            .try_for_each(|([key, _], value)| match value {
                Some(value) => table.insert(&Key::new(key)?, value),
                None => Key::new(key).map(|key| drop(table.remove(&key))),
            })
    };
    VariableName::parse(name, |name| {
        interp.modify(name, |slot| {
            if let Slot::Scalar(dictionary) = slot {
                Ok(store(dictionary)?)
            } else {
                Ok(())
            }
        })
    })?;
    outcome
}

fn update_(interp: &mut Interp, args: &[Value]) -> Result {
    let (body, bindings) = split_last(&args[1..])?;
    let (bindings, table) = (pairs(bindings)?, interp.read_var(&args[0])?.dict()?);
    for [key, variable] in bindings {
        match table.get(&Key::new(key)?) {
            Some(value) => interp.write_var(variable, value.clone())?,
            None => VariableName::parse(variable, |name| interp.unset(name, false))?,
        }
    }
    drop(table);
    run_and_store(interp, body, &args[0], &[], bindings)
}

fn with(interp: &mut Interp, args: &[Value]) -> Result {
    let (body, path) = split_last(&args[1..])?;
    let mut bindings = follow(&interp.read_var(&args[0])?, path)?
        .map_err(unknown_key)?
        .dict()?
        .to_list()?;
    for [key, value] in bindings.as_chunks_mut().0 {
        interp.meter.step(1)?;
        interp.write_var(key, std::mem::replace(value, key.clone()))?;
    }
    run_and_store(interp, body, &args[0], path, bindings.as_chunks().0)
}

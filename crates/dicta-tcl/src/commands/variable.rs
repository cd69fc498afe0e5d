//! Setting, unsetting and linking variables.

use std::rc::Rc;

use super::builtin::{Builtin, Update, full, update};
use crate::arithmetic::Binary;
use crate::exception::{error, lookup_error};
use crate::interp::{Home, Namespace, Slot, VariableName, split_qualified};
use crate::syntax::split_element;
use crate::{Interp, Result, Value};

pub(crate) const COMMANDS: &[Builtin] = &[
    update(
        "append",
        "varName ?value ...?",
        Update {
            start: |args| args.first().map(|_| Value::EMPTY),
            change: Value::append,
        },
    ),
    full("global", "?varName ...?", global),
    update("incr", "varName ?increment?", INCREMENT),
    full("set", "varName ?newValue?", set),
    full("unset", "?-nocomplain? ?--? ?name ...?", unset),
    full(
        "upvar",
        "?level? otherVar localVar ?otherVar localVar ...?",
        upvar,
    ),
    full("variable", "?name value ...? ?name?", variable),
];

pub(crate) const INCREMENT: Update = Update {
    start: |_| Some(Value::from(0i64)),
    change: incr,
};

fn incr(value: &mut Value, args: &[Value]) -> Result<()> {
    let one = Value::from(1i64);
    let by = args.first().unwrap_or(&one);
    if value.small_int().and(by.small_int()).is_none() {
        value.integer().and_then(|_| by.integer())?;
    }
    *value = Binary::Add.apply(value, by)?;
    Ok(())
}

fn set(interp: &mut Interp, args: &[Value]) -> Result {
    match args.get(1) {
        Some(value) => interp
            .write_var(&args[0], value.clone())
            .map(|()| value.clone()),
        None => interp.read_var(&args[0]),
    }
}

fn unset(interp: &mut Interp, mut names: &[Value]) -> Result {
    let mut skip = |option| {
        names.first().is_some_and(|word| word.is(option)) && names.split_off_first().is_some()
    };
    let must_exist = !skip("-nocomplain");
    skip("--");
    names
        .iter()
        .try_for_each(|name| VariableName::parse(name, |name| interp.unset(name, must_exist)))?;
    Ok(Value::EMPTY)
}

/// Makes `local` a name for the variable `other` of `namespace`.
pub(crate) fn link_to_namespace(
    interp: &mut Interp,
    namespace: &Rc<Namespace>,
    other: &Value,
    local: &str,
) -> Result<()> {
    let target = VariableName::parse(other, |name| {
        let home = interp
            .namespace_variable(namespace, name.base)
            .map(Home::Shared);
        interp.share(home, name)
    })?;
    interp.link(local, target)
}

fn global(interp: &mut Interp, names: &[Value]) -> Result {
    if interp.frame().layout.is_some() {
        let global = interp.global.clone();
        for name in names {
            link_to_namespace(interp, &global, name, split_qualified(&name.text()?).1)?;
        }
    }
    Ok(Value::EMPTY)
}

fn upvar(interp: &mut Interp, args: &[Value]) -> Result {
    let (level, pairs) = args.as_rchunks();
    let frame = match level.first() {
        Some(word) => interp.frame_named(word)?.ok_or_else(|| {
            lookup_error("LEVEL", &word.quoted(), format!("bad level \"{word}\""))
        })?,
        None => interp.calling_frame()?,
    };
    for [other, local] in pairs {
        let local = local.scan()?;
        let is_into_namespace = !interp.is_local(&local);
        let target = interp.in_frame(frame, |interp| {
            VariableName::parse(other, |name| {
                let home = interp.locate_making(name.base);
                let is_own = |index: usize| !matches!(interp.slots[index], Slot::Link(_));
                if is_into_namespace && matches!(home, Ok(Home::Local(index)) if is_own(index)) {
                    let reason =
                        "can't create namespace variable that refers to procedure variable";
                    return Err(error(
                        "TCL UPVAR INVERTED",
                        format!("bad variable name \"{local}\": {reason}"),
                    ));
                }
                interp.share(home, name)
            })
        })?;
        interp.link(&local, target)?;
    }
    Ok(Value::EMPTY)
}

fn variable(interp: &mut Interp, args: &[Value]) -> Result {
    let namespace = interp.namespace().clone();
    for declaration in args.chunks(2) {
        let text = declaration[0].scan()?;
        let name = VariableName::whole(&text);
        if split_element(&text).1.is_some() {
            return Err(error(
                "TCL UPVAR LOCAL_ELEMENT",
                format!("can't define \"{text}\": name refers to an element in an array"),
            ));
        }
        let variable = interp
            .namespace_variable(&namespace, &text)
            .map_err(|fault| name.fault("define", fault))?;
        variable.is_declared.set(true);
        if let Some(value) = declaration.get(1) {
            variable
                .slot
                .borrow_mut()
                .write(None, value.clone())
                .map_err(|fault| name.fault("set", fault))?;
        }
        if interp.frame().layout.is_some() {
            interp.link(split_qualified(&text).1, variable)?;
        }
    }
    Ok(Value::EMPTY)
}

//! Setting, unsetting and linking variables.

use std::rc::Rc;

use super::builtin::{Builtin, Update, full, update};
use super::options::take_flag;
use crate::arithmetic::Binary;
use crate::exception::error;
use crate::interp::{Home, Namespace, Variable, VariableName, bad_level, split_qualified};
use crate::syntax::split_element;
use crate::{Interp, Result, Value};

pub(crate) const COMMANDS: &[Builtin] = &[
    update(
        "append",
        "varName ?value ...?",
        Update {
            // With nothing to append it only reads the variable, which must then exist.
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

    // Addition would take floats too.
    if value.small_int().is_none() || by.small_int().is_none() {
        value.integer()?;
        by.integer()?;
    }
    *value = Binary::Add.apply(value, by)?;
    Ok(())
}

fn set(interp: &mut Interp, args: &[Value]) -> Result {
    let Some(value) = args.get(1) else {
        return interp.read_var(&args[0]);
    };
    interp.write_var(&args[0], value.clone())?;
    Ok(value.clone())
}

fn unset(interp: &mut Interp, mut names: &[Value]) -> Result {
    let must_exist = !take_flag(&mut names, "-nocomplain");
    take_flag(&mut names, "--");
    for name in names {
        VariableName::parse(name, |name| interp.unset(name, must_exist))?;
    }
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

/// `global` does nothing outside a procedure.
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
    // Names come in pairs, so there is a level exactly if one word is left over.
    let (level, pairs) = args.as_rchunks();
    let frame = match level.first() {
        Some(word) => interp.frame_named(word)?.ok_or_else(|| bad_level(word))?,
        None => interp.calling_frame()?,
    };

    for [other, local] in pairs {
        let local = local.scan()?;
        let target = upvar_target(interp, frame, other, &local)?;
        interp.link(&local, target)?;
    }
    Ok(Value::EMPTY)
}

/// The variable `other` of `frame`, for `local` to be linked to.
fn upvar_target(
    interp: &mut Interp,
    frame: usize,
    other: &Value,
    local: &str,
) -> Result<Rc<Variable>> {
    let is_in_namespace = !interp.is_local(local);
    interp.in_frame(frame, |interp| {
        VariableName::parse(other, |name| {
            // A namespace outlives a procedure's own variables.
            let home = interp.locate_making(name.base);
            if is_in_namespace && interp.is_own_local(name.base) {
                let reason = "can't create namespace variable that refers to procedure variable";
                let message = format!("bad variable name \"{local}\": {reason}");
                return Err(error("TCL UPVAR INVERTED", message));
            }
            interp.share(home, name)
        })
    })
}

/// `variable` declares variables in the current namespace. In a procedure it also links to them.
fn variable(interp: &mut Interp, args: &[Value]) -> Result {
    let namespace = interp.namespace().clone();
    for declaration in args.chunks(2) {
        let text = declaration[0].scan()?;
        if let (_, Some(_)) = split_element(&text) {
            let message = format!("can't define \"{text}\": name refers to an element in an array");
            return Err(error("TCL UPVAR LOCAL_ELEMENT", message));
        }

        let name = VariableName::whole(&text);
        let variable = interp
            .namespace_variable(&namespace, &text)
            .map_err(|fault| name.fault("define", fault))?;
        variable.is_declared.set(true);

        if let Some(value) = declaration.get(1) {
            let written = variable.slot.borrow_mut().write(None, value.clone());
            written.map_err(|fault| name.fault("set", fault))?;
        }
        if interp.frame().layout.is_some() {
            let (_, tail) = split_qualified(&text);
            interp.link(tail, variable)?;
        }
    }
    Ok(Value::EMPTY)
}

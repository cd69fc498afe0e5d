//! The `info` ensemble.

use std::rc::{Rc, Weak};

use dicta_core::Dict;

use super::builtin::{Builtin, full, pure};
use super::{TCL_PATCH_LEVEL, TCL_VERSION};
use crate::exception::lookup_error;
use crate::interp::{CommandKind, Namespace, Procedure, Slot, VariableName, split_qualified};
use crate::pattern::glob;
use crate::value::List;
use crate::{Interp, Result, Value, budget};

pub(crate) const COMMANDS: &[Builtin] = &[
    full("info args", "procname", arguments),
    full("info body", "procname", |interp, args| {
        Ok(procedure(interp, &args[0])?.body.clone())
    }),
    full("info cmdtype", "command", cmdtype),
    full("info commands", "?pattern?", commands),
    pure("info complete", "command", |args| {
        crate::syntax::completeness(&args[0].scan()?).map(Value::from)
    }),
    full("info default", "procname arg varname", default),
    full("info exists", "varName", |interp, args| {
        VariableName::parse(&args[0], |name| {
            interp.exists_at(interp.locate(name.base), name.index)
        })
        .map(Value::from)
    }),
    full("info functions", "?pattern?", functions),
    full("info globals", "?pattern?", globals),
    full("info level", "?number?", level),
    full("info locals", "?pattern?", |interp, args| {
        locals(interp, args.first(), |slot| {
            slot.is_set() && !matches!(slot, Slot::Link(_))
        })
    }),
    pure("info patchlevel", "", |_| Ok(TCL_PATCH_LEVEL.into())),
    full("info procs", "?pattern?", |interp, args| {
        list_visible(interp, args.first(), Vec::new(), procedure_names)
    }),
    full("info script", "?filename?", script),
    pure("info tclversion", "", |_| Ok(TCL_VERSION.into())),
    full("info vars", "?pattern?", vars),
];

fn procedure(interp: &Interp, name: &Value) -> Result<Rc<Procedure>> {
    if let Some(CommandKind::Procedure(procedure)) = interp.kind_of_command(name)? {
        return Ok(procedure);
    }
    let message = format!("\"{name}\" isn't a procedure");
    Err(lookup_error("PROCEDURE", &name.text()?, message))
}

fn arguments(interp: &mut Interp, args: &[Value]) -> Result {
    let mut names = List::default();
    for parameter in &procedure(interp, &args[0])?.parameters {
        names.push(parameter.name.clone())?;
    }
    Ok(names.into())
}

fn functions(interp: &mut Interp, args: &[Value]) -> Result {
    match interp.global.descend("tcl::mathfunc") {
        Some(functions) => list_names(command_names(&functions), args.first(), None),
        None => Ok(Value::EMPTY),
    }
}

/// `info cmdtype` is Molt's, and tells only procedures from all else.
fn cmdtype(interp: &mut Interp, args: &[Value]) -> Result {
    let name = &args[0];
    match interp.kind_of_command(name)? {
        Some(CommandKind::Procedure(_)) => Ok("proc".into()),
        Some(_) => Ok("native".into()),
        None => {
            let message = format!("\"{name}\" isn't a command");
            Err(lookup_error("COMMAND", &name.text()?, message))
        }
    }
}

/// `info default` tells whether a parameter has a default, and puts that in a variable.
fn default(interp: &mut Interp, args: &[Value]) -> Result {
    let name = &args[0];
    let procedure = procedure(interp, name)?;
    let wanted = args[1].text()?;

    budget::visit(procedure.parameters.len())?;
    let mut parameters = procedure.parameters.iter();
    let Some(parameter) = parameters.find(|parameter| parameter.name.has_text(&wanted)) else {
        let message = format!("procedure \"{name}\" doesn't have an argument \"{wanted}\"");
        return Err(lookup_error("ARGUMENT", &wanted, message));
    };

    interp.write_var(&args[2], parameter.default.clone().unwrap_or_default())?;
    Ok(parameter.default.is_some().into())
}

/// The `names` that fit `pattern`, each once, and in full if they are `within` a namespace.
fn list_names(
    names: impl IntoIterator<Item = String>,
    pattern: Option<&Value>,
    within: Option<&Namespace>,
) -> Result {
    let mut seen = Dict::new();
    let mut listed = List::default();
    for name in names {
        budget::steps(1)?;
        budget::scan(name.len())?;
        if !glob::allows(pattern, &name)? || seen.contains_key(&name) {
            continue;
        }

        listed.push(match within {
            Some(namespace) => Value::copy_of(&namespace.qualify(&name))?,
            None => Value::copy_of(&name)?,
        })?;
        seen.insert(name, ());
    }
    Ok(listed.into())
}

/// Lists from the namespace that a qualified `pattern` names, or else from this and the `others`.
fn list_visible(
    interp: &Interp,
    pattern: Option<&Value>,
    others: Vec<Rc<Namespace>>,
    names: fn(&Namespace) -> Vec<String>,
) -> Result {
    let text = pattern.map(Value::scan).transpose()?;
    let (path, tail) = split_qualified(text.as_deref().unwrap_or_default());
    if path.is_empty() {
        let visible = std::iter::once(interp.namespace()).chain(&others);
        return list_names(
            visible.flat_map(|namespace| names(namespace)),
            pattern,
            None,
        );
    }

    // Only the last part of a pattern may have wildcards.
    let Some(namespace) = interp.start_of(path).descend(path) else {
        return Ok(Value::EMPTY);
    };
    list_names(names(&namespace), Some(&tail.into()), Some(&namespace))
}

fn command_names(namespace: &Namespace) -> Vec<String> {
    namespace
        .commands
        .borrow()
        .keys()
        .map(ToString::to_string)
        .collect()
}

fn procedure_names(namespace: &Namespace) -> Vec<String> {
    let commands = namespace.commands.borrow();
    commands
        .iter()
        .filter(|(_, command)| matches!(command.origin().kind(), CommandKind::Procedure(_)))
        .map(|(name, _)| name.to_string())
        .collect()
}

fn variable_names(namespace: &Namespace) -> Vec<String> {
    namespace
        .variables
        .borrow()
        .iter()
        .filter(|(_, slot)| slot.is_listed())
        .map(|(name, _)| name.to_string())
        .collect()
}

fn commands(interp: &mut Interp, args: &[Value]) -> Result {
    let path = interp.namespace().path.borrow();
    let mut others: Vec<_> = path.iter().filter_map(Weak::upgrade).collect();
    others.push(interp.global.clone());
    list_visible(interp, args.first(), others, command_names)
}

fn globals(interp: &mut Interp, args: &[Value]) -> Result {
    // The names are listed without `::`, even for a pattern that has it.
    let mut pattern = args.first().cloned();
    if let Some(text) = args.first().map(Value::scan).transpose()?
        && text.starts_with("::")
    {
        pattern = Some(text.trim_start_matches(':').into());
    }
    list_names(interp.global_names(), pattern.as_ref(), None)
}

fn locals(interp: &Interp, pattern: Option<&Value>, is_wanted: fn(&Slot) -> bool) -> Result {
    let frame = interp.frame();
    let mut variables = Vec::new();
    if let Some(layout) = &frame.layout {
        variables.extend(layout.names.keys().zip(&interp.slots[frame.base..]));
    }
    if let Some(extras) = &frame.extras {
        variables.extend(&extras.variables);
    }

    variables.retain(|(_, slot)| is_wanted(slot));
    let names = variables.iter().map(|(name, _)| name.to_string());
    list_names(names, pattern, None)
}

/// `info vars` lists a procedure's own variables, unless its pattern names a namespace.
fn vars(interp: &mut Interp, args: &[Value]) -> Result {
    let pattern = args.first();
    let text = pattern.map(Value::text).transpose()?;
    if interp.is_local(text.as_deref().unwrap_or_default()) {
        return locals(interp, pattern, Slot::is_listed);
    }
    list_visible(interp, pattern, vec![interp.global.clone()], variable_names)
}

/// `info level` gives the depth of the frame in view, or the words of the call at a level.
fn level(interp: &mut Interp, args: &[Value]) -> Result {
    let current = interp.frame().level;
    let Some(number) = args.first() else {
        return Ok(current.into());
    };

    // Unlike in `uplevel`, a positive number counts from the top, and any other from here.
    let mut level = number.int()?;
    if level <= 0 {
        level += current as i64;
    }

    // The global frame was made by no call.
    let Some(frame @ 1..) = interp.frame_at(level) else {
        let message = format!("bad level \"{number}\"");
        return Err(lookup_error("STACK_LEVEL", &number.quoted(), message));
    };
    let words = &interp.call_words[interp.frames[frame].words.clone()];
    Ok(List::copy_of(words)?.into())
}

fn script(interp: &mut Interp, args: &[Value]) -> Result {
    if let Some(name) = args.first() {
        interp.script_name = name.clone();
    }
    Ok(interp.script_name.clone())
}

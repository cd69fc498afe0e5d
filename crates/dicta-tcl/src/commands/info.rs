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
    full("info args", "procname", |interp, args| {
        List::gather(
            procedure(interp, &args[0])?
                .parameters
                .iter()
                .map(|parameter| Ok(parameter.name.clone())),
        )
        .map(Value::from)
    }),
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
    full("info functions", "?pattern?", |interp, args| {
        list_names(
            interp
                .global
                .descend("tcl::mathfunc")
                .iter()
                .flat_map(|functions| command_names(functions)),
            args.first(),
            None,
        )
    }),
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
    match interp
        .find_command(name)?
        .map(|command| command.origin().kind())
    {
        Some(CommandKind::Procedure(procedure)) => Ok(procedure),
        _ => Err(lookup_error(
            "PROCEDURE",
            &name.text()?,
            format!("\"{name}\" isn't a procedure"),
        )),
    }
}

fn cmdtype(interp: &mut Interp, args: &[Value]) -> Result {
    match interp
        .find_command(&args[0])?
        .map(|command| command.origin().kind())
    {
        Some(CommandKind::Procedure(_)) => Ok("proc".into()),
        Some(_) => Ok("native".into()),
        None => Err(lookup_error(
            "COMMAND",
            &args[0].text()?,
            format!("\"{}\" isn't a command", args[0]),
        )),
    }
}

fn default(interp: &mut Interp, args: &[Value]) -> Result {
    let (procedure, wanted) = (procedure(interp, &args[0])?, args[1].text()?);
    budget::visit(procedure.parameters.len())?;
    let missing = || {
        lookup_error(
            "ARGUMENT",
            &wanted,
            format!(
                "procedure \"{}\" doesn't have an argument \"{wanted}\"",
                args[0]
            ),
        )
    };
    let parameter = procedure
        .parameters
        .iter()
        .find(|parameter| parameter.name.text().is_ok_and(|name| *name == *wanted))
        .ok_or_else(missing)?;
    interp.write_var(&args[2], parameter.default.clone().unwrap_or_default())?;
    Ok(parameter.default.is_some().into())
}

/// The `names` that fit `pattern`, each once, and in full if they are `within` a namespace.
fn list_names(
    names: impl IntoIterator<Item = String>,
    pattern: Option<&Value>,
    within: Option<&Namespace>,
) -> Result {
    let (mut seen, mut listed) = (Dict::new(), List::default());
    for name in names {
        budget::steps(1 + name.len() / 32)?;
        if glob::allows(pattern, &name)? && seen.insert(name.clone(), ()).is_none() {
            listed.push(Value::copy_of(
                &within.map_or(name.clone(), |namespace| namespace.qualify(&name)),
            )?)?;
        }
    }
    Ok(listed.into())
}

/// Lists from the namespace that a qualified `pattern` names; or else from this one and the `others`.
fn list_visible(
    interp: &Interp,
    pattern: Option<&Value>,
    others: Vec<Rc<Namespace>>,
    names: fn(&Namespace) -> Vec<String>,
) -> Result {
    let text = pattern.map(Value::scan).transpose()?;
    let (path, tail) = split_qualified(text.as_deref().unwrap_or_default());
    if path.is_empty() {
        return list_names(
            [interp.namespace()]
                .into_iter()
                .chain(&others)
                .flat_map(|namespace| names(namespace)),
            pattern,
            None,
        );
    }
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
    let others = interp
        .namespace()
        .path
        .borrow()
        .iter()
        .filter_map(Weak::upgrade)
        .chain([interp.global.clone()])
        .collect();
    list_visible(interp, args.first(), others, command_names)
}

fn globals(interp: &mut Interp, args: &[Value]) -> Result {
    let pattern = args.first().map(Value::scan).transpose()?;
    let pattern = pattern.map(|text| {
        Value::from(if text.starts_with("::") {
            text.trim_start_matches(':')
        } else {
            &text
        })
    });
    list_names(interp.global_names(), pattern.as_ref(), None)
}

fn locals(interp: &Interp, pattern: Option<&Value>, is_wanted: fn(&Slot) -> bool) -> Result {
    let frame = interp.frame();
    let compiled = frame
        .layout
        .iter()
        .flat_map(|layout| layout.names.keys().zip(&interp.slots[frame.base..]));
    let all = compiled.chain(frame.extras.iter().flat_map(|extras| &extras.variables));
    list_names(
        all.filter(|(_, slot)| is_wanted(slot))
            .map(|(name, _)| name.to_string()),
        pattern,
        None,
    )
}

fn vars(interp: &mut Interp, args: &[Value]) -> Result {
    if interp.is_local(
        args.first()
            .map(Value::text)
            .transpose()?
            .as_deref()
            .unwrap_or_default(),
    ) {
        return locals(interp, args.first(), Slot::is_listed);
    }
    list_visible(
        interp,
        args.first(),
        vec![interp.global.clone()],
        variable_names,
    )
}

fn level(interp: &mut Interp, args: &[Value]) -> Result {
    let current = interp.frame().level;
    let Some(number) = args.first() else {
        return Ok(current.into());
    };
    let level = number.int()?;
    let frame = interp
        .frame_at(if level > 0 {
            level
        } else {
            current as i64 + level
        })
        .filter(|&frame| frame > 0);
    let frame = frame.ok_or_else(|| {
        lookup_error(
            "STACK_LEVEL",
            &number.quoted(),
            format!("bad level \"{number}\""),
        )
    })?;
    List::copy_of(&interp.call_words[interp.frames[frame].words.clone()]).map(Value::from)
}

fn script(interp: &mut Interp, args: &[Value]) -> Result {
    if let Some(name) = args.first() {
        interp.script_name = name.clone();
    }
    Ok(interp.script_name.clone())
}

//! The `namespace` ensemble, apart from `namespace ensemble`.

use std::rc::{Rc, Weak};

use super::builtin::{Builtin, full, pairs, pure};
use super::control::joined;
use super::list::concat;
use super::options::choose;
use super::variable::link_to_namespace;
use crate::exception::{error, lookup_error};
use crate::interp::{Command, CommandKind, Namespace, split_qualified};
use crate::pattern::glob;
use crate::value::List;
use crate::{Exception, Interp, Result, Value, budget};

pub(crate) const COMMANDS: &[Builtin] = &[
    full("namespace children", "?name? ?pattern?", children),
    full("namespace code", "arg", code),
    full("namespace current", "", |interp, _| {
        Value::copy_of(&interp.namespace().name)
    }),
    full("namespace delete", "?name ...?", delete),
    full("namespace eval", "name arg ?arg ...?", eval),
    full("namespace exists", "name", |interp, args| {
        Ok(interp.find_namespace(&args[0].scan()?).is_some().into())
    }),
    full("namespace export", "?-clear? ?pattern ...?", export),
    full("namespace forget", "?pattern ...?", forget),
    full("namespace import", "?-force? ?pattern ...?", import),
    full("namespace inscope", "name arg ?arg ...?", inscope),
    full("namespace origin", "name", origin),
    full("namespace parent", "?name?", parent),
    full("namespace path", "?pathList?", path),
    pure("namespace qualifiers", "string", |args| {
        Value::copy_of(split_qualified(&args[0].scan()?).0.trim_end_matches(':'))
    }),
    pure("namespace tail", "string", |args| {
        Value::copy_of(split_qualified(&args[0].scan()?).1)
    }),
    full("namespace upvar", "ns ?otherVar myVar ...?", upvar),
    full("namespace which", "?-command|-variable? name", which),
];

fn named_or_current(interp: &Interp, name: Option<&Value>) -> Result<Rc<Namespace>> {
    name.map_or_else(
        || Ok(interp.namespace().clone()),
        |name| interp.require_namespace(name),
    )
}

fn children(interp: &mut Interp, args: &[Value]) -> Result {
    let parent = named_or_current(interp, args.first())?;
    let pattern = args.get(1).map(Value::scan).transpose()?;
    let pattern = pattern.map(|text| {
        if text.starts_with("::") {
            Value::from(&*text)
        } else {
            parent.qualify(&text).into()
        }
    });
    let mut names = List::default();
    for child in parent.children.borrow().values() {
        budget::steps(1)?;
        if glob::allows(pattern.as_ref(), &child.name)? {
            names.push(Value::copy_of(&child.name)?)?;
        }
    }
    Ok(names.into())
}

fn code(interp: &mut Interp, args: &[Value]) -> Result {
    if args[0].text()?.starts_with("::namespace inscope ") {
        return Ok(args[0].clone());
    }
    Ok(Value::from_iter([
        "::namespace".into(),
        "inscope".into(),
        Value::copy_of(&interp.namespace().name)?,
        args[0].clone(),
    ]))
}

fn delete(interp: &mut Interp, names: &[Value]) -> Result {
    let doomed = names
        .iter()
        .map(|name| interp.require_namespace(name))
        .collect::<Result<Vec<_>>>()?;
    doomed
        .iter()
        .try_for_each(|namespace| interp.delete_namespace(namespace))?;
    Ok(Value::EMPTY)
}

/// Runs `script` in a new frame in `namespace`, for the call `namespace subcommand args`.
fn run_in(
    interp: &mut Interp,
    namespace: Rc<Namespace>,
    script: &Value,
    subcommand: &str,
    args: &[Value],
) -> Result {
    let mut words = List::copy_of(&["namespace".into(), subcommand.into()])?;
    words.extend(args)?;
    interp
        .in_new_frame(
            namespace.clone(),
            None,
            interp.slots.len(),
            &words,
            |interp| interp.run(script),
        )
        .map_err(|exception| {
            exception.log_script(format_args!(
                "in namespace {subcommand} \"{}\" script",
                namespace.name
            ))
        })
}

fn eval(interp: &mut Interp, args: &[Value]) -> Result {
    let path = args[0].scan()?;
    if path.is_empty() && !interp.namespace().is_global() {
        return Err(error(
            "TCL OPERATION NAMESPACE CREATEGLOBAL",
            "can't create namespace \"\": only global namespace can have empty name",
        ));
    }
    let namespace = interp.start_of(&path).descend_making(&path)?;
    run_in(interp, namespace, &joined(&args[1..])?, "eval", args)
}

fn inscope(interp: &mut Interp, args: &[Value]) -> Result {
    let namespace = interp.require_namespace(&args[0])?;
    let script = if args.len() == 2 {
        args[1].clone()
    } else {
        concat(&[args[1].clone(), List::copy_of(&args[2..])?.into()])?
    };
    run_in(interp, namespace, &script, "inscope", args)
}

/// Whether `args` start with `flag`, and the others.
fn after_flag<'a>(args: &'a [Value], flag: &str) -> (bool, &'a [Value]) {
    let has_flag = args.first().is_some_and(|first| first.is(flag));
    (has_flag, &args[usize::from(has_flag)..])
}

fn export(interp: &mut Interp, args: &[Value]) -> Result {
    let mut exports = interp.namespace().exports.borrow_mut();
    if args.is_empty() {
        return List::copy_of(&exports).map(Value::from);
    }
    let (clears, patterns) = after_flag(args, "-clear");
    if clears {
        exports.clear();
    }
    for pattern in patterns {
        let text = pattern.scan()?;
        if text.contains("::") {
            return Err(error(
                "TCL EXPORT INVALID",
                format!("invalid export pattern \"{text}\": pattern can't specify a namespace"),
            ));
        }
        budget::visit(exports.len())?;
        if !exports
            .iter()
            .any(|listed| listed.text().is_ok_and(|listed| *listed == *text))
        {
            exports.push(pattern.clone());
        }
    }
    Ok(Value::EMPTY)
}

/// The commands of `namespace` whose names fit `pattern`.
fn commands_like(namespace: &Namespace, pattern: &str) -> Result<Vec<Rc<Command>>> {
    let (commands, mut fitting) = (namespace.commands.borrow(), Vec::new());
    if !glob::has_wildcards(pattern) {
        return Ok(commands.get(pattern).into_iter().cloned().collect());
    }
    budget::steps(commands.len())?;
    for (name, command) in commands.iter() {
        fitting.extend(glob::matches(pattern, name, false)?.then(|| command.clone()));
    }
    Ok(fitting)
}

/// The namespace that a qualified `pattern` names, and the rest of it.
fn source_of<'p>(interp: &Interp, pattern: &'p str) -> Result<(Rc<Namespace>, &'p str)> {
    let (path, tail) = split_qualified(pattern);
    let unknown = || {
        lookup_error(
            "NAMESPACE",
            pattern,
            format!("unknown namespace in pattern \"{pattern}\""),
        )
    };
    Ok((
        interp.start_of(path).descend(path).ok_or_else(unknown)?,
        tail,
    ))
}

fn imports(namespace: &Namespace) -> Result<Vec<Rc<Command>>> {
    Ok(commands_like(namespace, "*")?
        .into_iter()
        .filter(|command| command.imported_from().is_some())
        .collect())
}

fn import(interp: &mut Interp, args: &[Value]) -> Result {
    let here = interp.namespace().clone();
    if args.is_empty() {
        return List::gather(
            imports(&here)?
                .iter()
                .map(|command| Value::copy_of(&command.tail())),
        )
        .map(Value::from);
    }
    let (overwrites, patterns) = after_flag(args, "-force");
    for pattern in patterns {
        let pattern = pattern.scan()?;
        let (source, tail) = source_of(interp, &pattern)?;
        if Rc::ptr_eq(&source, &here) {
            return Err(error(
                "TCL IMPORT SELF",
                format!("import pattern \"{pattern}\" must name another namespace"),
            ));
        }
        for command in commands_like(&source, tail)? {
            if source.exports(&command.tail())? {
                import_one(interp, &here, &command, overwrites)?;
            }
        }
    }
    Ok(Value::EMPTY)
}

fn import_one(
    interp: &mut Interp,
    here: &Rc<Namespace>,
    command: &Rc<Command>,
    overwrites: bool,
) -> Result<()> {
    let name = command.tail();
    let existing = here.commands.borrow().get(&name).cloned();
    match existing {
        Some(existing)
            if existing
                .imported_from()
                .is_some_and(|from| Rc::ptr_eq(&from, command)) => {}
        Some(_) if !overwrites => {
            return Err(error(
                "TCL IMPORT OVERWRITE",
                format!("can't import command \"{name}\": already exists"),
            ));
        }
        Some(existing)
            if command
                .import_chain()
                .any(|link| Rc::ptr_eq(&link, &existing)) =>
        {
            return Err(error(
                "TCL IMPORT LOOP",
                format!("importing \"{name}\" would create a loop"),
            ));
        }
        _ => drop(interp.define(here, &name, CommandKind::Import(Rc::downgrade(command)))),
    }
    Ok(())
}

fn forget(interp: &mut Interp, patterns: &[Value]) -> Result {
    for pattern in patterns {
        let pattern = pattern.scan()?;
        let (source, tail) = source_of(interp, &pattern)?;
        for import in imports(interp.namespace())? {
            let is_in_source = |command: &Rc<Command>| {
                command
                    .namespace()
                    .is_some_and(|home| Rc::ptr_eq(&home, &source))
            };
            let named = if tail.len() == pattern.len() {
                Some(import.clone())
            } else {
                import
                    .imported_from()
                    .into_iter()
                    .chain([import.origin()])
                    .find(is_in_source)
            };
            if let Some(named) = named
                && glob::matches(tail, &named.tail(), false)?
            {
                interp.delete_command(&import);
            }
        }
    }
    Ok(Value::EMPTY)
}

fn origin(interp: &mut Interp, args: &[Value]) -> Result {
    let unknown = || {
        lookup_error(
            "COMMAND",
            &args[0].quoted(),
            format!("invalid command name \"{}\"", args[0]),
        )
    };
    Value::copy_of(
        &interp
            .find_command(&args[0])?
            .ok_or_else(unknown)?
            .origin()
            .full_name(),
    )
}

fn parent(interp: &mut Interp, args: &[Value]) -> Result {
    named_or_current(interp, args.first())?
        .parent
        .upgrade()
        .map_or(Ok(Value::EMPTY), |parent| Value::copy_of(&parent.name))
}

fn path(interp: &mut Interp, args: &[Value]) -> Result {
    let Some(names) = args.first() else {
        let path = interp.namespace().path.borrow();
        return List::gather(
            path.iter()
                .filter_map(Weak::upgrade)
                .map(|other| Value::copy_of(&other.name)),
        )
        .map(Value::from);
    };
    let names = names.list()?;
    budget::items(names.len())?;
    let mut path = dicta_core::Dict::new();
    for name in names.iter() {
        let other = interp.require_namespace(name)?;
        path.insert(other.id, Rc::downgrade(&other));
    }
    interp
        .namespace()
        .path
        .replace(path.values().cloned().collect());
    interp.epochs.commands += 1;
    interp.epochs.builtins += 1;
    Ok(Value::EMPTY)
}

fn upvar(interp: &mut Interp, args: &[Value]) -> Result {
    let (links, namespace) = (pairs(&args[1..])?, interp.require_namespace(&args[0])?);
    links.iter().try_for_each(|[other, local]| {
        link_to_namespace(interp, &namespace, other, &local.scan()?)
    })?;
    Ok(Value::EMPTY)
}

fn which(interp: &mut Interp, args: &[Value]) -> Result {
    let name = &args[args.len() - 1];
    let kind = if args.len() == 2 {
        choose(&args[0], "option", &["-command", "-variable"]).map_err(|_| Exception::usage())?
    } else {
        "-command"
    };
    let found = if kind == "-command" {
        interp
            .find_command(name)?
            .map(|command| command.full_name())
    } else {
        let name = name.scan()?;
        interp
            .namespace_with_variable(&name)
            .map(|namespace| namespace.qualify(split_qualified(&name).1))
    };
    Value::copy_of(&found.unwrap_or_default())
}

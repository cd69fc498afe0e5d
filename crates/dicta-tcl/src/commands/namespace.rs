//! The `namespace` ensemble, apart from `namespace ensemble`.

use std::rc::{Rc, Weak};

use dicta_core::Dict;

use super::builtin::{Builtin, full, pairs, pure};
use super::control::joined;
use super::list::concat;
use super::options::{choose, take_flag};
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
    match name {
        Some(name) => interp.require_namespace(name),
        None => Ok(interp.namespace().clone()),
    }
}

fn children(interp: &mut Interp, args: &[Value]) -> Result {
    let parent = named_or_current(interp, args.first())?;

    // The pattern is matched against full names.
    let pattern = match args.get(1).map(Value::scan).transpose()? {
        Some(text) if text.starts_with("::") => Some(Value::from(&*text)),
        Some(text) => Some(Value::from(parent.qualify(&text))),
        None => None,
    };

    let mut names = List::default();
    for child in parent.children.borrow().values() {
        budget::steps(1)?;
        if glob::allows(pattern.as_ref(), &child.name)? {
            names.push(Value::copy_of(&child.name)?)?;
        }
    }
    Ok(names.into())
}

/// `namespace code` wraps a script, once only, so that it runs here wherever it is called.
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
    // All are found first: one may be within another, and a bad name must delete nothing.
    let mut doomed = Vec::new();
    for name in names {
        doomed.push(interp.require_namespace(name)?);
    }

    for namespace in &doomed {
        interp.delete_namespace(namespace)?;
    }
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
    // A built-in does not get its own name, but `info level` shows it.
    let mut words = List::copy_of(&["namespace".into(), subcommand.into()])?;
    words.extend(args)?;

    let base = interp.slots.len();
    let run = |interp: &mut Interp| interp.run(script);
    let outcome = interp.in_new_frame(namespace.clone(), None, base, &words, run);
    outcome.map_err(|exception| {
        let name = &namespace.name;
        exception.log_script(format_args!("in namespace {subcommand} \"{name}\" script"))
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

/// Unlike `namespace eval`, `namespace inscope` keeps each further argument as one word.
fn inscope(interp: &mut Interp, args: &[Value]) -> Result {
    let namespace = interp.require_namespace(&args[0])?;
    let script = if args.len() == 2 {
        args[1].clone()
    } else {
        concat(&[args[1].clone(), List::copy_of(&args[2..])?.into()])?
    };
    run_in(interp, namespace, &script, "inscope", args)
}

fn export(interp: &mut Interp, mut args: &[Value]) -> Result {
    let mut exports = interp.namespace().exports.borrow_mut();
    if args.is_empty() {
        return List::copy_of(&exports).map(Value::from);
    }
    if take_flag(&mut args, "-clear") {
        exports.clear();
    }

    for pattern in args {
        let text = pattern.scan()?;
        if text.contains("::") {
            let message =
                format!("invalid export pattern \"{text}\": pattern can't specify a namespace");
            return Err(error("TCL EXPORT INVALID", message));
        }

        budget::visit(exports.len())?;
        if !exports.iter().any(|listed| listed.has_text(&text)) {
            exports.push(pattern.clone());
        }
    }
    Ok(Value::EMPTY)
}

/// The commands of `namespace` whose names fit `pattern`.
fn commands_like(namespace: &Namespace, pattern: &str) -> Result<Vec<Rc<Command>>> {
    let commands = namespace.commands.borrow();
    if !glob::has_wildcards(pattern) {
        return Ok(Vec::from_iter(commands.get(pattern).cloned()));
    }

    budget::steps(commands.len())?;
    let mut fitting = Vec::new();
    for (name, command) in commands.iter() {
        if glob::matches(pattern, name, false)? {
            fitting.push(command.clone());
        }
    }
    Ok(fitting)
}

/// The namespace that a qualified `pattern` names, and the rest of it.
fn source_of<'p>(interp: &Interp, pattern: &'p str) -> Result<(Rc<Namespace>, &'p str)> {
    let (path, tail) = split_qualified(pattern);
    let Some(source) = interp.start_of(path).descend(path) else {
        let message = format!("unknown namespace in pattern \"{pattern}\"");
        return Err(lookup_error("NAMESPACE", pattern, message));
    };
    Ok((source, tail))
}

fn imports(namespace: &Namespace) -> Result<Vec<Rc<Command>>> {
    let mut commands = commands_like(namespace, "*")?;
    commands.retain(|command| command.imported_from().is_some());
    Ok(commands)
}

/// `namespace import` without arguments lists what has been imported.
fn import(interp: &mut Interp, mut args: &[Value]) -> Result {
    let here = interp.namespace().clone();
    if args.is_empty() {
        let imports = imports(&here)?;
        let names = imports.iter().map(|import| Value::copy_of(&import.tail()));
        return Ok(List::gather(names)?.into());
    }

    let overwrites = take_flag(&mut args, "-force");
    for pattern in args {
        let pattern = pattern.scan()?;
        let (source, tail) = source_of(interp, &pattern)?;
        if Rc::ptr_eq(&source, &here) {
            let message = format!("import pattern \"{pattern}\" must name another namespace");
            return Err(error("TCL IMPORT SELF", message));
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
    if let Some(existing) = existing {
        // Importing the same command again is no clash.
        if existing.is_imported_from(command) {
            return Ok(());
        }
        if !overwrites {
            let message = format!("can't import command \"{name}\": already exists");
            return Err(error("TCL IMPORT OVERWRITE", message));
        }
        if command
            .import_chain()
            .any(|link| Rc::ptr_eq(&link, &existing))
        {
            let message = format!("importing \"{name}\" would create a loop");
            return Err(error("TCL IMPORT LOOP", message));
        }
    }

    interp.define(here, &name, CommandKind::Import(Rc::downgrade(command)));
    Ok(())
}

/// `namespace forget` matches a plain pattern against imports, and a qualified one against the
/// commands that they came from.
fn forget(interp: &mut Interp, patterns: &[Value]) -> Result {
    for pattern in patterns {
        let pattern = pattern.scan()?;
        let (source, tail) = source_of(interp, &pattern)?;
        let is_qualified = tail.len() < pattern.len();

        for import in imports(interp.namespace())? {
            let named = if is_qualified {
                original_in(&source, &import)
            } else {
                Some(import.clone())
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

/// The command in `source` that `import` stands for. As in Tcl, only the two ends of a chain of
/// imports count.
fn original_in(source: &Rc<Namespace>, import: &Rc<Command>) -> Option<Rc<Command>> {
    let ends = [import.imported_from()?, import.origin()];
    ends.into_iter().find(|command| {
        let home = command.namespace();
        home.is_some_and(|home| Rc::ptr_eq(&home, source))
    })
}

fn origin(interp: &mut Interp, args: &[Value]) -> Result {
    let name = &args[0];
    let Some(command) = interp.find_command(name)? else {
        let message = format!("invalid command name \"{name}\"");
        return Err(lookup_error("COMMAND", &name.quoted(), message));
    };
    Value::copy_of(&command.origin().full_name())
}

fn parent(interp: &mut Interp, args: &[Value]) -> Result {
    match named_or_current(interp, args.first())?.parent.upgrade() {
        Some(parent) => Value::copy_of(&parent.name),
        None => Ok(Value::EMPTY),
    }
}

fn path(interp: &mut Interp, args: &[Value]) -> Result {
    let Some(names) = args.first() else {
        let path = interp.namespace().path.borrow();
        let living = path.iter().filter_map(Weak::upgrade);
        return Ok(List::gather(living.map(|other| Value::copy_of(&other.name)))?.into());
    };

    // A namespace is listed once only, since every look-up of a command may walk the path.
    let names = names.list()?;
    budget::items(names.len())?;
    let mut path = Dict::new();
    for name in names.iter() {
        let other = interp.require_namespace(name)?;
        path.insert(other.id, Rc::downgrade(&other));
    }
    *interp.namespace().path.borrow_mut() = path.values().cloned().collect();

    // Any name may now stand for another command, also that of a built-in.
    interp.epochs.commands += 1;
    interp.epochs.builtins += 1;
    Ok(Value::EMPTY)
}

fn upvar(interp: &mut Interp, args: &[Value]) -> Result {
    let links = pairs(&args[1..])?;
    let namespace = interp.require_namespace(&args[0])?;
    for [other, local] in links {
        link_to_namespace(interp, &namespace, other, &local.scan()?)?;
    }
    Ok(Value::EMPTY)
}

/// `namespace which` gives a full name, or the empty string if there is no such thing.
fn which(interp: &mut Interp, args: &[Value]) -> Result {
    let (kind, name) = match args {
        [option, name] => {
            let kind = choose(option, "option", &["-command", "-variable"]);
            (kind.map_err(|_| Exception::usage())?, name)
        }
        _ => ("-command", &args[0]),
    };

    let full_name = if kind == "-command" {
        let command = interp.find_command(name)?;
        command.map(|command| command.full_name())
    } else {
        let name = name.scan()?;
        let (_, tail) = split_qualified(&name);
        let home = interp.namespace_with_variable(&name);
        home.map(|home| home.qualify(tail))
    };
    Value::copy_of(&full_name.unwrap_or_default())
}

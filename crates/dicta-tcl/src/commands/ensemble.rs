//! `namespace ensemble`.

use std::rc::Rc;

use super::builtin::{Builtin, full};
use super::options::choose;
use crate::exception::{error, lookup_error, wrong_args};
use crate::interp::{CommandKind, Ensemble, split_qualified};
use crate::value::{Key, List, Table};
use crate::{Interp, Result, Value, budget};

pub(crate) const COMMANDS: &[Builtin] =
    &[full("namespace ensemble", "subcommand ?arg ...?", ensemble)];

const CREATE_OPTIONS: &[&str] = &[
    "-command",
    "-map",
    "-parameters",
    "-prefixes",
    "-subcommands",
    "-unknown",
];
const CONFIGURE_OPTIONS: &[&str] = &[
    "-map",
    "-namespace",
    "-parameters",
    "-prefixes",
    "-subcommands",
    "-unknown",
];

fn ensemble(interp: &mut Interp, args: &[Value]) -> Result {
    let rest = &args[1..];
    match choose(&args[0], "subcommand", &["configure", "create", "exists"])? {
        "configure" => configure(interp, rest),
        "create" => create(interp, rest),
        _ => match rest {
            [name] => Ok(find(interp, name)?.is_some().into()),
            _ => Err(wrong_args("namespace ensemble exists cmdname")),
        },
    }
}

fn find(interp: &Interp, name: &Value) -> Result<Option<Rc<Ensemble>>> {
    match interp.kind_of_command(name)? {
        Some(CommandKind::Ensemble(ensemble)) => Ok(Some(ensemble)),
        _ => Ok(None),
    }
}

/// A `-map` in which each command has its full name, so that it means the same to any caller.
fn qualified_map(interp: &Interp, map: &Value) -> Result<Table<Value>> {
    let mut qualified = Table::default();
    for (subcommand, target) in map.dict()?.iter() {
        budget::steps(1)?;
        let mut words = List::copy_of(&target.list()?)?;
        let Some(command) = words.first_mut() else {
            let message = "ensemble subcommand implementations must be non-empty lists";
            return Err(error("TCL ENSEMBLE EMPTY_TARGET", message));
        };

        if !command.text()?.starts_with("::") {
            *command = Value::copy_of(&interp.namespace().qualify(&command.text()?))?;
        }
        qualified.insert(&Key::new(subcommand)?, words.into())?;
    }
    Ok(qualified)
}

fn set(interp: &Interp, ensemble: &Ensemble, option: &str, value: &Value) -> Result<()> {
    match option {
        "-map" => *ensemble.map.borrow_mut() = Rc::new(qualified_map(interp, value)?),
        "-parameters" => *ensemble.parameters.borrow_mut() = value.list()?,
        "-prefixes" => ensemble.refuses_prefixes.set(!value.truth()?),
        "-subcommands" => *ensemble.subcommands.borrow_mut() = value.list()?,
        "-unknown" => *ensemble.unknown.borrow_mut() = value.list()?,
        _ => {
            let message = format!("option {option} is read-only");
            return Err(error("TCL ENSEMBLE READ_ONLY", message));
        }
    }
    Ok(())
}

fn get(ensemble: &Ensemble, option: &str) -> Result {
    Ok(match option {
        "-map" => ensemble.map.borrow().to_list()?.into(),
        "-namespace" => match ensemble.namespace.upgrade() {
            Some(namespace) => Value::copy_of(&namespace.name)?,
            None => Value::EMPTY,
        },
        "-parameters" => List::copy_of(&ensemble.parameters.borrow())?.into(),
        "-prefixes" => (!ensemble.refuses_prefixes.get()).into(),
        "-subcommands" => List::copy_of(&ensemble.subcommands.borrow())?.into(),
        _ => List::copy_of(&ensemble.unknown.borrow())?.into(),
    })
}

/// `create` makes an ensemble for the current namespace, by default under that one's name.
fn create(interp: &mut Interp, args: &[Value]) -> Result {
    let (settings, []) = args.as_chunks() else {
        return Err(wrong_args("namespace ensemble create ?option value ...?"));
    };
    let namespace = interp.namespace().clone();
    if namespace.is_deleted.get() {
        let message = "tried to manipulate ensemble of deleted namespace";
        return Err(error("TCL ENSEMBLE DEAD", message));
    }

    let ensemble = Ensemble {
        namespace: Rc::downgrade(&namespace),
        ..Ensemble::default()
    };
    let mut name = Value::copy_of(&namespace.name)?;
    for [option, value] in settings {
        match choose(option, "option", CREATE_OPTIONS)? {
            "-command" => name = value.clone(),
            option => set(interp, &ensemble, option, value)?,
        }
    }

    let name = name.scan()?;
    let (path, tail) = split_qualified(&name);
    let home = interp.start_of(path).descend_making(path)?;
    let command = interp.define(&home, tail, CommandKind::Ensemble(Rc::new(ensemble)));

    // Dead and repeated entries go, or making an ensemble in a loop would grow the list for ever.
    let entry = Rc::downgrade(&command);
    let mut ensembles = namespace.ensembles.borrow_mut();
    budget::skim(ensembles.len())?;
    ensembles.retain(|listed| listed.strong_count() > 0 && !listed.ptr_eq(&entry));
    ensembles.push(entry);

    Value::copy_of(&command.full_name())
}

/// `configure` gives all the options, or gives one, or sets some.
fn configure(interp: &mut Interp, args: &[Value]) -> Result {
    let (name, options) = match args {
        [name, options @ ..] if options.len() == 1 || options.len().is_multiple_of(2) => {
            (name, options)
        }
        _ => {
            let usage = "namespace ensemble configure cmdname ?-option value ...?";
            return Err(wrong_args(usage));
        }
    };
    let Some(ensemble) = find(interp, name)? else {
        let message = format!("\"{name}\" is not an ensemble command");
        return Err(lookup_error("ENSEMBLE", &name.quoted(), message));
    };

    match options {
        [] => {
            let mut all = List::default();
            for &option in CONFIGURE_OPTIONS {
                all.extend(&[option.into(), get(&ensemble, option)?])?;
            }
            Ok(all.into())
        }
        [option] => get(&ensemble, choose(option, "option", CONFIGURE_OPTIONS)?),
        _ => {
            // Code may have been compiled against the subcommands as they were.
            if ensemble.is_builtin {
                interp.epochs.builtins += 1;
            }
            for [option, value] in options.as_chunks().0 {
                let option = choose(option, "option", CONFIGURE_OPTIONS)?;
                set(interp, &ensemble, option, value)?;
            }
            Ok(Value::EMPTY)
        }
    }
}

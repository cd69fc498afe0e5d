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
    match (
        choose(&args[0], "subcommand", &["configure", "create", "exists"])?,
        &args[1..],
    ) {
        ("create", options) if let (settings, []) = options.as_chunks() => create(interp, settings),
        ("create", _) => Err(wrong_args("namespace ensemble create ?option value ...?")),
        ("exists", [name]) => Ok(find(interp, name)?.is_some().into()),
        ("exists", _) => Err(wrong_args("namespace ensemble exists cmdname")),
        (_, [name, options @ ..]) if options.len() == 1 || options.len().is_multiple_of(2) => {
            configure(interp, name, options)
        }
        _ => Err(wrong_args(
            "namespace ensemble configure cmdname ?-option value ...?",
        )),
    }
}

fn find(interp: &Interp, name: &Value) -> Result<Option<Rc<Ensemble>>> {
    Ok(
        match interp
            .find_command(name)?
            .map(|command| command.origin().kind())
        {
            Some(CommandKind::Ensemble(ensemble)) => Some(ensemble),
            _ => None,
        },
    )
}

/// A `-map` in which each command has its full name.
fn qualified_map(interp: &Interp, map: &Value) -> Result<Table<Value>> {
    let mut qualified = Table::default();
    for (subcommand, target) in map.dict()?.iter() {
        budget::steps(1)?;
        let mut words = List::copy_of(&target.list()?)?;
        let empty = || {
            error(
                "TCL ENSEMBLE EMPTY_TARGET",
                "ensemble subcommand implementations must be non-empty lists",
            )
        };
        let command = words.first_mut().ok_or_else(empty)?;
        if !command.text()?.starts_with("::") {
            *command = Value::copy_of(&interp.namespace().qualify(&command.text()?))?;
        }
        qualified.insert(&Key::new(subcommand)?, words.into())?;
    }
    Ok(qualified)
}

fn set(interp: &Interp, ensemble: &Ensemble, option: &str, value: &Value) -> Result<()> {
    match option {
        "-map" => drop(ensemble.map.replace(Rc::new(qualified_map(interp, value)?))),
        "-parameters" => drop(ensemble.parameters.replace(value.list()?)),
        "-prefixes" => ensemble.refuses_prefixes.set(!value.truth()?),
        "-subcommands" => drop(ensemble.subcommands.replace(value.list()?)),
        "-unknown" => drop(ensemble.unknown.replace(value.list()?)),
        _ => {
            return Err(error(
                "TCL ENSEMBLE READ_ONLY",
                format!("option {option} is read-only"),
            ));
        }
    }
    Ok(())
}

fn get(ensemble: &Ensemble, option: &str) -> Result {
    let list = match option {
        "-map" => ensemble.map.borrow().to_list(),
        "-namespace" => {
            return ensemble
                .namespace
                .upgrade()
                .map_or(Ok(Value::EMPTY), |namespace| {
                    Value::copy_of(&namespace.name)
                });
        }
        "-parameters" => List::copy_of(&ensemble.parameters.borrow()),
        "-prefixes" => return Ok((!ensemble.refuses_prefixes.get()).into()),
        "-subcommands" => List::copy_of(&ensemble.subcommands.borrow()),
        _ => List::copy_of(&ensemble.unknown.borrow()),
    };
    list.map(Value::from)
}

fn create(interp: &mut Interp, settings: &[[Value; 2]]) -> Result {
    let namespace = interp.namespace().clone();
    if namespace.is_deleted.get() {
        return Err(error(
            "TCL ENSEMBLE DEAD",
            "tried to manipulate ensemble of deleted namespace",
        ));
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
    let mut ensembles = namespace.ensembles.borrow_mut();
    budget::skim(ensembles.len())?;
    ensembles.retain(|listed| {
        listed
            .upgrade()
            .is_some_and(|listed| !Rc::ptr_eq(&listed, &command))
    });
    ensembles.push(Rc::downgrade(&command));
    Value::copy_of(&command.full_name())
}

fn configure(interp: &mut Interp, name: &Value, options: &[Value]) -> Result {
    let not_ensemble = || {
        lookup_error(
            "ENSEMBLE",
            &name.quoted(),
            format!("\"{name}\" is not an ensemble command"),
        )
    };
    let ensemble = find(interp, name)?.ok_or_else(not_ensemble)?;
    match options {
        [] => List::gather(
            CONFIGURE_OPTIONS
                .iter()
                .flat_map(|&option| [Ok(option.into()), get(&ensemble, option)]),
        )
        .map(Value::from),
        [option] => get(&ensemble, choose(option, "option", CONFIGURE_OPTIONS)?),
        _ => {
            interp.epochs.builtins += u64::from(ensemble.is_builtin);
            for [option, value] in options.as_chunks().0 {
                set(
                    interp,
                    &ensemble,
                    choose(option, "option", CONFIGURE_OPTIONS)?,
                    value,
                )?;
            }
            Ok(Value::EMPTY)
        }
    }
}

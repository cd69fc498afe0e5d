//! Commands that hand their first argument to a subcommand.

use std::cell::{Cell, RefCell};
use std::rc::{Rc, Weak};

use dicta_core::{Charge, did_you_mean};

use super::{Command, Interp, Namespace};
use crate::commands::{alternatives, is_left_out};
use crate::exception::{ERROR, error, lookup_error, unsupported, wrong_args, wrong_call};
use crate::pattern::glob;
use crate::trace::abridged;
use crate::value::{Key, List, Table};
use crate::{Exception, Result, Value, budget};

/// The options of `namespace ensemble`. A script may change them while a subcommand runs.
#[derive(Default)]
pub(crate) struct Ensemble {
    pub namespace: Weak<Namespace>,
    /// Subcommands, each with the words that stand in for it.
    pub map: RefCell<Rc<Table<Value>>>,
    /// If there are any, the only subcommands.
    pub subcommands: RefCell<Rc<List>>,
    /// The names of the arguments that come before the subcommand.
    pub parameters: RefCell<Rc<List>>,
    /// The command prefix to ask about a subcommand that is not known.
    pub unknown: RefCell<Rc<List>>,
    pub refuses_prefixes: Cell<bool>,
    /// Code is compiled against the subcommands of a built-in ensemble only.
    pub is_builtin: bool,
}

impl Namespace {
    pub(crate) fn exports(&self, tail: &str) -> Result<bool> {
        for pattern in self.exports.borrow().iter() {
            if glob::matches(&pattern.text()?, tail, false)? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

impl Ensemble {
    /// Whether the subcommands are those that the namespace exports.
    fn follows_exports(&self) -> bool {
        self.subcommands.borrow().is_empty() && self.map.borrow().is_empty()
    }

    /// All the subcommands, sorted.
    fn names(&self) -> Result<Vec<String>> {
        let mut names: Vec<String> = Vec::new();
        if !self.subcommands.borrow().is_empty() {
            // The items may all share one long string.
            let mut copied = Charge::default();
            for name in self.subcommands.borrow().iter() {
                budget::hold(&mut copied, name.text()?.len())?;
                names.push(name.to_string());
            }
        } else if !self.follows_exports() {
            names.extend(self.map.borrow().keys().map(Value::to_string));
        } else if let Some(namespace) = self.namespace.upgrade() {
            for tail in namespace.commands.borrow().keys() {
                if namespace.exports(tail)? {
                    names.push(tail.to_string());
                }
            }
        }
        budget::steps(names.len())?;
        names.sort();
        names.dedup();
        Ok(names)
    }

    /// The list of words that stands in for the subcommand whose whole name is `name`.
    pub(crate) fn exact_target(&self, name: &Value) -> Result<Option<Value>> {
        let text = name.text()?;
        let listed = self.subcommands.borrow();
        budget::visit(listed.len())?;
        let is_listed = listed.iter().any(|other| other.has_text(&text));
        if !listed.is_empty() && !is_listed {
            return Ok(None);
        }
        if let Some(target) = self.map.borrow().get(&Key::new(name)?) {
            return Ok(Some(target.clone()));
        }

        // Otherwise it is the namespace's command of that name. A listed one need not be exported.
        let Some(namespace) = self.namespace.upgrade() else {
            return Ok(None);
        };
        let is_known = is_listed
            || (self.follows_exports()
                && namespace.commands.borrow().contains_key(&*text)
                && namespace.exports(&text)?);
        Ok(is_known.then(|| Value::from_iter([Value::from(namespace.qualify(&text))])))
    }

    /// The same for a `name` that may be the start of just one subcommand.
    fn target(&self, name: &Value) -> Result<Option<Value>> {
        let exact = self.exact_target(name)?;
        if exact.is_some() || self.refuses_prefixes.get() {
            return Ok(exact);
        }

        let names = self.names()?;
        let prefix = name.text()?;
        let mut fitting = names.iter().filter(|name| name.starts_with(&*prefix));
        match (fitting.next(), fitting.next()) {
            (Some(only), None) => self.exact_target(&Value::from(only.as_str())),
            _ => Ok(None),
        }
    }
}

impl Interp {
    pub(super) fn invoke_ensemble(
        &mut self,
        command: &Command,
        ensemble: &Ensemble,
        words: &[Value],
    ) -> Result {
        let parameters = ensemble.parameters.borrow().clone();
        let at = 1 + parameters.len();
        let Some(name) = words.get(at) else {
            let before = Value::from_iter(words[..1].iter().chain(parameters.iter()).cloned());
            return Err(wrong_args(&format!("{before} subcommand ?arg ...?")));
        };

        let mut target = ensemble.target(name)?;
        if target.is_none() {
            target = self.ask_unknown_handler(command, ensemble, words, name)?;
        }
        let Some(target) = target else {
            return Err(unknown_subcommand(command, ensemble, name)?);
        };

        // The target takes the place of two words: the ensemble's name, and the subcommand.
        let prefix = target.list()?;
        let mut call = List::with_capacity(prefix.len() + words.len() - 2)?;
        call.extend(&prefix)?;
        call.extend(&words[1..at])?;
        call.extend(&words[at + 1..])?;

        // A procedure's usage is to show the words that the caller wrote, and not the target.
        self.invoke(&call).map_err(|exception| {
            let Some(rest) = exception.usage_words.get(prefix.len() + parameters.len()..) else {
                return exception;
            };
            let written = words[..=at].iter().map(|word| abridged(&word.to_string()));
            wrong_call(written.chain(rest.iter().cloned()).collect())
        })
    }

    /// Asks the `-unknown` handler, which either gives a target or changes the ensemble.
    fn ask_unknown_handler(
        &mut self,
        command: &Command,
        ensemble: &Ensemble,
        words: &[Value],
        name: &Value,
    ) -> Result<Option<Value>> {
        let mut call = List::copy_of(&ensemble.unknown.borrow())?;
        if call.is_empty() {
            return Ok(None);
        }
        call.push(Value::from(command.full_name()))?;
        call.extend(&words[1..])?;

        let target = match self.invoke(&call) {
            Ok(target) => target,
            Err(exception) if exception.status() == ERROR => return Err(exception),
            Err(exception) => {
                let code = exception.status();
                let message = format!("unknown subcommand handler returned bad code: {code}");
                return Err(error("TCL ENSEMBLE UNKNOWN_RESULT", message));
            }
        };

        // An empty answer means to look once more.
        if target.list()?.is_empty() {
            return ensemble.target(name);
        }
        Ok(Some(target))
    }
}

/// The error for a subcommand that `ensemble` does not have. Making it can pass a limit.
fn unknown_subcommand(command: &Command, ensemble: &Ensemble, name: &Value) -> Result<Exception> {
    let name = name.quoted();
    let whole = format!("{} {name}", command.tail());
    if ensemble.is_builtin && is_left_out(&whole) {
        return Ok(unsupported(&whole));
    }

    let names = ensemble.names()?;
    let choices = alternatives(&names);
    let message = if names.is_empty() {
        format!("unknown subcommand \"{name}\": the namespace does not export any commands")
    } else if ensemble.refuses_prefixes.get() {
        format!("unknown subcommand \"{name}\": must be {choices}")
    } else {
        format!("unknown or ambiguous subcommand \"{name}\": must be {choices}")
    };
    Ok(lookup_error("SUBCOMMAND", &name, message).help(move || did_you_mean(&name, names)))
}

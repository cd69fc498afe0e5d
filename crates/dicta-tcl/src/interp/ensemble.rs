//! Commands that hand their first argument to a subcommand.

use std::cell::{Cell, RefCell};
use std::rc::{Rc, Weak};

use super::{Command, Interp, Namespace};
use crate::commands::{alternatives, is_left_out};
use crate::exception::{error, lookup_error, unsupported, wrong_args, wrong_call};
use crate::pattern::glob;
use crate::value::{Key, List, Table};
use crate::{Result, Value, budget};

#[derive(Default)]
pub(crate) struct Ensemble {
    pub namespace: Weak<Namespace>,
    /// Subcommands, each with the words that stand in for it.
    pub map: RefCell<Rc<Table<Value>>>,
    /// If there are any, the only subcommands.
    pub subcommands: RefCell<Rc<List>>,
    /// The names of the arguments that come before the subcommand.
    pub parameters: RefCell<Rc<List>>,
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
            names.extend(self.subcommands.borrow().iter().map(Value::to_string));
        } else if !self.follows_exports() {
            names.extend(self.map.borrow().keys().map(Value::to_string));
        } else if let Some(namespace) = self.namespace.upgrade() {
            for tail in namespace.commands.borrow().keys() {
                names.extend(namespace.exports(tail)?.then(|| tail.to_string()));
            }
        }
        budget::steps(names.len())?;
        names.sort();
        names.dedup();
        Ok(names)
    }

    /// The list of words that stands in for the subcommand whose whole name is `name`.
    pub(crate) fn exact_target(&self, name: &Value) -> Result<Option<Value>> {
        let (listed, text) = (self.subcommands.borrow(), name.text()?);
        budget::visit(listed.len())?;
        if !listed.is_empty()
            && !listed
                .iter()
                .any(|other| other.text().is_ok_and(|other| *other == *text))
        {
            return Ok(None);
        }
        if let Some(target) = self.map.borrow().get(&Key::new(name)?) {
            return Ok(Some(target.clone()));
        }
        let Some(namespace) = self.namespace.upgrade() else {
            return Ok(None);
        };
        let is_known = !listed.is_empty()
            || (self.follows_exports()
                && namespace.commands.borrow().contains_key(&*text)
                && namespace.exports(&text)?);
        Ok(is_known.then(|| Value::from_iter([Value::from(namespace.qualify(&text))])))
    }

    fn target(&self, name: &Value) -> Result<Option<Value>> {
        let exact = self.exact_target(name)?;
        if exact.is_some() || self.refuses_prefixes.get() {
            return Ok(exact);
        }
        let (names, prefix) = (self.names()?, name.text()?);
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
            let before: Value = words[..1]
                .iter()
                .chain(parameters.iter())
                .cloned()
                .collect();
            return Err(wrong_args(&format!("{before} subcommand ?arg ...?")));
        };
        let target = match ensemble.target(name)? {
            Some(target) => target,
            None => self.unknown_subcommand(command, ensemble, words, name)?,
        };
        let prefix = target.list()?;
        let mut call = List::with_capacity(prefix.len() + words.len() - 2)?;
        [&prefix, &words[1..at], &words[at + 1..]]
            .into_iter()
            .try_for_each(|part| call.extend(part))?;
        self.invoke(&call).map_err(|exception| {
            match exception.usage_words.get(prefix.len() + parameters.len()..) {
                Some(rest) => wrong_call(
                    words[..=at]
                        .iter()
                        .map(Value::to_string)
                        .chain(rest.iter().cloned())
                        .collect(),
                ),
                None => exception,
            }
        })
    }

    /// Asks the `-unknown` handler, which either gives a target or changes the ensemble.
    fn unknown_subcommand(
        &mut self,
        command: &Command,
        ensemble: &Ensemble,
        words: &[Value],
        name: &Value,
    ) -> Result {
        let mut call = List::copy_of(&ensemble.unknown.borrow())?;
        if !call.is_empty() {
            call.push(Value::from(command.full_name()))?;
            call.extend(&words[1..])?;
            let target = self
                .invoke(&call)
                .map_err(|exception| match exception.status() {
                    crate::exception::ERROR => exception,
                    code => error(
                        "TCL ENSEMBLE UNKNOWN_RESULT",
                        format!("unknown subcommand handler returned bad code: {code}"),
                    ),
                })?;
            if let Some(target) = if target.list()?.is_empty() {
                ensemble.target(name)?
            } else {
                Some(target)
            } {
                return Ok(target);
            }
        }
        let (name, names) = (name.quoted(), ensemble.names()?);
        let whole = format!("{} {name}", command.tail());
        if ensemble.is_builtin && is_left_out(&whole) {
            return Err(unsupported(&whole));
        }
        let adjective = if ensemble.refuses_prefixes.get() {
            "unknown"
        } else {
            "unknown or ambiguous"
        };
        let message = match &names[..] {
            [] => {
                format!("unknown subcommand \"{name}\": the namespace does not export any commands")
            }
            _ => format!(
                "{adjective} subcommand \"{name}\": must be {}",
                alternatives(&names)
            ),
        };
        Err(lookup_error("SUBCOMMAND", &name, message)
            .help(move || dicta_core::did_you_mean(&name, names)))
    }
}

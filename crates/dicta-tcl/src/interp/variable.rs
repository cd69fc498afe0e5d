//! Finding variables by name, and reading, writing, unsetting and linking them.

use std::rc::Rc;

use dicta_core::did_you_mean;

use super::namespace::Names;
use super::{Fault, Interp, Namespace, Slot, Variable, split_qualified};
use crate::exception::{error, lookup_error};
use crate::syntax::split_element;
use crate::trace::abridged;
use crate::value::{Key, Table};
use crate::{Exception, Result, Value, budget};

/// A scalar, a whole array, or an element of one.
#[derive(Clone, Copy)]
pub(crate) struct VariableName<'a> {
    pub base: &'a str,
    pub index: Option<&'a Value>,
}

/// Where a variable is stored.
pub(crate) enum Home {
    /// At this index of `Interp::slots`.
    Local(usize),
    Shared(Rc<Variable>),
}

impl<'a> VariableName<'a> {
    pub(crate) fn whole(base: &'a str) -> Self {
        Self { base, index: None }
    }

    /// Gives `body` the parts of a name such as `a` or `a(b)`.
    #[inline]
    pub(crate) fn parse<T>(
        name: &Value,
        body: impl FnOnce(VariableName<'_>) -> Result<T>,
    ) -> Result<T> {
        let text = name.scan()?;
        let (base, index) = split_element(&text);
        body(VariableName {
            base,
            index: index.map(Value::from).as_ref(),
        })
    }

    #[inline]
    pub(crate) fn key(self) -> Result<Option<Key<'a>>> {
        self.index.map(Key::new).transpose()
    }

    /// The error for a failure to `verb` the variable.
    #[cold]
    pub(crate) fn fault(self, verb: &str, fault: Fault) -> Exception {
        let reason = match fault {
            Fault::Raised(exception) => return exception,
            Fault::Missing => "no such variable",
            Fault::MissingElement => "no such element in array",
            Fault::IsArray => "variable is array",
            Fault::NotArray => "variable isn't array",
            Fault::Orphan => "upvar refers to a variable in a deleted array or namespace",
            Fault::NoNamespace => "parent namespace doesn't exist",
        };

        let index = self
            .index
            .map(|index| format!("({})", index.quoted()))
            .unwrap_or_default();
        let message = format!("can't {verb} \"{}{index}\": {reason}", abridged(self.base));

        // The codes are those that Tcl 8.6 gives.
        match (fault, verb) {
            (Fault::MissingElement, "unset") => {
                lookup_error("ELEMENT", &index[1..index.len() - 1], message)
            }
            (Fault::MissingElement | Fault::IsArray, "read") => error("TCL READ VARNAME", message),
            (Fault::IsArray | Fault::Orphan, _) => error("TCL WRITE VARNAME", message),
            _ => lookup_error("VARNAME", self.base, message),
        }
    }
}

/// The variable `name`, unless its entry is only left over from one that has gone.
fn listed(variables: &Names<Slot>, name: &str) -> Option<Rc<Variable>> {
    variables
        .get(name)
        .filter(|slot| slot.is_needed())?
        .variable()
        .cloned()
}

/// Removes the entry for `name` if it is of no more use.
fn prune(variables: &mut Names<Slot>, name: &str) {
    if variables.get(name).is_some_and(|slot| !slot.is_needed()) {
        variables.remove(name);
    }
}

/// The entry for `name`, which is made if it is missing.
fn list_new<'a>(variables: &'a mut Names<Slot>, name: &str) -> &'a mut Slot {
    variables.get_or_insert_with(name.into(), || {
        Slot::Shared(Variable::new(Slot::Unset, false, name.len()))
    })
}

impl Interp {
    /// Whether `name` is that of a local variable, in the frame that is in view.
    #[inline]
    pub(crate) fn is_local(&self, name: &str) -> bool {
        self.frame().layout.is_some() && split_qualified(name).0.is_empty()
    }

    /// Whether `name` is a variable of the procedure in view, and not a link to another's.
    pub(crate) fn is_own_local(&self, name: &str) -> bool {
        let slot = match self.compiled_slot(name) {
            Some(index) => Some(&self.slots[index]),
            None => self
                .frame()
                .extras
                .as_ref()
                .and_then(|extras| extras.variables.get(name)),
        };
        slot.is_some_and(|slot| !matches!(slot, Slot::Link(_)))
    }

    fn compiled_slot(&self, name: &str) -> Option<usize> {
        let frame = self.frame();
        Some(frame.base + frame.layout.as_ref()?.names.find(name)?)
    }

    /// The namespace that has the variable `name`: the one that it names from here, or else from
    /// `::`.
    pub(crate) fn namespace_with_variable(&self, name: &str) -> Option<Rc<Namespace>> {
        let (path, tail) = split_qualified(name);
        let has_it =
            |namespace: &Rc<Namespace>| listed(&namespace.variables.borrow(), tail).is_some();
        [self.start_of(path), &self.global]
            .into_iter()
            .find_map(|start| start.descend(path).filter(has_it))
    }

    /// Where the variable `name` is stored, if it is known. It may have no value.
    pub(crate) fn locate(&self, name: &str) -> Option<Home> {
        if !self.is_local(name) {
            let (_, tail) = split_qualified(name);
            let namespace = self.namespace_with_variable(name)?;
            return listed(&namespace.variables.borrow(), tail).map(Home::Shared);
        }

        if let Some(index) = self.compiled_slot(name) {
            return Some(Home::Local(index));
        }
        let extras = self.frame().extras.as_ref()?;
        listed(&extras.variables, name).map(Home::Shared)
    }

    pub(crate) fn locate_making(&mut self, name: &str) -> Result<Home, Fault> {
        match self.locate(name) {
            Some(home) => Ok(home),
            None => self.with_own_slot(name, |slot| Home::Shared(slot.share(false))),
        }
    }

    /// Gives `change` the entry for `name` in the frame or namespace that is in view, never in `::`
    /// in its stead. The entry is made if it is missing.
    fn with_own_slot<T>(
        &mut self,
        name: &str,
        change: impl FnOnce(&mut Slot) -> T,
    ) -> Result<T, Fault> {
        if !self.is_local(name) {
            let (path, tail) = split_qualified(name);
            let namespace = self
                .start_of(path)
                .descend(path)
                .ok_or(Fault::NoNamespace)?;

            // The new entry may hide a global variable that code has found under this name.
            self.epochs.variables += 1;
            let mut variables = namespace.variables.borrow_mut();
            return Ok(change(list_new(&mut variables, tail)));
        }

        if let Some(index) = self.compiled_slot(name) {
            return Ok(change(&mut self.slots[index]));
        }
        let extras = self.frames[self.current].extras.get_or_insert_default();
        Ok(change(list_new(&mut extras.variables, name)))
    }

    /// The variable `name` of `namespace`, which is made if it is missing.
    pub(crate) fn namespace_variable(
        &mut self,
        namespace: &Rc<Namespace>,
        name: &str,
    ) -> Result<Rc<Variable>, Fault> {
        let (path, tail) = split_qualified(name);
        let start = if path.starts_with("::") {
            &self.global
        } else {
            namespace
        };
        let holder = start.descend(path).ok_or(Fault::NoNamespace)?;

        let mut variables = holder.variables.borrow_mut();
        if let Some(variable) = listed(&variables, tail) {
            return Ok(variable);
        }
        self.epochs.variables += 1;
        Ok(list_new(&mut variables, tail).share(false))
    }

    #[inline]
    pub(crate) fn with_slot<T>(&mut self, home: Home, body: impl FnOnce(&mut Slot) -> T) -> T {
        match home {
            Home::Local(index) => body(&mut self.slots[index]),
            Home::Shared(variable) => body(&mut Slot::Link(variable)),
        }
    }

    /// The error for a failure to read a variable, with a guess at a slip.
    #[cold]
    pub(crate) fn unreadable(&self, name: VariableName<'_>, fault: Fault) -> Exception {
        if !matches!(fault, Fault::Missing) {
            return name.fault("read", fault);
        }

        let missing = abridged(name.base);
        let global = self.global.clone();
        let namespace = self.namespace().clone();
        let layout = self.frame().layout.clone();
        name.fault("read", fault).help(move || {
            let Some(layout) = layout else {
                return did_you_mean(&missing, namespace.variables.borrow().keys());
            };

            let globals = global.variables.borrow();
            if globals.get(missing.as_str()).is_some_and(Slot::is_set) {
                let ways = format!("with `global {missing}` or as `::{missing}`");
                return Some(format!("a procedure reaches a global variable {ways}"));
            }
            did_you_mean(&missing, layout.names.keys())
        })
    }

    fn read_at(&mut self, home: Option<Home>, name: VariableName<'_>) -> Result {
        let key = name.key()?;
        let read = match home {
            Some(home) => self.with_slot(home, |slot| slot.read(key.as_ref())),
            None => Err(Fault::Missing),
        };
        read.map_err(|fault| self.unreadable(name, fault))
    }

    pub(crate) fn exists_at(&mut self, home: Option<Home>, index: Option<&Value>) -> Result<bool> {
        let key = index.map(Key::new).transpose()?;
        let Some(home) = home else { return Ok(false) };
        Ok(self.with_slot(home, |slot| match &key {
            Some(key) => slot.read(Some(key)).is_ok(),
            None => slot.is_set(),
        }))
    }

    pub(crate) fn read_var(&mut self, name: &Value) -> Result {
        VariableName::parse(name, |name| self.read_at(self.locate(name.base), name))
    }

    /// The value of a variable, unless it has none.
    pub(crate) fn peek_var(&mut self, name: &Value) -> Result<Option<Value>> {
        VariableName::parse(name, |name| {
            let key = name.key()?;
            Ok(self
                .locate(name.base)
                .and_then(|home| self.with_slot(home, |slot| slot.read(key.as_ref()).ok())))
        })
    }

    /// Gives `change` the slot of a scalar or element; see [`Slot::modify`].
    pub(crate) fn modify<T>(
        &mut self,
        name: VariableName<'_>,
        change: impl FnOnce(&mut Slot) -> Result<T, Fault>,
    ) -> Result<T> {
        let key = name.key()?;
        self.locate_making(name.base)
            .and_then(|home| self.with_slot(home, |slot| slot.modify(key.as_ref(), change)))
            .map_err(|fault| match fault {
                // Only a change that needs the old value, such as `lset`, misses the variable.
                Fault::Missing => name.fault("read", fault),
                _ => name.fault("set", fault),
            })
    }

    pub(crate) fn write(&mut self, name: VariableName<'_>, value: Value) -> Result<()> {
        self.modify(name, |slot| slot.write(None, value))
    }

    pub(crate) fn write_var(&mut self, name: &Value, value: Value) -> Result<()> {
        VariableName::parse(name, |name| self.write(name, value))
    }

    pub(crate) fn write_named(&mut self, name: &str, value: Value) -> Result<()> {
        self.write(VariableName::whole(name), value)
    }

    /// Unsets a variable. One that is not set is an error only if it `must_exist`.
    pub(crate) fn unset(&mut self, name: VariableName<'_>, must_exist: bool) -> Result<()> {
        // The namespace is found first, since an unset variable is no longer listed there.
        let key = name.key()?;
        let mut holder = None;
        if key.is_none() && !self.is_local(name.base) {
            holder = self.namespace_with_variable(name.base);
        }

        let outcome = match self.locate(name.base) {
            Some(home) => self.with_slot(home, |slot| slot.unset(key.as_ref())),
            None => Err(Fault::Missing),
        };

        if let Some(namespace) = holder {
            self.epochs.variables += 1;
            let (_, tail) = split_qualified(name.base);
            prune(&mut namespace.variables.borrow_mut(), tail);
        } else if let Some(extras) = &mut self.frames[self.current].extras {
            prune(&mut extras.variables, name.base);
        }

        match outcome {
            Err(fault) if must_exist => Err(name.fault("unset", fault)),
            _ => Ok(()),
        }
    }

    /// The variable that a link to `name` refers to, given where its `base` is.
    pub(crate) fn share(
        &mut self,
        home: Result<Home, Fault>,
        name: VariableName<'_>,
    ) -> Result<Rc<Variable>> {
        let key = name.key()?;
        let share = |slot: &mut Slot| match &key {
            Some(key) => {
                slot.with_elements(|elements| Ok(elements.entry(key, Slot::Unset)?.share(true)))
            }
            None => Ok(slot.share(false)),
        };
        home.and_then(|home| self.with_slot(home, share))
            .map_err(|fault| name.fault("access", fault))
    }

    /// Makes `name` another name for `target`.
    pub(crate) fn link(&mut self, name: &str, target: Rc<Variable>) -> Result<()> {
        if let (_, Some(_)) = split_element(name) {
            let reason = "can't create a scalar variable that looks like an array element";
            let message = format!("bad variable name \"{name}\": {reason}");
            return Err(error("TCL UPVAR LOCAL_ELEMENT", message));
        }

        let link = |slot: &mut Slot| {
            if matches!(slot, Slot::Shared(own) if Rc::ptr_eq(own, &target)) {
                return Err(error(
                    "TCL UPVAR SELF",
                    "can't upvar from variable to itself",
                ));
            }
            // A link may be aimed anew, but no value may be lost.
            if slot.is_set() && !matches!(slot, Slot::Link(_)) {
                let message = format!("variable \"{name}\" already exists");
                return Err(error("TCL UPVAR EXISTS", message));
            }
            *slot = Slot::Link(target);
            Ok(())
        };
        self.with_own_slot(name, link)
            .map_err(|fault| VariableName::whole(name).fault("create", fault))?
    }

    /// Gives `look` the elements of the array `name`, if there is one.
    pub(crate) fn inspect_array<T>(
        &mut self,
        name: &str,
        look: impl FnOnce(&Table<Slot>) -> Result<T>,
    ) -> Result<Option<T>> {
        let look = |slot: &Slot| match slot {
            Slot::Array(elements) => Some(look(elements)),
            _ => None,
        };
        self.locate(name)
            .and_then(|home| self.with_slot(home, |slot| slot.inspect(look)))
            .transpose()
    }

    pub(crate) fn array_entries(&mut self, name: &str) -> Result<Option<Table<Value>>> {
        self.inspect_array(name, |elements| {
            budget::steps(elements.len())?;
            let mut entries = Table::default();
            for (index, element) in elements.iter() {
                if let Ok(value) = element.read(None) {
                    entries.insert(&Key::new(index)?, value)?;
                }
            }
            Ok(entries)
        })
    }

    /// Gives `change` the elements of the array `name`, which is made if it is missing.
    pub(crate) fn array_mut(
        &mut self,
        name: &str,
        change: impl FnOnce(&mut Table<Slot>) -> Result<(), Fault>,
    ) -> Result<()> {
        let (base, index) = split_element(name);
        let change = |elements: &mut Table<Slot>| {
            if index.is_some() {
                Err(Fault::NotArray)
            } else {
                change(elements)
            }
        };
        self.locate_making(base)
            .and_then(|home| self.with_slot(home, |slot| slot.with_elements(change)))
            .map_err(|fault| VariableName::whole(name).fault("array set", fault))
    }
}

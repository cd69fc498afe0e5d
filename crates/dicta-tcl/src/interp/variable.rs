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

fn listed(variables: &Names<Slot>, name: &str) -> Option<Rc<Variable>> {
    variables
        .get(name)
        .filter(|slot| slot.is_needed())?
        .variable()
        .cloned()
}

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

    /// The namespace that has the variable `name`: the one that it names from here, or else from `::`.
    pub(crate) fn namespace_with_variable(&self, name: &str) -> Option<Rc<Namespace>> {
        let (path, tail) = split_qualified(name);
        let has_it =
            |namespace: &Rc<Namespace>| listed(&namespace.variables.borrow(), tail).is_some();
        [self.start_of(path), &self.global]
            .into_iter()
            .find_map(|start| start.descend(path).filter(has_it))
    }

    pub(crate) fn locate(&self, name: &str) -> Option<Home> {
        if !self.is_local(name) {
            let namespace = self.namespace_with_variable(name)?;
            return listed(&namespace.variables.borrow(), split_qualified(name).1)
                .map(Home::Shared);
        }
        self.compiled_slot(name)
            .map(Home::Local)
            .or_else(|| listed(&self.frame().extras.as_ref()?.variables, name).map(Home::Shared))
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
            self.epochs.variables += 1;
            return Ok(change(list_new(
                &mut namespace.variables.borrow_mut(),
                tail,
            )));
        }
        Ok(change(match self.compiled_slot(name) {
            Some(index) => &mut self.slots[index],
            None => list_new(
                &mut self.frames[self.current]
                    .extras
                    .get_or_insert_default()
                    .variables,
                name,
            ),
        }))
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
        Ok(listed(&variables, tail).unwrap_or_else(|| {
            self.epochs.variables += 1;
            list_new(&mut variables, tail).share(false)
        }))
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
        let (missing, global) = (abridged(name.base), self.global.clone());
        let (namespace, layout) = (self.namespace().clone(), self.frame().layout.clone());
        name.fault("read", fault).help(move || match layout {
            Some(_) if global.variables.borrow().get(missing.as_str()).is_some_and(Slot::is_set) => Some(
                format!("a procedure reaches a global variable with `global {missing}` or as `::{missing}`"),
            ),
            Some(layout) => did_you_mean(&missing, layout.names.keys()),
            None => did_you_mean(&missing, namespace.variables.borrow().keys()),
        })
    }

    pub(crate) fn read_at(&mut self, home: Option<Home>, name: VariableName<'_>) -> Result {
        let key = name.key()?;
        home.map_or(Err(Fault::Missing), |home| {
            self.with_slot(home, |slot| slot.read(key.as_ref()))
        })
        .map_err(|fault| self.unreadable(name, fault))
    }

    pub(crate) fn exists_at(&mut self, home: Option<Home>, index: Option<&Value>) -> Result<bool> {
        let key = index.map(Key::new).transpose()?;
        let exists = |slot: &mut Slot| {
            key.map_or_else(|| slot.is_set(), |key| slot.read(Some(&key)).is_ok())
        };
        Ok(home.is_some_and(|home| self.with_slot(home, exists)))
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
            .map_err(|fault| {
                name.fault(
                    if matches!(fault, Fault::Missing) {
                        "read"
                    } else {
                        "set"
                    },
                    fault,
                )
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
        let key = name.key()?;
        let holder = (key.is_none() && !self.is_local(name.base))
            .then(|| self.namespace_with_variable(name.base));
        let outcome = self.locate(name.base).map_or(Err(Fault::Missing), |home| {
            self.with_slot(home, |slot| slot.unset(key.as_ref()))
        });
        let prune = |variables: &mut Names<Slot>, tail: &str| {
            if variables.get(tail).is_some_and(|slot| !slot.is_needed()) {
                variables.remove(tail);
            }
        };
        if let Some(Some(namespace)) = holder {
            self.epochs.variables += 1;
            prune(
                &mut namespace.variables.borrow_mut(),
                split_qualified(name.base).1,
            );
        } else if let Some(extras) = &mut self.frames[self.current].extras {
            prune(&mut extras.variables, name.base);
        }
        outcome.or_else(|fault| {
            if must_exist {
                Err(name.fault("unset", fault))
            } else {
                Ok(())
            }
        })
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
        if split_element(name).1.is_some() {
            let reason = "can't create a scalar variable that looks like an array element";
            return Err(error(
                "TCL UPVAR LOCAL_ELEMENT",
                format!("bad variable name \"{name}\": {reason}"),
            ));
        }
        let linked = self.with_own_slot(name, |slot| match slot {
            Slot::Shared(own) if Rc::ptr_eq(own, &target) => Err(error(
                "TCL UPVAR SELF",
                "can't upvar from variable to itself",
            )),
            _ if slot.is_set() && !matches!(slot, Slot::Link(_)) => Err(error(
                "TCL UPVAR EXISTS",
                format!("variable \"{name}\" already exists"),
            )),
            _ => {
                *slot = Slot::Link(target);
                Ok(())
            }
        });
        linked.map_err(|fault| VariableName::whole(name).fault("create", fault))?
    }

    /// Gives `look` the elements of the array `name`, if there is one.
    pub(crate) fn inspect_array<T>(
        &mut self,
        name: &str,
        look: impl FnOnce(&Table<Slot>) -> Result<T>,
    ) -> Result<Option<T>> {
        let look = |slot: &Slot| {
            if let Slot::Array(elements) = slot {
                Some(look(elements))
            } else {
                None
            }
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

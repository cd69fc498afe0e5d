//! The storage of one variable or array element.
//!
//! A value sits directly in its slot until `upvar` or the like needs a second name for it. Then it
//! moves to a shared [`Variable`].

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use dicta_core::Charge;

use crate::value::{Key, RC_BYTES, Table};
use crate::{Exception, Value};

#[derive(Default)]
pub(crate) enum Slot {
    #[default]
    Unset,
    Scalar(Value),
    Array(Box<Table<Slot>>),
    /// The slot's own variable, which links may refer to.
    Shared(Rc<Variable>),
    /// Another slot's variable.
    Link(Rc<Variable>),
    /// What links see after the array or the namespace that held their variable has gone.
    Orphan,
}

pub(crate) struct Variable {
    /// Never `Shared` or `Link`.
    pub slot: RefCell<Slot>,
    /// An element cannot become an array, even through a link.
    pub is_element: bool,
    /// Whether `variable` has named it, which makes it known even without a value.
    pub is_declared: Cell<bool>,
    _held: Charge,
}

/// Why a slot cannot be used. Whoever knows the variable's name makes the message.
pub(crate) enum Fault {
    Missing,
    MissingElement,
    IsArray,
    NotArray,
    Orphan,
    NoNamespace,
    Raised(Exception),
}

impl From<Exception> for Fault {
    fn from(exception: Exception) -> Self {
        Self::Raised(exception)
    }
}

impl Variable {
    /// `name_length` is counted here for the table that lists the variable.
    pub(crate) fn new(slot: Slot, is_element: bool, name_length: usize) -> Rc<Self> {
        let held = Charge::new(RC_BYTES + size_of::<Self>() + name_length);
        Rc::new(Self {
            slot: RefCell::new(slot),
            is_element,
            is_declared: Cell::new(false),
            _held: held,
        })
    }
}

impl Slot {
    pub(crate) fn variable(&self) -> Option<&Rc<Variable>> {
        match self {
            Self::Shared(variable) | Self::Link(variable) => Some(variable),
            _ => None,
        }
    }

    /// Gives `look` the slot that holds the contents.
    #[inline]
    pub(crate) fn inspect<T>(&self, look: impl FnOnce(&Self) -> T) -> T {
        match self.variable() {
            Some(variable) => look(&variable.slot.borrow()),
            None => look(self),
        }
    }

    #[inline]
    fn change<T>(&mut self, change: impl FnOnce(&mut Self) -> T) -> T {
        match self {
            Self::Shared(variable) | Self::Link(variable) => {
                change(&mut variable.slot.borrow_mut())
            }
            _ => change(self),
        }
    }

    pub(crate) fn is_set(&self) -> bool {
        self.inspect(|slot| matches!(slot, Self::Scalar(_) | Self::Array(_)))
    }

    /// Whether `info vars` lists it.
    pub(crate) fn is_listed(&self) -> bool {
        matches!(self, Self::Link(_))
            || self.is_set()
            || self
                .variable()
                .is_some_and(|variable| variable.is_declared.get())
    }

    /// Whether its entry in a table is still of any use.
    pub(crate) fn is_needed(&self) -> bool {
        self.is_listed()
            || self
                .variable()
                .is_some_and(|variable| Rc::strong_count(variable) > 1)
    }

    #[inline]
    pub(crate) fn read(&self, index: Option<&Key<'_>>) -> Result<Value, Fault> {
        self.inspect(|slot| match (slot, index) {
            (Self::Scalar(value), None) => Ok(value.clone()),
            (Self::Array(elements), Some(key)) => elements
                .get(key)
                .and_then(|element| element.read(None).ok())
                .ok_or(Fault::MissingElement),
            (Self::Scalar(_), Some(_)) => Err(Fault::NotArray),
            (Self::Array(_), None) => Err(Fault::IsArray),
            _ => Err(Fault::Missing),
        })
    }

    /// Gives `change` the elements of the array, which is made if the variable is not set.
    pub(crate) fn with_elements<T>(
        &mut self,
        change: impl FnOnce(&mut Table<Slot>) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        let is_element = self.variable().is_some_and(|variable| variable.is_element);
        self.change(|slot| {
            if matches!(slot, Self::Unset) && !is_element {
                *slot = Self::Array(Box::default());
            }
            match slot {
                Self::Array(elements) => change(elements),
                Self::Orphan => Err(Fault::Orphan),
                _ => Err(Fault::NotArray),
            }
        })
    }

    /// Gives `change` the scalar or element, as a slot that is `Unset` or `Scalar`.
    pub(crate) fn modify<T>(
        &mut self,
        index: Option<&Key<'_>>,
        change: impl FnOnce(&mut Self) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        let scalar = |slot: &mut Self| {
            slot.change(|slot| match slot {
                Self::Array(_) => Err(Fault::IsArray),
                Self::Orphan => Err(Fault::Orphan),
                _ => change(slot),
            })
        };

        let Some(key) = index else {
            return scalar(self);
        };
        self.with_elements(|elements| {
            let element = elements.entry(key, Self::Unset)?;
            let outcome = scalar(element);
            // A change that failed must leave no entry behind.
            if matches!(element, Self::Unset) {
                elements.remove(key);
            }
            outcome
        })
    }

    pub(crate) fn write(&mut self, index: Option<&Key<'_>>, value: Value) -> Result<(), Fault> {
        self.modify(index, |slot| {
            *slot = Self::Scalar(value);
            Ok(())
        })
    }

    pub(crate) fn unset(&mut self, index: Option<&Key<'_>>) -> Result<(), Fault> {
        // Unsetting undoes `variable` too, even if there was no value.
        if let (Some(variable), None) = (self.variable(), index) {
            variable.is_declared.set(false);
        }

        self.change(|slot| match (&mut *slot, index) {
            (Self::Array(elements), Some(key)) => {
                let element = elements.get_mut(key).ok_or(Fault::MissingElement)?;
                element.unset(None).map_err(|_| Fault::MissingElement)?;
                // It stays while a link refers to it, since that may set it again.
                if !element.is_needed() {
                    elements.remove(key);
                }
                Ok(())
            }
            (Self::Scalar(_), Some(_)) => Err(Fault::NotArray),
            (Self::Scalar(_) | Self::Array(_), None) => {
                if let Self::Array(elements) = std::mem::take(slot) {
                    for element in elements.values() {
                        element.orphan();
                    }
                }
                Ok(())
            }
            _ => Err(Fault::Missing),
        })
    }

    /// Cuts off the links to a variable whose holder is going.
    pub(crate) fn orphan(&self) {
        // The variable behind a `Link` is another's, and lives on.
        if let Self::Shared(variable) = self {
            variable.slot.replace(Self::Orphan);
        }
    }

    /// The variable for a link to refer to.
    pub(crate) fn share(&mut self, is_element: bool) -> Rc<Variable> {
        if let Some(variable) = self.variable() {
            return variable.clone();
        }
        let variable = Variable::new(std::mem::take(self), is_element, 0);
        *self = Self::Shared(variable.clone());
        variable
    }
}

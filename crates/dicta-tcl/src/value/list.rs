//! Values as lists.

use std::cell::OnceCell;
use std::ops::{Deref, DerefMut, Range};
use std::rc::Rc;

use dicta_core::memory;

use super::{Form, ListReader, Object, Value};
use crate::{Result, budget};

/// A list, with the two counts of its `Rc`.
const LIST_BYTES: usize = size_of::<List>() + 2 * size_of::<usize>();

/// The items of a list. They count as live memory, and the limits are checked before they grow.
pub struct List(Vec<Value>);

impl List {
    pub fn with_capacity(capacity: usize) -> Result<Self> {
        budget::items(capacity)?;
        Ok(Self::from(Vec::with_capacity(capacity)))
    }

    pub fn copy_of(items: &[Value]) -> Result<Self> {
        budget::items(items.len())?;
        Ok(Self::from(items.to_vec()))
    }

    /// Collects items whose making can fail.
    pub fn gather(items: impl IntoIterator<Item = Result>) -> Result<Self> {
        let mut list = Self::default();
        items.into_iter().try_for_each(|item| list.push(item?))?;
        Ok(list)
    }

    #[inline]
    pub fn push(&mut self, item: Value) -> Result<()> {
        // New items take memory of their own, so a long list is checked now and then, and not
        // only when it is full.
        if self.len() == self.0.capacity() || self.len() % 1024 == 1023 {
            self.make_room(1)?;
        }
        self.0.push(item);
        Ok(())
    }

    pub fn extend(&mut self, items: &[Value]) -> Result<()> {
        self.splice(self.len()..self.len(), items)
    }

    pub fn splice(&mut self, range: Range<usize>, items: &[Value]) -> Result<()> {
        self.make_room(items.len())?;
        self.0.splice(range, items.iter().cloned());
        Ok(())
    }

    #[inline(never)]
    fn make_room(&mut self, more: usize) -> Result<()> {
        let before = self.0.capacity();
        if before - self.len() >= more {
            return budget::reserve(0);
        }
        let wanted = (self.len() + more).max(before * 2).max(4);
        budget::items(wanted - before)?;
        self.0.reserve_exact(wanted - self.len());
        memory::grow((self.0.capacity() - before) * size_of::<Value>());
        Ok(())
    }
}

impl From<Vec<Value>> for List {
    #[inline]
    fn from(items: Vec<Value>) -> Self {
        memory::grow(LIST_BYTES + items.capacity() * size_of::<Value>());
        Self(items)
    }
}

impl Default for List {
    fn default() -> Self {
        Self::from(Vec::new())
    }
}

impl Clone for List {
    fn clone(&self) -> Self {
        Self::from(self.0.clone())
    }
}

impl Drop for List {
    #[inline]
    fn drop(&mut self) {
        memory::shrink(LIST_BYTES + self.0.capacity() * size_of::<Value>());
    }
}

impl Deref for List {
    type Target = [Value];

    #[inline]
    fn deref(&self) -> &[Value] {
        &self.0
    }
}

impl DerefMut for List {
    #[inline]
    fn deref_mut(&mut self) -> &mut [Value] {
        &mut self.0
    }
}

impl From<List> for Value {
    #[inline]
    fn from(list: List) -> Self {
        if list.is_empty() {
            Self::EMPTY
        } else {
            Self::object(OnceCell::new(), Form::List(Rc::new(list)))
        }
    }
}

/// Collects values into a Tcl list.
impl FromIterator<Value> for Value {
    fn from_iter<I: IntoIterator<Item = Value>>(items: I) -> Self {
        Self::from(List::from(Vec::from_iter(items)))
    }
}

impl Value {
    #[inline]
    pub(crate) fn list(&self) -> Result<Rc<List>> {
        match self.cached(|form| {
            if let Form::List(list) = form {
                Some(list.clone())
            } else {
                None
            }
        }) {
            Some(list) => Ok(list),
            None => self.make_list(),
        }
    }

    fn make_list(&self) -> Result<Rc<List>> {
        let table = self.cached(|form| {
            if let Form::Dict(table) = form {
                Some(table.clone())
            } else {
                None
            }
        });
        // A dictionary's text may repeat a key, which the list must keep.
        let list = Rc::new(match table.filter(|_| self.kept_text().is_none()) {
            Some(table) => table.to_list()?,
            None => ListReader::new(&self.scan()?, "list").read_all()?,
        });
        if let super::Repr::Object(object) = &self.0 {
            object.set_form(Form::List(list.clone()));
        }
        Ok(list)
    }

    /// The list, if it was built as one and has no text yet.
    pub(crate) fn pure_list(&self) -> Option<Rc<List>> {
        self.cached(|form| match form {
            Form::List(list) if self.kept_text().is_none() => Some(list.clone()),
            _ => None,
        })
    }

    /// Whether the value is known to be a list of two items or more, and so no word or number.
    pub(super) fn has_several_items(&self) -> bool {
        let length = self.cached(|form| match form {
            Form::List(list) => Some(list.len()),
            Form::Dict(table) => Some(table.len() * 2),
            _ => None,
        });
        length.is_some_and(|length| length > 1)
    }

    /// The list, to change. It is copied first if anything else refers to it.
    #[inline]
    pub(crate) fn list_mut(&mut self) -> Result<&mut List> {
        let is_own = |object: &mut Object| matches!(object.form.get_mut(), Form::List(list) if Rc::strong_count(list) == 1);
        if !self.unshared().is_some_and(is_own) {
            let list = List::copy_of(&self.list()?)?;
            *self = Self::object(OnceCell::new(), Form::List(Rc::new(list)));
        }
        match self.form_mut() {
            Form::List(list) => Ok(Rc::make_mut(list)),
            _ => unreachable!("the value was just made a list"),
        }
    }

    /// The form of a value that is not shared, whose text no longer holds.
    #[inline]
    pub(super) fn form_mut(&mut self) -> &mut Form {
        let object = self
            .unshared()
            .expect("the value was just made its owner's alone");
        object.forget_text();
        object.form.get_mut()
    }
}

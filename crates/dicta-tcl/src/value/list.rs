//! Values as lists.

use std::cell::OnceCell;
use std::ops::{Deref, DerefMut};
use std::rc::Rc;

use dicta_core::memory;

use super::{Form, ListReader, Object, RC_BYTES, Repr, Value};
use crate::{Result, budget};

const LIST_BYTES: usize = RC_BYTES + size_of::<List>();

/// How many items are pushed between two checks of the memory limit.
const PUSHES_PER_CHECK: usize = 1024;

/// The least room that a list gets once it grows.
const MIN_CAPACITY: usize = 4;

/// The items of a list. They count as live memory, and the limits are checked before they grow.
pub(crate) struct List(Vec<Value>);

impl List {
    pub(crate) fn with_capacity(capacity: usize) -> Result<Self> {
        budget::items(capacity)?;
        Ok(Self::from(Vec::with_capacity(capacity)))
    }

    pub(crate) fn copy_of(items: &[Value]) -> Result<Self> {
        budget::items(items.len())?;
        Ok(Self::from(items.to_vec()))
    }

    /// Collects items whose making can fail.
    pub(crate) fn gather(items: impl IntoIterator<Item = Result>) -> Result<Self> {
        let mut list = Self::default();
        for item in items {
            list.push(item?)?;
        }
        Ok(list)
    }

    #[inline]
    pub(crate) fn push(&mut self, item: Value) -> Result<()> {
        // New items take memory of their own, so a long list is checked now and then, and not
        // only when it is full.
        if self.len() == self.0.capacity() || (self.len() + 1).is_multiple_of(PUSHES_PER_CHECK) {
            self.make_room(1)?;
        }
        self.0.push(item);
        Ok(())
    }

    pub(crate) fn extend(&mut self, items: &[Value]) -> Result<()> {
        self.make_room(items.len())?;
        self.0.extend_from_slice(items);
        Ok(())
    }

    #[inline(never)]
    fn make_room(&mut self, more: usize) -> Result<()> {
        let before = self.0.capacity();
        if before - self.len() >= more {
            return budget::reserve(0);
        }

        // The list grows here, and not in `Vec`, so that the limit is checked before it does.
        let wanted = (self.len() + more).max(before * 2).max(MIN_CAPACITY);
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
    /// The value as a list, which is then cached.
    #[inline]
    pub(crate) fn list(&self) -> Result<Rc<List>> {
        match self.cached_list() {
            Some(list) => Ok(list),
            None => self.make_list(),
        }
    }

    fn make_list(&self) -> Result<Rc<List>> {
        // A dictionary's text may repeat a key, which the list must keep.
        let list = match self.cached_dict() {
            Some(table) if self.kept_text().is_none() => table.to_list()?,
            _ => ListReader::new(&self.scan()?, "list").read_all()?,
        };

        // Unlike other forms, a list may be cached without a text, since it can make one.
        let list = Rc::new(list);
        if let Repr::Object(object) = &self.0 {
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
        // A loop may hold the items themselves, without holding the value.
        let is_own = |object: &mut Object| match object.form.get_mut() {
            Form::List(list) => Rc::strong_count(list) == 1,
            _ => false,
        };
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

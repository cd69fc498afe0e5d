//! Lists, dictionaries and sets: the values that can change until they are frozen.

use std::cell::{Cell, Ref, RefCell, RefMut};
use std::ops::{Deref, DerefMut};

use dicta_core::{LimitError, Limits, memory};

use super::{Key, Map, Members, Value};
use crate::{Error, Result};

/// A vector of values whose storage counts as live memory.
///
/// It is counted by hand, because a `Charge` would add a word to every list and function.
#[derive(Default)]
pub(crate) struct Items(Vec<Value>);

impl Items {
    fn footprint(&self) -> usize {
        self.0.capacity() * size_of::<Value>()
    }

    /// Makes room for `more` items.
    #[inline(always)]
    pub(crate) fn reserve(&mut self, more: usize) -> Result<()> {
        if self.0.capacity() - self.0.len() < more {
            self.grow(more)
        } else {
            Ok(())
        }
    }

    /// How many bytes more it takes, at the least, once `more` items are added.
    #[inline(always)]
    fn growth(&self, more: usize) -> usize {
        if self.0.capacity() - self.0.len() < more {
            self.footprint()
        } else {
            0
        }
    }

    #[inline(never)]
    fn grow(&mut self, more: usize) -> Result<()> {
        if self.0.len().saturating_add(more) > Limits::MAX_VALUE_BYTES / size_of::<Value>() {
            return Err(LimitError::TooLarge.into());
        }

        // The meter is not asked here. Callers that may grow a long list ask `ListRef::growth` first.
        let before = self.footprint();
        self.0.reserve(more);
        memory::grow(self.footprint() - before);
        Ok(())
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, item: Value) -> Result<()> {
        self.reserve(1)?;
        self.0.push(item);
        Ok(())
    }

    pub(crate) fn extend(&mut self, items: impl ExactSizeIterator<Item = Value>) -> Result<()> {
        self.reserve(items.len())?;
        self.0.extend(items);
        Ok(())
    }

    pub(crate) fn insert(&mut self, at: usize, item: Value) -> Result<()> {
        self.reserve(1)?;
        self.0.insert(at, item);
        Ok(())
    }

    pub(crate) fn remove(&mut self, at: usize) -> Value {
        self.0.remove(at)
    }

    pub(crate) fn drain(&mut self) -> std::vec::Drain<'_, Value> {
        self.0.drain(..)
    }

    pub(crate) fn into_vec(mut self) -> Vec<Value> {
        memory::shrink(self.footprint());
        std::mem::take(&mut self.0)
    }

    #[inline]
    pub(crate) fn into_list(self) -> Value {
        Value::boxed(Mutable::new(self))
    }
}

impl From<Vec<Value>> for Items {
    #[inline]
    fn from(items: Vec<Value>) -> Items {
        let items = Items(items);
        memory::grow(items.footprint());
        items
    }
}

impl Drop for Items {
    #[inline]
    fn drop(&mut self) {
        memory::shrink(self.footprint());
    }
}

impl Deref for Items {
    type Target = [Value];

    #[inline(always)]
    fn deref(&self) -> &[Value] {
        &self.0
    }
}

impl DerefMut for Items {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [Value] {
        &mut self.0
    }
}

/// Contents that may change unless they are frozen or being iterated over.
pub(crate) struct Mutable<T> {
    pub(super) contents: RefCell<T>,
    /// The number of iterations under way, plus `FROZEN`.
    locks: Cell<u64>,
}

/// With the flag and the count in one word, one comparison tells whether a change is
/// allowed.
const FROZEN: u64 = 1 << 63;

impl<T> Mutable<T> {
    #[inline]
    fn new(contents: T) -> Self {
        Self {
            contents: RefCell::new(contents),
            locks: Cell::new(0),
        }
    }

    /// The contents to change. `action` and `type_name` complete "cannot ...".
    #[inline(always)]
    fn edit(&self, action: &str, type_name: &str) -> Result<RefMut<'_, T>> {
        // Native code that has borrowed the contents locks them just as a loop does.
        match self.contents.try_borrow_mut() {
            Ok(contents) if self.locks.get() == 0 => Ok(contents),
            _ => Err(locked(self.locks.get(), action, type_name)),
        }
    }
}

#[cold]
fn locked(locks: u64, action: &str, type_name: &str) -> Error {
    if locks & FROZEN != 0 {
        error!("cannot {action} frozen {type_name}").help(format!(
            "values freeze when their module has run; change a copy, made with {type_name}(x)"
        ))
    } else {
        error!("cannot {action} {type_name} during iteration")
            .help("iterate over a copy, made with list(x)")
    }
}

impl Value {
    /// A new list.
    #[inline]
    pub fn list(items: Vec<Value>) -> Value {
        Items::from(items).into_list()
    }

    /// A new dictionary.
    #[inline]
    pub fn dict(entries: Map) -> Value {
        Value::boxed(Mutable::new(entries))
    }

    /// A new set.
    pub fn set(members: Members) -> Value {
        Value::boxed(Mutable::new(members))
    }

    /// The list, if this is one.
    #[inline(always)]
    pub fn as_list(&self) -> Option<ListRef<'_>> {
        self.get().map(|list| ListRef { value: self, list })
    }

    /// The dictionary, if this is one.
    #[inline(always)]
    pub fn as_dict(&self) -> Option<DictRef<'_>> {
        self.get().map(|dict| DictRef { value: self, dict })
    }

    /// The set, if this is one.
    #[inline(always)]
    pub(crate) fn as_set(&self) -> Option<SetRef<'_>> {
        self.get().map(|set| SetRef { value: self, set })
    }

    #[inline]
    fn locks(&self) -> Option<&Cell<u64>> {
        if let Some(ListRef { list, .. }) = self.as_list() {
            Some(&list.locks)
        } else if let Some(DictRef { dict, .. }) = self.as_dict() {
            Some(&dict.locks)
        } else {
            Some(&self.as_set()?.set.locks)
        }
    }

    /// Counts the start (1) or the end (-1) of an iteration over a list, dictionary or set.
    #[inline]
    pub(super) fn count_iterations(&self, change: i64) {
        if let Some(locks) = self.locks() {
            locks.set(locks.get().wrapping_add_signed(change));
        }
    }

    /// Freezes a list, dictionary or set but not what it holds, and tells if it was frozen before.
    pub(super) fn mark_frozen(&self) -> Option<bool> {
        let locks = self.locks()?;
        let before = locks.replace(locks.get() | FROZEN);
        Some(before & FROZEN != 0)
    }
}

/// A borrowed list.
#[derive(Clone, Copy)]
pub struct ListRef<'a> {
    value: &'a Value,
    list: &'a Mutable<Items>,
}

impl<'a> ListRef<'a> {
    /// The items. While they are borrowed, changing the list is an error, as in a loop.
    #[inline(always)]
    pub fn items(self) -> Ref<'a, [Value]> {
        Ref::map(self.list.contents.borrow(), |items| &**items)
    }

    /// How many bytes more it takes once `more` items are added, for `Thread::allow_growth`.
    #[inline(always)]
    pub(crate) fn growth(self, more: usize) -> usize {
        self.list.contents.borrow().growth(more)
    }

    /// Appends `item`, unless the list is frozen or being iterated over.
    #[inline(always)]
    pub fn push(self, item: Value) -> Result<()> {
        self.will_hold(&item);
        self.edit("append to")?.push(item)
    }

    /// See [`Value::will_hold`]. It must precede every store through [`ListRef::edit`].
    #[inline(always)]
    pub(crate) fn will_hold(self, item: &Value) {
        self.value.will_hold(item);
    }

    #[inline(always)]
    pub(crate) fn edit(self, action: &str) -> Result<RefMut<'a, Items>> {
        self.list.edit(action, "list")
    }

    /// The items, frozen or not, for the engine's own lists and those still being built.
    #[inline(always)]
    pub(crate) fn storage(self) -> RefMut<'a, Items> {
        self.list.contents.borrow_mut()
    }
}

/// A borrowed dictionary.
#[derive(Clone, Copy)]
pub struct DictRef<'a> {
    value: &'a Value,
    dict: &'a Mutable<Map>,
}

impl<'a> DictRef<'a> {
    /// The entries. While they are borrowed, changing the dictionary is an error, as in a loop.
    #[inline(always)]
    pub fn entries(self) -> Ref<'a, Map> {
        self.dict.contents.borrow()
    }

    /// Sets the value of `key`, unless the dictionary is frozen or being iterated over.
    #[inline(always)]
    pub fn insert(self, key: Key<'_>, value: Value) -> Result<()> {
        self.value.will_hold(key.value());
        self.value.will_hold(&value);
        self.edit("insert into")?.insert(key, value)?;
        Ok(())
    }

    /// Removes `key`, and returns its value if it was there.
    #[inline]
    pub fn remove(self, key: Key<'_>) -> Result<Option<Value>> {
        Ok(self.edit("delete from")?.remove(key))
    }

    /// The entries to remove from. Storing goes through [`DictRef::insert`].
    #[inline(always)]
    pub(crate) fn edit(self, action: &str) -> Result<RefMut<'a, Map>> {
        self.dict.edit(action, "dict")
    }
}

/// A borrowed set.
#[derive(Clone, Copy)]
pub struct SetRef<'a> {
    value: &'a Value,
    set: &'a Mutable<Members>,
}

impl<'a> SetRef<'a> {
    /// The members. While they are borrowed, changing the set is an error, as in a loop.
    #[inline]
    pub fn members(self) -> Ref<'a, Members> {
        self.set.contents.borrow()
    }

    /// Adds `member`, unless the set is frozen or being iterated over.
    pub fn insert(self, member: Key<'_>) -> Result<()> {
        self.value.will_hold(member.value());
        self.edit("insert into")?.insert(member, ())?;
        Ok(())
    }

    /// The members to remove from. Storing goes through [`SetRef::insert`].
    pub(crate) fn edit(self, action: &str) -> Result<RefMut<'a, Members>> {
        self.set.edit(action, "set")
    }
}

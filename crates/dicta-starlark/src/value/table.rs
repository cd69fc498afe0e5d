//! The ordered table behind dictionaries and sets.

use dicta_core::{Dict, LimitError, Limits};

use super::{Key, SHORT_STR, Value, key};
use crate::Result;

/// The stored hash of an entry with its padding, and its slots in an index that is partly empty.
const INDEX_BYTES_PER_ENTRY: usize = 16;

/// The entries of a dictionary.
pub type Map = Table<Value>;

/// The members of a set.
pub type Members = Table<()>;

/// An ordered table whose keys are Starlark values.
#[derive(Clone, Debug)]
pub struct Table<V>(Dict<Value, V>);

impl<V> Default for Table<V> {
    fn default() -> Self {
        Self::new()
    }
}

impl<V> Table<V> {
    /// About what an entry takes, with its share of the index.
    pub(crate) const ENTRY_BYTES: usize = size_of::<(Value, V)>() + INDEX_BYTES_PER_ENTRY;

    /// An empty table, which allocates nothing.
    pub const fn new() -> Self {
        Self(Dict::new())
    }

    /// An empty table with room for `capacity` entries.
    #[inline]
    pub fn with_capacity(capacity: usize) -> Self {
        Self(Dict::with_capacity(capacity))
    }

    /// A table of keys that are distinct strings, and their values.
    #[inline(always)]
    pub(crate) fn record(keys: &[Value], values: impl ExactSizeIterator<Item = V>) -> Self {
        let entries = keys
            .iter()
            .zip(values)
            .map(|(key, value)| (Key::of_str(key).hash(), key.clone(), value));
        Self(Dict::from_distinct(entries, 0))
    }

    pub(crate) fn clone_with_room(&self, spare: usize) -> Self
    where
        V: Clone,
    {
        Self(self.0.clone_with_room(spare))
    }

    /// The number of entries.
    #[inline]
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// How many bytes more it takes once `key` is set.
    #[inline(always)]
    pub(crate) fn growth(&self, key: Key<'_>) -> usize {
        match self.0.growth() {
            0 => 0,
            _ if self.contains(key) => 0,
            bytes => bytes,
        }
    }

    /// Whether there are no entries.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[inline(always)]
    fn find(&self, key: Key<'_>) -> Option<usize> {
        self.0.find_hashed(key.hash(), |other| key.matches(other))
    }

    /// The value of `key`.
    #[inline(always)]
    pub fn get(&self, key: Key<'_>) -> Option<&V> {
        self.0.get_hashed(key.hash(), |other| key.matches(other))
    }

    /// Whether `key` is present.
    #[inline]
    pub fn contains(&self, key: Key<'_>) -> bool {
        self.find(key).is_some()
    }

    /// The value of a key that is a string.
    #[inline]
    pub fn get_str(&self, name: &str) -> Option<&V> {
        if name.len() <= SHORT_STR {
            return self.get(Key::of_str(&Value::str(name)));
        }

        // A long name is not made into a value, since that would allocate.
        let name = name.as_bytes();
        self.0.get_hashed(key::hash_long_str(name), |other| {
            other.as_bytes() == Some(name)
        })
    }

    /// Sets the value of `key` and returns the one before. A key that is present keeps its place.
    #[inline(always)]
    pub fn insert(&mut self, key: Key<'_>, value: V) -> Result<Option<V>> {
        if let Some(old) = self.find(key).and_then(|slot| self.0.value_at_mut(slot)) {
            return Ok(Some(std::mem::replace(old, value)));
        }

        // Entries come one at a time, so no caller checks the size of the whole.
        if self.len() >= Limits::MAX_VALUE_BYTES / Self::ENTRY_BYTES {
            return Err(LimitError::TooLarge.into());
        }
        self.push(key, value);
        Ok(None)
    }

    /// Sets the value of a key that is a string.
    pub fn insert_str(&mut self, name: &str, value: V) {
        let name = Value::str(name);
        let key = Key::of_str(&name);
        match self.find(key).and_then(|slot| self.0.value_at_mut(slot)) {
            Some(old) => *old = value,
            None => self.push(key, value),
        }
    }

    /// Appends an entry whose key is known to be absent.
    #[inline]
    pub(crate) fn push(&mut self, key: Key<'_>, value: V) {
        self.0.push_hashed(key.hash(), key.value().clone(), value);
    }

    /// Removes `key`, and returns its value. The other entries keep their order.
    #[inline]
    pub fn remove(&mut self, key: Key<'_>) -> Option<V> {
        self.0.remove_at(self.find(key)?).map(|(_, value)| value)
    }

    /// Removes and returns the oldest entry.
    pub(crate) fn pop_first(&mut self) -> Option<(Value, V)> {
        self.0.pop_first()
    }

    /// The entries, oldest first.
    #[inline]
    pub fn iter(&self) -> dicta_core::dict::Iter<'_, Value, V> {
        self.0.iter()
    }

    /// The entries, with keys that are ready for a look-up in another table.
    pub(crate) fn keyed(&self) -> impl Iterator<Item = (Key<'_>, &V)> {
        self.0
            .iter_hashed()
            .map(|(hash, key, value)| (Key::prehashed(key, hash), value))
    }

    /// The first key at or after `slot`, with its own slot.
    #[inline]
    pub(super) fn key_from(&self, slot: usize) -> Option<(usize, &Value)> {
        self.0.next_from(slot).map(|(slot, key, _)| (slot, key))
    }
}

impl<S: AsRef<str>> FromIterator<(S, Value)> for Map {
    fn from_iter<I: IntoIterator<Item = (S, Value)>>(entries: I) -> Map {
        let entries = entries.into_iter();
        let mut map = Map::with_capacity(entries.size_hint().0);
        for (name, value) in entries {
            map.insert_str(name.as_ref(), value);
        }
        map
    }
}

//! The ordered dictionary: constant-time insertion, look-up, removal and pop-first.
//!
//! Entries stand in a vector in insertion order. Removal leaves a tombstone, which is swept out
//! when the vector would otherwise grow. A small dictionary is searched by a scan over the stored
//! hashes; a larger one has an index of entry positions.
//!
//! The `*_hashed` methods are for keys that cache their hash or have no `Eq`. One dictionary must
//! use one hash function throughout; the plain methods use [`hash_of`].

mod iter;

use std::borrow::Borrow;
use std::fmt;
use std::hash::{BuildHasher, Hash};

use hashbrown::HashTable;

use crate::memory;
pub use iter::{IntoIter, Iter};

/// The most slots that are scanned instead of indexed.
const MAX_SCANNED_SLOTS: usize = 8;

/// A slot's share of the index: a position, a control byte, and the table's spare room.
const INDEX_BYTES_PER_SLOT: usize = 10;

/// The room that the first insertion makes.
const MIN_CAPACITY: usize = 4;

/// The hash that [`Dict`] gives a key. It differs from run to run, so it must never show in output.
#[inline]
pub fn hash_of<T: Hash + ?Sized>(key: &T) -> u32 {
    let seed = foldhash::SharedSeed::global_random();
    let hash = foldhash::fast::SeedableRandomState::with_seed(0, seed).hash_one(key);
    (hash ^ (hash >> 32)) as u32
}

/// The index takes its tag from the top bits and its bucket from the bottom ones. Those stay as they
/// are, so that a caller can give keys that are used together buckets that are close together.
#[inline]
fn spread(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9e37_79b9_0000_0001)
}

#[derive(Clone)]
struct Entry<K, V> {
    hash: u32,
    key: K,
    value: V,
}

/// An entry, or the tombstone of one that was removed.
type Slot<K, V> = Option<Entry<K, V>>;

/// A dictionary that keeps its keys in the order of their first insertion.
///
/// Its storage counts towards the thread's [live memory](crate::memory).
pub struct Dict<K, V> {
    slots: Vec<Slot<K, V>>,
    /// Present whenever `slots` has room for more than `MAX_SCANNED_SLOTS`.
    index: Option<Box<HashTable<u32>>>,
    len: u32,
    /// Every slot before this one is a tombstone.
    head: u32,
}

impl<K, V> Dict<K, V> {
    /// An empty dictionary, which has not allocated yet.
    pub const fn new() -> Self {
        Self {
            slots: Vec::new(),
            index: None,
            len: 0,
            head: 0,
        }
    }

    /// An empty dictionary with room for `capacity` entries.
    #[inline]
    pub fn with_capacity(capacity: usize) -> Self {
        if capacity > MAX_SCANNED_SLOTS {
            let mut dict = Self::new();
            dict.rebuild(capacity);
            return dict;
        }
        let dict = Self {
            slots: Vec::with_capacity(capacity),
            index: None,
            len: 0,
            head: 0,
        };
        memory::grow(dict.footprint());
        dict
    }

    /// A dictionary of entries with their hashes, whose keys are known to be distinct, and with room
    /// for `spare` more.
    #[inline(always)]
    pub fn from_distinct(
        entries: impl ExactSizeIterator<Item = (u32, K, V)>,
        spare: usize,
    ) -> Self {
        let mut slots = Vec::with_capacity(entries.len() + spare);
        slots.extend(entries.map(|(hash, key, value)| Some(Entry { hash, key, value })));
        let mut dict = Self {
            len: slots.len() as u32,
            slots,
            index: None,
            head: 0,
        };
        memory::grow(dict.footprint());

        // Rebuilding is what makes the index.
        if dict.slots.capacity() > MAX_SCANNED_SLOTS {
            dict.rebuild(dict.slots.capacity());
        }
        dict
    }

    /// A copy with room for `spare` more entries.
    pub fn clone_with_room(&self, spare: usize) -> Self
    where
        K: Clone,
        V: Clone,
    {
        let mut entries = self
            .iter_hashed()
            .map(|(hash, key, value)| (hash, key.clone(), value.clone()));

        // The range tells `from_distinct` the exact length, which skipping tombstones hides.
        Self::from_distinct(
            (0..self.len()).map(|_| entries.next().expect("there are `len` entries")),
            spare,
        )
    }

    /// The number of entries.
    #[inline]
    pub fn len(&self) -> usize {
        self.len as usize
    }

    /// Whether there are no entries.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Removes every entry.
    pub fn clear(&mut self) {
        *self = Self::new();
    }

    /// The slot of the key with this hash for which `is_key` holds.
    ///
    /// A slot stays valid until the next insertion of a new key.
    #[inline]
    pub fn find_hashed(&self, hash: u32, is_key: impl FnMut(&K) -> bool) -> Option<usize> {
        self.find_entry(hash, is_key).map(|(slot, _)| slot)
    }

    #[inline(always)]
    fn find_entry(
        &self,
        hash: u32,
        mut is_key: impl FnMut(&K) -> bool,
    ) -> Option<(usize, &Entry<K, V>)> {
        let mut entry_at = |at: usize| {
            self.slots[at]
                .as_ref()
                .filter(|entry| entry.hash == hash && is_key(&entry.key))
                .map(|entry| (at, entry))
        };
        let Some(index) = &self.index else {
            return (0..self.slots.len()).find_map(entry_at);
        };

        // Keeping the entry that the search saw spares a second look at its slot.
        let mut found = None;
        index.find(spread(hash), |&at| {
            found = entry_at(at as usize);
            found.is_some()
        });
        found
    }

    /// The entry in a slot, unless that is empty.
    #[inline]
    pub fn at(&self, slot: usize) -> Option<(&K, &V)> {
        self.slots
            .get(slot)?
            .as_ref()
            .map(|entry| (&entry.key, &entry.value))
    }

    /// The value in a slot, unless that is empty.
    #[inline]
    pub fn value_at_mut(&mut self, slot: usize) -> Option<&mut V> {
        self.slots
            .get_mut(slot)?
            .as_mut()
            .map(|entry| &mut entry.value)
    }

    /// The first entry at or after `slot`, with its slot: a cursor that borrows nothing between steps.
    #[inline]
    pub fn next_from(&self, slot: usize) -> Option<(usize, &K, &V)> {
        (slot.max(self.head as usize)..self.slots.len()).find_map(|at| {
            self.slots[at]
                .as_ref()
                .map(|entry| (at, &entry.key, &entry.value))
        })
    }

    /// The value of the key with this hash for which `is_key` holds.
    #[inline]
    pub fn get_hashed(&self, hash: u32, is_key: impl FnMut(&K) -> bool) -> Option<&V> {
        self.find_entry(hash, is_key).map(|(_, entry)| &entry.value)
    }

    /// Appends an entry whose key is known to be absent, and returns its slot.
    #[inline]
    pub fn push_hashed(&mut self, hash: u32, key: K, value: V) -> usize {
        if self.slots.len() == self.slots.capacity() {
            // Doubling the entries, not the slots, lets a dictionary of mostly tombstones shrink.
            self.rebuild((self.len() * 2).max(MIN_CAPACITY));
        }

        let at = self.slots.len();
        self.slots.push(Some(Entry { hash, key, value }));
        self.len += 1;

        if let Some(index) = &mut self.index {
            let slots = &self.slots;
            index.insert_unique(spread(hash), at as u32, |&other| {
                slot_hash(&slots[other as usize])
            });
        }
        at
    }

    /// Removes the entry in a slot.
    pub fn remove_at(&mut self, slot: usize) -> Option<(K, V)> {
        let entry = self.slots.get_mut(slot)?.take()?;
        self.len -= 1;
        if let Some(index) = &mut self.index
            && let Ok(found) = index.find_entry(spread(entry.hash), |&at| at as usize == slot)
        {
            found.remove();
        }

        // Tombstones at either end are passed once, so that popping stays constant-time.
        while matches!(self.slots.last(), Some(None)) {
            self.slots.pop();
        }
        let mut head = (self.head as usize).min(self.slots.len());
        while matches!(self.slots.get(head), Some(None)) {
            head += 1;
        }
        self.head = head as u32;

        Some((entry.key, entry.value))
    }

    /// Removes the oldest entry.
    pub fn pop_first(&mut self) -> Option<(K, V)> {
        self.remove_at(self.head as usize)
    }

    /// Removes the newest entry.
    pub fn pop_last(&mut self) -> Option<(K, V)> {
        self.remove_at(self.slots.len().checked_sub(1)?)
    }

    /// Keeps only the entries for which `keep` holds.
    pub fn retain(&mut self, mut keep: impl FnMut(&K, &mut V) -> bool) {
        for at in 0..self.slots.len() {
            if let Some(Some(entry)) = self.slots.get_mut(at)
                && !keep(&entry.key, &mut entry.value)
            {
                self.remove_at(at);
            }
        }
    }

    /// The entries, oldest first.
    pub fn iter(&self) -> Iter<'_, K, V> {
        Iter::new(&self.slots[self.head as usize..], self.len())
    }

    /// The entries with their stored hashes, oldest first.
    pub fn iter_hashed(&self) -> impl DoubleEndedIterator<Item = (u32, &K, &V)> {
        self.slots[self.head as usize..]
            .iter()
            .flatten()
            .map(|entry| (entry.hash, &entry.key, &entry.value))
    }

    /// The entries, oldest first, with values that can be changed.
    pub fn iter_mut(&mut self) -> impl DoubleEndedIterator<Item = (&K, &mut V)> {
        self.slots
            .iter_mut()
            .flatten()
            .map(|entry| (&entry.key, &mut entry.value))
    }

    /// The keys, oldest first.
    pub fn keys(&self) -> impl DoubleEndedIterator<Item = &K> + ExactSizeIterator + Clone {
        self.iter().map(|(key, _)| key)
    }

    /// The values, oldest first.
    pub fn values(&self) -> impl DoubleEndedIterator<Item = &V> + ExactSizeIterator + Clone {
        self.iter().map(|(_, value)| value)
    }

    /// What the storage counts as in live memory.
    ///
    /// It follows from the capacity, so a dictionary needs no word for a `Charge`. In return,
    /// whatever changes the capacity must tell [`memory`].
    fn footprint(&self) -> usize {
        let index_bytes = match self.index {
            Some(_) => INDEX_BYTES_PER_SLOT,
            None => 0,
        };
        self.slots.capacity() * (size_of::<Slot<K, V>>() + index_bytes)
    }

    /// About how many bytes more it takes once another entry is added.
    #[inline]
    pub fn growth(&self) -> usize {
        if self.len() < self.slots.capacity() {
            return 0;
        }
        self.footprint()
    }

    /// Sweeps out the tombstones and leaves room for `capacity` entries.
    #[inline(never)]
    fn rebuild(&mut self, capacity: usize) {
        memory::shrink(self.footprint());

        if self.len() < self.slots.len() {
            self.slots.retain(Option::is_some);
        }
        self.head = 0;
        self.slots.reserve_exact(capacity - self.slots.len());
        self.slots.shrink_to(capacity);

        // The old index goes first, so that both are never held at once.
        self.index = None;
        if self.slots.capacity() > MAX_SCANNED_SLOTS {
            let slots = &self.slots;
            let mut index = HashTable::with_capacity(slots.capacity());
            for (at, slot) in slots.iter().enumerate() {
                index.insert_unique(slot_hash(slot), at as u32, |&other| {
                    slot_hash(&slots[other as usize])
                });
            }
            self.index = Some(Box::new(index));
        }

        memory::grow(self.footprint());
    }
}

#[inline]
fn slot_hash<K, V>(slot: &Slot<K, V>) -> u64 {
    slot.as_ref().map_or(0, |entry| spread(entry.hash))
}

impl<K: Hash + Eq, V> Dict<K, V> {
    /// The slot of `key`; see [`Dict::find_hashed`].
    #[inline]
    pub fn find<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> Option<usize>
    where
        K: Borrow<Q>,
    {
        self.find_hashed(hash_of(key), |other| other.borrow() == key)
    }

    /// The value of `key`.
    #[inline]
    pub fn get<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> Option<&V>
    where
        K: Borrow<Q>,
    {
        self.get_hashed(hash_of(key), |other| other.borrow() == key)
    }

    /// The value of `key`, to change.
    #[inline]
    pub fn get_mut<Q: Hash + Eq + ?Sized>(&mut self, key: &Q) -> Option<&mut V>
    where
        K: Borrow<Q>,
    {
        self.value_at_mut(self.find(key)?)
    }

    /// Whether `key` is present.
    #[inline]
    pub fn contains_key<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> bool
    where
        K: Borrow<Q>,
    {
        self.find(key).is_some()
    }

    /// Sets the value of `key` and returns the one before. A key that is present keeps its place.
    pub fn insert(&mut self, key: K, value: V) -> Option<V> {
        let hash = hash_of(&key);
        match self.find_hashed(hash, |other| *other == key) {
            Some(slot) => self
                .value_at_mut(slot)
                .map(|old| std::mem::replace(old, value)),
            None => {
                self.push_hashed(hash, key, value);
                None
            }
        }
    }

    /// The value of `key`, which is first set to `default()` if it is absent.
    pub fn get_or_insert_with(&mut self, key: K, default: impl FnOnce() -> V) -> &mut V {
        let hash = hash_of(&key);
        let slot = match self.find_hashed(hash, |other| *other == key) {
            Some(slot) => slot,
            None => self.push_hashed(hash, key, default()),
        };
        self.value_at_mut(slot)
            .expect("the slot was just found or filled")
    }

    /// Removes `key` and returns its value. The other entries keep their order.
    pub fn remove<Q: Hash + Eq + ?Sized>(&mut self, key: &Q) -> Option<V>
    where
        K: Borrow<Q>,
    {
        self.remove_at(self.find(key)?).map(|(_, value)| value)
    }
}

impl<K, V> Drop for Dict<K, V> {
    #[inline]
    fn drop(&mut self) {
        memory::shrink(self.footprint());
    }
}

impl<K, V> Default for Dict<K, V> {
    fn default() -> Self {
        Self::new()
    }
}

impl<K: Clone, V: Clone> Clone for Dict<K, V> {
    fn clone(&self) -> Self {
        let copy = Self {
            slots: self.slots.clone(),
            index: self.index.clone(),
            len: self.len,
            head: self.head,
        };
        memory::grow(copy.footprint());
        copy
    }
}

/// Dictionaries are equal when they have the same entries, in any order.
impl<K: Hash + Eq, V: PartialEq> PartialEq for Dict<K, V> {
    fn eq(&self, other: &Self) -> bool {
        self.len == other.len
            && self
                .iter()
                .all(|(key, value)| other.get(key) == Some(value))
    }
}

impl<K: Hash + Eq, V: Eq> Eq for Dict<K, V> {}

impl<K: fmt::Debug, V: fmt::Debug> fmt::Debug for Dict<K, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.iter()).finish()
    }
}

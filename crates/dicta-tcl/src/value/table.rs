//! Values as dictionaries, and the table by text that arrays use too.

use std::cell::OnceCell;
use std::ops::Deref;
use std::rc::Rc;

use dicta_core::Dict;
use dicta_core::dict::hash_of;

use super::{Form, List, ListReader, Object, Repr, Value, short};
use crate::exception::error;
use crate::{Result, budget};

/// An entry, with its share of the index.
const ENTRY_BYTES: usize = 50;

/// The growth of a smaller table is too little to need a check beforehand.
const MIN_CHECKED_ENTRIES: usize = 1024;

/// A table gives back its storage once that has room for this many times its entries, and
/// [`MAX_SPARE_ENTRIES`] more. Rebuilding it then costs less than the removals did.
const MAX_ROOM_PER_ENTRY: usize = 8;
const MAX_SPARE_ENTRIES: usize = 64;

/// A value whose text has been made and hashed.
#[derive(Clone, Copy)]
pub(crate) struct Key<'a> {
    value: &'a Value,
    hash: u32,
}

impl<'a> Key<'a> {
    #[inline]
    pub(crate) fn new(value: &'a Value) -> Result<Self> {
        let hash = match &value.0 {
            Repr::Short(short) => hash_of(&short.packed()),
            _ => Self::hash_any(value)?,
        };
        Ok(Self { value, hash })
    }

    /// A text has one hash in whatever form it is kept, so a short one is hashed as a `Short` is.
    #[inline(never)]
    fn hash_any(value: &Value) -> Result<u32> {
        let hash = |text: &str| match short::pack(text.as_bytes()) {
            Some(packed) => hash_of(&packed),
            None => hash_of(text),
        };
        Ok(match value.small_int() {
            Some(int) => hash(itoa::Buffer::new().format(int)),
            None => hash(&value.scan()?),
        })
    }

    #[inline]
    fn matches(&self, other: &Value) -> bool {
        match (&self.value.0, &other.0) {
            (Repr::Short(a), Repr::Short(b)) => a == b,
            (Repr::Object(a), Repr::Object(b)) => Rc::ptr_eq(a, b) || a.text == b.text,
            (Repr::Int(a), Repr::Int(b)) => a == b,
            // One of them is a number or a short word, so this is too little work to pass a limit.
            _ => self.value.same_text(other).unwrap_or(false),
        }
    }
}

/// Entries in the order of their first insertion, found by the text of their keys.
#[derive(Clone)]
pub(crate) struct Table<V> {
    entries: Dict<Value, V>,
    /// The most entries that it has had at a removal, which its storage may still have room for.
    peak: usize,
}

impl<V> Table<V> {
    #[inline]
    fn find(&self, key: &Key<'_>) -> Option<usize> {
        self.entries
            .find_hashed(key.hash, |other| key.matches(other))
    }

    #[inline]
    pub(crate) fn get(&self, key: &Key<'_>) -> Option<&V> {
        self.entries
            .get_hashed(key.hash, |other| key.matches(other))
    }

    #[inline]
    pub(crate) fn get_mut(&mut self, key: &Key<'_>) -> Option<&mut V> {
        self.entries.value_at_mut(self.find(key)?)
    }

    /// The value of `key`, which is first set to `default` if it is absent.
    #[inline]
    pub(crate) fn entry(&mut self, key: &Key<'_>, default: V) -> Result<&mut V> {
        let slot = match self.find(key) {
            Some(slot) => slot,
            None => {
                // The storage doubles when it is full.
                if self.len() >= MIN_CHECKED_ENTRIES && self.len().is_power_of_two() {
                    budget::reserve(self.len() * ENTRY_BYTES)?;
                }
                self.entries
                    .push_hashed(key.hash, key.value.clone(), default)
            }
        };
        Ok(self
            .entries
            .value_at_mut(slot)
            .expect("the slot was just found or filled"))
    }

    pub(crate) fn remove(&mut self, key: &Key<'_>) -> Option<V> {
        let (_, value) = self.entries.remove_at(self.find(key)?)?;
        self.peak = self.peak.max(self.len());
        if self.peak > MAX_SPARE_ENTRIES + MAX_ROOM_PER_ENTRY * self.len() {
            self.shrink();
        }
        Some(value)
    }

    /// Gives back storage, so that copying a table or going through it costs what its size
    /// suggests.
    #[cold]
    fn shrink(&mut self) {
        // The hashes are kept, because hashing again could pass a limit halfway.
        let hashes: Vec<u32> = self.iter_hashed().map(|(hash, ..)| hash).collect();
        for (hash, (key, value)) in hashes.into_iter().zip(std::mem::take(self).entries) {
            self.entries.push_hashed(hash, key, value);
        }
    }
}

impl Table<Value> {
    #[inline]
    pub(crate) fn insert(&mut self, key: &Key<'_>, value: Value) -> Result<()> {
        *self.entry(key, Value::EMPTY)? = value;
        Ok(())
    }

    /// Inserts keys and values that alternate.
    pub(crate) fn insert_pairs(&mut self, items: &[Value]) -> Result<()> {
        budget::visit(items.len())?;
        for [key, value] in items.as_chunks().0 {
            self.insert(&Key::new(key)?, value.clone())?;
        }
        Ok(())
    }

    pub(crate) fn to_list(&self) -> Result<List> {
        budget::items(self.len() * 2)?;
        let mut items = Vec::with_capacity(self.len() * 2);
        for (key, value) in self.iter() {
            items.extend([key.clone(), value.clone()]);
        }
        Ok(List::from(items))
    }
}

impl<V> Default for Table<V> {
    fn default() -> Self {
        Self {
            entries: Dict::new(),
            peak: 0,
        }
    }
}

impl<V> Deref for Table<V> {
    type Target = Dict<Value, V>;

    #[inline]
    fn deref(&self) -> &Dict<Value, V> {
        &self.entries
    }
}

impl From<Table<Value>> for Value {
    fn from(table: Table<Value>) -> Self {
        Self::object(OnceCell::new(), Form::Dict(Rc::new(table)))
    }
}

impl Value {
    /// The value as a dictionary, which is then cached.
    #[inline]
    pub(crate) fn dict(&self) -> Result<Rc<Table<Value>>> {
        match self.cached_dict() {
            Some(table) => Ok(table),
            None => self.make_dict(),
        }
    }

    fn make_dict(&self) -> Result<Rc<Table<Value>>> {
        let items = match self.cached_list() {
            Some(list) => list,
            None => Rc::new(ListReader::new(&self.scan()?, "dict").read_all()?),
        };
        if !items.len().is_multiple_of(2) {
            return Err(error(
                "TCL VALUE DICTIONARY",
                "missing value to go with key",
            ));
        }

        let mut table = Table::default();
        table.insert_pairs(&items)?;
        if table.len() * 2 < items.len() {
            // The dictionary drops repeated keys, so only the text can keep them.
            self.text()?;
        }

        let table = Rc::new(table);
        if let Repr::Object(object) = &self.0 {
            object.set_form(Form::Dict(table.clone()));
        }
        Ok(table)
    }

    /// The dictionary, to change. It is copied first if anything else refers to it.
    #[inline]
    pub(crate) fn dict_mut(&mut self) -> Result<&mut Table<Value>> {
        // A loop may hold the entries themselves, without holding the value.
        let is_own = |object: &mut Object| match object.form.get_mut() {
            Form::Dict(table) => Rc::strong_count(table) == 1,
            _ => false,
        };
        if !self.unshared().is_some_and(is_own) {
            let table = self.dict()?;
            budget::text(table.len() * ENTRY_BYTES)?;
            *self = Self::from(Table::clone(&table));
        }
        match self.form_mut() {
            Form::Dict(table) => Ok(Rc::make_mut(table)),
            _ => unreachable!("the value was just made a dictionary"),
        }
    }
}

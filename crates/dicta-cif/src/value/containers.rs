//! The contents of strings and containers, which keep their weight and the memory count up to date.

use std::ops::{Deref, Range};

use dicta_core::{Charge, Dict};

use super::{VALUE_BYTES, Value};

/// About what the shared allocation around any contents takes.
const HEADER_BYTES: usize = 80;

/// The contents of a string.
#[derive(Clone, Debug)]
pub(crate) struct Text {
    text: String,
    /// The length, unless a host has supplied text that is not ASCII.
    char_count: usize,
    charge: Charge,
}

impl Text {
    pub(crate) fn new(text: String) -> Self {
        Self {
            char_count: text.chars().count(),
            charge: Charge::new(HEADER_BYTES + text.capacity()),
            text,
        }
    }

    pub(crate) fn char_count(&self) -> usize {
        self.char_count
    }

    /// Whether a character can be found without counting from the start.
    pub(crate) fn is_indexed(&self) -> bool {
        self.char_count == self.text.len()
    }

    /// The characters at the positions in `range`.
    pub(crate) fn chars_at(&self, range: Range<usize>) -> String {
        if self.is_indexed() {
            self.text[range].into()
        } else {
            self.text
                .chars()
                .take(range.end)
                .skip(range.start)
                .collect()
        }
    }

    pub(crate) fn append(&mut self, other: &Self) {
        self.text.push_str(other);
        self.char_count += other.char_count;
        self.charge.set(HEADER_BYTES + self.text.capacity());
    }
}

impl Deref for Text {
    type Target = str;

    fn deref(&self) -> &str {
        &self.text
    }
}

/// The items of a list or a tuple.
#[derive(Clone, Debug)]
pub(crate) struct Items {
    values: Vec<Value>,
    weight: u64,
    charge: Charge,
}

impl Items {
    pub(crate) fn new(values: Vec<Value>) -> Self {
        // With shared parts, a small value can have a weight that would overflow.
        let weight = values
            .iter()
            .map(Value::weight)
            .fold(1, u64::saturating_add);
        Self {
            weight,
            charge: Charge::new(HEADER_BYTES + values.capacity() * VALUE_BYTES),
            values,
        }
    }

    pub(crate) fn weight(&self) -> u64 {
        self.weight
    }

    pub(crate) fn append(&mut self, other: &Self) {
        self.values.extend_from_slice(other);
        // One unit of each weight is for the list itself.
        self.weight += other.weight - 1;
        self.charge
            .set(HEADER_BYTES + self.values.capacity() * VALUE_BYTES);
    }

    /// Changes the item at `index`.
    pub(crate) fn change<R>(&mut self, index: usize, change: impl FnOnce(&mut Value) -> R) -> R {
        change_part(&mut self.weight, &mut self.values[index], change)
    }
}

impl Deref for Items {
    type Target = [Value];

    fn deref(&self) -> &[Value] {
        &self.values
    }
}

/// The entries of a dictionary or a set, in the order in which their keys came.
#[derive(Clone, Debug)]
pub(crate) struct Entries {
    dict: Dict<Value, Value>,
    weight: u64,
    /// This is for the header. The dictionary counts its own entries.
    _charge: Charge,
}

impl Entries {
    /// About what one entry takes, with its share of the index and of spare room.
    pub(crate) const ENTRY_BYTES: usize = 64;

    pub(crate) fn weight(&self) -> u64 {
        self.weight
    }

    /// Sets the value of `key`, which keeps its place if it had one. True if it is new.
    pub(crate) fn insert(&mut self, key: Value, value: Value) -> bool {
        let key_weight = key.weight();
        self.weight += key_weight + value.weight();
        let old = self.dict.insert(key, value);
        let Some(old) = old else {
            return true;
        };
        self.weight -= key_weight + old.weight();
        false
    }

    pub(crate) fn remove(&mut self, key: &Value) {
        if let Some(old) = self.dict.remove(key) {
            self.weight -= key.weight() + old.weight();
        }
    }

    /// Changes the value of `key`, if it has one.
    pub(crate) fn change<R>(
        &mut self,
        key: &Value,
        change: impl FnOnce(&mut Value) -> R,
    ) -> Option<R> {
        Some(change_part(
            &mut self.weight,
            self.dict.get_mut(key)?,
            change,
        ))
    }
}

impl Default for Entries {
    fn default() -> Self {
        Self {
            dict: Dict::default(),
            weight: 1,
            _charge: Charge::new(HEADER_BYTES + size_of::<Self>()),
        }
    }
}

impl FromIterator<(Value, Value)> for Entries {
    fn from_iter<I: IntoIterator<Item = (Value, Value)>>(pairs: I) -> Self {
        let mut entries = Self::default();
        for (key, value) in pairs {
            entries.insert(key, value);
        }
        entries
    }
}

impl Deref for Entries {
    type Target = Dict<Value, Value>;

    fn deref(&self) -> &Self::Target {
        &self.dict
    }
}

/// Changes a part of a container, and keeps the container's `weight` true.
fn change_part<R>(weight: &mut u64, part: &mut Value, change: impl FnOnce(&mut Value) -> R) -> R {
    *weight -= part.weight();
    let result = change(part);
    *weight += part.weight();
    result
}

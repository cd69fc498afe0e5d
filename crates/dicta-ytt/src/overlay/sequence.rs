//! A list while an overlay edits it.
//!
//! An item keeps its slot until the end, so the index stays true. New items go into new slots, and
//! once one is inserted or removed, an [`Order`] over the slots says where each stands.

use std::{iter, mem};

use super::order::{END, Order};
use crate::tree::{Index, Item, List, Lookup, Node};

/// A shorter list is scanned.
const MIN_INDEXED_ITEMS: usize = 16;

/// A list under edit. [`Sequence::finish`] must be called before the list is read again.
pub(super) struct Sequence<'l> {
    list: &'l mut List,
    /// Taken from the list, which would drop it at the first change.
    index: Option<Box<Index>>,
    /// Absent while each item's slot is its position.
    order: Option<Order>,
    /// Present if the items are the documents of several files.
    files: Option<FileNumbers>,
}

struct FileNumbers {
    of_slot: Vec<u32>,
    first: u32,
    last: u32,
}

impl<'l> Sequence<'l> {
    pub(super) fn new(list: &'l mut List) -> Self {
        Self {
            index: list.take_index(),
            list,
            order: None,
            files: None,
        }
    }

    /// Documents with the file of each. New ones go to `fallback` if there are no others.
    pub(super) fn in_files(list: &'l mut List, of_slot: Vec<u32>, fallback: u32) -> Self {
        let files = FileNumbers {
            first: of_slot.first().copied().unwrap_or(fallback),
            last: of_slot.last().copied().unwrap_or(fallback),
            of_slot,
        };
        Self {
            files: Some(files),
            ..Self::new(list)
        }
    }

    pub(super) fn item(&self, slot: usize) -> &Item {
        &self.list[slot]
    }

    /// The slots in order.
    pub(super) fn slots(&self) -> impl Iterator<Item = usize> {
        iter::successors(self.slot_after(END), |&slot| self.slot_after(slot))
    }

    fn slot_after(&self, slot: usize) -> Option<usize> {
        let next = match &self.order {
            Some(order) => order.after(slot),
            None => slot.wrapping_add(1),
        };
        (next < self.list.len()).then_some(next)
    }

    /// Whether each item's slot is still its position.
    pub(super) fn is_in_slot_order(&self) -> bool {
        self.order.is_none()
    }

    /// The slots that may hold what `lookup` describes, unless a scan is the better way.
    pub(super) fn candidates<'a>(
        &mut self,
        lookup: impl FnOnce() -> Option<Lookup<'a>>,
    ) -> Option<Vec<usize>> {
        if self.list.len() < MIN_INDEXED_ITEMS {
            return None;
        }
        let lookup = lookup()?;

        let index = self.index.get_or_insert_default();
        let mut slots = index.candidates(self.list, &lookup)?;

        // The index is never told of a removal.
        if let Some(order) = &self.order {
            slots.retain(|&slot| order.contains(slot));
        }
        Some(slots)
    }

    pub(super) fn change<T>(&mut self, slot: usize, change: impl FnOnce(&mut Item) -> T) -> T {
        let item = &mut self.list.items_mut()[slot];
        let result = change(item);

        if let Some(index) = &mut self.index {
            index.update(slot, &item.value);
        }
        result
    }

    pub(super) fn remove(&mut self, slot: usize) {
        self.order_mut().remove(slot);
    }

    pub(super) fn insert_before(&mut self, slot: usize, item: Item) {
        let previous = self.order_mut().before(slot);
        self.order_mut().add_after(previous);
        self.fill_new_slot(self.file_of(slot), item);
    }

    pub(super) fn insert_after(&mut self, slot: usize, item: Item) {
        self.order_mut().add_after(slot);
        self.fill_new_slot(self.file_of(slot), item);
    }

    pub(super) fn append(&mut self, item: Item) {
        // A new slot is the last one anyway, so appending alone needs no order.
        if let Some(order) = &mut self.order {
            order.add_after(order.before(END));
        }
        let last_file = self.files.as_ref().map_or(0, |files| files.last);
        self.fill_new_slot(last_file, item);
    }

    /// Adds an item where ytt's `or_add` does: a document goes to the end of the first file.
    pub(super) fn append_to_first_file(&mut self, item: Item) {
        let Some(first_file) = self.files.as_ref().map(|files| files.first) else {
            return self.append(item);
        };

        let is_in_first_file = |&slot: &usize| self.file_of(slot) == first_file;
        let previous = self.slots().take_while(is_in_first_file).last();
        self.order_mut().add_after(previous.unwrap_or(END));
        self.fill_new_slot(first_file, item);
    }

    /// Puts the list in order, and gives the file of each item if it has files.
    pub(super) fn finish(self) -> Vec<u32> {
        // No slot has moved, so the index can serve the next overlay.
        if self.order.is_none() {
            self.list.keep_index(self.index);
            return self.files.map(|files| files.of_slot).unwrap_or_default();
        }

        let slots: Vec<usize> = self.slots().collect();
        let items = self.list.items_mut();
        let mut ordered = Vec::with_capacity(slots.len());
        for &slot in &slots {
            ordered.push(mem::replace(&mut items[slot], Node::Null.into()));
        }
        *self.list = ordered.into();

        match self.files {
            Some(files) => slots.iter().map(|&slot| files.of_slot[slot]).collect(),
            None => Vec::new(),
        }
    }

    fn order_mut(&mut self) -> &mut Order {
        let length = self.list.len();
        self.order.get_or_insert_with(|| Order::ascending(length))
    }

    fn file_of(&self, slot: usize) -> u32 {
        self.files.as_ref().map_or(0, |files| files.of_slot[slot])
    }

    /// The order, if there is one, must have a place for the slot already.
    fn fill_new_slot(&mut self, file: u32, item: Item) {
        if let Some(files) = &mut self.files {
            files.of_slot.push(file);
        }
        if let Some(index) = &mut self.index {
            index.update(self.list.len(), &item.value);
        }
        self.list.push(item);
    }
}

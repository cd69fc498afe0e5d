//! The items of a list, or the documents of a set.

use std::ops::Deref;

use dicta_core::{memory, stack};

use super::{Index, Item};

/// Items that count towards live memory.
///
/// It counts them by hand: a `Charge` would add a word to every list, to hold what the capacity
/// already says.
#[derive(Default)]
pub(crate) struct List {
    items: Vec<Item>,
    /// Left by one overlay for the next, and dropped by any other change.
    index: Option<Box<Index>>,
}

/// The list itself, its reference counts, and the cell of a fragment around it. They outweigh
/// the items of a short list.
const OVERHEAD_BYTES: usize = 96;

/// What a list counts as in live memory, spare room included.
fn footprint(items: &Vec<Item>) -> usize {
    match items.capacity() {
        0 => 0,
        capacity => capacity * size_of::<Item>() + OVERHEAD_BYTES,
    }
}

impl List {
    pub(crate) fn push(&mut self, item: Item) {
        self.index = None;

        memory::shrink(footprint(&self.items));
        self.items.push(item);
        memory::grow(footprint(&self.items));
    }

    pub(crate) fn pop(&mut self) -> Option<Item> {
        self.index = None;
        self.items.pop()
    }

    pub(crate) fn items_mut(&mut self) -> &mut [Item] {
        self.index = None;
        &mut self.items
    }

    pub(crate) fn into_items(mut self) -> Vec<Item> {
        memory::shrink(footprint(&self.items));
        std::mem::take(&mut self.items)
    }

    /// Hands the index to whoever will keep it true while changing the items.
    pub(crate) fn take_index(&mut self) -> Option<Box<Index>> {
        self.index.take()
    }

    /// Keeps an index that is true of the items as they are now.
    pub(crate) fn keep_index(&mut self, index: Option<Box<Index>>) {
        self.index = index;
    }
}

impl Deref for List {
    type Target = [Item];

    fn deref(&self) -> &[Item] {
        &self.items
    }
}

impl From<Vec<Item>> for List {
    fn from(items: Vec<Item>) -> Self {
        memory::grow(footprint(&items));
        Self { items, index: None }
    }
}

impl FromIterator<Item> for List {
    fn from_iter<I: IntoIterator<Item = Item>>(items: I) -> Self {
        Vec::from_iter(items).into()
    }
}

impl Clone for List {
    fn clone(&self) -> Self {
        self.items.clone().into()
    }
}

impl Drop for List {
    fn drop(&mut self) {
        memory::shrink(footprint(&self.items));

        // Code can nest fragments as deeply as it likes.
        stack::with_room(|| self.items.clear());
    }
}

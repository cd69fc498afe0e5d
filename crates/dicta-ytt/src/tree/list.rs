//! The items of a list, or the documents of a set.

use std::ops::Deref;

use dicta_core::{memory, stack};

use super::{Index, Item};

#[derive(Default)]
pub struct List {
    items: Vec<Item>,
    /// Left by one overlay for the next, and dropped by any other change.
    index: Option<Box<Index>>,
}

impl List {
    pub fn push(&mut self, item: Item) {
        self.index = None;
        memory::grow(size_of::<Item>());
        self.items.push(item);
    }

    pub fn pop(&mut self) -> Option<Item> {
        self.index = None;
        self.items.pop().inspect(|_| memory::shrink(size_of::<Item>()))
    }

    pub fn items_mut(&mut self) -> &mut [Item] {
        self.index = None;
        &mut self.items
    }

    pub fn into_items(mut self) -> Vec<Item> {
        memory::shrink(size_of_val(&*self.items));
        std::mem::take(&mut self.items)
    }

    pub fn take_index(&mut self) -> Option<Box<Index>> {
        self.index.take()
    }

    /// Keeps an index that is true of the items as they are now.
    pub fn keep_index(&mut self, index: Option<Box<Index>>) {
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
        memory::grow(size_of_val(&*items));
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
        memory::shrink(size_of_val(&*self.items));
        stack::with_room(|| self.items.clear());
    }
}

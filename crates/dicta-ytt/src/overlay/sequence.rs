//! A list while an overlay edits it.
//!
//! An item keeps its slot until the end, so the index stays true. New items go into new slots, and
//! once one is inserted or removed, a linked list over the slots gives the order.

use crate::tree::{Index, Item, List, Node};

use super::matcher::Lookup;

/// A shorter list is scanned.
const LEAST_INDEXED: usize = 16;
/// The slot before the first and after the last.
const END: usize = usize::MAX;

#[derive(Clone, Copy)]
struct Link {
    previous: usize,
    next: usize,
}

struct Order {
    /// `None` for a removed item.
    links: Vec<Option<Link>>,
    /// The last slot and the first.
    ends: Link,
}

impl Order {
    fn of(length: usize) -> Self {
        let next = |slot| if slot < length { slot } else { END };
        let links = (0..length).map(|slot| {
            Some(Link {
                previous: slot.wrapping_sub(1),
                next: next(slot + 1),
            })
        });
        Self {
            links: links.collect(),
            ends: Link {
                previous: length.wrapping_sub(1),
                next: next(0),
            },
        }
    }

    fn link(&mut self, slot: usize) -> &mut Link {
        self.links
            .get_mut(slot)
            .and_then(Option::as_mut)
            .unwrap_or(&mut self.ends)
    }

    fn join(&mut self, previous: usize, next: usize) {
        self.link(previous).next = next;
        self.link(next).previous = previous;
    }

    fn after(&self, slot: usize) -> usize {
        self.links
            .get(slot)
            .copied()
            .flatten()
            .unwrap_or(self.ends)
            .next
    }
}

pub(crate) struct Sequence<'l> {
    list: &'l mut List,
    index: Option<Box<Index>>,
    order: Option<Order>,
    /// The file of each slot, if the items are the documents of several files.
    files: Option<Files>,
}

struct Files {
    of_slot: Vec<u32>,
    first: u32,
    last: u32,
}

impl<'l> Sequence<'l> {
    pub(crate) fn new(list: &'l mut List) -> Self {
        Self {
            index: list.take_index(),
            list,
            order: None,
            files: None,
        }
    }

    /// New documents go to `fallback` if there are no others.
    pub(crate) fn in_files(list: &'l mut List, of_slot: Vec<u32>, fallback: u32) -> Self {
        let (first, last) = (
            *of_slot.first().unwrap_or(&fallback),
            *of_slot.last().unwrap_or(&fallback),
        );
        Self {
            files: Some(Files {
                of_slot,
                first,
                last,
            }),
            ..Self::new(list)
        }
    }

    pub(crate) fn item(&self, slot: usize) -> &Item {
        &self.list[slot]
    }

    /// The slots in order.
    pub(crate) fn slots(&self) -> impl Iterator<Item = usize> {
        let after = |slot: usize| {
            let next = self
                .order
                .as_ref()
                .map_or(slot.wrapping_add(1), |order| order.after(slot));
            (next < self.list.len()).then_some(next)
        };
        std::iter::successors(after(END), move |&slot| after(slot))
    }

    /// Whether each item's slot is still its position.
    pub(crate) fn is_in_slot_order(&self) -> bool {
        self.order.is_none()
    }

    /// The slots that may hold what `lookup` describes, unless a scan is the better way.
    pub(crate) fn candidates<'a>(
        &mut self,
        lookup: impl FnOnce() -> Option<Lookup<'a>>,
    ) -> Option<Vec<usize>> {
        let lookup = (self.list.len() >= LEAST_INDEXED).then(lookup)??;
        let mut slots = self.index.get_or_insert_default().candidates(
            self.list,
            &lookup.paths,
            lookup.wanted,
            lookup.without_gaps,
        )?;
        if let Some(order) = &self.order {
            slots.retain(|&slot| order.links[slot].is_some());
        }
        Some(slots)
    }

    pub(crate) fn change<T>(&mut self, slot: usize, change: impl FnOnce(&mut Item) -> T) -> T {
        let item = &mut self.list.items_mut()[slot];
        let result = change(item);
        if let Some(index) = &mut self.index {
            index.update(slot, &item.value);
        }
        result
    }

    fn order(&mut self) -> &mut Order {
        self.order.get_or_insert_with(|| Order::of(self.list.len()))
    }

    pub(crate) fn remove(&mut self, slot: usize) {
        let order = self.order();
        if let Some(Link { previous, next }) = order.links[slot].take() {
            order.join(previous, next);
        }
    }

    pub(crate) fn insert_before(&mut self, slot: usize, item: Item) {
        let previous = self.order().link(slot).previous;
        self.add(previous, self.file_of(slot), item);
    }

    pub(crate) fn insert_after(&mut self, slot: usize, item: Item) {
        self.order();
        self.add(slot, self.file_of(slot), item);
    }

    pub(crate) fn append(&mut self, item: Item) {
        let last = self.order.as_ref().map_or(END, |order| order.ends.previous);
        self.add(
            last,
            self.files.as_ref().map_or(0, |files| files.last),
            item,
        );
    }

    /// Where `or_add` puts a document.
    pub(crate) fn append_to_first_file(&mut self, item: Item) {
        let Some(first) = self.files.as_ref().map(|files| files.first) else {
            return self.append(item);
        };
        let last = self
            .slots()
            .take_while(|&slot| self.file_of(slot) == first)
            .last();
        self.order();
        self.add(last.unwrap_or(END), first, item);
    }

    fn file_of(&self, slot: usize) -> u32 {
        self.files.as_ref().map_or(0, |files| files.of_slot[slot])
    }

    /// Without an order, the item goes last whatever `previous` is.
    fn add(&mut self, previous: usize, file: u32, item: Item) {
        let slot = self.list.len();
        if let Some(order) = &mut self.order {
            let next = order.after(previous);
            order.links.push(Some(Link { previous, next }));
            order.join(previous, slot);
            order.join(slot, next);
        }
        if let Some(files) = &mut self.files {
            files.of_slot.push(file);
        }
        if let Some(index) = &mut self.index {
            index.update(slot, &item.value);
        }
        self.list.push(item);
    }

    /// Puts the list in order, and gives the file of each item if it has files.
    pub(crate) fn finish(self) -> Vec<u32> {
        if self.order.is_none() {
            self.list.keep_index(self.index);
            return self.files.map(|files| files.of_slot).unwrap_or_default();
        }
        let slots: Vec<usize> = self.slots().collect();
        let items = self.list.items_mut();
        *self.list = slots
            .iter()
            .map(|&slot| std::mem::replace(&mut items[slot], Node::Null.into()))
            .collect();
        self.files
            .map(|files| slots.iter().map(|&slot| files.of_slot[slot]).collect())
            .unwrap_or_default()
    }
}

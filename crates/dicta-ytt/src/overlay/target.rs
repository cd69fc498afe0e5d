//! The collection that an overlay item edits.

use std::iter;

use dicta_core::{Diagnostic, Result};
use dicta_starlark::error;

use super::sequence::Sequence;
use crate::secrecy::quote;
use crate::tree::{Item, Map, Node, Origin};

/// A collection whose items are known by their slots, which hold while one overlay item is applied.
pub(super) enum Target<'a, 'l> {
    /// With the origin of the item that holds it.
    Map(&'a mut Map, Origin),
    List(&'a mut Sequence<'l>),
    Documents(&'a mut Sequence<'l>),
    /// Data values or a schema, which any document matches.
    OnlyDocument(&'a mut Sequence<'l>),
}

impl<'l> Target<'_, 'l> {
    /// What messages call an item of it.
    pub(super) fn item_name(&self) -> &'static str {
        match self {
            Self::Map(..) => "map item",
            Self::List(_) => "array item",
            Self::Documents(_) | Self::OnlyDocument(_) => "document",
        }
    }

    pub(super) fn is_map(&self) -> bool {
        matches!(self, Self::Map(..))
    }

    pub(super) fn holds_documents(&self) -> bool {
        matches!(self, Self::Documents(_) | Self::OnlyDocument(_))
    }

    pub(super) fn sequence(&mut self) -> Option<&mut Sequence<'l>> {
        match self {
            Self::Map(..) => None,
            Self::List(items) | Self::Documents(items) | Self::OnlyDocument(items) => Some(items),
        }
    }

    /// Each slot in order, with its key or position and its item.
    pub(super) fn entries(&self) -> Box<dyn Iterator<Item = (usize, Node, &Item)> + '_> {
        match self {
            Self::Map(map, _) => {
                let first = map.next_from(0);
                let entries = iter::successors(first, |(slot, ..)| map.next_from(slot + 1));
                Box::new(entries.map(|(slot, key, item)| (slot, key.clone(), item)))
            }
            Self::List(items) | Self::Documents(items) | Self::OnlyDocument(items) => {
                let entry = |(slot, position)| (slot, Node::Int(position), items.item(slot));
                Box::new(items.slots().zip(0..).map(entry))
            }
        }
    }

    pub(super) fn item(&self, slot: usize) -> &Item {
        match self {
            Self::Map(map, _) => map.at(slot).expect("a match is a filled slot").1,
            Self::List(items) | Self::Documents(items) | Self::OnlyDocument(items) => {
                items.item(slot)
            }
        }
    }

    /// Lets `change` edit an item. It is a closure so that an index can be updated afterwards.
    pub(super) fn change<T>(&mut self, slot: usize, change: impl FnOnce(&mut Item) -> T) -> T {
        match self {
            Self::Map(map, _) => change(map.value_at_mut(slot).expect("a match is a filled slot")),
            Self::List(items) | Self::Documents(items) | Self::OnlyDocument(items) => {
                items.change(slot, change)
            }
        }
    }

    /// Removes an item, and gives the key or the slot that it had.
    pub(super) fn remove(&mut self, slot: usize) -> Node {
        match self {
            Self::Map(map, _) => map.remove_at(slot).map(|(key, _)| key).unwrap_or_default(),
            Self::List(items) | Self::Documents(items) | Self::OnlyDocument(items) => {
                items.remove(slot);
                Node::Int(slot as i64)
            }
        }
    }

    /// Puts `item` in a slot. In a map, `key` takes the place of the slot's key.
    pub(super) fn replace(&mut self, slot: usize, key: &Node, item: Item) -> Result<()> {
        if let Self::Map(map, _) = self {
            match map.find(key) {
                None => {
                    **map = with_renamed_entry(map, slot, key, &item);
                    return Ok(());
                }
                Some(other) if other != slot => return Err(repeated_key(key)),
                Some(_) => {}
            }
        }

        self.change(slot, |old| *old = item);
        Ok(())
    }

    pub(super) fn append(&mut self, key: &Node, item: Item) -> Result<()> {
        match self {
            Self::Map(map, _) => {
                if map.contains_key(key) {
                    return Err(repeated_key(key));
                }
                map.insert(key.clone(), item);
            }
            Self::List(items) | Self::Documents(items) | Self::OnlyDocument(items) => {
                items.append(item);
            }
        }
        Ok(())
    }
}

/// A key cannot change where it stands, so the map is built again around the new entry.
fn with_renamed_entry(map: &Map, slot: usize, new_key: &Node, new_item: &Item) -> Map {
    let old_key = map.at(slot).map(|(key, _)| key);
    let entry = |(key, item): (&Node, &Item)| {
        if Some(key) == old_key {
            (new_key.clone(), new_item.clone())
        } else {
            (key.clone(), item.clone())
        }
    };
    map.iter().map(entry).collect()
}

pub(super) fn repeated_key(key: &Node) -> Diagnostic {
    error!("this would give the map a second key `{}`", quote::key(key))
}

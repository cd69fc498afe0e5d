//! The collection that an overlay item edits, and finding matches in it.

use dicta_starlark::{Result, Thread, error};

use super::matcher::Test;
use super::sequence::Sequence;
use crate::context::Context;
use crate::output::brief;
use crate::tree::{Item, Map, Node, Origin};

pub(crate) enum Target<'a, 'l> {
    /// With the origin of the item that holds it.
    Map(&'a mut Map, Origin),
    List(&'a mut Sequence<'l>),
    Documents(&'a mut Sequence<'l>),
    /// Data values or a schema, which any document matches.
    OnlyDocument(&'a mut Sequence<'l>),
}

/// The matching slots. Most often there is one, which needs no allocation.
pub(crate) enum Matches {
    Few(Option<usize>),
    Many(Vec<usize>),
}

impl Matches {
    pub(crate) fn slots(&self) -> &[usize] {
        match self {
            Self::Few(slot) => slot.as_slice(),
            Self::Many(slots) => slots,
        }
    }

    fn push(&mut self, slot: usize) {
        match self {
            Self::Few(None) => *self = Self::Few(Some(slot)),
            Self::Few(Some(first)) => *self = Self::Many(vec![*first, slot]),
            Self::Many(slots) => slots.push(slot),
        }
    }
}

impl<'l> Target<'_, 'l> {
    pub(crate) fn item_name(&self) -> &'static str {
        match self {
            Self::Map(..) => "map item",
            Self::List(_) => "array item",
            Self::Documents(_) | Self::OnlyDocument(_) => "document",
        }
    }

    pub(crate) fn sequence(&mut self) -> Option<&mut Sequence<'l>> {
        match self {
            Self::Map(..) => None,
            Self::List(sequence) | Self::Documents(sequence) | Self::OnlyDocument(sequence) => {
                Some(sequence)
            }
        }
    }

    /// Each slot in order, with its key or position and its item.
    pub(crate) fn entries(&self) -> Box<dyn Iterator<Item = (usize, Node, &Item)> + '_> {
        match self {
            Self::Map(map, _) => {
                let entries =
                    std::iter::successors(map.next_from(0), |(slot, ..)| map.next_from(slot + 1));
                Box::new(entries.map(|(slot, key, item)| (slot, key.clone(), item)))
            }
            Self::List(sequence) | Self::Documents(sequence) | Self::OnlyDocument(sequence) => {
                Box::new(
                    sequence
                        .slots()
                        .zip(0..)
                        .map(|(slot, position)| (slot, Node::Int(position), sequence.item(slot))),
                )
            }
        }
    }

    pub(crate) fn find(
        &mut self,
        thread: &mut Thread,
        context: &Context,
        test: &Test,
        right: &Node,
    ) -> Result<Matches> {
        let mut matches = Matches::Few(None);
        let mut consider = |slot, place: &Node, left: &Item| {
            context.meter.step(1)?;
            let holds = test.holds(thread, place, &left.value, right);
            holds
                .map(|holds| {
                    if holds {
                        matches.push(slot)
                    }
                })
                .map_err(|error| match context.locate(left.origin) {
                    Some(location) => error.note_at(
                        location,
                        format!("while matching against {}", brief(&left.value)),
                    ),
                    None => error,
                })
        };
        if let Some(sequence) = self.sequence()
            && (sequence.is_in_slot_order() || !test.needs_position())
            && let Some(slots) = sequence.candidates(|| test.lookup(right))
        {
            slots.into_iter().try_for_each(|slot| {
                consider(slot, &Node::Int(slot as i64), sequence.item(slot))
            })?;
        } else {
            self.entries()
                .try_for_each(|(slot, place, left)| consider(slot, &place, left))?;
        }
        Ok(matches)
    }

    pub(crate) fn item(&self, slot: usize) -> &Item {
        match self {
            Self::Map(map, _) => map.at(slot).expect("a match is a filled slot").1,
            Self::List(sequence) | Self::Documents(sequence) | Self::OnlyDocument(sequence) => {
                sequence.item(slot)
            }
        }
    }

    pub(crate) fn change<T>(&mut self, slot: usize, change: impl FnOnce(&mut Item) -> T) -> T {
        match self {
            Self::Map(map, _) => change(map.value_at_mut(slot).expect("a match is a filled slot")),
            Self::List(sequence) | Self::Documents(sequence) | Self::OnlyDocument(sequence) => {
                sequence.change(slot, change)
            }
        }
    }

    /// Removes an item, and gives the key or the slot that it had.
    pub(crate) fn remove(&mut self, slot: usize) -> Node {
        match self {
            Self::Map(map, _) => map.remove_at(slot).map(|(key, _)| key).unwrap_or_default(),
            Self::List(sequence) | Self::Documents(sequence) | Self::OnlyDocument(sequence) => {
                sequence.remove(slot);
                Node::Int(slot as i64)
            }
        }
    }

    /// Puts `item` in a slot. In a map, `key` takes the place of the slot's key.
    pub(crate) fn replace(&mut self, slot: usize, key: &Node, item: Item) -> Result<()> {
        let Self::Map(map, _) = self else {
            self.change(slot, |old| *old = item);
            return Ok(());
        };
        match map.find(key) {
            Some(same) if same == slot => self.change(slot, |old| *old = item),
            Some(_) => return Err(repeated(key)),
            None => {
                let old_key = map.at(slot).map(|(key, _)| key);
                let renamed = |(other, kept): (&Node, &Item)| match Some(other) == old_key {
                    true => (key.clone(), item.clone()),
                    false => (other.clone(), kept.clone()),
                };
                **map = map.iter().map(renamed).collect();
            }
        }
        Ok(())
    }

    pub(crate) fn append(&mut self, key: &Node, item: Item) -> Result<()> {
        match self {
            Self::Map(map, _) if map.contains_key(key) => return Err(repeated(key)),
            Self::Map(map, _) => drop(map.insert(key.clone(), item)),
            Self::List(sequence) | Self::Documents(sequence) | Self::OnlyDocument(sequence) => {
                sequence.append(item)
            }
        }
        Ok(())
    }
}

pub(crate) fn repeated(key: &Node) -> dicta_starlark::Error {
    error!("this would give the map a second key `{}`", brief(key))
}

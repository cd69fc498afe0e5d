//! Finding the items of a long list by the scalars at some paths, without a scan for each question.
//!
//! The index only narrows the search: whoever asks still tests each candidate.

use dicta_core::Dict;
use dicta_core::dict::hash_of;

use super::{Item, Node, Shared};

/// The keys that lead from an item to one of its scalars.
pub(crate) type Path = Vec<Node>;

/// Each table is brought up to date after each edit, so there are only a few.
const MOST_TABLES: usize = 8;

#[derive(Default)]
pub(crate) struct Index {
    tables: Vec<Table>,
}

struct Table {
    paths: Vec<Path>,
    /// Filled on the second question, since a table for one would cost more than a scan.
    filled: bool,
    /// For each item, the hash of its scalars, unless it lacks one of the paths.
    hashes: Vec<Option<u32>>,
    /// The items that have, or once had, each hash.
    items: Dict<u32, Vec<u32>>,
    /// Whether some item has lacked a path.
    has_gaps: bool,
    /// The count of shared edits when a path first led through a shared node.
    valid_until_edit: Option<u64>,
}

impl Index {
    /// The positions, ascending, of the items that may have the scalars that `wanted` has at `paths`.
    ///
    /// There is no answer while a scan is cheaper, nor if `without_gaps` and an item lacks a path.
    pub(crate) fn candidates(
        &mut self,
        items: &[Item],
        paths: &[Path],
        wanted: &Node,
        without_gaps: bool,
    ) -> Option<Vec<usize>> {
        self.tables.retain(|table| {
            table
                .valid_until_edit
                .is_none_or(|edits| edits == Shared::edits())
        });
        let Some(at) = self.tables.iter().position(|table| table.paths == paths) else {
            if self.tables.len() == MOST_TABLES {
                self.tables.remove(0);
            }
            self.tables.push(Table::new(paths));
            return None;
        };
        // The table that has waited longest for a question is the first to go.
        self.tables[at..].rotate_left(1);
        let table = self.tables.last_mut()?;
        if !table.filled {
            table.filled = true;
            items
                .iter()
                .enumerate()
                .for_each(|(position, item)| table.record(position, &item.value));
        }
        if without_gaps && table.has_gaps {
            return None;
        }
        let hash = hash_at(wanted, paths, &mut false)?;
        let mut found: Vec<usize> = table
            .items
            .get(&hash)
            .into_iter()
            .flatten()
            .map(|&at| at as usize)
            .collect();
        found.retain(|&at| table.hashes[at] == Some(hash));
        found.sort_unstable();
        found.dedup();
        Some(found)
    }

    /// Takes note of a changed item, or of a new one at the end.
    pub(crate) fn update(&mut self, position: usize, value: &Node) {
        self.tables
            .iter_mut()
            .filter(|table| table.filled)
            .for_each(|table| table.record(position, value));
    }
}

impl Table {
    fn new(paths: &[Path]) -> Self {
        let (hashes, items) = Default::default();
        Self {
            paths: paths.to_vec(),
            filled: false,
            hashes,
            items,
            has_gaps: false,
            valid_until_edit: None,
        }
    }

    fn record(&mut self, position: usize, value: &Node) {
        let mut through_shared = false;
        let hash = hash_at(value, &self.paths, &mut through_shared);
        if through_shared {
            self.valid_until_edit.get_or_insert_with(Shared::edits);
        }
        if position == self.hashes.len() {
            self.hashes.push(None);
        }
        match hash {
            None => self.has_gaps = true,
            Some(hash) if self.hashes[position] != Some(hash) => {
                self.items
                    .get_or_insert_with(hash, Vec::new)
                    .push(position as u32);
            }
            Some(_) => {}
        }
        self.hashes[position] = hash;
    }
}

fn hash_at(value: &Node, paths: &[Path], through_shared: &mut bool) -> Option<u32> {
    fn follow(node: &Node, path: &[Node], through_shared: &mut bool) -> Option<u32> {
        let Some((key, rest)) = path.split_first() else {
            return Some(hash_of(node));
        };
        *through_shared |= matches!(node, Node::Shared(_));
        let Node::Map(map) = &*node.resolved() else {
            return None;
        };
        follow(&map.get(key)?.value, rest, through_shared)
    }
    paths.iter().try_fold(0, |sum, path| {
        Some(hash_of(&(sum, follow(value, path, through_shared)?)))
    })
}

//! Finding the items of a long list by the scalars at some paths, without a scan for each question.
//!
//! The index only narrows the search: whoever asks still tests each candidate.

use dicta_core::Dict;
use dicta_core::dict::hash_of;

use super::{Item, Node, Shared};

/// The keys that lead from an item to one of its scalars.
pub(crate) type Path = Vec<Node>;

/// Each table is brought up to date after each edit, so there are only a few.
const MAX_TABLES: usize = 8;

/// A question: which items have, at each of `paths`, the scalar that `wanted` has there?
pub(crate) struct Lookup<'a> {
    pub paths: Vec<Path>,
    pub wanted: &'a Node,
    /// An item that lacks a path is an error, which only a scan can report.
    pub without_gaps: bool,
}

#[derive(Default)]
pub(crate) struct Index {
    /// One for each set of paths. The one that has waited longest for a question is first.
    tables: Vec<Table>,
}

#[derive(Default)]
struct Table {
    paths: Vec<Path>,
    /// It is filled on the second question, since a table for one would cost more than a scan.
    is_filled: bool,
    /// For each item, the hash of its scalars, unless it lacks one of the paths.
    hashes: Vec<Option<u32>>,
    /// The items that have, or once had, each hash.
    positions: Dict<u32, Vec<u32>>,
    /// Whether some item has lacked a path.
    has_gaps: bool,
    /// The count of shared edits when a path first led through a shared node.
    valid_until_edit: Option<u64>,
}

impl Index {
    /// The positions, ascending, of the items that may answer `lookup`; or nothing, if a scan must.
    pub(crate) fn candidates(&mut self, items: &[Item], lookup: &Lookup<'_>) -> Option<Vec<usize>> {
        let table = self.table_for(&lookup.paths)?;
        if !table.is_filled {
            table.fill(items);
        }

        if lookup.without_gaps && table.has_gaps {
            return None;
        }
        let hash = hash_at(lookup.wanted, &lookup.paths, &mut false)?;
        Some(table.positions_with(hash))
    }

    /// Takes note of a changed item, or of a new one at the end.
    pub(crate) fn update(&mut self, position: usize, value: &Node) {
        for table in &mut self.tables {
            if table.is_filled {
                table.record(position, value);
            }
        }
    }

    /// The table for `paths`, unless this is the first question about them.
    fn table_for(&mut self, paths: &[Path]) -> Option<&mut Table> {
        self.tables.retain(Table::is_up_to_date);

        let Some(found) = self.tables.iter().position(|table| table.paths == paths) else {
            if self.tables.len() == MAX_TABLES {
                self.tables.remove(0);
            }
            self.tables.push(Table {
                paths: paths.to_vec(),
                ..Table::default()
            });
            return None;
        };

        // It is now the most recently used.
        self.tables[found..].rotate_left(1);
        self.tables.last_mut()
    }
}

impl Table {
    /// A shared node can be edited through another item, of which this table would not hear.
    fn is_up_to_date(&self) -> bool {
        self.valid_until_edit
            .is_none_or(|edits| edits == Shared::edits())
    }

    fn fill(&mut self, items: &[Item]) {
        self.is_filled = true;
        for (position, item) in items.iter().enumerate() {
            self.record(position, &item.value);
        }
    }

    fn record(&mut self, position: usize, value: &Node) {
        let mut through_shared = false;
        let hash = hash_at(value, &self.paths, &mut through_shared);
        if through_shared && self.valid_until_edit.is_none() {
            self.valid_until_edit = Some(Shared::edits());
        }

        if position == self.hashes.len() {
            self.hashes.push(None);
        }
        match hash {
            None => self.has_gaps = true,
            // The entry under the old hash stays, since finding it would take a search.
            Some(hash) if self.hashes[position] != Some(hash) => {
                let positions = self.positions.get_or_insert_with(hash, Vec::new);
                positions.push(position as u32);
            }
            Some(_) => {}
        }
        self.hashes[position] = hash;
    }

    fn positions_with(&self, hash: u32) -> Vec<usize> {
        let Some(recorded) = self.positions.get(&hash) else {
            return Vec::new();
        };

        // An item may have changed since it was recorded, and may even have changed back.
        let mut positions: Vec<usize> = recorded.iter().map(|&at| at as usize).collect();
        positions.retain(|&position| self.hashes[position] == Some(hash));
        positions.sort_unstable();
        positions.dedup();
        positions
    }
}

/// One hash for what `value` has at all the paths. It sets `through_shared` if one crosses a cell.
fn hash_at(value: &Node, paths: &[Path], through_shared: &mut bool) -> Option<u32> {
    let mut hash = 0;
    for path in paths {
        hash = hash_of(&(hash, hash_at_path(value, path, through_shared)?));
    }
    Some(hash)
}

fn hash_at_path(node: &Node, path: &[Node], through_shared: &mut bool) -> Option<u32> {
    let Some((key, rest)) = path.split_first() else {
        return Some(hash_of(node));
    };

    *through_shared |= matches!(node, Node::Shared(_));
    let Node::Map(map) = &*node.resolved() else {
        return None;
    };
    hash_at_path(&map.get(key)?.value, rest, through_shared)
}

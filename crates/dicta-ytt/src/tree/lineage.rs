//! How an item's value depends on data values.

use std::sync::Arc;

use dicta_core::{Charge, LimitError, Meter, stack};

use super::{Item, Node};

/// A value that reads more data values than this is not explained by a list of them.
const MAX_READS: usize = 16;

/// The data values that are known to be behind a value.
#[derive(Clone, Default)]
pub(crate) enum Lineage {
    #[default]
    Unknown,
    /// The value is this data value.
    Copy(Arc<Link>),
    /// The code that computed the value read these.
    Reads(Arc<[Arc<Link>]>),
}

/// A data value.
pub(crate) struct Link {
    /// Below `data.values`.
    pub path: String,
    /// As the layers of values left it, with its origin and history.
    pub item: Item,
    /// As code sees it. Each item inside is linked in turn.
    pub plain: Node,
    _memory: Charge,
}

impl Link {
    pub(crate) fn new(path: String, item: Item, plain: Node) -> Self {
        Self {
            _memory: Charge::new(size_of::<Self>() + path.len()),
            path,
            item,
            plain,
        }
    }

    fn holds(&self, other: &Self) -> bool {
        let rest = other.path.strip_prefix(&self.path);
        rest.is_some_and(|rest| rest.starts_with(['.', '[']))
    }
}

/// A data value may be a copy of one that is a copy in turn, for as long as code keeps it up.
impl Drop for Link {
    fn drop(&mut self) {
        stack::with_room(|| self.item.notes = None);
    }
}

impl Lineage {
    /// The lineage of what was computed from `links`.
    pub(crate) fn reading(links: &[Arc<Link>]) -> Self {
        // A collection is mostly read on the way to one of its items, which says more.
        let mut kept: Vec<Arc<Link>> = Vec::new();
        for link in links {
            let is_covered = |known: &Arc<Link>| Arc::ptr_eq(known, link) || link.holds(known);
            if kept.len() < MAX_READS && !kept.iter().any(is_covered) {
                kept.retain(|known| !known.holds(link));
                kept.push(link.clone());
            }
        }

        if kept.is_empty() {
            Self::Unknown
        } else {
            Self::Reads(kept.into())
        }
    }

    pub(crate) fn links(&self) -> &[Arc<Link>] {
        match self {
            Self::Unknown => &[],
            Self::Copy(link) => std::slice::from_ref(link),
            Self::Reads(links) => links,
        }
    }

    /// The lineage as far as it is true of `value`: code or an overlay may have edited a copy.
    pub(crate) fn checked(&self, value: &Node, meter: &Meter) -> Result<Self, LimitError> {
        match self {
            Self::Copy(link) if !link.plain.equals(value, meter)? => {
                Ok(Self::reading(self.links()))
            }
            _ => Ok(self.clone()),
        }
    }
}

impl Item {
    pub(crate) fn lineage(&self) -> &Lineage {
        match &self.notes {
            Some(notes) => &notes.lineage,
            None => &Lineage::Unknown,
        }
    }

    pub(crate) fn set_lineage(&mut self, lineage: Lineage) {
        // Most items have no lineage, and so need no notes.
        if self.notes.is_some() || !lineage.links().is_empty() {
            self.notes_mut().lineage = lineage;
        }
    }
}

//! The collections of a template: as they are written, and while they are being filled.

use std::sync::Arc;

use dicta_core::dict::hash_of;
use dicta_core::{Diagnostic, Result};
use dicta_yaml::{self as yaml, Kind};

use crate::context::Context;
use crate::secrecy::quote;
use crate::tree::{Item, List, Map, Node, Origin};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum CollectionKind {
    Map,
    List,
    Documents,
}

impl CollectionKind {
    /// Nothing for a scalar.
    pub(super) fn of(node: &yaml::Node<'_>) -> Option<Self> {
        match node.kind {
            Kind::Mapping(_) => Some(Self::Map),
            Kind::Sequence(_) => Some(Self::List),
            Kind::Scalar(_) => None,
        }
    }

    /// What messages call an item of it.
    pub(super) fn item_name(self) -> &'static str {
        match self {
            Self::Map => "a map item",
            Self::List => "an array item",
            Self::Documents => "a document",
        }
    }
}

/// A collection in a template, known by the numbers of the items in its file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Collection {
    pub kind: CollectionKind,
    /// The item whose value it is.
    pub first: u32,
    /// The first item after that which is not inside it.
    pub end: u32,
}

impl Collection {
    /// The documents of a file.
    pub(super) const FILE: Self = Self {
        kind: CollectionKind::Documents,
        first: 0,
        end: u32::MAX,
    };

    /// Whether `other` is this collection, or is written inside it.
    pub(super) fn encloses(self, other: Self) -> bool {
        (self.first..self.end).contains(&other.first)
    }
}

/// An item with its key, which is null outside a map.
#[derive(Clone)]
pub(super) struct Entry {
    pub key: Node,
    pub item: Item,
}

enum Items {
    Map(Map),
    List(List),
}

/// A collection that can still take items.
pub(super) struct OpenCollection {
    pub written: Collection,
    items: Items,
    /// Whether the last item is the one most recently started, which `template.replace` ends.
    pub has_current: bool,
}

impl OpenCollection {
    #[inline]
    pub(super) fn new(written: Collection) -> Self {
        let items = match written.kind {
            CollectionKind::Map => Items::Map(Map::default()),
            CollectionKind::List | CollectionKind::Documents => Items::List(List::default()),
        };
        Self {
            written,
            items,
            has_current: false,
        }
    }

    /// A copy of a finished map or list, with its last item as the current one.
    pub(super) fn reopen(node: &Node) -> Option<Self> {
        let (kind, items) = match node {
            Node::Map(map) => (CollectionKind::Map, Items::Map(Map::clone(map))),
            Node::List(list) => (CollectionKind::List, Items::List(List::clone(list))),
            _ => return None,
        };

        // It encloses nothing, so the next item closes it again.
        let written = Collection {
            kind,
            first: 0,
            end: 0,
        };
        Some(Self {
            written,
            items,
            has_current: true,
        })
    }

    #[inline]
    pub(super) fn current(&mut self) -> Option<&mut Item> {
        if !self.has_current {
            return None;
        }
        match &mut self.items {
            Items::Map(map) => map.iter_mut().next_back().map(|(_, item)| item),
            Items::List(list) => list.items_mut().last_mut(),
        }
    }

    pub(super) fn remove_current(&mut self) -> Option<Item> {
        if !self.has_current {
            return None;
        }

        self.has_current = false;
        match &mut self.items {
            Items::Map(map) => map.pop_last().map(|(_, item)| item),
            Items::List(list) => list.pop(),
        }
    }

    /// A repeated key is an error, unless it overrides: then it takes the last place.
    #[inline]
    pub(super) fn push(&mut self, context: &Context, entry: Entry, overrides: bool) -> Result<()> {
        let Entry { key, item } = entry;
        let map = match &mut self.items {
            Items::Map(map) => map,
            Items::List(list) => {
                list.push(item);
                return Ok(());
            }
        };

        let hash = hash_of(&key);
        if let Some(slot) = map.find_hashed(hash, |other| *other == key) {
            let (_, earlier) = map.remove_at(slot).expect("a key was found there");
            let annotations = &context.state.annotations;
            if !overrides && !annotations.has(item.annotations, "@yaml/map-key-override") {
                return Err(repeated_key(context, &key, earlier.origin, item.origin));
            }
        }
        map.push_hashed(hash, key, item);
        Ok(())
    }

    pub(super) fn into_node(self) -> Node {
        match self.items {
            Items::Map(map) => map.into(),
            Items::List(list) if self.written.kind == CollectionKind::List => list.into(),
            Items::List(list) => Node::Documents(Arc::new(list)),
        }
    }
}

#[cold]
fn repeated_key(context: &Context, key: &Node, earlier: Origin, later: Origin) -> Diagnostic {
    let message = format!("the key `{}` is already in this map", quote::key(key));
    context
        .error_at(later, message)
        .note_at(context.locate(earlier), "it was first set here")
        .help("to replace it, put `#@yaml/map-key-override` above the later one")
}

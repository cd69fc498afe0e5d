//! The YAML or text that a running template has made so far.
//!
//! Code need not nest as the YAML does: an `if` may switch off a key and leave its children on.
//! So no operation closes a collection. Instead each item closes those that are not around it in
//! the template, and joins the innermost one that is left.

use std::sync::Arc;

use dicta_core::dict::hash_of;
use dicta_core::memory;
use dicta_starlark::{Result, error};

use crate::annotations::Annotation;
use crate::context::Context;
use crate::explain;
use crate::output::brief;
use crate::tree::{Item, List, Map, Node};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Shape {
    Map,
    List,
    Documents,
}

impl Shape {
    fn item_name(self) -> &'static str {
        match self {
            Self::Map => "a map item",
            Self::List => "an array item",
            Self::Documents => "a document",
        }
    }
}

/// A collection in a template, known by the numbers of its owner and of the items inside it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Collection {
    pub shape: Shape,
    pub first: u32,
    pub end: u32,
}

impl Collection {
    pub(crate) const FILE: Self = Self {
        shape: Shape::Documents,
        first: 0,
        end: u32::MAX,
    };

    fn encloses(self, other: Self) -> bool {
        (self.first..self.end).contains(&other.first)
    }
}

/// An item with its key, which is null outside a map.
#[derive(Clone)]
pub(crate) struct Entry {
    pub key: Node,
    pub item: Item,
}

enum Items {
    Map(Map),
    List(List),
}

struct Open {
    collection: Collection,
    items: Items,
    /// Whether the last item is the one most recently started, which `template.replace` ends.
    has_current: bool,
}

impl Open {
    fn current(&mut self) -> Option<&mut Item> {
        match &mut self.items {
            _ if !self.has_current => None,
            Items::Map(map) => map.iter_mut().next_back().map(|(_, item)| item),
            Items::List(list) => list.items_mut().last_mut(),
        }
    }

    /// A repeated key is an error, unless it overrides: then it takes the last place.
    #[inline]
    fn push(
        &mut self,
        context: &Context,
        Entry { key, item }: Entry,
        overrides: bool,
    ) -> Result<()> {
        match &mut self.items {
            Items::List(list) => list.push(item),
            Items::Map(map) => {
                let hash = hash_of(&key);
                if let Some((_, earlier)) = map
                    .find_hashed(hash, |other| *other == key)
                    .and_then(|slot| map.remove_at(slot))
                    && !overrides
                    && context
                        .state
                        .annotations
                        .get(item.annotations)
                        .get("@yaml/map-key-override")
                        .is_none()
                {
                    return Err(context
                        .error_at(
                            item.origin,
                            format!("the key `{}` is already in this map", brief(&key)),
                        )
                        .note_at(context.locate(earlier.origin), "it was first set here")
                        .help("to replace it, put `#@yaml/map-key-override` above the later one"));
                }
                map.push_hashed(hash, key, item);
            }
        }
        Ok(())
    }

    fn into_node(self) -> Node {
        match self.items {
            Items::Map(map) => map.into(),
            Items::List(list) if self.collection.shape == Shape::List => list.into(),
            Items::List(list) => Node::Documents(Arc::new(list)),
        }
    }
}

#[derive(Default)]
pub(crate) struct Builder {
    /// Outermost first. A function's first item decides what it builds.
    open: Vec<Open>,
    /// Those of the next item.
    pub annotations: Vec<Annotation>,
    text: Option<Vec<u8>>,
    /// As the last item's template says, for what replaces that item.
    overrides_keys: bool,
}

impl Builder {
    pub(crate) fn for_file() -> Self {
        let mut builder = Self::default();
        builder.open(Collection::FILE);
        builder
    }

    pub(crate) fn for_function() -> Self {
        Self::default()
    }

    pub(crate) fn for_text() -> Self {
        let mut builder = Self::default();
        builder.text = Some(Vec::new());
        builder
    }

    pub(crate) fn text(&self) -> Option<&[u8]> {
        self.text.as_deref()
    }

    pub(crate) fn write(&mut self, context: &Context, more: &[u8]) -> Result<()> {
        let text = self
            .text
            .as_mut()
            .ok_or_else(|| error!("this text is outside its string; is an `end` misplaced?"))?;
        context.meter.step(more.len() as u64 / 64)?;
        context.meter.reserve(text.len() + more.len())?;
        memory::grow(more.len());
        text.extend_from_slice(more);
        Ok(())
    }

    /// Starts the collection that is the current item's value.
    #[inline]
    pub(crate) fn open(&mut self, collection: Collection) {
        let items = match collection.shape {
            Shape::Map => Items::Map(Map::default()),
            Shape::List | Shape::Documents => Items::List(List::default()),
        };
        self.open.push(Open {
            collection,
            items,
            has_current: false,
        });
    }

    /// Closes collections, but never the outermost, until `stays` holds for the innermost.
    #[inline]
    fn close_until(&mut self, stays: impl Fn(&Open) -> bool) {
        while self.open.len() > 1
            && let Some(inner) = self.open.pop_if(|inner| !stays(inner))
        {
            if let Some(owner) = self.open.last_mut().and_then(Open::current) {
                owner.value = inner.into_node();
            }
        }
    }

    /// Adds an item that is written in `parent`.
    pub(crate) fn add(
        &mut self,
        context: &Context,
        parent: Collection,
        mut entry: Entry,
        overrides: bool,
    ) -> Result<()> {
        if self.open.is_empty() {
            self.open(parent);
        }
        self.close_until(|open| open.collection.encloses(parent));
        if !self.annotations.is_empty() {
            context
                .state
                .annotations
                .attach(&mut entry.item, self.annotations.drain(..));
        }
        self.overrides_keys = overrides;
        let fits = |open: &&mut Open| {
            open.collection.encloses(parent) && open.collection.shape == parent.shape
        };
        let Some(open) = self
            .open
            .last_mut()
            .filter(fits)
            .filter(|_| self.text.is_none())
        else {
            return Err(context
                .error_at(
                    entry.item.origin,
                    format!(
                        "{} cannot follow the YAML that ran before it",
                        parent.shape.item_name()
                    ),
                )
                .help(
                    "code has cut this item off from its parent; check where `end` and `---` stand",
                ));
        };
        open.has_current = true;
        open.push(context, entry, overrides)
    }

    /// Gives the current item the value of `computed`.
    #[inline]
    pub(crate) fn set(&mut self, context: &Context, computed: Item) -> Result<()> {
        let Some(item) = self.open.last_mut().and_then(Open::current) else {
            return Ok(());
        };
        (item.value, item.computed) = (computed.value, computed.computed);
        if item
            .notes
            .as_ref()
            .is_some_and(|notes| notes.value.text.is_some())
        {
            item.notes_mut().value.text = None;
        }
        if context.explaining {
            explain::inherit_origins(context, item)?;
        }
        Ok(())
    }

    /// Puts the items of `with` in the place of the item that was last started.
    pub(crate) fn splice(&mut self, context: &Context, with: Item) -> Result<()> {
        self.reopen_last_constant();
        let overrides = self.overrides_keys || with.computed;
        let no_item = || error!("there is no map item, array item or document here to replace");
        let open = self
            .open
            .last_mut()
            .filter(|open| open.has_current)
            .ok_or_else(no_item)?;
        let replaced = match &mut open.items {
            Items::Map(map) => map.pop_last().map(|(_, item)| item),
            Items::List(list) => list.pop(),
        };
        let origin = replaced.ok_or_else(no_item)?.origin;
        open.has_current = false;

        let shape = open.collection.shape;
        let mut push = |key: &Node, item: &Item| {
            context.meter.step(1)?;
            let mut item = item.clone();
            if with.computed && shape == Shape::Documents {
                item.computed = matches!(item.value, Node::Map(_) | Node::List(_));
            } else if with.computed {
                item.origin = origin;
            }
            if context.explaining || with.computed && shape != Shape::Documents {
                item.origin = item.origin.or(origin);
                explain::inherit_origins(context, &mut item)?;
            }
            open.push(
                context,
                Entry {
                    key: key.clone(),
                    item,
                },
                overrides,
            )
        };
        match (shape, &with.value.with_shared_children()) {
            (Shape::Map, Node::Map(map)) => map.iter().try_for_each(|(key, item)| push(key, item)),
            (Shape::List, Node::List(list)) | (Shape::Documents, Node::Documents(list)) => {
                list.iter().try_for_each(|item| push(&Node::Null, item))
            }
            (Shape::Documents, Node::List(list)) if with.computed => {
                list.iter().try_for_each(|item| push(&Node::Null, item))
            }
            (_, other) => Err(error!(
                "cannot replace {} with the items of this {}",
                shape.item_name(),
                other.kind()
            )),
        }
    }

    /// A constant subtree is added whole, but the item that was last started is its last leaf.
    fn reopen_last_constant(&mut self) {
        while let Some(item) = self
            .open
            .last_mut()
            .and_then(Open::current)
            .filter(|item| !item.computed)
        {
            let (shape, items) = match &item.value {
                Node::Map(map) => (Shape::Map, Items::Map(Map::clone(map))),
                Node::List(list) => (Shape::List, Items::List(List::clone(list))),
                _ => break,
            };
            self.open.push(Open {
                collection: Collection {
                    shape,
                    first: 0,
                    end: 0,
                },
                items,
                has_current: true,
            });
        }
    }

    /// The YAML that was built; null if there is none.
    pub(crate) fn finish(mut self) -> Node {
        self.close_until(|_| false);
        self.open.pop().map_or(Node::Null, Open::into_node)
    }
}

impl Drop for Builder {
    fn drop(&mut self) {
        memory::shrink(self.text().map_or(0, <[u8]>::len));
    }
}

//! The YAML or text that a running template has made so far.
//!
//! Code need not nest as the YAML does: an `if` may switch off a key and leave its children on.
//! So no operation closes a collection. Instead each item closes those that are not around it in
//! the template, and joins the innermost one that is left.

use dicta_core::{Charge, Diagnostic, Result};
use dicta_starlark::error;

use super::collection::{Collection, CollectionKind, Entry, OpenCollection};
use crate::annotations::Annotation;
use crate::context::Context;
use crate::explain::inherit_origins;
use crate::follow::link_computed;
use crate::tree::{Item, Lineage, Node, Origin};

/// The output of one run of a file, one call of a function, or one templated string.
#[derive(Default)]
pub(crate) struct Builder {
    /// Outermost first. A function's first item decides what it builds.
    open: Vec<OpenCollection>,
    /// Those of the next item.
    pub(super) annotations: Vec<Annotation>,
    /// As the last item's template says, for what replaces that item.
    overrides_keys: bool,
    /// Present if it builds text and not YAML.
    text: Option<Vec<u8>>,
    text_memory: Charge,
    /// The data values that went into the text, if they are followed.
    pub(super) lineage: Lineage,
}

impl Builder {
    pub(crate) fn for_file() -> Self {
        let mut builder = Self::default();
        builder.open(Collection::FILE);
        builder
    }

    pub(super) fn for_function() -> Self {
        Self::default()
    }

    pub(crate) fn for_text() -> Self {
        Self {
            text: Some(Vec::new()),
            ..Self::default()
        }
    }

    /// The text so far, if that is what it builds.
    pub(crate) fn text(&self) -> Option<&[u8]> {
        self.text.as_deref()
    }

    /// The YAML that was built; null if there is none.
    pub(crate) fn finish(mut self) -> Node {
        self.close_until(|_| false);
        self.open
            .pop()
            .map_or(Node::Null, OpenCollection::into_node)
    }

    pub(super) fn write(&mut self, context: &Context, more: &[u8]) -> Result<()> {
        let Some(text) = &mut self.text else {
            return Err(error!(
                "this text is outside its string; is an `end` misplaced?"
            ));
        };

        // The whole text is copied when it is finished, so there must be room for it twice.
        context.meter.scan(more.len())?;
        context.meter.reserve(text.len() + more.len())?;
        self.text_memory.grow(more.len());
        text.extend_from_slice(more);
        Ok(())
    }

    /// Starts the collection that is the current item's value.
    #[inline]
    pub(super) fn open(&mut self, collection: Collection) {
        self.open.push(OpenCollection::new(collection));
    }

    /// Adds an item that is written in `parent`.
    pub(super) fn add(
        &mut self,
        context: &Context,
        parent: Collection,
        mut entry: Entry,
        overrides: bool,
    ) -> Result<()> {
        if self.open.is_empty() {
            self.open(parent);
        }
        self.close_until(|open| open.encloses(parent));

        if !self.annotations.is_empty() {
            let table = &context.state.annotations;
            table.attach(&mut entry.item, self.annotations.drain(..));
        }
        self.overrides_keys = overrides;

        let open = self.open.last_mut().expect("the outermost stays open");
        let fits = open.written.encloses(parent) && open.written.kind == parent.kind;
        if !fits || self.text.is_some() {
            return Err(cut_off(context, parent.kind, entry.item.origin));
        }
        open.has_current = true;
        open.push(context, entry, overrides)
    }

    /// Gives the current item the value of `computed`.
    #[inline]
    pub(super) fn set(&mut self, context: &Context, computed: Item) -> Result<()> {
        // The value's own code may have called `template.replace`, and returned something else.
        let Some(item) = self.current() else {
            return Ok(());
        };

        item.value = computed.value;
        item.computed = computed.computed;
        item.forget_value_spelling();
        if context.following {
            link_computed(context, item)?;
            inherit_origins(context, item)?;
        }
        Ok(())
    }

    /// Puts the items of `with` in the place of the item that was last started.
    pub(crate) fn splice(&mut self, context: &Context, with: Item) -> Result<()> {
        self.reopen_last_constant();
        let no_item = || error!("there is no map item, array item or document here to replace");
        let open = self.open.last_mut().ok_or_else(no_item)?;
        let replaced = open.remove_current().ok_or_else(no_item)?;

        let kind = open.written.kind;
        let splice = Splice {
            context,
            kind,
            is_computed: with.computed,
            origin: replaced.origin,
        };
        // As in ytt, the keys of a dict override earlier ones without being asked to.
        let overrides = self.overrides_keys || with.computed;
        let mut push =
            |key: &Node, item: &Item| open.push(context, splice.entry(key, item)?, overrides);

        match (kind, &with.value.with_shared_children()) {
            (CollectionKind::Map, Node::Map(map)) => {
                map.iter().try_for_each(|(key, item)| push(key, item))
            }
            (CollectionKind::List, Node::List(list))
            | (CollectionKind::Documents, Node::Documents(list)) => {
                list.iter().try_for_each(|item| push(&Node::Null, item))
            }
            // Code has no other way to write documents. An array fragment does not count.
            (CollectionKind::Documents, Node::List(list)) if with.computed => {
                list.iter().try_for_each(|item| push(&Node::Null, item))
            }
            (_, other) => Err(error!(
                "cannot replace {} with the items of this {}",
                kind.item_name(),
                other.kind()
            )),
        }
    }

    /// The item that was last started, unless it has been replaced.
    #[inline]
    fn current(&mut self) -> Option<&mut Item> {
        self.open.last_mut()?.current()
    }

    /// Closes collections, but never the outermost, until `stays` holds for the innermost.
    #[inline]
    fn close_until(&mut self, stays: impl Fn(Collection) -> bool) {
        while self.open.len() > 1
            && let Some(inner) = self.open.pop_if(|inner| !stays(inner.written))
        {
            if let Some(owner) = self.current() {
                owner.value = inner.into_node();
            }
        }
    }

    /// A constant subtree is added whole, but the item that was last started is its last leaf.
    fn reopen_last_constant(&mut self) {
        while let Some(item) = self.current()
            && !item.computed
            && let Some(inner) = OpenCollection::reopen(&item.value)
        {
            self.open.push(inner);
        }
    }
}

/// What the items of one `template.replace` have in common.
struct Splice<'c> {
    context: &'c Context,
    /// Of the collection that they go into.
    kind: CollectionKind,
    /// Whether they come from a dict or list, and not from a fragment.
    is_computed: bool,
    /// Of the item that they replace.
    origin: Origin,
}

impl Splice<'_> {
    /// An item as it will stand in its new place.
    fn entry(&self, key: &Node, item: &Item) -> Result<Entry> {
        self.context.meter.step(1)?;
        let mut item = item.clone();
        let mut needs_origins = self.context.following;

        if self.is_computed && self.kind == CollectionKind::Documents {
            // Such a document is written even if it is empty.
            item.computed = matches!(item.value, Node::Map(_) | Node::List(_));
        } else if self.is_computed {
            // ytt takes these for plain YAML that was written where the replaced item was.
            item.origin = self.origin;
            needs_origins = true;
        }

        if needs_origins {
            item.origin = item.origin.or(self.origin);
            inherit_origins(self.context, &mut item)?;
        }
        let key = key.clone();
        Ok(Entry { key, item })
    }
}

#[cold]
fn cut_off(context: &Context, parent: CollectionKind, origin: Origin) -> Diagnostic {
    let item = parent.item_name();
    context
        .error_at(
            origin,
            format!("{item} cannot follow the YAML that ran before it"),
        )
        .help("code has cut this item off from its parent; check where `end` and `---` stand")
}

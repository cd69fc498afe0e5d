//! A place for a value: a document, a list item or the value side of a map entry.

use std::num::NonZeroU32;
use std::sync::Arc;

use super::{Node, Notes};

/// Where an item was written: a source's number in the workspace, and an offset in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Origin {
    pub source: u32,
    pub offset: u32,
}

impl Origin {
    /// The origin of what code computed. The nearest enclosing item that has one speaks for it.
    pub(crate) const NONE: Self = Self {
        source: u32::MAX,
        offset: 0,
    };

    pub(crate) fn is_known(self) -> bool {
        self.source != u32::MAX
    }

    /// This origin if it is known, or else `other`.
    pub(crate) fn or(self, other: Self) -> Self {
        if self.is_known() { self } else { other }
    }
}

/// A set of annotations in the render's table. They hold Starlark values, which stay on one thread.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct AnnotationsId(pub NonZeroU32);

/// A value, with all that belongs to the place where it stands.
#[derive(Clone)]
pub(crate) struct Item {
    pub value: Node,
    pub origin: Origin,
    /// The `@overlay/` annotations, which an overlay uses up.
    pub overlay: Option<AnnotationsId>,
    /// All other annotations.
    pub annotations: Option<AnnotationsId>,
    /// The value came from a Starlark dict or list and no overlay has run over it since. Code reads
    /// it back as a dict or list, and as a document it is written even when it is empty.
    pub computed: bool,
    /// Present only when the request asks for comments, spellings or history.
    pub notes: Option<Arc<Notes>>,
}

impl Item {
    #[inline]
    pub(crate) fn new(value: Node, origin: Origin) -> Self {
        Self {
            value,
            origin,
            overlay: None,
            annotations: None,
            computed: false,
            notes: None,
        }
    }

    /// Whether this document is left out of the output.
    pub(crate) fn is_blank(&self) -> bool {
        match &*self.value.resolved() {
            Node::Null => true,
            Node::Map(map) => map.is_empty() && !self.computed,
            Node::List(list) => list.is_empty() && !self.computed,
            _ => false,
        }
    }

    /// Shares the value, unless code computed it: that is copied whenever it is read.
    pub(crate) fn share(&mut self) {
        if !self.computed {
            self.value.share();
        }
    }

    /// The notes, which are made if there are none and copied if they are shared.
    pub(crate) fn notes_mut(&mut self) -> &mut Notes {
        Arc::make_mut(self.notes.get_or_insert_default())
    }
}

impl From<Node> for Item {
    fn from(value: Node) -> Self {
        Self::new(value, Origin::NONE)
    }
}

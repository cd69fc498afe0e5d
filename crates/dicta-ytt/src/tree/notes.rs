//! What an item carries only when a flag asks for it.

use dicta_core::Location;

use super::{Item, Node};

#[derive(Clone, Default)]
pub(crate) struct Notes {
    pub comments: Comments,
    pub key: Spelling,
    pub value: Spelling,
    /// What has happened to the item, oldest first. Empty if it is still as it was written.
    pub history: Vec<Event>,
    /// The items that overlays took out of this one's collection, with the key or position of each.
    pub removed: Vec<(Node, Item)>,
}

/// Ordinary comments, each without its `#`.
#[derive(Clone, Default)]
pub(crate) struct Comments {
    pub above: Vec<String>,
    pub after: Option<String>,
    /// Those that end a file; only a document has any.
    pub below: Vec<String>,
}

impl Comments {
    pub(crate) fn is_empty(&self) -> bool {
        self.above.is_empty() && self.after.is_none() && self.below.is_empty()
    }
}

/// How the author wrote a node.
#[derive(Clone, Default)]
pub(crate) struct Spelling {
    pub tag: Option<String>,
    pub text: Option<String>,
}

impl Spelling {
    pub(crate) fn is_empty(&self) -> bool {
        self.tag.is_none() && self.text.is_none()
    }
}

/// One step in an item's history.
#[derive(Clone)]
pub(crate) struct Event {
    pub action: Action,
    /// What took the step, such as "overlay" or "values file".
    pub agent: String,
    pub place: Option<Location>,
    /// The value afterwards.
    pub value: Node,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Action {
    Set,
    Added,
    Changed,
    Removed,
    /// A library handed the item to its caller.
    Returned,
}

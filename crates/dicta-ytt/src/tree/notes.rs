//! What an item carries only when the request asks for it.

use dicta_core::{Charge, Location};

use super::{Item, Lineage, Node};

/// An item's comments, spellings and history. Most items have none, and pay one word for that.
#[derive(Clone, Default)]
pub(crate) struct Notes {
    pub comments: Comments,
    pub key: Spelling,
    pub value: Spelling,
    /// What has happened to the item, oldest first. Empty if it is still as it was written.
    pub history: Vec<Event>,
    /// The items that overlays took out of this one's collection, with the key or position of each.
    pub removed: Vec<(Node, Item)>,
    /// The data values behind the value.
    pub lineage: Lineage,
    /// What the notes took when they were read, which is several times as much as their item.
    _memory: Charge,
}

impl Notes {
    /// The notes of an item as it stands in a file.
    pub(crate) fn written(comments: Comments, key: Spelling, value: Spelling) -> Self {
        let spellings = [&key.tag, &key.text, &value.tag, &value.text];
        let texts = spellings.into_iter().flatten().chain(&comments.after);
        let texts = texts.chain(&comments.above).chain(&comments.below);
        let text_bytes: usize = texts.map(|text| size_of::<String>() + text.len()).sum();

        Self {
            comments,
            key,
            value,
            history: Vec::new(),
            removed: Vec::new(),
            lineage: Lineage::Unknown,
            _memory: Charge::new(size_of::<Self>() + text_bytes),
        }
    }
}

impl Item {
    /// Takes the comments of `other` for each place where this item has none.
    #[inline]
    pub(crate) fn adopt_comments(&mut self, other: &Self) {
        let offered = match &other.notes {
            Some(notes) if !notes.comments.is_empty() => &notes.comments,
            _ => return,
        };

        let own = &mut self.notes_mut().comments;
        if own.above.is_empty() {
            own.above.clone_from(&offered.above);
        }
        if own.after.is_none() {
            own.after.clone_from(&offered.after);
        }
    }

    /// Spells the key as `other` does, unless this item has a spelling of its own.
    #[inline]
    pub(crate) fn adopt_key_spelling(&mut self, other: &Self) {
        if let Some(offered) = &other.notes
            && !offered.key.is_empty()
            && self.notes.as_ref().is_none_or(|own| own.key.is_empty())
        {
            self.notes_mut().key = offered.key.clone();
        }
    }

    /// Drops the text that was written for the value, which code has replaced. Its tag stays.
    #[inline]
    pub(crate) fn forget_value_spelling(&mut self) {
        if let Some(notes) = &self.notes
            && notes.value.text.is_some()
        {
            self.notes_mut().value.text = None;
        }
    }
}

/// Ordinary comments, each without its `#`.
#[derive(Clone, Default)]
pub(crate) struct Comments {
    pub above: Vec<String>,
    /// The one at the end of the item's line.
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
    /// A scalar's source text, with its quotes.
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
    /// The data values behind that value.
    pub lineage: Lineage,
}

/// What a step in an item's history did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    /// The item began here.
    Set,
    /// It was put where there was none.
    Added,
    /// It was given a value, which may be the one that it had.
    Changed,
    /// It was taken out.
    Removed,
    /// A library handed the item to its caller.
    Returned,
}

impl Action {
    /// One word for it, in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Set => "set",
            Self::Added => "added",
            Self::Changed => "changed",
            Self::Removed => "removed",
            Self::Returned => "returned",
        }
    }
}

//! Overlays: YAML whose annotations say how to edit other YAML.
//!
//! The *left* side is edited in place. Each item of the *right* side finds its matches on the left,
//! checks how many there are, and then merges, replaces, removes, inserts, appends or asserts.
//!
//! [`rule`] reads an item's annotations, [`search`] finds its matches by a [`criterion`], and
//! [`edit`] carries out the operation on a [`target`]. A merge of two collections comes back here,
//! to [`Overlay::descend`].

mod assertion;
mod count;
mod criterion;
mod edit;
mod failure;
mod matcher;
mod near_miss;
mod order;
mod rule;
mod search;
mod sequence;
mod target;
mod usage;

use std::rc::Rc;
use std::sync::Arc;

use dicta_core::{Diagnostic, Result, stack};
use dicta_starlark::{Thread, error};

use crate::context::Context;
use crate::tree::{Item, List, Node, Origin};
use count::Count;
pub(crate) use matcher::Matcher;
use sequence::Sequence;
use target::Target;
pub(crate) use usage::OverlayUsage;
pub use usage::OverlayUse;

/// A document, and the number of the file whose output it is part of.
pub(crate) type Filed = (u32, Item);

/// What array items and documents have in place of a key.
const NO_KEY: &Node = &Node::Null;

/// Applies overlays. It is of no further use after an error.
pub(crate) struct Overlay<'t> {
    thread: &'t mut Thread,
    context: Rc<Context>,
    /// What an item's history calls this overlay.
    agent: &'t str,
    /// What was taken out of the collections that are being edited, if history is kept.
    removed: Vec<(Node, Item)>,
    /// Whether the error on its way out already names the innermost item.
    has_blamed_item: bool,
}

impl<'t> Overlay<'t> {
    pub(crate) fn new(thread: &'t mut Thread, agent: &'t str) -> Self {
        Self {
            context: Context::of(thread),
            thread,
            agent,
            removed: Vec::new(),
            has_blamed_item: false,
        }
    }

    /// Edits the collection `left`. A `right` that is no collection changes nothing.
    pub(crate) fn apply(&mut self, left: &mut Item, mut right: Item) -> Result<()> {
        // One fragment may stand on both sides. Settling the left would take the right's
        // annotations with it, unless the right has been detached first.
        right.detach(&self.context.meter)?;
        left.settle(&self.context.meter)?;

        self.descend(left, &right, &Count::default())
    }

    /// Edits one document with another, which needs no matcher. `left` is settled already.
    pub(crate) fn apply_to_document(&mut self, left: Item, right: &Item) -> Result<Item> {
        let mut list = List::from(vec![left]);
        let mut sequence = Sequence::new(&mut list);
        let mut target = Target::OnlyDocument(&mut sequence);
        self.edit(&mut target, NO_KEY, right, &Count::default())?;
        sequence.finish();

        let document = list.into_items().into_iter().next();
        document.ok_or_else(|| {
            let message = "this removes the whole document";
            self.context.error_at(right.origin, message)
        })
    }

    /// Edits the documents of many files. A new document joins the file of the one that it matched.
    pub(crate) fn apply_to_files(
        &mut self,
        documents: Vec<Filed>,
        mut overlays: Vec<Filed>,
    ) -> Result<Vec<Filed>> {
        // Without an overlay nothing is settled, so a computed `{}` stays in the output.
        let Some((overlay_file, first_overlay)) = overlays.first_mut() else {
            return Ok(documents);
        };

        // As in `apply`, the right side is detached before the left is settled.
        first_overlay.detach(&self.context.meter)?;
        let (files, mut documents): (Vec<u32>, Vec<Item>) = documents.into_iter().unzip();
        for document in &mut documents {
            document.settle(&self.context.meter)?;
        }

        // One sequence serves all the overlays, so that they share its index.
        let mut list = List::from(documents);
        let mut sequence = Sequence::in_files(&mut list, files, *overlay_file);
        for (_, mut right) in overlays {
            right.detach(&self.context.meter)?;
            let mut target = Target::Documents(&mut sequence);
            self.edit(&mut target, NO_KEY, &right, &Count::default())
                .map_err(|error| self.note_overlay_start(error, right.origin))?;
        }
        let files = sequence.finish();

        // A removed document has no parent to remember it.
        let mut removed_documents = self.context.state.removed_documents.borrow_mut();
        removed_documents.extend(self.removed.drain(..).map(|(_, document)| document));

        Ok(files.into_iter().zip(list.into_items()).collect())
    }

    /// Says which overlay document failed, unless the error shows that line already.
    fn note_overlay_start(&self, error: Diagnostic, origin: Origin) -> Diagnostic {
        let start = self.context.locate(origin);
        let is_noted = error.notes.iter().any(|note| note.location == start);
        if error.location == start || is_noted {
            return error;
        }
        error.note_at(start, "in the overlay that starts here")
    }

    /// Applies the items of `right`'s value, if it has any, to those of `left`'s.
    fn descend(&mut self, left: &mut Item, right: &Item, defaults: &Count) -> Result<()> {
        if !right.value.is_collection() {
            return Ok(());
        }

        let removed_before = self.removed.len();
        let origin = left.origin;
        stack::with_room(|| {
            left.value
                .edit(|left| self.edit_collection(left, origin, &right.value, defaults))
        })?;

        // Deeper collections have claimed theirs, so what is new was removed from this one.
        if self.removed.len() > removed_before {
            let removed_here = self.removed.drain(removed_before..);
            left.notes_mut().removed.extend(removed_here);
        }
        Ok(())
    }

    fn edit_collection(
        &mut self,
        left: &mut Node,
        left_origin: Origin,
        right: &Node,
        defaults: &Count,
    ) -> Result<()> {
        match (left, right) {
            (Node::Map(map), Node::Map(edits)) => {
                let mut target = Target::Map(Arc::make_mut(map), left_origin);
                for (key, edit) in edits.iter() {
                    self.edit(&mut target, key, edit, defaults)?;
                }
                Ok(())
            }

            (Node::List(list), Node::List(edits))
            | (Node::Documents(list), Node::Documents(edits)) => {
                let mut sequence = Sequence::new(Arc::make_mut(list));
                let mut target = match right {
                    Node::List(_) => Target::List(&mut sequence),
                    _ => Target::Documents(&mut sequence),
                };
                let result = edits
                    .iter()
                    .try_for_each(|edit| self.edit(&mut target, NO_KEY, edit, defaults));

                // `assert.try_to` can catch an error, and the list must be in order even then.
                sequence.finish();
                result
            }

            (left, _) => {
                let kind = left.kind();
                let place = self.context.locate(left_origin);
                Err(error!(
                    "cannot merge this {} into the {kind} that it matches",
                    right.kind()
                )
                .note_at(place, format!("the {kind} is set here"))
                .help("to change a value's type, put `#@overlay/replace` above it"))
            }
        }
    }
}

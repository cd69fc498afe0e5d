//! Overlays: YAML whose annotations say how to edit other YAML.
//!
//! The *left* side is edited in place. Each item of the *right* side finds its matches on the left,
//! checks how many there are, and then merges, replaces, removes, inserts, appends or asserts.

mod count;
mod edit;
mod failure;
mod matcher;
mod rule;
mod sequence;
mod target;

use std::rc::Rc;
use std::sync::Arc;

use dicta_core::stack;
use dicta_starlark::{Result, Thread, error};

use crate::context::Context;
use crate::tree::{Item, List, Node};
use count::Count;
pub(crate) use matcher::Matcher;
use sequence::Sequence;
use target::Target;

/// A document, and the number of the file whose output it is part of.
pub(crate) type Filed = (u32, Item);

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
        // Detaching comes first, since settling would take the annotations of a fragment on both sides.
        right.detach(&self.context.meter)?;
        left.settle(&self.context.meter)?;
        self.descend(left, &right, &Count::default())
    }

    /// Edits one document with another, which needs no matcher. `left` is settled already.
    pub(crate) fn apply_to_document(&mut self, left: Item, right: &Item) -> Result<Item> {
        let mut list = List::from(vec![left]);
        let mut sequence = Sequence::new(&mut list);
        self.edit(
            &mut Target::OnlyDocument(&mut sequence),
            &Node::Null,
            right,
            &Count::default(),
        )?;
        sequence.finish();
        let only = list.into_items().into_iter().next();
        only.ok_or_else(|| {
            self.context
                .error_at(right.origin, "this removes the whole document")
        })
    }

    /// Edits the documents of many files. A new document joins the file of the one that it matched.
    pub(crate) fn apply_to_files(
        &mut self,
        documents: Vec<Filed>,
        overlays: Vec<Filed>,
    ) -> Result<Vec<Filed>> {
        let (files, mut documents): (Vec<u32>, Vec<Item>) = documents.into_iter().unzip();
        let mut overlays = overlays.into_iter().peekable();
        let Some((own_file, first)) = overlays.peek_mut() else {
            return Ok(files.into_iter().zip(documents).collect());
        };
        first.detach(&self.context.meter)?;
        documents
            .iter_mut()
            .try_for_each(|document| document.settle(&self.context.meter))?;

        let mut list = List::from(documents);
        let mut sequence = Sequence::in_files(&mut list, files, *own_file);
        for (_, mut right) in overlays {
            right.detach(&self.context.meter)?;
            self.edit(
                &mut Target::Documents(&mut sequence),
                &Node::Null,
                &right,
                &Count::default(),
            )
            .map_err(|error| {
                let start = self.context.locate(right.origin);
                match error.location == start
                    || error.notes.iter().any(|note| note.location == start)
                {
                    true => error,
                    false => error.note_at(start, "in the overlay that starts here"),
                }
            })?;
        }
        let files = sequence.finish();
        self.context
            .state
            .removed_documents
            .borrow_mut()
            .extend(self.removed.drain(..).map(|(_, item)| item));
        Ok(files.into_iter().zip(list.into_items()).collect())
    }

    /// Applies the items of `right`'s value, if it has any, to those of `left`'s.
    fn descend(&mut self, left: &mut Item, right: &Item, defaults: &Count) -> Result<()> {
        if !right.value.is_collection() {
            return Ok(());
        }
        let (removed_before, left_origin) = (self.removed.len(), left.origin);
        stack::with_room(|| {
            left.value
                .edit(|collection| match (collection, &right.value) {
                    (Node::Map(map), Node::Map(edits)) => {
                        let mut target = Target::Map(Arc::make_mut(map), left_origin);
                        edits
                            .iter()
                            .try_for_each(|(key, edit)| self.edit(&mut target, key, edit, defaults))
                    }
                    (Node::List(list), Node::List(edits))
                    | (Node::Documents(list), Node::Documents(edits)) => {
                        let mut sequence = Sequence::new(Arc::make_mut(list));
                        let mut target = match right.value {
                            Node::List(_) => Target::List(&mut sequence),
                            _ => Target::Documents(&mut sequence),
                        };
                        let edited = edits.iter().try_for_each(|edit| {
                            self.edit(&mut target, &Node::Null, edit, defaults)
                        });
                        sequence.finish();
                        edited
                    }
                    (other, _) => Err(error!(
                        "cannot merge this {} into the {} that it matches",
                        right.value.kind(),
                        other.kind()
                    )
                    .note_at(
                        self.context.locate(left_origin),
                        format!("the {} is set here", other.kind()),
                    )
                    .help("to change a value's type, put `#@overlay/replace` above it")),
                })
        })?;
        if self.removed.len() > removed_before {
            left.notes_mut()
                .removed
                .extend(self.removed.drain(removed_before..));
        }
        Ok(())
    }
}

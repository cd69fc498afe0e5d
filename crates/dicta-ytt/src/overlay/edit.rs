//! What one overlay item does to the collection on its left.

use dicta_core::{Diagnostic, Result};
use dicta_starlark::{Value, error};

use super::Overlay;
use super::count::Count;
use super::rule::{self, Operation};
use super::search::Matches;
use super::target::{Target, repeated_key};
use crate::bridge::{Fragment, to_item, to_value};
use crate::explain::Recorder;
use crate::tree::{Item, Lineage, Node, Origin};

impl Overlay<'_> {
    /// Applies `right`, which has `key` if it is in a map.
    pub(super) fn edit(
        &mut self,
        target: &mut Target<'_, '_>,
        key: &Node,
        right: &Item,
        defaults: &Count,
    ) -> Result<()> {
        self.context.meter.step(1)?;
        self.operate(target, key, right, defaults)
            .map_err(|error| self.blame_item(error, right.origin))
    }

    /// Makes an error point at the overlay item at `origin`, unless one inside it was blamed.
    #[cold]
    fn blame_item(&mut self, error: Diagnostic, origin: Origin) -> Diagnostic {
        let is_innermost = !self.has_blamed_item;
        self.has_blamed_item = true;

        // An error in an annotation or in the user's function keeps its own place.
        if is_innermost && error.location.is_some() {
            return error.note_at(self.context.locate(origin), "while applying this");
        }
        self.context.place(error, origin)
    }

    fn operate(
        &mut self,
        target: &mut Target<'_, '_>,
        key: &Node,
        right: &Item,
        defaults: &Count,
    ) -> Result<()> {
        let annotations = self.context.state.annotations.get(right.overlay);
        let operation = rule::operation(&self.context, &annotations)?;

        let needs_sequence = matches!(operation, Operation::Insert { .. } | Operation::Append);
        if needs_sequence && target.is_map() {
            return Err(
                error!("only array items and documents can be inserted or appended")
                    .help("to add a key, use `#@overlay/match missing_ok=True`"),
            );
        }

        // As in ytt, an appended item's `@overlay/match` is never read.
        let matches = match operation {
            Operation::Append => Some(Matches::NONE),
            _ => self.matches(target, key, right, &annotations, defaults)?,
        };
        if right.overlay.is_some() && self.context.workspace.coverage().is_some() {
            let adds = match operation {
                Operation::Append | Operation::Replace { or_add: true, .. } => true,
                Operation::Merge => !target.holds_documents(),
                _ => false,
            };
            let applies = matches
                .as_ref()
                .is_some_and(|found| adds || !found.slots().is_empty());
            self.context.cover_overlay(right.origin, applies);
        }
        let Some(matches) = matches else {
            return Ok(());
        };
        let slots = matches.slots();

        match operation {
            Operation::Append => self.append(target, key, right),
            Operation::Remove => self.remove(target, slots, right),
            Operation::Insert { via, before, after } => {
                self.insert(target, slots, right, via, [before, after])
            }

            Operation::Replace { via, or_add: true } if slots.is_empty() => {
                self.add_instead(target, key, right, via)
            }
            Operation::Replace { via, .. } => self.replace(target, slots, key, right, via),

            // As in ytt, a merge adds a missing item, but not a missing document.
            Operation::Merge if slots.is_empty() && target.holds_documents() => Ok(()),
            Operation::Merge if slots.is_empty() => self.append(target, key, right),
            Operation::Merge => {
                let defaults = rule::child_defaults(&self.context, &annotations, defaults)?;
                let is_document = target.holds_documents();
                for &slot in slots {
                    target.change(slot, |left| self.merge(left, right, &defaults, is_document))?;
                }
                Ok(())
            }

            Operation::Assert { via } => {
                let defaults = rule::child_defaults(&self.context, &annotations, defaults)?;
                for &slot in slots {
                    self.assert(target.item(slot), right, via)?;
                    // The items inside an assertion are overlay items like any other.
                    target.change(slot, |left| self.descend(left, right, &defaults))?;
                }
                Ok(())
            }
        }
    }

    fn append(&mut self, target: &mut Target<'_, '_>, key: &Node, right: &Item) -> Result<()> {
        let item = self.added_item(None, right, None)?;
        target.append(key, item)
    }

    fn remove(&mut self, target: &mut Target<'_, '_>, slots: &[usize], right: &Item) -> Result<()> {
        for &slot in slots {
            let remembered = match self.recorder() {
                Some(recorder) => Some(recorder.removed(target.item(slot), right.origin)?),
                None => None,
            };

            let place = target.remove(slot);
            if let Some(item) = remembered {
                self.removed.push((place, item));
            }
        }
        Ok(())
    }

    fn insert(
        &mut self,
        target: &mut Target<'_, '_>,
        slots: &[usize],
        right: &Item,
        via: Option<&Value>,
        [before, after]: [bool; 2],
    ) -> Result<()> {
        let sequence = target.sequence().expect("a map was refused earlier");

        for &slot in slots {
            let item = self.added_item(Some(sequence.item(slot)), right, via)?;
            if before {
                sequence.insert_before(slot, item.clone());
            }
            if after {
                sequence.insert_after(slot, item);
            }
        }
        Ok(())
    }

    /// `@overlay/replace or_add=True`, when nothing matches.
    fn add_instead(
        &mut self,
        target: &mut Target<'_, '_>,
        key: &Node,
        right: &Item,
        via: Option<&Value>,
    ) -> Result<()> {
        let item = self.added_item(None, right, via)?;
        let Some(sequence) = target.sequence() else {
            return target.append(key, item);
        };
        sequence.append_to_first_file(item);
        Ok(())
    }

    fn replace(
        &mut self,
        target: &mut Target<'_, '_>,
        slots: &[usize],
        key: &Node,
        right: &Item,
        via: Option<&Value>,
    ) -> Result<()> {
        // Each match would take the overlay's key.
        if slots.len() > 1 && target.is_map() {
            return Err(repeated_key(key));
        }

        for &slot in slots {
            let left = target.item(slot);
            let mut item = self.computed_item(Some(left), right, via)?;
            self.carry_over(left, &mut item)?;
            target.replace(slot, key, item)?;
        }
        Ok(())
    }

    fn merge(
        &mut self,
        left: &mut Item,
        right: &Item,
        defaults: &Count,
        is_document: bool,
    ) -> Result<()> {
        if right.value.is_collection() && !matches!(left.value, Node::Null) {
            left.adopt_comments(right);
            return self.descend(left, right, defaults);
        }

        // A scalar replaces anything, and anything replaces null.
        let mut new = self.computed_item(None, right, None)?;
        self.carry_over(left, &mut new)?;

        // The item itself stays, with its annotations.
        left.value = new.value;
        left.notes = new.notes;
        if !is_document {
            left.origin = right.origin;
        }
        Ok(())
    }

    /// Gives an item the comments, the key's spelling and the history of the one that it replaces.
    fn carry_over(&self, old: &Item, new: &mut Item) -> Result<()> {
        new.adopt_comments(old);
        new.adopt_key_spelling(old);
        if let Some(recorder) = self.recorder() {
            recorder.replaced(old, new)?;
        }
        Ok(())
    }

    /// An item that is new to its collection.
    fn added_item(
        &mut self,
        left: Option<&Item>,
        right: &Item,
        via: Option<&Value>,
    ) -> Result<Item> {
        let mut item = self.computed_item(left, right, via)?;
        if let Some(recorder) = self.recorder() {
            recorder.added(&mut item)?;
        }
        Ok(item)
    }

    /// `right` as it will stand on the left. With a `via`, its value is what that makes of the two.
    fn computed_item(
        &mut self,
        left: Option<&Item>,
        right: &Item,
        via: Option<&Value>,
    ) -> Result<Item> {
        let mut item = right.clone();

        if let Some(via) = via {
            let value = self.call_via(via, left, right)?;
            item.value = to_item(&self.context.meter, &value)?.value;
            item.forget_value_spelling();
            item.set_lineage(Lineage::reading(right.lineage().links()));

            // The function may have returned the very fragment that is being edited, which must
            // not come to hold itself.
            item.detach(&self.context.meter)?;
        }

        item.settle(&self.context.meter)?;
        Ok(item)
    }

    /// Calls a `via=` function with the values of the two sides.
    pub(super) fn call_via(
        &mut self,
        via: &Value,
        left: Option<&Item>,
        right: &Item,
    ) -> Result<Value> {
        let left = match left {
            Some(left) => self.argument(left)?,
            None => Value::NONE,
        };
        let right = self.argument(right)?;
        self.thread.call(via, &[left, right], &[])
    }

    /// A copy of an item's value for `via`, which may edit it.
    fn argument(&self, item: &Item) -> Result<Value> {
        let mut copy = Item::from(item.value.clone());
        copy.detach(&self.context.meter)?;

        if copy.value.is_collection() {
            return Ok(Fragment::linked(&self.context, copy.value));
        }
        to_value(&self.context.meter, &copy.value, false)
    }

    /// What writes history, if items keep theirs.
    fn recorder(&self) -> Option<Recorder<'_>> {
        let recorder = || Recorder::new(&self.context, self.agent, self.thread.location());
        self.context.explaining.then(recorder)
    }
}

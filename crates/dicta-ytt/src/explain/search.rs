//! Finding the items that a query names.

use dicta_core::{Charge, stack};
use dicta_starlark::Result;

use super::query::{
    DATA_VALUES, Identity, PathStep, Query, Selector, path_of_item, path_text, steps_to,
};
use super::{history_of, present_and_removed, suggest};
use crate::context::Context;
use crate::tree::{Action, Event, Item, Lineage};

/// Where to look.
#[derive(Clone, Copy)]
pub(crate) struct Subject<'a> {
    /// The output, and the documents that overlays removed from it.
    pub documents: &'a [Item],
    pub values: &'a Item,
}

/// An item to explain.
pub(super) struct Entry {
    pub document: Identity,
    pub path: String,
    pub item: Item,
    pub history: Vec<Event>,
    _memory: Charge,
}

impl Entry {
    pub(super) fn is_removed(&self) -> bool {
        let last = self.history.last();
        last.is_some_and(|event| event.action == Action::Removed)
    }
}

/// All that `query` names, each followed by the edits inside it. To find nothing is an error.
pub(super) fn entries(
    context: &Context,
    query: &Query,
    subject: Subject<'_>,
) -> Result<Vec<Entry>> {
    let mut search = Search {
        context,
        document: Identity::default(),
        entries: Vec::new(),
    };

    for reading in &query.readings {
        for document in subject.documents {
            search.document = Identity::of(&document.value);
            if reading.wanted.selects(&search.document) {
                search.follow(document, &reading.path, "")?;
            }
        }
        if !search.entries.is_empty() {
            return Ok(search.entries);
        }
    }

    // This comes last, since a ConfigMap can have `data.values.yaml`.
    if let Some(path) = &query.data_value {
        search.document = Identity::default();
        search.follow(subject.values, path, DATA_VALUES)?;
    }
    if search.entries.is_empty() {
        return Err(suggest::not_found(context, query, subject)?);
    }
    Ok(search.entries)
}

struct Search<'c> {
    context: &'c Context,
    /// The one that is being searched.
    document: Identity,
    entries: Vec<Entry>,
}

impl Search<'_> {
    /// Adds each item that `path` leads to from `item`, which is at `here`.
    fn follow(&mut self, item: &Item, path: &[PathStep], here: &str) -> Result<()> {
        let Some(step) = path.first() else {
            let history = history_of(self.context, item);
            self.add(item, here, &history)?;
            return self.edits_inside(item, here, &history);
        };

        for (key, inner) in present_and_removed(item) {
            self.context.meter.step(1)?;
            let Some(steps) = steps_to(path, &key, &inner.value) else {
                continue;
            };

            let (taken, rest) = path.split_at(steps);
            let there = match step.selector {
                Selector::All => path_of_item(here.trim_end_matches('.'), &key),
                _ => format!("{here}{}", path_text(taken)),
            };
            stack::with_room(|| self.follow(&inner, rest, &there))?;
        }
        Ok(())
    }

    /// A merge changes the items of a collection and not the collection, so those are shown too.
    fn edits_inside(&mut self, item: &Item, here: &str, outer: &[Event]) -> Result<()> {
        for (key, inner) in present_and_removed(item) {
            self.context.meter.step(1)?;

            let there = path_of_item(here, &key);
            let history = history_of(self.context, &inner);
            if self.tells_more(&history, outer)? || self.value_tells_more(&inner, item)? {
                self.add(&inner, &there, &history)?;
            }
            stack::with_room(|| self.edits_inside(&inner, &there, &history))?;
        }
        Ok(())
    }

    fn add(&mut self, item: &Item, path: &str, history: &[Event]) -> Result<()> {
        let bytes = size_of::<Entry>() + path.len() + size_of_val(history);
        self.context.meter.allocate(bytes)?;

        self.entries.push(Entry {
            document: self.document.clone(),
            path: path.into(),
            item: item.clone(),
            history: history.to_vec(),
            _memory: Charge::new(bytes),
        });
        Ok(())
    }

    /// Whether an item's history says something that the history of its collection does not.
    fn tells_more(&self, history: &[Event], outer: &[Event]) -> Result<bool> {
        let first = &history[0];
        if first.action != outer[0].action {
            return Ok(true);
        }

        // An overlay often repeats a value only to match by it.
        let mut only_repeats = true;
        for event in &history[1..] {
            only_repeats &= event.action == Action::Changed
                && event.value.equals(&first.value, &self.context.meter)?;
        }

        // What happens to a whole collection is recorded in each of its items.
        let action_of = |event: &Event| event.action;
        let is_as_outer = history
            .iter()
            .map(action_of)
            .eq(outer.iter().map(action_of));
        Ok(!only_repeats && !is_as_outer)
    }

    /// The same question about the data values, if a whole collection of them was copied.
    fn value_tells_more(&self, item: &Item, collection: &Item) -> Result<bool> {
        let (Lineage::Copy(inner), Lineage::Copy(outer)) = (item.lineage(), collection.lineage())
        else {
            return Ok(false);
        };
        let outer = history_of(self.context, &outer.item);
        self.tells_more(&history_of(self.context, &inner.item), &outer)
    }
}

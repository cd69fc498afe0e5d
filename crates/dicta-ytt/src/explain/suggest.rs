//! The error for a query that finds nothing, with the query that may have been meant.

use dicta_core::{Diagnostic, nearest, stack};
use dicta_starlark::{Result, error};

use super::present_and_removed;
use super::query::{
    DATA_VALUES, Identity, PathStep, Query, Reading, Selector, path_of_item, path_text, plain_text,
    steps_to,
};
use super::search::Subject;
use crate::context::Context;
use crate::tree::Item;

/// How many keys of a path can be mended.
const MAX_SLIPS: usize = 2;

/// The outer error is a limit.
pub(super) fn not_found(
    context: &Context,
    query: &Query,
    subject: Subject<'_>,
) -> Result<Diagnostic> {
    let guess = Guess { context };
    if let Some(path) = &query.data_value {
        let near = guess.mended(subject.values, path, "", MAX_SLIPS)?;
        let error = error!("there is no data value `{}`", path_text(path));
        return Ok(error.maybe_help(near.map(|near| did_you_mean(DATA_VALUES, &near))));
    }

    // A reading that names documents is the one that was meant, if there are such documents.
    let identities: Vec<_> = subject
        .documents
        .iter()
        .map(|it| Identity::of(&it.value))
        .collect();
    let (named, unnamed): (Vec<_>, Vec<_>) = query
        .readings
        .iter()
        .partition(|reading| !reading.wanted.is_any());
    let has_documents =
        |reading: &&&Reading| identities.iter().any(|it| reading.wanted.selects(it));

    let reading = match (named.iter().find(has_documents), unnamed.first()) {
        (Some(reading), _) => reading,
        // A path with a slash in a key also reads as a kind and a name, but seldom is one.
        (None, Some(reading)) if named.iter().all(|named| is_unlikely(&named.wanted)) => reading,
        (None, _) => {
            let near = named
                .iter()
                .find_map(|it| near_document(&it.wanted, &identities));
            let error = error!("there is no document of that kind and name");
            return Ok(error.maybe_help(near.map(|near| did_you_mean("", &near))));
        }
    };

    let documents = subject.documents.iter().zip(&identities);
    let selected = documents.filter(|(_, identity)| reading.wanted.selects(identity));
    let documents: Vec<_> = selected.map(|(document, _)| document).collect();

    let error = error!("no document has or had `{}`", path_text(&reading.path));
    Ok(error.maybe_help(guess.help(&documents, subject.values, &reading.path)?))
}

fn is_unlikely(wanted: &Identity) -> bool {
    wanted.kind.as_ref().is_some_and(|kind| kind.contains('.'))
}

fn did_you_mean(prefix: &str, path: &str) -> String {
    format!("did you mean `{prefix}{path}`?")
}

fn near_document(wanted: &Identity, identities: &[Identity]) -> Option<String> {
    let label_like_wanted = |found: &Identity| match wanted.name {
        Some(_) => found.label(),
        None => found.kind.clone(),
    };
    let has_name = |found: &&Identity| wanted.name.is_some() && found.name == wanted.name;

    nearest(
        &wanted.label()?,
        identities.iter().filter_map(label_like_wanted),
    )
    .or_else(|| identities.iter().find(has_name)?.label())
}

struct Guess<'c> {
    context: &'c Context,
}

impl Guess<'_> {
    /// The path may be a data value's, have a slip in it, or lack its start.
    fn help(
        &self,
        documents: &[&Item],
        values: &Item,
        path: &[PathStep],
    ) -> Result<Option<String>> {
        let as_value = self.mended(values, path, "", 0)?;
        if let Some(value) = as_value {
            return Ok(Some(format!(
                "for the data value, write `{DATA_VALUES}{value}`"
            )));
        }

        for document in documents {
            if let Some(near) = self.mended(document, path, "", MAX_SLIPS)? {
                return Ok(Some(did_you_mean("", &near)));
            }
        }
        for document in documents {
            if let Some(near) = self.further_down(document, path, "")? {
                return Ok(Some(did_you_mean("", &near)));
            }
        }
        Ok(None)
    }

    /// A path that leads somewhere from `item`, and differs from `path` in at most `slips` keys.
    fn mended(
        &self,
        item: &Item,
        path: &[PathStep],
        here: &str,
        slips: usize,
    ) -> Result<Option<String>> {
        let Some(step) = path.first() else {
            return Ok(Some(here.into()));
        };

        let inside = present_and_removed(item);
        self.context.meter.step(inside.len() as u64)?;
        for (key, inner) in &inside {
            let Some(steps) = steps_to(path, key, &inner.value) else {
                continue;
            };
            let (taken, rest) = path.split_at(steps);
            let there = joined(here, taken);
            if let Some(found) = stack::with_room(|| self.mended(inner, rest, &there, slips))? {
                return Ok(Some(found));
            }
        }

        let (Selector::Word(wanted) | Selector::Key(wanted)) = &step.selector else {
            return Ok(None);
        };
        let near = nearest(wanted, inside.iter().map(|(key, _)| plain_text(key)));
        let is_near = |key| near.as_ref().is_some_and(|near| *near == plain_text(key));
        match inside.iter().find(|(key, _)| is_near(key)) {
            Some((key, inner)) if slips > 0 => {
                self.mended(inner, &path[1..], &path_of_item(here, key), slips - 1)
            }
            _ => Ok(None),
        }
    }

    /// The way to an item at or below `item` from which `path` leads somewhere, and then `path`.
    fn further_down(&self, item: &Item, path: &[PathStep], here: &str) -> Result<Option<String>> {
        if let Some(found) = self.mended(item, path, here, 0)? {
            return Ok(Some(found));
        }

        for (key, inner) in present_and_removed(item) {
            let there = path_of_item(here, &key);
            if let Some(found) = stack::with_room(|| self.further_down(&inner, path, &there))? {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }
}

/// The first step of a query has no dot before it, and needs one further down.
fn joined(here: &str, steps: &[PathStep]) -> String {
    let text = path_text(steps);
    if here.is_empty() || text.starts_with(['.', '[']) {
        format!("{here}{text}")
    } else {
        format!("{here}.{text}")
    }
}

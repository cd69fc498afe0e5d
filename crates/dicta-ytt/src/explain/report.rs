//! Writing an explanation.

use std::fmt::Write;

use dicta_core::{Location, did_you_mean, stack};
use dicta_starlark::{Result, error};

use super::history::{children, history_of, removed_from};
use super::query::{Identity, PathStep, Query, plain_text};
use crate::context::Context;
use crate::output::brief;
use crate::tree::{Action, Event, Item, Node};

/// A longer line of a source is cut off.
const MAX_QUOTED_BYTES: usize = 160;

/// The history of what `query` names, in each of `documents` and of those that overlays removed.
pub(crate) fn report(context: &Context, query: &Query, documents: &[Item]) -> Result<Vec<u8>> {
    let mut explanation = Explanation {
        context,
        text: String::new(),
        suggestion: None,
    };
    let path = &query.path_text;

    let removed = context.state.removed_documents.borrow();
    let mut has_document = false;
    for document in documents.iter().chain(removed.iter()) {
        let identity = Identity::of(&document.value);
        if !query.selects(&identity) {
            continue;
        }
        has_document = true;

        let title = match (identity.kind, identity.name) {
            (Some(kind), Some(name)) => format!("{kind}/{name}: {path}"),
            (Some(kind), None) => format!("{kind}: {path}"),
            (None, _) => path.clone(),
        };
        explanation.follow(document, &query.path, &title)?;
    }

    if !has_document {
        return Err(error!("there is no document of that kind and name"));
    }
    if explanation.text.is_empty() {
        return Err(error!("no document has or had `{path}`").maybe_help(explanation.suggestion));
    }
    Ok(explanation.text.into())
}

struct Explanation<'c> {
    context: &'c Context,
    text: String,
    /// A key like the first one that was not found.
    suggestion: Option<String>,
}

impl Explanation<'_> {
    /// Explains each item that `path` leads to from `item`.
    fn follow(&mut self, item: &Item, path: &[PathStep], title: &str) -> Result<()> {
        let Some((step, rest)) = path.split_first() else {
            let history = history_of(self.context, item);
            self.entry(item, title, &history)?;
            return self.edits_inside(item, title, &history);
        };

        let inside = present_and_removed(item);
        let mut is_found = false;
        for (key, inner) in &inside {
            if step.selects(key, &inner.value) {
                is_found = true;
                stack::with_room(|| self.follow(inner, rest, title))?;
            }
        }

        if !is_found
            && self.suggestion.is_none()
            && let PathStep::Key(wanted) = step
        {
            self.suggestion = did_you_mean(wanted, inside.iter().map(|(key, _)| plain_text(key)));
        }
        Ok(())
    }

    /// A merge changes the items of a collection and not the collection, so those are shown too.
    fn edits_inside(&mut self, item: &Item, title: &str, outer: &[Event]) -> Result<()> {
        for (key, inner) in present_and_removed(item) {
            self.context.meter.step(1)?;

            let title = title_of_item(title, &key);
            let history = history_of(self.context, &inner);
            if tells_more(&history, outer) {
                self.entry(&inner, &title, &history)?;
            }
            stack::with_room(|| self.edits_inside(&inner, &title, &history))?;
        }
        Ok(())
    }

    /// The item's final value, and then its numbered steps.
    fn entry(&mut self, item: &Item, title: &str, history: &[Event]) -> Result<()> {
        self.context.meter.reserve(self.text.len())?;
        if !self.text.is_empty() {
            self.text.push('\n');
        }

        let last_action = history.last().map(|event| event.action);
        let _ = match last_action {
            Some(Action::Removed) => writeln!(self.text, "{title} was removed"),
            _ => writeln!(self.text, "{title} = {}", brief(&item.value)),
        };

        let mut before = None;
        for (number, event) in (1..).zip(history) {
            let _ = writeln!(self.text, "  {number}. {}", describe(event, before));
            if let Some(place) = &event.place {
                let _ = writeln!(self.text, "     {}", quote(place));
            }
            before = Some(&event.value);
        }
        Ok(())
    }
}

/// What a collection once held, and what it holds.
fn present_and_removed(item: &Item) -> Vec<(Node, Item)> {
    let mut items = removed_from(item).to_vec();
    items.extend(children(&item.value));
    items
}

/// The path of an item, in the form that a query takes.
fn title_of_item(collection: &str, key: &Node) -> String {
    let name = plain_text(key);
    if matches!(key, Node::Int(_)) {
        format!("{collection}[{name}]")
    } else if name.contains(['.', '[', ':']) {
        format!("{collection}[\"{name}\"]")
    } else {
        format!("{collection}.{name}")
    }
}

/// Whether an item's history says something that the history of its collection does not.
fn tells_more(history: &[Event], outer: &[Event]) -> bool {
    let first = &history[0];
    if first.action != outer[0].action {
        return true;
    }

    // An overlay often repeats a value only to match by it.
    let is_repetition =
        |event: &Event| event.action == Action::Changed && event.value == first.value;
    if history[1..].iter().all(is_repetition) {
        return false;
    }

    // What happens to a whole collection is recorded in each of its items.
    let action_of = |event: &Event| event.action;
    !history
        .iter()
        .map(action_of)
        .eq(outer.iter().map(action_of))
}

/// `before` is the value after the step before this one.
fn describe(event: &Event, before: Option<&Node>) -> String {
    let agent = &event.agent;
    let value = brief(&event.value);

    match event.action {
        // Merges may have changed a collection before its history began.
        Action::Set if event.value.is_collection() => format!("written by {agent}"),
        Action::Set => format!("set to {value} by {agent}"),
        Action::Added => format!("added as {value} by {agent}"),
        Action::Changed if before == Some(&event.value) => {
            format!("set again to {value} by {agent}")
        }
        Action::Changed => {
            let was = before.map(brief).unwrap_or_default();
            format!("changed from {was} to {value} by {agent}")
        }
        Action::Removed => format!("removed by {agent}; it was {value}"),
        Action::Returned => format!("returned by {agent}"),
    }
}

/// `file:line | the text of that line`
fn quote(place: &Location) -> String {
    let source = &place.source;
    let line = source.line(place.span.start);
    let text = source.text()[source.line_span(line).range()].trim();
    let shown = &text[..text.floor_char_boundary(MAX_QUOTED_BYTES)];
    format!("{}:{line} | {shown}", source.name())
}

//! Writing an explanation.

use std::fmt::Write;

use dicta_core::{did_you_mean, stack};
use dicta_starlark::{Result, error};

use super::history::{children, history_of};
use super::query::{Query, Step, identity, plain_text};
use crate::context::Context;
use crate::output::brief;
use crate::tree::{Action, Event, Item, Node};

/// The history of what `query` names, in each of `documents` and of those that overlays removed.
pub(crate) fn report(context: &Context, query: &Query, documents: &[Item]) -> Result<Vec<u8>> {
    let removed = context.state.removed_documents.borrow();
    let mut report = Report {
        context,
        text: String::new(),
        suggestion: None,
    };
    let mut any_document = false;
    for document in documents
        .iter()
        .chain(removed.iter())
        .filter(|document| query.selects(&document.value))
    {
        any_document = true;
        let title = match identity(&document.value) {
            (Some(kind), Some(name)) => format!("{kind}/{name}: {}", query.path_text),
            (Some(kind), None) => format!("{kind}: {}", query.path_text),
            _ => query.path_text.clone(),
        };
        report.follow(document, &query.path, &title)?;
    }
    match report.text.strip_prefix('\n') {
        Some(text) => Ok(text.into()),
        None if any_document => {
            Err(error!("no document has or had `{}`", query.path_text)
                .maybe_help(report.suggestion))
        }
        None => Err(error!("there is no document of that kind and name")),
    }
}

struct Report<'c> {
    context: &'c Context,
    text: String,
    suggestion: Option<String>,
}

/// What a collection holds and once held.
fn present_and_removed(item: &Item) -> Vec<(Node, Item)> {
    let removed = item
        .notes
        .iter()
        .flat_map(|notes| notes.removed.iter().cloned());
    removed.chain(children(&item.value)).collect()
}

impl Report<'_> {
    fn follow(&mut self, item: &Item, path: &[Step], title: &str) -> Result<()> {
        let Some((step, rest)) = path.split_first() else {
            self.entry(item, title);
            return self.edits_inside(item, title, &history_of(self.context, item));
        };
        let inside = present_and_removed(item);
        if let Step::Key(wanted) = step
            && self.suggestion.is_none()
            && !inside
                .iter()
                .any(|(key, inner)| step.selects(key, &inner.value))
        {
            self.suggestion = did_you_mean(wanted, inside.iter().map(|(key, _)| plain_text(key)));
        }
        let mut selected = inside
            .iter()
            .filter(|(key, inner)| step.selects(key, &inner.value));
        selected.try_for_each(|(_, inner)| stack::with_room(|| self.follow(inner, rest, title)))
    }

    /// A merge changes the items of a collection and not the collection, so those are shown too.
    fn edits_inside(&mut self, item: &Item, title: &str, outer: &[Event]) -> Result<()> {
        for (key, inner) in present_and_removed(item) {
            self.context.meter.step(1)?;
            let title = match plain_text(&key) {
                name if matches!(key, Node::Int(_)) => format!("{title}[{name}]"),
                name if name.contains(['.', '[', ':']) => format!("{title}[\"{name}\"]"),
                name => format!("{title}.{name}"),
            };
            let history = history_of(self.context, &inner);
            let is_only_repeated = history
                .iter()
                .skip(1)
                .all(|event| event.action == Action::Changed && event.value == history[0].value);
            let is_new = history[0].action != outer[0].action;
            if is_new
                || !is_only_repeated
                    && !history
                        .iter()
                        .map(|event| event.action)
                        .eq(outer.iter().map(|event| event.action))
            {
                self.entry(&inner, &title);
            }
            stack::with_room(|| self.edits_inside(&inner, &title, &history))?;
        }
        Ok(())
    }

    fn entry(&mut self, item: &Item, title: &str) {
        let history = history_of(self.context, item);
        let _ = match history
            .last()
            .is_some_and(|event| event.action == Action::Removed)
        {
            true => writeln!(self.text, "\n{title} was removed"),
            false => writeln!(self.text, "\n{title} = {}", brief(&item.value)),
        };
        let mut before = None;
        for (
            number,
            Event {
                action,
                agent,
                place,
                value,
            },
        ) in (1..).zip(&history)
        {
            let is_collection = value.is_collection();
            let is_same = before == Some(value);
            let was = before.replace(value).map(brief).unwrap_or_default();
            let value = brief(value);
            let what = match action {
                // Merges may have changed a collection before its history began.
                Action::Set if is_collection => format!("written by {agent}"),
                Action::Set => format!("set to {value} by {agent}"),
                Action::Added => format!("added as {value} by {agent}"),
                Action::Changed if is_same => format!("set again to {value} by {agent}"),
                Action::Changed => format!("changed from {was} to {value} by {agent}"),
                Action::Removed => format!("removed by {agent}; it was {value}"),
                Action::Returned => format!("returned by {agent}"),
            };
            let _ = match place {
                Some(place) => {
                    let (line, _) = place.line_col();
                    let source = place.source.text()[place.source.line_span(line).range()].trim();
                    let source = &source[..source.floor_char_boundary(160)];
                    writeln!(
                        self.text,
                        "  {number}. {what}\n     {}:{line} | {source}",
                        place.source.name()
                    )
                }
                None => writeln!(self.text, "  {number}. {what}"),
            };
        }
    }
}

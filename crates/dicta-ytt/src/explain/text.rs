//! An explanation for a person at a terminal.

use dicta_core::{Location, escape_controls, stack};
use dicta_starlark::Result;

use super::history_of;
use super::search::Entry;
use crate::context::Context;
use crate::output::ample;
use crate::tree::{Action, Event, Lineage, Link, Node};

/// A longer line of a source is cut off. An image with its digest fits.
const MAX_QUOTED_BYTES: usize = 400;

/// The steps of a field stand this far in.
const INDENT: usize = 2;
/// What belongs to a step stands this far in from its number.
const STEP_INDENT: usize = 3;

pub(super) fn write(context: &Context, entries: &[Entry]) -> Result<String> {
    let mut report = Report {
        context,
        text: String::new(),
    };
    for entry in entries {
        report.entry(entry)?;
    }
    Ok(report.text)
}

struct Report<'c> {
    context: &'c Context,
    text: String,
}

impl Report<'_> {
    /// The item's final value, and then its numbered steps.
    fn entry(&mut self, entry: &Entry) -> Result<()> {
        if !self.text.is_empty() {
            self.text.push('\n');
        }

        let title = match entry.document.label() {
            Some(document) if entry.path.is_empty() => document,
            Some(document) => format!("{document}: {}", entry.path),
            None => entry.path.clone(),
        };
        if entry.is_removed() {
            self.line(0, &format!("{title} was removed"))?;
        } else {
            self.line(0, &format!("{title} = {}", ample(&entry.item.value)))?;
        }
        let is_data_value = entry.path.starts_with("data.values.");
        self.steps(&entry.history, INDENT, is_data_value)
    }

    fn steps(&mut self, history: &[Event], indent: usize, is_data_value: bool) -> Result<()> {
        let mut before = None;
        for (number, event) in (1..).zip(history) {
            let description = self.describe(event, before)?;
            self.line(indent, &format!("{number}. {description}"))?;

            if let Some(place) = &event.place {
                let quotation = self.quote(place, is_data_value);
                self.line(indent + STEP_INDENT, &quotation)?;
            }
            stack::with_room(|| self.lineage(event, indent + STEP_INDENT))?;
            before = Some(&event.value);
        }
        Ok(())
    }

    fn lineage(&mut self, event: &Event, indent: usize) -> Result<()> {
        match event.lineage.checked(&event.value, &self.context.meter)? {
            Lineage::Copy(link) => self.data_value("is", &link, indent),
            Lineage::Reads(links) if self.context.shows_values => {
                let mut links = links.iter();
                links.try_for_each(|link| self.data_value("reads", link, indent))
            }
            // The field may be a digest of a password, which was not asked for.
            Lineage::Reads(links) => links.iter().try_for_each(|link| self.setter(link, indent)),
            Lineage::Unknown => Ok(()),
        }
    }

    fn data_value(&mut self, verb: &str, link: &Link, indent: usize) -> Result<()> {
        self.line(indent, &format!("which {verb} data.values.{}:", link.path))?;
        self.steps(&history_of(self.context, &link.item), indent + INDENT, true)
    }

    /// Who last set a data value, without saying to what.
    fn setter(&mut self, link: &Link, indent: usize) -> Result<()> {
        let mut text = format!("which reads data.values.{}", link.path);
        if let Some(last) = history_of(self.context, &link.item).last() {
            text += &format!(", set by {}", last.agent);
            if let Some(place) = &last.place {
                text += &format!(" at {}", file_and_line(place, true));
            }
        }
        self.line(indent, &text)
    }

    /// `before` is the value after the step before this one.
    fn describe(&self, event: &Event, before: Option<&Node>) -> Result<String> {
        let agent = &event.agent;
        let value = ample(&event.value);

        Ok(match (event.action, before) {
            // Merges may have changed a collection before its history began.
            (Action::Set, _) if event.value.is_collection() => format!("written by {agent}"),
            (Action::Set, _) | (Action::Changed, None) => format!("set to {value} by {agent}"),
            (Action::Added, _) => format!("added as {value} by {agent}"),
            (Action::Changed, Some(before)) => {
                if before.equals(&event.value, &self.context.meter)? {
                    format!("set again to {value} by {agent}")
                } else {
                    format!("changed from {} to {value} by {agent}", ample(before))
                }
            }
            (Action::Removed, _) => format!("removed by {agent}; it was {value}"),
            (Action::Returned, _) => format!("returned by {agent}"),
        })
    }

    /// `file:line | the text of that line`
    fn quote(&self, place: &Location, is_among_values: bool) -> String {
        let source = &place.source;
        let line = source.line_span(source.line(place.span.start));
        let text = source.text()[line.range()].trim();

        // In flow style, other data values stand on the line too, and those were not asked for.
        if is_among_values && !self.context.shows_values && text.contains(',') {
            return file_and_line(place, is_among_values);
        }
        let shown = &text[..text.floor_char_boundary(MAX_QUOTED_BYTES)];
        format!("{} | {shown}", file_and_line(place, is_among_values))
    }

    /// All of the report passes through here, so none of it can drive a terminal.
    fn line(&mut self, indent: usize, text: &str) -> Result<()> {
        self.context.meter.scan(indent + text.len())?;
        self.context.meter.reserve(self.text.len() + text.len())?;

        self.text.extend(std::iter::repeat_n(' ', indent));
        self.text.push_str(&escape_controls(text));
        self.text.push('\n');
        Ok(())
    }
}

/// A field's own steps have ytt's short paths, as `-o pos` does. Values files often share their
/// last name, as `dev/values.yml` and `prod/values.yml` do, so they have the paths that were given.
fn file_and_line(place: &Location, is_among_values: bool) -> String {
    let source = &place.source;
    let name = if is_among_values {
        source.shown_name()
    } else {
        source.name()
    };
    format!("{name}:{}", source.line(place.span.start))
}

//! What a page leaves out unless values are shown: a Secret's values, and each data value that is
//! not in the output anyway.

use std::collections::BTreeSet;
use std::sync::Arc;

use dicta_core::{Data, Location, Source, Span};

use super::rows::Placed;
use crate::context::Context;
use crate::secrecy::mask_as_values;
use crate::trace::{Action, Field, Step};

/// What stands in the output for a value, whatever its length.
pub(super) const MASK: &str = "••••••••";

/// How far along a line a value is looked for. One line can be a whole file.
const MAX_SEARCHED_BYTES: usize = 1000;

const SECRET_KEYS: [&str; 2] = ["data", "stringData"];

/// Whether `key` of `resource` has values to mask.
pub(super) fn holds_secrets(context: &Context, resource: &Field, key: &Data) -> bool {
    !context.shows_values
        && key.as_str().is_some_and(|key| SECRET_KEYS.contains(&key))
        && resource.get("kind").and_then(Field::as_str) == Some("Secret")
}

/// Whether the value that a scalar field ends with can be shown.
pub(super) fn can_show_value(context: &Context, placed: &Placed<'_>) -> bool {
    let last = last_setting(placed.field);
    !placed.is_secret && (!placed.is_removed || last.is_some_and(|step| is_public(context, step)))
}

/// Whether the value after one of its steps can.
pub(super) fn can_show_step(context: &Context, placed: &Placed<'_>, step: &Step) -> bool {
    let is_final = last_setting(placed.field).is_some_and(|last| last.value == step.value);
    if is_final {
        can_show_value(context, placed)
    } else {
        !placed.is_secret && is_public(context, step)
    }
}

fn last_setting(field: &Field) -> Option<&Step> {
    field.history.iter().rfind(|step| gives_value(step))
}

pub(super) fn gives_value(step: &Step) -> bool {
    !matches!(step.action, Action::Removed | Action::Returned)
}

/// Whether a template spells out the step's value, so that no data value can have gone into it.
fn is_public(context: &Context, step: &Step) -> bool {
    if context.shows_values {
        return true;
    }
    let Some(place) = &step.place else {
        return false;
    };

    let masked = context.masked(place);
    let line = &masked.source.text()[masked.span.range()];
    let line = &line[..line.floor_char_boundary(MAX_SEARCHED_BYTES)];
    let written = line.split_once(':').map_or(line, |(_, value)| value);

    let has_code = line.contains("#@") || line.contains("(@");
    step.links.all().is_empty() && !has_code && written.contains(step.value.trim_matches('"'))
}

/// A source that the page shows.
pub(super) struct ShownSource {
    pub source: Arc<Source>,
    /// The lines on which a value of a Secret starts, counted from 1.
    secret_lines: BTreeSet<usize>,
}

impl ShownSource {
    pub(super) fn new(source: Arc<Source>) -> Self {
        Self {
            source,
            secret_lines: BTreeSet::new(),
        }
    }

    pub(super) fn hide(&mut self, place: &Location) {
        self.secret_lines.insert(self.source.line(place.span.start));
    }

    /// Its text, less all data values and what is written for Secrets.
    pub(super) fn text(&self, context: &Context) -> String {
        if context.shows_values {
            return self.source.text().into();
        }

        let usual = context.masked(&self.source.locate(Span::default())).source;
        let mut starts = written_secrets(self.source.text());
        starts.extend(&self.secret_lines);
        if starts.is_empty() {
            return usual.text().into();
        }

        // A value reaches as far as the lines that are indented more than its key.
        let strict = mask_as_values(self.source.text());
        let versions = usual
            .text()
            .split_inclusive('\n')
            .zip(strict.split_inclusive('\n'));
        let mut hidden_indent = None;
        let mut text = String::new();
        for (number, (usual, strict)) in (1..).zip(versions) {
            let content = usual.trim_start();
            let indent = usual.len() - content.len();
            let is_inside = hidden_indent.is_some_and(|outer| {
                indent > outer || content.is_empty() || content.starts_with(['#', '}', ']'])
            });

            if !is_inside {
                hidden_indent = starts.contains(&number).then_some(indent);
            }
            text.push_str(if hidden_indent.is_some() {
                strict
            } else {
                usual
            });
        }
        text
    }
}

/// The lines that open a Secret's values. This also finds those of a Secret that was not rendered.
fn written_secrets(text: &str) -> BTreeSet<usize> {
    let lines: Vec<_> = (1..).zip(text.lines()).collect();
    let has_key = |line: &str, key: &str| {
        let mut words = line.split([' ', '{', ',']);
        words.any(|word| {
            word.split_once(':')
                .is_some_and(|(name, _)| name.trim_matches('"') == key)
        })
    };

    let mut starts = BTreeSet::new();
    for document in lines.chunk_by(|_, (_, next)| !next.starts_with("---")) {
        let is_kind = |(_, line): &(_, &str)| has_key(line, "kind") && line.contains("Secret");
        if document.iter().any(is_kind) {
            let opens = |(_, line): &&(_, &str)| SECRET_KEYS.iter().any(|key| has_key(line, key));
            starts.extend(document.iter().filter(opens).map(|(number, _)| number));
        }
    }
    starts
}

//! Explaining why a field has the value that it has.
//!
//! While a render runs, a [`Recorder`] writes each change into the notes of the item that it
//! touches. At the end, each [`Query`] is [searched](search) for in the output, and the notes of
//! what it finds are written as [`text`] or as [`json`].

mod history;
mod json;
mod query;
mod search;
mod suggest;
mod text;

use dicta_starlark::Result;

use crate::Format;
use crate::context::Context;
use crate::tree::{Item, Node};
pub(crate) use history::{Recorder, children, history_of, inherit_origins, removed_from};
pub(crate) use query::{Query, path_of_item};
pub(crate) use search::Subject;

/// The history of what each of `queries` names.
pub(crate) fn report(
    context: &Context,
    queries: &[Query],
    subject: Subject<'_>,
    format: Format,
) -> Result<Vec<u8>> {
    let mut entries = Vec::new();
    for query in queries {
        entries.extend(search::entries(context, query, subject)?);
    }

    match format {
        Format::Json => json::write(context, &entries),
        _ => text::write(context, &entries).map(String::into_bytes),
    }
}

/// What a collection once held, and what it holds.
fn present_and_removed(item: &Item) -> Vec<(Node, Item)> {
    let mut items = removed_from(item).to_vec();
    items.extend(children(&item.value));
    items
}

//! An explanation for a program: one JSON array, with an object for each item.

use dicta_core::stack;
use dicta_starlark::Result;

use super::history_of;
use super::search::Entry;
use crate::context::Context;
use crate::output::{self, JsonStyle};
use crate::tree::{Event, Item, Lineage, Link, List, Map, Node};

pub(super) fn write(context: &Context, entries: &[Entry]) -> Result<Vec<u8>> {
    let objects = array(entries, |entry| entry_object(context, entry))?;

    let mut text = Vec::new();
    output::json(context, &objects.into(), JsonStyle::READABLE, &mut text)?;
    text.push(b'\n');
    Ok(text)
}

fn entry_object(context: &Context, entry: &Entry) -> Result<Map> {
    let text_or_null = |text: &Option<String>| text.as_ref().map_or(Node::Null, Node::text);

    let mut object = Map::default();
    object.set("kind", text_or_null(&entry.document.kind));
    object.set("name", text_or_null(&entry.document.name));
    object.set("path", entry.path.as_str());
    object.set("removed", entry.is_removed());
    object.set("value", entry.item.value.clone());
    object.set(
        "steps",
        array(&entry.history, |event| step(context, event, true))?,
    );
    Ok(object)
}

fn step(context: &Context, event: &Event, has_values: bool) -> Result<Map> {
    context.meter.allocate(size_of::<Event>())?;

    let mut object = Map::default();
    object.set("action", event.action.name());
    object.set("by", event.agent.as_str());
    if let Some(place) = &event.place {
        let (line, column) = place.line_col();
        object.set("file", place.source.shown_name());
        object.set("line", Node::Int(line as i64));
        object.set("column", Node::Int(column as i64));
    }
    if has_values {
        object.set("value", event.value.clone());
    }

    match event.lineage.checked(&event.value, &context.meter)? {
        Lineage::Copy(link) => object.set("is", data_value(context, &link, has_values)?),
        // The field may be a digest of a password, which was not asked for.
        Lineage::Reads(links) => {
            let reads = array(&links, |link| {
                data_value(context, link, context.shows_values)
            })?;
            object.set("reads", reads);
        }
        Lineage::Unknown => {}
    }
    Ok(object)
}

fn data_value(context: &Context, link: &Link, has_values: bool) -> Result<Map> {
    let history = history_of(context, &link.item);
    let steps = stack::with_room(|| array(&history, |event| step(context, event, has_values)))?;

    let mut object = Map::default();
    object.set("path", link.path.as_str());
    object.set("steps", steps);
    Ok(object)
}

fn array<T>(things: &[T], object: impl Fn(&T) -> Result<Map>) -> Result<Node> {
    let item = |thing| object(thing).map(|map| Item::from(Node::from(map)));
    things
        .iter()
        .map(item)
        .collect::<Result<List>>()
        .map(Node::from)
}

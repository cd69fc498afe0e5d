//! Positions: each node on a line of its own, after the file and line that it came from.

use std::io::Write;

use dicta_core::stack;
use dicta_starlark::Result;

use super::{brief, plain_yaml};
use crate::context::Context;
use crate::tree::{Item, Node, Origin};

/// The column of places is made this much wider than the place that overflows it.
const SLACK: usize = 10;
const INDENT: usize = 2;

/// The listing of the documents that are not blank, byte for byte as ytt has it.
pub(crate) fn positions(context: &Context, documents: &[Item]) -> Result<Vec<u8>> {
    let mut listing = Listing {
        context,
        out: Vec::new(),
        width: 0,
    };
    for document in documents.iter().filter(|document| !document.is_blank()) {
        listing.start_line(document.origin, 0);
        listing.out.extend_from_slice(b"[doc]\n");
        listing.value(document, 1)?;
    }
    Ok(listing.out)
}

struct Listing<'c> {
    context: &'c Context,
    out: Vec<u8>,
    /// The width of the column of places. As in ytt, it grows on the way, and earlier lines stay.
    width: usize,
}

impl Listing<'_> {
    /// As in ytt, a node without a place has no margin at all.
    fn start_line(&mut self, origin: Origin, depth: usize) {
        if let Some(place) = self.context.locate(origin) {
            let line = place.source.line(place.span.start);
            self.margin(&format!("{}:{line}", place.source.name()));
        }
        self.indent(depth);
    }

    fn margin(&mut self, place: &str) {
        if place.len() > self.width {
            self.width = place.len() + SLACK;
        }
        let width = self.width;
        let _ = write!(self.out, "{place:>width$} | ");
    }

    fn indent(&mut self, depth: usize) {
        self.out.resize(self.out.len() + INDENT * depth, b' ');
    }

    /// A scalar, or whatever code computed, as YAML with its line end.
    fn leaf(&self, item: &Item) -> Result<Option<Vec<u8>>> {
        // As a document of its own, null would be left out.
        if matches!(item.value, Node::Null) {
            return Ok(Some(b"null\n".into()));
        }
        if item.value.is_collection() && !item.computed {
            return Ok(None);
        }
        plain_yaml(&self.context.meter, [item]).map(Some)
    }

    /// Lists what `item` holds, starting on a new line.
    fn value(&mut self, item: &Item, depth: usize) -> Result<()> {
        match self.leaf(item)? {
            Some(leaf) => {
                self.context.meter.reserve(self.out.len() + leaf.len())?;
                self.margin("");
                self.indent(depth);
                self.out.extend(leaf);
                Ok(())
            }
            None => stack::with_room(|| self.collection(&item.value.resolved(), depth)),
        }
    }

    fn collection(&mut self, node: &Node, depth: usize) -> Result<()> {
        match node {
            Node::Map(map) => {
                for (key, item) in map.iter() {
                    let mut label = match key.as_text() {
                        Some(text) => text.to_vec(),
                        None => brief(key).into_bytes(),
                    };
                    label.push(b':');
                    self.item(&label, item, depth)?;
                }
            }
            Node::List(list) => {
                for (position, item) in list.iter().enumerate() {
                    self.item(format!("[{position}]").as_bytes(), item, depth)?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn item(&mut self, label: &[u8], item: &Item, depth: usize) -> Result<()> {
        self.context.meter.step(1)?;
        self.context.meter.reserve(self.out.len())?;

        self.start_line(item.origin, depth);
        self.out.extend_from_slice(label);

        if let Some(leaf) = self.leaf(item)?
            && memchr::memchr_iter(b'\n', &leaf).count() == 1
        {
            self.out.push(b' ');
            self.out.extend(leaf);
            return Ok(());
        }
        self.out.push(b'\n');
        self.value(item, depth + 1)
    }
}

//! `-o pos`: each node on a line of its own, after the file and line that it came from.

use std::io::Write;

use dicta_core::stack;
use dicta_starlark::Result;

use super::{brief, plain_yaml};
use crate::context::Context;
use crate::tree::{Item, Node, Origin};

/// The column of places is made this much wider than the place that overflows it.
const SLACK: usize = 10;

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
    width: usize,
}

impl Listing<'_> {
    fn start_line(&mut self, origin: Origin, depth: usize) {
        if let Some(place) = self.context.locate(origin) {
            self.margin(&format!("{}:{}", place.source.name(), place.line_col().0));
        }
        self.out.resize(self.out.len() + 2 * depth, b' ');
    }

    fn margin(&mut self, place: &str) {
        if place.len() > self.width {
            self.width = place.len() + SLACK;
        }
        let _ = write!(self.out, "{place:>0$} | ", self.width);
    }

    /// A scalar, or whatever code computed, as YAML with its line end.
    fn leaf(&self, item: &Item) -> Result<Option<Vec<u8>>> {
        match item.value {
            Node::Null => Ok(Some(b"null\n".into())),
            _ if item.value.is_collection() && !item.computed => Ok(None),
            _ => plain_yaml(&self.context.meter, [item]).map(Some),
        }
    }

    fn value(&mut self, item: &Item, depth: usize) -> Result<()> {
        if let Some(leaf) = self.leaf(item)? {
            self.margin("");
            self.start_line(Origin::NONE, depth);
            self.out.extend(leaf);
            return Ok(());
        }
        stack::with_room(|| match &*item.value.resolved() {
            Node::Map(map) => map.iter().try_for_each(|(key, item)| {
                let key = key
                    .as_text()
                    .map_or_else(|| brief(key).into_bytes(), <[u8]>::to_vec);
                self.item(&[&key[..], b":"].concat(), item, depth)
            }),
            Node::List(list) => list
                .iter()
                .enumerate()
                .try_for_each(|(at, item)| self.item(format!("[{at}]").as_bytes(), item, depth)),
            _ => Ok(()),
        })
    }

    fn item(&mut self, label: &[u8], item: &Item, depth: usize) -> Result<()> {
        self.context.meter.step(1)?;
        self.context.meter.reserve(self.out.len())?;
        self.start_line(item.origin, depth);
        self.out.extend_from_slice(label);
        match self
            .leaf(item)?
            .filter(|leaf| memchr::memchr_iter(b'\n', leaf).count() == 1)
        {
            Some(line) => {
                self.out.push(b' ');
                self.out.extend(line);
                Ok(())
            }
            None => {
                self.out.push(b'\n');
                self.value(item, depth + 1)
            }
        }
    }
}

//! Giving a tree to a writer.

use dicta_core::{Meter, stack};
use dicta_starlark::Result;
use dicta_yaml::{Unwritable, Writer};

use crate::context::Context;
use crate::secrecy::quote;
use crate::tree::{Comments, Item, Map, Node, Notes, Origin, Spelling};

/// What YAML writes for an item besides its text: this much indentation for each level...
const INDENT_BYTES: usize = 2;
/// ...and `- ` or `: `.
const MARKER_BYTES: usize = 2;

/// What is written besides the data.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Manner {
    /// With the comments, tags and spellings that items have kept.
    AsAuthored,
    /// The data alone.
    Plain,
    /// Plain, with the keys of each map in order.
    Sorted,
}

/// One document on its way to a writer.
pub(crate) struct Walk<'a, W> {
    meter: &'a Meter,
    writer: &'a mut W,
    manner: Manner,
    /// Present if what JSON cannot hold is an error.
    json: Option<&'a Context>,
    /// About how long the output is. Shared subtrees can make it far larger than the tree.
    size: usize,
    depth: usize,
    /// The origin of the innermost item that has one.
    origin: Origin,
}

impl<'a, W: Writer> Walk<'a, W> {
    /// `written` is the length of the output so far.
    pub(crate) fn new(meter: &'a Meter, writer: &'a mut W, manner: Manner, written: usize) -> Self {
        Self {
            meter,
            writer,
            manner,
            json: None,
            size: written,
            depth: 0,
            origin: Origin::NONE,
        }
    }

    /// Makes what JSON cannot hold an error that points at its item, which the writer could not.
    pub(crate) fn checking_json(self, context: &'a Context) -> Self {
        Self {
            json: Some(context),
            ..self
        }
    }

    pub(crate) fn document(&mut self, document: &Item) -> Result<()> {
        self.item(None, document)?;
        if let Some(notes) = self.notes_of(document) {
            // With no node to follow, a comment "above" ends the document.
            for comment in &notes.comments.below {
                self.writer.comment_above(comment);
            }
        }
        Ok(())
    }

    #[inline]
    fn item(&mut self, key: Option<&Node>, item: &Item) -> Result<()> {
        let outer = self.origin;
        self.origin = item.origin.or(outer);
        let notes = self.notes_of(item);

        // A writer wants to hear of comments and spellings before the node that they belong to.
        if let Some(notes) = notes {
            self.comment(&notes.comments);
            self.spell(&notes.key);
        }
        if let Some(key) = key {
            if key.as_text().is_none() {
                self.refuse_in_json(Unwritable::NonStringKey, key)?;
            }
            self.node(key)?;
        }

        if let Some(notes) = notes {
            self.spell(&notes.value);
        }
        self.node(&item.value)?;

        self.origin = outer;
        Ok(())
    }

    #[inline]
    fn notes_of<'i>(&self, item: &'i Item) -> Option<&'i Notes> {
        item.notes
            .as_deref()
            .filter(|_| self.manner == Manner::AsAuthored)
    }

    fn comment(&mut self, comments: &Comments) {
        for comment in &comments.above {
            self.writer.comment_above(comment);
        }
        if let Some(comment) = &comments.after {
            self.writer.comment_after(comment);
        }
    }

    fn spell(&mut self, spelling: &Spelling) {
        if let Some(tag) = &spelling.tag {
            self.writer.tag(tag);
        }
        if let Some(text) = &spelling.text {
            self.writer.spelling(text);
        }
    }

    #[inline]
    fn node(&mut self, node: &Node) -> Result<()> {
        match node {
            Node::Text(text) => {
                self.size += text.bytes().len();
                // Only the writer knows what the indentation of a string's lines adds.
                let length = self.writer.length_with(text.bytes());
                self.meter.reserve(length.max(self.size))?;
                self.writer.string(text.bytes());
            }
            Node::Null => self.writer.null(),
            Node::Bool(truth) => self.writer.bool(*truth),
            Node::Int(int) => self.writer.int(*int),
            Node::Uint(int) => self.writer.uint(*int),
            Node::Float(float) => {
                if !float.is_finite() {
                    self.refuse_in_json(Unwritable::NonFiniteFloat, node)?;
                }
                self.writer.float(*float);
            }
            _ => {
                self.depth += 1;
                stack::with_room(|| self.collection(&node.resolved()))?;
                self.depth -= 1;
            }
        }
        Ok(())
    }

    fn collection(&mut self, node: &Node) -> Result<()> {
        match node {
            Node::Map(map) => {
                self.count(map.len())?;
                self.writer.begin_map();
                self.entries(map)?;
                self.writer.end_map();
            }
            Node::List(list) | Node::Documents(list) => {
                self.count(list.len())?;
                self.writer.begin_list();
                list.iter().try_for_each(|item| self.item(None, item))?;
                self.writer.end_list();
            }
            scalar => self.node(scalar)?,
        }
        Ok(())
    }

    fn entries(&mut self, map: &Map) -> Result<()> {
        if self.manner != Manner::Sorted {
            return map
                .iter()
                .try_for_each(|(key, item)| self.item(Some(key), item));
        }

        // Go's encoder sorts the keys of a map by their bytes.
        let mut entries: Vec<_> = map.iter().collect();
        entries.sort_unstable_by_key(|(key, _)| key.as_text());
        entries
            .into_iter()
            .try_for_each(|(key, item)| self.item(Some(key), item))
    }

    /// Charges for a collection's items before they are written.
    #[inline]
    fn count(&mut self, items: usize) -> Result<()> {
        self.size += items * (INDENT_BYTES * self.depth + MARKER_BYTES);
        self.meter.step(items as u64)?;
        Ok(self.meter.reserve(self.size)?)
    }

    #[cold]
    fn refuse_in_json(&self, problem: Unwritable, node: &Node) -> Result<()> {
        let Some(context) = self.json else {
            return Ok(());
        };
        Err(context.error_at(
            self.origin,
            format!("{problem}, such as {}", quote::node(node)),
        ))
    }
}

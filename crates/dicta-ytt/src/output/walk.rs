//! Giving a tree to a writer.

use dicta_core::{Meter, stack};
use dicta_starlark::Result;
use dicta_yaml::{Unwritable, Writer};

use super::brief;
use crate::context::Context;
use crate::tree::{Item, Map, Node, Notes, Origin, Spelling};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Manner {
    /// With the comments, tags and spellings that items have kept.
    AsAuthored,
    Plain,
    /// Plain, with the keys of each map in order.
    Sorted,
}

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

    pub(crate) fn checking_json(self, context: &'a Context) -> Self {
        Self {
            json: Some(context),
            ..self
        }
    }

    pub(crate) fn document(&mut self, document: &Item) -> Result<()> {
        self.item(None, document)?;
        for comment in self
            .notes_of(document)
            .iter()
            .flat_map(|notes| &notes.comments.below)
        {
            self.writer.comment_above(comment);
        }
        Ok(())
    }

    #[inline]
    fn item(&mut self, key: Option<&Node>, item: &Item) -> Result<()> {
        let outer = self.origin;
        self.origin = item.origin.or(outer);
        if let Some(notes) = self.notes_of(item) {
            notes
                .comments
                .above
                .iter()
                .for_each(|comment| self.writer.comment_above(comment));
            notes
                .comments
                .after
                .iter()
                .for_each(|comment| self.writer.comment_after(comment));
            self.spell(&notes.key);
        }
        if let Some(key) = key {
            if key.as_text().is_none() {
                self.refuse_in_json(Unwritable::NonStringKey, key)?;
            }
            self.node(key)?;
        }
        if let Some(notes) = self.notes_of(item) {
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

    fn spell(&mut self, spelling: &Spelling) {
        spelling.tag.iter().for_each(|tag| self.writer.tag(tag));
        spelling
            .text
            .iter()
            .for_each(|text| self.writer.spelling(text));
    }

    #[inline]
    fn node(&mut self, node: &Node) -> Result<()> {
        match node {
            Node::Text(text) => {
                self.size += text.bytes().len();
                if text.bytes().len() > 1024 {
                    self.meter.reserve(self.size)?;
                }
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
        let mut entries: Vec<_> = map.iter().collect();
        entries.sort_unstable_by_key(|(key, _)| key.as_text());
        entries
            .into_iter()
            .try_for_each(|(key, item)| self.item(Some(key), item))
    }

    #[inline]
    fn count(&mut self, items: usize) -> Result<()> {
        self.size += items * (2 * self.depth + 2);
        self.meter.step(items as u64)?;
        Ok(self.meter.reserve(self.size)?)
    }

    #[cold]
    fn refuse_in_json(&self, problem: Unwritable, node: &Node) -> Result<()> {
        self.json.map_or(Ok(()), |context| {
            Err(context.error_at(self.origin, format!("{problem}, such as {}", brief(node))))
        })
    }
}

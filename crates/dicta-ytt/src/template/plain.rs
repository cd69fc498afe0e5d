//! YAML without code, from its syntax tree to items.

use std::sync::Arc;

use dicta_core::{Diagnostic, Dict, Meter, Source, stack};
use dicta_starlark::Result;
use dicta_yaml::{self as yaml, Document, Documents, Kind, Resolved, StreamPart, check_strict};

use super::comments::{Anchor, ordinary_comments};
use crate::tree::{Comments, Item, Map, Node, Notes, Origin, Spelling};
use crate::{Keep, parallel};

/// How much of a long stream one thread reads at a time.
const PART_BYTES: usize = 64 << 10;

pub(crate) struct TreeReader<'s> {
    pub source: &'s Arc<Source>,
    id: u32,
    strict: bool,
    keep: Keep,
    comments: Dict<Anchor, Comments>,
    /// A warning for the first use of each custom tag.
    dropped_tags: Dict<String, Diagnostic>,
    /// Set when a map repeats a key, which then has its last value at its first place.
    pub met_repeated_key: bool,
    /// Whether two maps under one repeated key are merged, as they are in a values file.
    pub merges_repeated_keys: bool,
}

impl<'s> TreeReader<'s> {
    /// `id` is the source's number in origins.
    pub(crate) fn new(source: &'s Arc<Source>, id: u32, strict: bool, keep: Keep) -> Self {
        Self {
            source,
            id,
            strict,
            keep,
            comments: Dict::new(),
            dropped_tags: Dict::new(),
            met_repeated_key: false,
            merges_repeated_keys: false,
        }
    }

    fn checked(&self, document: Result<Document<'s>>) -> Result<Document<'s>> {
        let document = document?;
        if self.strict {
            check_strict(self.source, &document.root)?;
        }
        Ok(document)
    }

    /// Every document, without comments. Each syntax tree is dropped before the next is read.
    pub(crate) fn stream(&mut self, parallel: bool) -> Result<Vec<Item>> {
        let parts = if parallel {
            StreamPart::split(self.source, PART_BYTES)
        } else {
            vec![StreamPart::whole(self.source)]
        };
        let read = parallel::map(parts, 2, |part| {
            let mut reader = Self::new(self.source, self.id, self.strict, self.keep);
            let documents = part
                .documents(&Meter::default())
                .map(|document| reader.document(&self.checked(document)?));
            documents
                .collect::<Result<Vec<_>>>()
                .map(|documents| (documents, reader.dropped_tags))
        });
        let mut all = Vec::new();
        for part in read {
            let (documents, dropped_tags) = part?;
            all.extend(documents);
            for (tag, warning) in dropped_tags {
                self.dropped_tags.get_or_insert_with(tag, || warning);
            }
        }
        Ok(all)
    }

    /// All the syntax trees, with their ordinary comments noted if those are kept.
    pub(crate) fn all_documents(&mut self) -> Result<Vec<Document<'s>>> {
        let documents: Vec<_> = Documents::new(self.source, &Meter::default())
            .map(|document| self.checked(document))
            .collect::<Result<_>>()?;
        if self.keep.comments {
            self.comments = ordinary_comments(self, &documents)?;
        }
        Ok(documents)
    }

    pub(crate) fn into_warnings(self) -> Vec<Diagnostic> {
        self.dropped_tags
            .into_iter()
            .map(|(_, warning)| warning)
            .collect()
    }

    pub(crate) fn origin(&self, offset: u32) -> Origin {
        Origin {
            source: self.id,
            offset,
        }
    }

    pub(crate) fn document(&mut self, document: &Document<'_>) -> Result<Item> {
        let value = self.node(&document.root)?;
        Ok(self.document_holding(value, document))
    }

    pub(crate) fn document_holding(&mut self, value: Node, document: &Document<'_>) -> Item {
        let mut item = Item::new(
            value,
            self.origin(document.marker.map_or(0, |marker| marker.start)),
        );
        self.annotate(
            &mut item,
            Anchor::Document(document.start),
            None,
            &document.root,
        );
        item
    }

    /// The item that starts at `start`, with `value` in place of what is `written`.
    #[inline]
    pub(crate) fn item_holding(
        &mut self,
        value: Node,
        start: u32,
        key: Option<&yaml::Node<'_>>,
        written: &yaml::Node<'_>,
    ) -> Item {
        let mut item = Item::new(value, self.origin(start));
        let has_properties =
            written.properties.is_some() || key.is_some_and(|key| key.properties.is_some());
        if has_properties || self.keep.comments || self.keep.scalars {
            self.annotate(&mut item, Anchor::Item(start), key, written);
        }
        item
    }

    #[inline]
    pub(crate) fn node(&mut self, node: &yaml::Node<'_>) -> Result<Node> {
        match &node.kind {
            Kind::Scalar(scalar) => Ok(yaml::resolve(scalar, node.tag()).into()),
            Kind::Mapping(mapping) => stack::with_room(|| self.map(mapping)),
            Kind::Sequence(sequence) => stack::with_room(|| self.list(sequence)),
        }
    }

    fn map(&mut self, mapping: &yaml::Mapping<'_>) -> Result<Node> {
        let entries = mapping.merged(self.source)?;
        let mut map = Map::with_capacity(entries.len());
        for entry in entries.iter() {
            let (key, value) = (self.node(&entry.key)?, self.node(&entry.value)?);
            let item = self.item_holding(value, entry.start, Some(&entry.key), &entry.value);
            if self.merges_repeated_keys {
                merge_entry(&mut map, key, item);
            } else {
                self.met_repeated_key |= map.insert(key, item).is_some();
            }
        }
        Ok(map.into())
    }

    fn list(&mut self, sequence: &yaml::Sequence<'_>) -> Result<Node> {
        let mut items = Vec::with_capacity(sequence.items.len());
        for item in sequence.items.iter() {
            let value = self.node(&item.value)?;
            items.push(self.item_holding(value, item.start, None, &item.value));
        }
        Ok(Node::List(Arc::new(items.into())))
    }

    fn annotate(
        &mut self,
        item: &mut Item,
        anchor: Anchor,
        key: Option<&yaml::Node<'_>>,
        value: &yaml::Node<'_>,
    ) {
        let comments = self.comments.get(&anchor).cloned().unwrap_or_default();
        let (key, value) = (
            key.map(|key| self.spelling(key)).unwrap_or_default(),
            self.spelling(value),
        );
        if !(comments.is_empty() && key.is_empty() && value.is_empty()) {
            item.notes = Some(Arc::new(Notes {
                comments,
                key,
                value,
                ..Notes::default()
            }));
        }
    }

    fn spelling(&mut self, node: &yaml::Node<'_>) -> Spelling {
        let is_scalar = node.as_scalar().is_some();
        let text = (self.keep.scalars && is_scalar)
            .then(|| self.source.text()[node.span.range()].to_owned());
        let tag = node.tag().filter(|tag| match tag.is_custom() {
            true => self.keep.tags,
            // `!!str 1` has its meaning only with its tag.
            false => text.is_some(),
        });
        if let Some(dropped) = node.tag().filter(|tag| tag.is_custom() && !self.keep.tags) {
            self.dropped_tags
                .get_or_insert_with(dropped.written.into(), || {
                    Diagnostic::warning(format!(
                        "the tag `{}` is dropped, as ytt drops it",
                        dropped.written
                    ))
                    .at(self.source.locate(dropped.span))
                    .help("`--keep-tags` keeps it")
                });
        }
        Spelling {
            tag: tag.map(|tag| tag.portable().into_owned()),
            text,
        }
    }
}

fn merge_entry(map: &mut Map, key: Node, item: Item) {
    match (
        map.get_mut(&key).map(|earlier| &mut earlier.value),
        &item.value,
    ) {
        (Some(Node::Map(earlier)), Node::Map(later)) => stack::with_room(|| {
            later.iter().for_each(|(key, item)| {
                merge_entry(Arc::make_mut(earlier), key.clone(), item.clone())
            });
        }),
        _ => drop(map.insert(key, item)),
    }
}

impl From<Resolved<'_>> for Node {
    #[inline]
    fn from(scalar: Resolved<'_>) -> Self {
        match scalar {
            Resolved::Null => Self::Null,
            Resolved::Bool(truth) => Self::Bool(truth),
            Resolved::Int(int) => Self::Int(int),
            Resolved::Uint(int) => Self::Uint(int),
            Resolved::Float(float) => Self::Float(float),
            Resolved::Text(text) => Self::text(text),
            Resolved::Binary(bytes) => Self::text(bytes),
        }
    }
}

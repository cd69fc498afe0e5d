//! YAML without code, from its syntax tree to items.

use std::sync::Arc;

use dicta_core::{Diagnostic, Dict, LimitError, Meter, Result, Setting, Source, Span, secret};
use dicta_core::{parallel, stack};
use dicta_yaml::{self as yaml, Document, Documents, Kind, Resolved, StreamPart, check_strict};

use super::comments::{CommentOwner, ordinary_comments};
use crate::Keep;
use crate::mistakes::{Mistake, find_mistakes};
use crate::tree::{Comments, Item, List, Map, Node, Notes, Origin, Spelling};

/// How much of a long stream one thread reads at a time.
const PART_BYTES: usize = 64 << 10;
/// One part is read before a new thread has started.
const PARTS_PER_THREAD: usize = 2;
/// About what a warning takes, with its message and its hint.
const WARNING_BYTES: usize = 512;
/// More warnings about one file would bury the rest of a log.
const MAX_SHOWN_MISTAKES: usize = 10;

/// Reads the YAML of one source into the tree, at the expense of a meter.
pub(crate) struct TreeReader<'s> {
    pub(super) meter: &'s Meter,
    pub(super) source: &'s Arc<Source>,
    /// The source's number in origins.
    pub(super) id: u32,
    strict: bool,
    keep: Keep,
    /// The ordinary comments, if those are kept.
    comments: Dict<CommentOwner, Comments>,
    /// The first use of each custom tag that is not kept.
    dropped_tags: Dict<String, Span>,
    pub(super) mistakes: Vec<Mistake>,
    /// Set when a map repeats a key, which then has its last value at its first place.
    pub met_repeated_key: bool,
    /// Whether two maps under one repeated key are merged, as they are in a values file.
    pub merges_repeated_keys: bool,
}

impl<'s> TreeReader<'s> {
    /// `id` is the source's number in origins.
    pub(crate) fn new(
        meter: &'s Meter,
        source: &'s Arc<Source>,
        id: u32,
        strict: bool,
        keep: Keep,
    ) -> Self {
        Self {
            meter,
            source,
            id,
            strict,
            keep,
            comments: Dict::new(),
            dropped_tags: Dict::new(),
            mistakes: Vec::new(),
            met_repeated_key: false,
            merges_repeated_keys: false,
        }
    }

    /// Every document, without comments. Each syntax tree is dropped before the next is read.
    pub(super) fn stream(&mut self, seeks_mistakes: bool) -> Result<List> {
        // A meter stays on its thread, so each part gets a reader of its own.
        let Self {
            source,
            id,
            strict,
            keep,
            ..
        } = *self;
        let read_part = |meter: &Meter, part: StreamPart<'_>| {
            let mut reader = TreeReader::new(meter, source, id, strict, keep);
            let mut documents = List::default();
            for document in part.documents(meter) {
                let document = document?;
                reader.check_strictness(&document)?;
                documents.push(reader.document(&document)?);

                if seeks_mistakes && reader.mistakes.len() < MAX_SHOWN_MISTAKES {
                    let found = find_mistakes(meter, source, &[document], false)?;
                    reader.mistakes.extend(found);
                }
            }
            Ok::<_, Diagnostic>((documents, reader.dropped_tags, reader.mistakes))
        };

        let parts = StreamPart::split(source, PART_BYTES);
        let mut all = Vec::new();
        for part in parallel::map(self.meter, parts, PARTS_PER_THREAD, read_part) {
            let (documents, dropped_tags, mistakes) = part?;
            self.mistakes.extend(mistakes);
            all.extend(documents.into_items());

            for (tag, span) in dropped_tags {
                self.dropped_tags.get_or_insert_with(tag, || span);
            }
        }

        // The list is kept for the whole render, and its spare room would count.
        all.shrink_to_fit();
        Ok(all.into())
    }

    /// All the syntax trees, with their ordinary comments noted if those are kept.
    pub(crate) fn all_documents(&mut self) -> Result<Vec<Document<'s>>> {
        let mut documents = Vec::new();
        for document in Documents::new(self.source, self.meter) {
            let document = document?;
            self.check_strictness(&document)?;
            documents.push(document);
        }

        if self.keep.comments {
            self.comments = ordinary_comments(self, &documents)?;
        }
        Ok(documents)
    }

    fn check_strictness(&self, document: &Document<'_>) -> Result<()> {
        if self.strict {
            check_strict(self.source, &document.root)?;
        }
        Ok(())
    }

    /// A warning for each of the first mistakes, and for each custom tag that was dropped.
    pub(super) fn into_warnings(self) -> Result<Vec<Diagnostic>> {
        self.meter
            .reserve(self.dropped_tags.len() * WARNING_BYTES)?;

        let warning = |(tag, span)| {
            Diagnostic::warning(format!(
                "the tag `{}` is dropped, as ytt drops it",
                secret::detail(tag)
            ))
            .at(self.source.locate(span))
            .help_with(Setting::KeepTags, "YAML output can keep tags")
        };
        let mistakes = self.mistakes.into_iter().take(MAX_SHOWN_MISTAKES);
        let mut warnings: Vec<_> = mistakes.map(|mistake| mistake.warning).collect();
        warnings.extend(self.dropped_tags.into_iter().map(warning));
        Ok(warnings)
    }

    pub(super) fn origin(&self, offset: u32) -> Origin {
        Origin {
            source: self.id,
            offset,
        }
    }

    pub(crate) fn document(&mut self, document: &Document<'_>) -> Result<Item> {
        let value = self.node(&document.root)?;
        Ok(self.document_holding(value, document))
    }

    /// The document, with `value` in place of what is written.
    pub(super) fn document_holding(&mut self, value: Node, document: &Document<'_>) -> Item {
        let start = document.marker.map_or(0, |marker| marker.start);
        let mut item = Item::new(value, self.origin(start));
        item.notes = self.notes(CommentOwner::Document(document.start), None, &document.root);
        item
    }

    /// The item that starts at `start`, with `value` in place of what is `written`.
    #[inline]
    pub(super) fn item_holding(
        &mut self,
        value: Node,
        start: u32,
        key: Option<&yaml::Node<'_>>,
        written: &yaml::Node<'_>,
    ) -> Item {
        let mut item = Item::new(value, self.origin(start));

        // Nearly always there is nothing to note, and this is the quick way to know.
        let may_have_tag =
            written.properties.is_some() || key.is_some_and(|key| key.properties.is_some());
        if may_have_tag || self.keep.comments || self.keep.scalars {
            item.notes = self.notes(CommentOwner::Item(start), key, written);
        }
        item
    }

    /// A value, with its aliases and merge keys expanded.
    #[inline]
    pub(crate) fn node(&mut self, node: &yaml::Node<'_>) -> Result<Node> {
        match &node.kind {
            Kind::Scalar(scalar) => Ok(yaml::resolve(scalar, node.tag()).into()),
            Kind::Mapping(mapping) => stack::with_room(|| self.map(mapping, node.span)),
            Kind::Sequence(sequence) => stack::with_room(|| self.list(sequence, node.span)),
        }
    }

    fn map(&mut self, mapping: &yaml::Mapping<'_>, span: Span) -> Result<Node> {
        let entries = mapping.merged(self.source)?;
        self.make_room(entries.len(), size_of::<(Node, Item)>(), span)?;

        let mut map = Map::with_capacity(entries.len());
        for entry in entries.iter() {
            let key = self.node(&entry.key)?;
            let value = self.node(&entry.value)?;
            let item = self.item_holding(value, entry.start, Some(&entry.key), &entry.value);

            if self.merges_repeated_keys {
                merge_entry(&mut map, key, item);
            } else if map.insert(key, item).is_some() {
                self.met_repeated_key = true;
            }
        }
        Ok(map.into())
    }

    fn list(&mut self, sequence: &yaml::Sequence<'_>, span: Span) -> Result<Node> {
        self.make_room(sequence.items.len(), size_of::<Item>(), span)?;

        let mut items = Vec::with_capacity(sequence.items.len());
        for item in sequence.items.iter() {
            let value = self.node(&item.value)?;
            items.push(self.item_holding(value, item.start, None, &item.value));
        }
        Ok(List::from(items).into())
    }

    /// Counts the steps for a collection of `length` items, and checks that it fits. The collection
    /// and its strings then count their memory themselves.
    #[inline]
    fn make_room(&self, length: usize, bytes_each: usize, span: Span) -> Result<()> {
        let over_limit = |limit| self.over_limit(limit, span);
        self.meter.step(length as u64).map_err(over_limit)?;
        self.meter.reserve(length * bytes_each).map_err(over_limit)
    }

    #[cold]
    fn over_limit(&self, limit: LimitError, span: Span) -> Diagnostic {
        Diagnostic::from(limit).at(self.source.locate(Span::at(span.start as usize)))
    }

    /// What is to be kept of an item besides its value, if anything is.
    fn notes(
        &mut self,
        owner: CommentOwner,
        key: Option<&yaml::Node<'_>>,
        value: &yaml::Node<'_>,
    ) -> Option<Arc<Notes>> {
        let comments = self.comments.get(&owner).cloned().unwrap_or_default();
        let key = match key {
            Some(key) => self.spelling(key),
            None => Spelling::default(),
        };
        let value = self.spelling(value);

        if comments.is_empty() && key.is_empty() && value.is_empty() {
            return None;
        }
        Some(Arc::new(Notes::written(comments, key, value)))
    }

    fn spelling(&mut self, node: &yaml::Node<'_>) -> Spelling {
        let mut spelling = Spelling::default();
        if self.keep.scalars && node.as_scalar().is_some() {
            spelling.text = Some(self.source.text()[node.span.range()].to_owned());
        }
        let Some(tag) = node.tag() else {
            return spelling;
        };

        let keeps_tag = if tag.is_custom() {
            self.keep.tags
        } else {
            // `!!str 1` has its meaning only with its tag.
            spelling.text.is_some()
        };
        if keeps_tag {
            spelling.tag = Some(tag.portable().into_owned());
        } else if tag.is_custom() {
            self.dropped_tags
                .get_or_insert_with(tag.written.into(), || tag.span);
        }
        spelling
    }
}

/// Adds an entry to `map`. If the key has a map already and gets another, the two are merged.
fn merge_entry(map: &mut Map, key: Node, item: Item) {
    if let Node::Map(later) = &item.value
        && let Some(earlier) = map.get_mut(&key)
        && let Node::Map(earlier) = &mut earlier.value
    {
        let earlier = Arc::make_mut(earlier);
        for (key, item) in later.iter() {
            stack::with_room(|| merge_entry(earlier, key.clone(), item.clone()));
        }
        return;
    }

    map.insert(key, item);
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

//! The syntax tree of a document. It borrows from the source, and offsets count from its start.

use std::borrow::Cow;
use std::sync::Arc;

use dicta_core::{Charge, Diagnostic, Result, Source, Span, stack};

use crate::Tag;

/// One document of a stream.
#[derive(Clone, Debug)]
pub struct Document<'a> {
    /// The `---`. Only the first document can lack one.
    pub marker: Option<Span>,
    /// Where its first directive, or else its `---`, or else the stream, starts.
    pub start: u32,
    /// Where the next document starts, or the stream ends.
    pub end: u32,
    /// The content; an empty scalar if there is none.
    pub root: Node<'a>,
    /// The comments between `start` and `end` that ytt sees, in order.
    ///
    /// Those just above the next `---` are here too, not in the next document.
    pub comments: Vec<Comment<'a>>,
    /// The comments that ytt never sees: after a `|` or `>`, after a directive, below a last `...`.
    pub ignored_comments: Vec<Comment<'a>>,
    /// Counts the tree as live memory, with each alias as large as what it stands for.
    ///
    /// Whoever takes `root` out of the document keeps this with it.
    pub memory: Charge,
}

impl Document<'_> {
    /// Whether this is only the comments, if any, before a stream's first `---` or its end.
    ///
    /// ytt counts that as a null document; most other readers do not.
    pub fn is_blank(&self) -> bool {
        self.marker.is_none() && self.root.is_empty() && self.root.properties.is_none()
    }
}

/// A `#` comment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Comment<'a> {
    /// From the `#` to the end of the line.
    pub span: Span,
    /// What follows the `#`.
    pub text: &'a str,
    /// Whether something stands before it on its line.
    pub trailing: bool,
}

/// A scalar, mapping or sequence.
///
/// An alias is a cheap copy of its anchored node, spans included, with [`Node::alias`] set.
/// With aliases expanded, a tree is at most [`stack::MAX_NESTING`] deep, and of bounded size.
#[derive(Clone, Debug)]
pub struct Node<'a> {
    /// The content.
    pub kind: Kind<'a>,
    /// The content's source text, with quotes, brackets or `|`, and without tag or anchor.
    pub span: Span,
    /// The tag, anchor and alias, if there is any.
    pub properties: Option<Box<Properties<'a>>>,
}

/// What a node is.
#[derive(Clone, Debug)]
pub enum Kind<'a> {
    /// A scalar. An absent value is a plain one with no text.
    Scalar(Scalar<'a>),
    /// A mapping.
    Mapping(Mapping<'a>),
    /// A sequence.
    Sequence(Sequence<'a>),
}

/// A scalar, before [`resolve`](crate::resolve) gives it a type.
#[derive(Clone, Debug)]
pub struct Scalar<'a> {
    /// The text, with escapes and line folding applied.
    pub value: Cow<'a, str>,
    /// How it was written.
    pub style: ScalarStyle,
}

/// The five ways to write a scalar.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ScalarStyle {
    /// `text`
    Plain,
    /// `'text'`
    SingleQuoted,
    /// `"text"`
    DoubleQuoted,
    /// `|`
    Literal,
    /// `>`
    Folded,
}

/// A mapping as written: repeated keys are kept, and `<<` is a key like any other.
#[derive(Clone, Debug)]
pub struct Mapping<'a> {
    /// The entries, in order.
    pub entries: Arc<[Entry<'a>]>,
    /// Whether it stands in braces, or is a lone pair in a flow sequence.
    pub flow: bool,
}

/// A key with its value.
#[derive(Clone, Debug)]
pub struct Entry<'a> {
    /// Where the key starts, with its tag, anchor or `*`. ytt gives the entry this line.
    pub start: u32,
    /// The key.
    pub key: Node<'a>,
    /// The value.
    pub value: Node<'a>,
}

/// A sequence.
#[derive(Clone, Debug)]
pub struct Sequence<'a> {
    /// The items, in order.
    pub items: Arc<[Item<'a>]>,
    /// Whether it stands in brackets.
    pub flow: bool,
}

/// An item of a sequence.
#[derive(Clone, Debug)]
pub struct Item<'a> {
    /// Where its `-` stands, or in brackets the `[` or `,` before it. ytt gives the item this line.
    pub start: u32,
    /// The value.
    pub value: Node<'a>,
}

/// What few nodes have.
#[derive(Clone, Debug, Default)]
pub struct Properties<'a> {
    /// The tag.
    pub tag: Option<Tag<'a>>,
    /// The `&name` before the node. A copy made by an alias has none.
    pub anchor: Option<Span>,
    /// The `*name` that this node stands for.
    pub alias: Option<Span>,
}

impl Properties<'_> {
    /// What they take in their box. A `%TAG` prefix can make a tag far longer than its source.
    pub(crate) fn bytes(&self) -> usize {
        let tag_bytes = match self.tag.as_ref().map(|tag| &tag.resolved) {
            Some(Cow::Owned(resolved)) => resolved.len(),
            _ => 0,
        };
        size_of::<Self>() + tag_bytes
    }
}

impl<'a> Node<'a> {
    /// The tag, if there is one.
    #[inline]
    pub fn tag(&self) -> Option<&Tag<'a>> {
        self.properties.as_ref()?.tag.as_ref()
    }

    /// The `&name` before the node, if there is one.
    pub fn anchor(&self) -> Option<Span> {
        self.properties.as_ref()?.anchor
    }

    /// The `*name`, if the node is a copy made by one.
    #[inline]
    pub fn alias(&self) -> Option<Span> {
        self.properties.as_ref()?.alias
    }

    /// What stands at the node's place in the source: its `*name`, or else its content.
    #[inline]
    pub fn place(&self) -> Span {
        self.alias().unwrap_or(self.span)
    }

    /// The tag that stands before the node. That of an alias stands at its anchor.
    pub(crate) fn own_tag(&self) -> Option<&Tag<'a>> {
        self.tag().filter(|_| self.alias().is_none())
    }

    /// Where the node starts, with its tag, anchor or `*`.
    pub(crate) fn start_with_properties(&self) -> u32 {
        let mut start = self.place().start;
        if let Some(tag) = self.own_tag() {
            start = start.min(tag.span.start);
        }
        if let Some(anchor) = self.anchor() {
            start = start.min(anchor.start);
        }
        start
    }

    /// The scalar, if the node is one.
    #[inline]
    pub fn as_scalar(&self) -> Option<&Scalar<'a>> {
        match &self.kind {
            Kind::Scalar(scalar) => Some(scalar),
            _ => None,
        }
    }

    /// The mapping, if the node is one.
    #[inline]
    pub fn as_mapping(&self) -> Option<&Mapping<'a>> {
        match &self.kind {
            Kind::Mapping(mapping) => Some(mapping),
            _ => None,
        }
    }

    /// The sequence, if the node is one.
    #[inline]
    pub fn as_sequence(&self) -> Option<&Sequence<'a>> {
        match &self.kind {
            Kind::Sequence(sequence) => Some(sequence),
            _ => None,
        }
    }

    /// Whether no content was written, as after `key:`.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.span.start == self.span.end
    }

    /// Whether this, as a key, is the `<<` that merges another mapping in.
    #[inline]
    pub fn is_merge_key(&self) -> bool {
        let Some(scalar) = self.as_scalar() else {
            return false;
        };
        if scalar.value != "<<" || self.alias().is_some() {
            return false;
        }

        match self.tag() {
            None => scalar.style == ScalarStyle::Plain,
            Some(tag) => tag.resolved == "!" || tag.standard_name() == Some("merge"),
        }
    }
}

impl<'a> Mapping<'a> {
    /// The entries as ytt sees them: each `<<` is replaced, where it stands, by its value's.
    pub fn merged(&self, source: &Arc<Source>) -> Result<Cow<'_, [Entry<'a>]>> {
        if !self.entries.iter().any(|entry| entry.key.is_merge_key()) {
            return Ok(Cow::Borrowed(&self.entries));
        }

        let mut entries = Vec::new();
        self.merge_into(&mut entries, source)?;
        Ok(Cow::Owned(entries))
    }

    fn merge_into(&self, entries: &mut Vec<Entry<'a>>, source: &Arc<Source>) -> Result<()> {
        for entry in self.entries.iter() {
            if !entry.key.is_merge_key() {
                entries.push(entry.clone());
                continue;
            }

            let not_a_map = || {
                let place = source.locate(entry.value.place());
                Diagnostic::error("the value of `<<` must be a map").at(place)
            };
            match &entry.value.kind {
                Kind::Mapping(other) => stack::with_room(|| other.merge_into(entries, source))?,
                // YAML allows a list of maps, but ytt fails on any list other than a written `[]`.
                Kind::Sequence(list) if list.items.is_empty() && entry.value.alias().is_none() => {}
                Kind::Sequence(_) => {
                    return Err(not_a_map().help("give each map a `<<` of its own"));
                }
                Kind::Scalar(_) => return Err(not_a_map()),
            }
        }
        Ok(())
    }
}

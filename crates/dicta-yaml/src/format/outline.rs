//! A stream as ytt sees it: aliases and `<<` expanded, and each comment given to its owner.

use std::sync::Arc;

use dicta_core::{Data, Meter, Result, Source, Span, stack};

use crate::data::DataBuilder;
use crate::{Comment, Document, Kind, Node};

/// Every document, entry and item of a stream, in the order in which they would be written.
pub(super) struct Outline<'a> {
    source: &'a Arc<Source>,
    pub parts: Vec<Part<'a>>,
    /// Makes the keys and scalars, and counts them and the parts as live memory.
    values: DataBuilder<'a>,
}

/// A document, entry or item. An outline lists them in the order in which they would be written.
pub(super) struct Part<'a> {
    pub role: Role,
    pub value: Value,
    /// The tags of its key and its value.
    tags: [Option<String>; 2],
    /// 0 for a document, 1 for the children of its root, and so on.
    pub depth: usize,
    pub start: u32,
    /// `None` for a document with no `---`.
    line: Option<usize>,
    pub comments_above: Vec<&'a str>,
    pub comment_after: Option<&'a str>,
}

#[derive(PartialEq)]
pub(super) enum Role {
    Document,
    Entry(Data),
    Item,
}

#[derive(PartialEq)]
pub(super) enum Value {
    Scalar(Data),
    Mapping,
    Sequence,
}

pub(super) fn of<'a>(
    source: &'a Arc<Source>,
    documents: &[Document<'a>],
    meter: &'a Meter,
) -> Result<Outline<'a>> {
    let mut builder = Outline {
        values: DataBuilder::new(source, meter),
        source,
        parts: Vec::new(),
    };
    let mut left_over = Vec::new();
    for document in documents {
        let first = builder.parts.len();
        builder.add(Role::Document, None, document.start, &document.root, 0)?;
        let parts = &mut builder.parts[first..];
        parts[0].line = parts[0].line.filter(|_| document.marker.is_some());
        parts[0].comments_above = left_over;
        left_over = give_comments(source, parts, &document.comments);
    }
    // ytt makes a null document for comments that nothing follows.
    if !left_over.is_empty() {
        let mut last = Part::new(
            Role::Document,
            Value::Scalar(Data::Null),
            source.text().len() as u32,
            0,
        );
        last.comments_above = left_over;
        builder.parts.push(last);
    }
    Ok(builder)
}

/// The place in `before`'s source of the first part that differs in anything but its position.
pub(super) fn first_difference(before: &[Part<'_>], after: &[Part<'_>]) -> Option<Span> {
    let same = before
        .iter()
        .zip(after)
        .take_while(|(old, new)| old.means_the_same_as(new))
        .count();
    (same < before.len().max(after.len())).then(|| {
        Span::at(
            before
                .get(same)
                .or(before.last())
                .map_or(0, |part| part.start as usize),
        )
    })
}

impl Part<'_> {
    fn new(role: Role, value: Value, start: u32, depth: usize) -> Self {
        Part {
            role,
            value,
            tags: [None, None],
            depth,
            start,
            line: None,
            comments_above: Vec::new(),
            comment_after: None,
        }
    }

    fn means_the_same_as(&self, other: &Part<'_>) -> bool {
        (&self.role, &self.value, &self.tags, self.depth)
            == (&other.role, &other.value, &other.tags, other.depth)
            && (&self.comments_above, self.comment_after)
                == (&other.comments_above, other.comment_after)
    }
}

impl Outline<'_> {
    fn add(
        &mut self,
        role: Role,
        key: Option<&Node<'_>>,
        start: u32,
        node: &Node<'_>,
        depth: usize,
    ) -> Result<()> {
        self.values.hold(size_of::<Part<'_>>(), node)?;
        let value = match node.kind {
            Kind::Scalar(_) => Value::Scalar(self.values.value(node)?),
            Kind::Mapping(_) => Value::Mapping,
            Kind::Sequence(_) => Value::Sequence,
        };
        self.parts.push(Part {
            tags: [key, Some(node)].map(|node| Some(node?.tag()?.resolved.to_string())),
            line: Some(self.source.line(start)),
            ..Part::new(role, value, start, depth)
        });
        stack::with_room(|| match &node.kind {
            Kind::Scalar(_) => Ok(()),
            Kind::Sequence(sequence) => sequence.items.iter().try_for_each(|item| {
                self.add(Role::Item, None, item.start, &item.value, depth + 1)
            }),
            Kind::Mapping(mapping) => mapping.merged(self.source)?.iter().try_for_each(|entry| {
                let role = Role::Entry(self.values.value(&entry.key)?);
                self.add(role, Some(&entry.key), entry.start, &entry.value, depth + 1)
            }),
        })
    }
}

/// A comment goes to the last part on its own line, or else to the first on the next line that has one.
/// Returns those with no part below them.
fn give_comments<'a>(
    source: &Source,
    parts: &mut [Part<'a>],
    comments: &[Comment<'a>],
) -> Vec<&'a str> {
    // An alias repeats the lines of its anchor, so the parts are not in the order of their lines.
    let mut by_line: Vec<_> = parts
        .iter()
        .enumerate()
        .filter_map(|(index, part)| Some((part.line?, index)))
        .collect();
    by_line.sort_unstable();
    let mut left_over = Vec::new();
    for comment in comments {
        let line = source.line(comment.span.start);
        let (up_to_line, below) =
            by_line.split_at(by_line.partition_point(|&(other, _)| other <= line));
        match (up_to_line.last(), below.first()) {
            (Some(&(other, index)), _) if other == line => {
                parts[index].comment_after = Some(comment.text)
            }
            (_, Some(&(_, index))) => parts[index].comments_above.push(comment.text),
            _ => left_over.push(comment.text),
        }
    }
    left_over
}

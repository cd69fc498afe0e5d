//! A stream as ytt sees it: aliases and `<<` expanded, and each comment given to its owner.

use std::sync::Arc;

use dicta_core::{Data, Meter, Result, Source, Span, stack};

use crate::data::DataBuilder;
use crate::{Comment, Document, Kind, Node};

/// Every document, entry and item of a stream, in the order in which they would be written.
pub(super) struct Outline<'a> {
    source: &'a Arc<Source>,
    pub parts: Vec<OutlinePart<'a>>,
    /// Makes the keys and scalars, and counts them and the parts as live memory.
    values: DataBuilder<'a>,
}

/// A document, entry or item.
pub(super) struct OutlinePart<'a> {
    pub role: Role,
    pub content: Content,
    key_tag: Option<String>,
    value_tag: Option<String>,
    /// 0 for a document, 1 for the children of its root, and so on.
    pub depth: usize,
    /// Its offset in the source.
    pub start: u32,
    /// The line by which comments find it. A document with no `---` has none.
    line: Option<usize>,
    pub comments_above: Vec<&'a str>,
    pub comment_after: Option<&'a str>,
}

#[derive(PartialEq)]
pub(super) enum Role {
    Document,
    /// An entry, with its key.
    Entry(Data),
    Item,
}

/// What a part holds. The children of a collection are the parts that follow it.
#[derive(PartialEq)]
pub(super) enum Content {
    Scalar(Data),
    Mapping,
    Sequence,
}

impl<'a> Outline<'a> {
    pub(super) fn of(
        source: &'a Arc<Source>,
        documents: &[Document<'a>],
        meter: &'a Meter,
    ) -> Result<Self> {
        let mut outline = Outline {
            source,
            parts: Vec::new(),
            values: DataBuilder::new(source, meter),
        };

        // The comments at the end of one document belong to the next.
        let mut left_over = Vec::new();
        for document in documents {
            let first = outline.parts.len();
            outline.add(Role::Document, None, document.start, &document.root, 0)?;

            let parts = &mut outline.parts[first..];
            if document.marker.is_none() {
                parts[0].line = None;
            }
            parts[0].comments_above = left_over;
            left_over = give_comments(source, parts, &document.comments);
        }

        // ytt makes a null document for comments that nothing follows.
        if !left_over.is_empty() {
            let end = source.text().len() as u32;
            let mut last = OutlinePart::new(Role::Document, Content::Scalar(Data::Null), end, 0);
            last.comments_above = left_over;
            outline.parts.push(last);
        }
        Ok(outline)
    }

    /// The place of the first part that differs from `other`'s in anything but its position.
    pub(super) fn first_difference(&self, other: &Outline<'_>) -> Option<Span> {
        let pairs = self.parts.iter().zip(&other.parts);
        let same = pairs
            .take_while(|(old, new)| old.means_the_same_as(new))
            .count();
        if same == self.parts.len() && same == other.parts.len() {
            return None;
        }

        // If `other` only has more, the nearest place is the last part.
        let differing = self.parts.get(same).or(self.parts.last());
        Some(Span::at(differing.map_or(0, |part| part.start as usize)))
    }

    /// Adds the part that holds `node`, and then all that are inside it.
    fn add(
        &mut self,
        role: Role,
        key: Option<&Node<'_>>,
        start: u32,
        node: &Node<'_>,
        depth: usize,
    ) -> Result<()> {
        self.values.hold(size_of::<OutlinePart<'_>>(), node)?;
        let content = match node.kind {
            Kind::Scalar(_) => Content::Scalar(self.values.value(node)?),
            Kind::Mapping(_) => Content::Mapping,
            Kind::Sequence(_) => Content::Sequence,
        };

        let tag_of = |node: &Node<'_>| Some(node.tag()?.resolved.to_string());
        self.parts.push(OutlinePart {
            key_tag: key.and_then(tag_of),
            value_tag: tag_of(node),
            line: Some(self.source.line(start)),
            ..OutlinePart::new(role, content, start, depth)
        });

        stack::with_room(|| self.add_children(node, depth + 1))
    }

    fn add_children(&mut self, node: &Node<'_>, depth: usize) -> Result<()> {
        match &node.kind {
            Kind::Scalar(_) => {}
            Kind::Sequence(sequence) => {
                for item in sequence.items.iter() {
                    self.add(Role::Item, None, item.start, &item.value, depth)?;
                }
            }
            Kind::Mapping(mapping) => {
                for entry in mapping.merged(self.source)?.iter() {
                    let role = Role::Entry(self.values.value(&entry.key)?);
                    self.add(role, Some(&entry.key), entry.start, &entry.value, depth)?;
                }
            }
        }
        Ok(())
    }
}

impl OutlinePart<'_> {
    fn new(role: Role, content: Content, start: u32, depth: usize) -> Self {
        OutlinePart {
            role,
            content,
            key_tag: None,
            value_tag: None,
            depth,
            start,
            line: None,
            comments_above: Vec::new(),
            comment_after: None,
        }
    }

    fn means_the_same_as(&self, other: &OutlinePart<'_>) -> bool {
        self.role == other.role
            && self.content == other.content
            && self.key_tag == other.key_tag
            && self.value_tag == other.value_tag
            && self.depth == other.depth
            && self.comments_above == other.comments_above
            && self.comment_after == other.comment_after
    }
}

/// Gives each comment to the last part on its own line, or else to the first on the next line that
/// has one. Returns those with no part below them.
fn give_comments<'a>(
    source: &Source,
    parts: &mut [OutlinePart<'a>],
    comments: &[Comment<'a>],
) -> Vec<&'a str> {
    // An alias repeats the lines of its anchor, so the parts are not in the order of their lines.
    let mut by_line = Vec::new();
    for (index, part) in parts.iter().enumerate() {
        if let Some(line) = part.line {
            by_line.push((line, index));
        }
    }
    by_line.sort_unstable();

    let mut left_over = Vec::new();
    for comment in comments {
        let comment_line = source.line(comment.span.start);
        let first_below = by_line.partition_point(|&(line, _)| line <= comment_line);

        if let Some(&(line, index)) = by_line[..first_below].last()
            && line == comment_line
        {
            parts[index].comment_after = Some(comment.text);
        } else if let Some(&(_, index)) = by_line.get(first_below) {
            parts[index].comments_above.push(comment.text);
        } else {
            left_over.push(comment.text);
        }
    }
    left_over
}

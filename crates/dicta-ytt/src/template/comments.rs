//! What a comment means, and which item it belongs to.

use dicta_core::{Dict, Span, stack};
use dicta_starlark::Result;
use dicta_yaml::{Comment, Document, Kind, Node};

use super::TreeReader;
use crate::tree::Comments;

#[derive(Clone, Copy)]
pub(crate) enum Meaning<'a> {
    /// `#! ...`
    Private,
    /// `# ...`
    Ordinary,
    /// `#@ ...`: a statement, or the value of an item on the same line.
    Code(Code<'a>),
    /// `#@name ...`
    Annotation(&'a str, Code<'a>),
}

/// Code within a comment.
#[derive(Clone, Copy)]
pub(crate) struct Code<'a> {
    pub text: &'a str,
    pub offset: u32,
}

impl<'a> Meaning<'a> {
    pub(crate) fn of(comment: &Comment<'a>) -> Self {
        let Some(rest) = comment.text.strip_prefix('@') else {
            return if comment.text.starts_with('!') {
                Self::Private
            } else {
                Self::Ordinary
            };
        };
        let (name, text) = rest.split_once(' ').unwrap_or((rest, ""));
        let code = Code {
            text,
            offset: comment.span.start + (1 + comment.text.len() - text.len()) as u32,
        };
        match name {
            "" | "template/code" | "template/value" => Self::Code(code),
            "comment" => Self::Private,
            _ => Self::Annotation(name, code),
        }
    }

    pub(crate) fn is_code(self) -> bool {
        matches!(self, Self::Code(_) | Self::Annotation(..))
    }
}

/// The first comment that makes a file a template.
pub(crate) fn first_code_comment(document: &Document<'_>) -> Option<Span> {
    document
        .comments
        .iter()
        .find(|comment| Meaning::of(comment).is_code())
        .map(|comment| comment.span)
}

/// The items of a document in the order in which they run, with aliases expanded. The document
/// itself is number 0.
pub(crate) struct Outline {
    /// Where each item starts. A document without `---` starts nowhere.
    starts: Vec<Option<u32>>,
    /// For each item, the number of the first that is not inside it.
    pub ends: Vec<u32>,
}

/// A comment with the number of its item.
#[derive(Clone, Copy)]
pub(crate) struct Owned<'a> {
    pub owner: u32,
    pub comment: Comment<'a>,
    pub on_same_line: bool,
}

impl Outline {
    pub(crate) fn of(reader: &TreeReader<'_>, document: &Document<'_>) -> Result<Self> {
        let mut outline = Self {
            starts: Vec::new(),
            ends: Vec::new(),
        };
        outline.add(
            reader,
            document.marker.map(|marker| marker.start),
            &document.root,
        )?;
        Ok(outline)
    }

    fn add(&mut self, reader: &TreeReader<'_>, start: Option<u32>, value: &Node<'_>) -> Result<()> {
        let number = self.starts.len();
        self.starts.push(start);
        self.ends.push(0);
        match &value.kind {
            Kind::Scalar(_) => {}
            Kind::Mapping(mapping) => stack::with_room(|| {
                let entries = mapping.merged(reader.source)?;
                entries
                    .iter()
                    .try_for_each(|entry| self.add(reader, Some(entry.start), &entry.value))
            })?,
            Kind::Sequence(sequence) => stack::with_room(|| {
                sequence
                    .items
                    .iter()
                    .try_for_each(|item| self.add(reader, Some(item.start), &item.value))
            })?,
        }
        self.ends[number] = self.starts.len() as u32;
        Ok(())
    }

    /// Gives each comment to the innermost item of its line, or else to the outermost of the next
    /// line that has one. The comments in `waiting` are from above the document and go to the
    /// document itself; those that no item follows are left there.
    pub(crate) fn assign<'a>(
        &self,
        text: &str,
        comments: impl Iterator<Item = Comment<'a>>,
        waiting: &mut Vec<Comment<'a>>,
    ) -> Vec<Owned<'a>> {
        let mut by_place: Vec<(u32, u32)> = self
            .starts
            .iter()
            .zip(0..)
            .filter_map(|(start, number)| Some(((*start)?, number)))
            .collect();
        by_place.sort();
        let mut owned: Vec<_> = waiting
            .drain(..)
            .map(|comment| Owned {
                owner: 0,
                comment,
                on_same_line: false,
            })
            .collect();
        for comment in comments {
            let (before, after) = by_place
                .split_at(by_place.partition_point(|(start, _)| *start < comment.span.start));
            let line_start = text[..comment.span.start as usize]
                .rfind('\n')
                .map_or(0, |at| at as u32 + 1);
            let on_line = before
                .iter()
                .rev()
                .take_while(|(start, _)| *start >= line_start);
            match (on_line.map(|(_, number)| *number).max(), after.first()) {
                (Some(owner), _) => owned.push(Owned {
                    owner,
                    comment,
                    on_same_line: true,
                }),
                (None, Some(&(_, owner))) => owned.push(Owned {
                    owner,
                    comment,
                    on_same_line: false,
                }),
                (None, None) => waiting.push(comment),
            }
        }
        owned.sort_by_key(|owned| owned.owner);
        owned
    }
}

/// What identifies an item in its source. A document and its first key can start together.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Anchor {
    Document(u32),
    Item(u32),
}

/// The ordinary comments of each item that has any.
pub(crate) fn ordinary_comments(
    reader: &TreeReader<'_>,
    documents: &[Document<'_>],
) -> Result<Dict<Anchor, Comments>> {
    let mut kept = Dict::<Anchor, Comments>::new();
    let mut waiting = Vec::new();
    for document in documents {
        let mut comments: Vec<_> = document
            .comments
            .iter()
            .chain(&document.ignored_comments)
            .copied()
            .collect();
        comments.retain(|comment| matches!(Meaning::of(comment), Meaning::Ordinary));
        comments.sort_by_key(|comment| comment.span.start);
        let outline = Outline::of(reader, document)?;
        for owned in outline.assign(reader.source.text(), comments.into_iter(), &mut waiting) {
            let start = outline.starts[owned.owner as usize].filter(|_| owned.owner > 0);
            let comments = kept.get_or_insert_with(
                start.map_or(Anchor::Document(document.start), Anchor::Item),
                Comments::default,
            );
            match owned.on_same_line {
                true => comments.after = Some(owned.comment.text.into()),
                false => comments.above.push(owned.comment.text.into()),
            }
        }
    }
    if let Some(last) = documents.last().filter(|_| !waiting.is_empty()) {
        let below = waiting.iter().map(|comment| comment.text.into()).collect();
        kept.get_or_insert_with(Anchor::Document(last.start), Comments::default)
            .below = below;
    }
    Ok(kept)
}

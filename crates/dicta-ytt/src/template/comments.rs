//! What a comment means, and the ordinary comments that are kept for the output.

use dicta_core::{Dict, Result, Span};
use dicta_yaml::{Comment, Document};

use super::TreeReader;
use super::outline::Outline;
use crate::tree::Comments;

/// The annotations that give a file its [`Role`](super::Role).
pub(super) const SCHEMA: &str = "data/values-schema";
pub(super) const VALUES: &str = "data/values";

#[derive(Clone, Copy)]
pub(crate) enum Meaning<'s> {
    /// `#! ...`
    Private,
    /// `# ...`
    Ordinary,
    /// `#@ ...`: a statement, or the value of an item on the same line.
    Code(Code<'s>),
    /// `#@name ...`
    Annotation(&'s str, Code<'s>),
}

/// Code within a comment.
#[derive(Clone, Copy)]
pub(crate) struct Code<'s> {
    pub text: &'s str,
    /// Where it starts in the source.
    pub offset: u32,
}

impl<'s> Meaning<'s> {
    pub(crate) fn of(comment: &Comment<'s>) -> Self {
        if comment.text.starts_with('!') {
            return Self::Private;
        }
        let Some(rest) = comment.text.strip_prefix('@') else {
            return Self::Ordinary;
        };

        // The comment's span has its `#`, and its text does not.
        let (name, text) = rest.split_once(' ').unwrap_or((rest, ""));
        let before_code = "#".len() + comment.text.len() - text.len();
        let offset = comment.span.start + before_code as u32;
        let code = Code { text, offset };

        // ytt has long names for `#@` and `#!`, which hardly anyone writes.
        match name {
            "" | "template/code" | "template/value" => Self::Code(code),
            "comment" => Self::Private,
            _ => Self::Annotation(name, code),
        }
    }
}

/// The first comment that makes a file a template.
pub(crate) fn first_code_comment(document: &Document<'_>) -> Option<Span> {
    Some(document.comments.iter().find(is_code)?.span)
}

/// The first code or annotation that belongs to `document`, or to an item in it.
///
/// Those below a document's last item belong to the next, and are carried there in `waiting`.
pub(crate) fn first_owned_code_comment<'s>(
    reader: &TreeReader<'s>,
    document: &Document<'s>,
    waiting: &mut Vec<Comment<'s>>,
) -> Result<Option<Span>> {
    let code: Vec<_> = document.comments.iter().filter(is_code).copied().collect();
    if code.is_empty() && waiting.is_empty() {
        return Ok(None);
    }

    let owned = Outline::of(reader, document)?.assign(reader.source.text(), code, waiting);
    Ok(owned.first().map(|owned| owned.comment.span))
}

fn is_code(comment: &&Comment<'_>) -> bool {
    matches!(
        Meaning::of(comment),
        Meaning::Code(_) | Meaning::Annotation(..)
    )
}

/// An item, by its offset in the source. A document and its first key can start together.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum CommentOwner {
    Document(u32),
    Item(u32),
}

/// The ordinary comments of each item that has any.
pub(super) fn ordinary_comments(
    reader: &TreeReader<'_>,
    documents: &[Document<'_>],
) -> Result<Dict<CommentOwner, Comments>> {
    let mut kept = Dict::<CommentOwner, Comments>::new();
    let mut waiting = Vec::new();

    for document in documents {
        let outline = Outline::as_people_read(reader, document)?;
        let comments = ordinary_comments_in(document);
        for owned in outline.assign(reader.source.text(), comments, &mut waiting) {
            let owner = match outline.start_of_inner_item(owned.owner) {
                Some(start) => CommentOwner::Item(start),
                None => CommentOwner::Document(document.start),
            };

            let comments = kept.get_or_insert_with(owner, Comments::default);
            let text = owned.comment.text.to_owned();
            if owned.on_same_line {
                comments.after = Some(text);
            } else {
                comments.above.push(text);
            }
        }
    }

    // No item follows the comments that end the file.
    if let Some(last) = documents.last()
        && !waiting.is_empty()
    {
        let owner = CommentOwner::Document(last.start);
        let comments = kept.get_or_insert_with(owner, Comments::default);
        comments.below = waiting.iter().map(|comment| comment.text.into()).collect();
    }
    Ok(kept)
}

/// In the order of the source, with those in places where ytt does not look for comments.
fn ordinary_comments_in<'s>(document: &Document<'s>) -> Vec<Comment<'s>> {
    let all = document.comments.iter().chain(&document.ignored_comments);
    let is_ordinary = |comment: &&Comment<'_>| matches!(Meaning::of(comment), Meaning::Ordinary);

    let mut comments: Vec<_> = all.filter(is_ordinary).copied().collect();
    comments.sort_by_key(|comment| comment.span.start);
    comments
}

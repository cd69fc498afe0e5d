//! Which item each comment belongs to.

use dicta_core::{Result, stack};
use dicta_yaml::{Comment, Document, Kind, Node};

use super::TreeReader;

/// The number of a document in its own outline.
const DOCUMENT: u32 = 0;

/// The items of a document, numbered in the order in which they run, with aliases expanded.
///
/// It is smaller than the syntax tree, whose memory is counted with aliases expanded too.
#[derive(Default)]
pub(super) struct Outline {
    /// Where each item starts. A document without `---` starts nowhere.
    starts: Vec<Option<u32>>,
    /// For each item, the number of the first that is not inside it.
    pub ends: Vec<u32>,
    /// The items in brackets that count as standing at their values, and not at their starts.
    moved: Option<Vec<Position>>,
}

/// A comment with the number of its item.
#[derive(Clone, Copy)]
pub(super) struct OwnedComment<'s> {
    pub owner: u32,
    pub comment: Comment<'s>,
    pub on_same_line: bool,
}

impl<'s> OwnedComment<'s> {
    pub(super) fn above_document(comment: Comment<'s>) -> Self {
        Self {
            owner: DOCUMENT,
            comment,
            on_same_line: false,
        }
    }
}

/// An item's offset in the source, and its number.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Position {
    start: u32,
    number: u32,
}

impl Outline {
    pub(super) fn of(reader: &TreeReader<'_>, document: &Document<'_>) -> Result<Self> {
        Self::default().filled(reader, document)
    }

    /// For ytt, an item in brackets starts at the comma before it, and so takes the comment on the
    /// line of the item before. Here it starts at its value.
    pub(super) fn as_people_read(reader: &TreeReader<'_>, document: &Document<'_>) -> Result<Self> {
        let outline = Self {
            moved: Some(Vec::new()),
            ..Self::default()
        };
        outline.filled(reader, document)
    }

    fn filled(mut self, reader: &TreeReader<'_>, document: &Document<'_>) -> Result<Self> {
        let start = document.marker.map(|marker| marker.start);
        self.add(reader, start, &document.root)?;
        Ok(self)
    }

    /// Where an item starts, unless it is the document.
    pub(super) fn start_of_inner_item(&self, number: u32) -> Option<u32> {
        match number {
            DOCUMENT => None,
            _ => self.starts[number as usize],
        }
    }

    /// Gives each comment to the innermost item of its line, or else to the outermost of the next
    /// line that has one. The result is in the order of the items.
    ///
    /// The comments in `waiting` are from above the document and go to the document itself; those
    /// that no item follows are left there.
    pub(super) fn assign<'s>(
        &self,
        text: &str,
        comments: Vec<Comment<'s>>,
        waiting: &mut Vec<Comment<'s>>,
    ) -> Vec<OwnedComment<'s>> {
        let mut owned: Vec<_> = waiting
            .drain(..)
            .map(OwnedComment::above_document)
            .collect();

        let positions = self.positions();
        for comment in comments {
            match find_owner(&positions, text, comment) {
                Some(comment) => owned.push(comment),
                None => waiting.push(comment),
            }
        }

        // The sort is stable, so each item's comments stay in their order.
        owned.sort_by_key(|comment| comment.owner);
        owned
    }

    fn add(&mut self, reader: &TreeReader<'_>, start: Option<u32>, value: &Node<'_>) -> Result<()> {
        let number = self.starts.len();
        self.starts.push(start);
        self.ends.push(0);

        match &value.kind {
            Kind::Scalar(_) => {}
            Kind::Mapping(mapping) => stack::with_room(|| -> Result<()> {
                for entry in mapping.merged(reader.source)?.iter() {
                    self.add(reader, Some(entry.start), &entry.value)?;
                }
                Ok(())
            })?,
            Kind::Sequence(sequence) => stack::with_room(|| -> Result<()> {
                for item in sequence.items.iter() {
                    if sequence.flow
                        && let Some(moved) = &mut self.moved
                    {
                        moved.push(Position {
                            start: item.value.place().start,
                            number: self.starts.len() as u32,
                        });
                    }
                    self.add(reader, Some(item.start), &item.value)?;
                }
                Ok(())
            })?,
        }

        self.ends[number] = self.starts.len() as u32;
        Ok(())
    }

    /// The items in the order of the source. An alias repeats items that start further up.
    fn positions(&self) -> Vec<Position> {
        let mut positions = Vec::with_capacity(self.starts.len());
        let mut moved = self.moved.iter().flatten().peekable();
        for (number, start) in (0..).zip(&self.starts) {
            if let Some(position) = moved.next_if(|next| next.number == number) {
                positions.push(*position);
            } else if let Some(start) = *start {
                positions.push(Position { start, number });
            }
        }
        positions.sort();
        positions
    }
}

fn find_owner<'s>(
    positions: &[Position],
    text: &str,
    comment: Comment<'s>,
) -> Option<OwnedComment<'s>> {
    let offset = comment.span.start;
    let (before, after) = positions.split_at(positions.partition_point(|item| item.start < offset));

    let line_break = text[..offset as usize].rfind('\n');
    let line_start = line_break.map_or(0, |at| at as u32 + 1);
    let on_line = before
        .iter()
        .rev()
        .take_while(|item| item.start >= line_start);

    // Of the items on one line, the innermost runs last.
    let (owner, on_same_line) = match on_line.map(|item| item.number).max() {
        Some(innermost) => (innermost, true),
        None => (after.first()?.number, false),
    };
    Some(OwnedComment {
        owner,
        comment,
        on_same_line,
    })
}

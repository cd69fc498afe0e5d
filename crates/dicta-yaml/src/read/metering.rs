//! Holding the reader to its limits.
//!
//! A child of a collection costs one step. Memory is checked only where the reader allocates, which
//! for most nodes is once for their whole collection.

use std::borrow::Cow;
use std::sync::Arc;

use dicta_core::{Charge, Diagnostic, LimitError, Meter, Result, Span};

use super::{Parser, scalar_node};
use crate::{Comment, Entry, Item, Node, ScalarStyle};

/// The two reference counts in front of an `Arc`'s contents.
const ARC_HEADER_BYTES: usize = 2 * size_of::<usize>();

/// A list starts with room for this many, so that a small document rarely has to grow it.
const FIRST_CAPACITY: usize = 8;

impl<'a> Parser<'a> {
    /// Counts `bytes` more for the document's tree, on behalf of what stands at `span`.
    #[inline]
    pub(super) fn hold(&mut self, bytes: usize, span: Span) -> Result<()> {
        self.tree_memory
            .add(&self.meter, bytes)
            .map_err(|limit| self.over_limit(limit, span))
    }

    /// Counts `steps` on behalf of what stands at `span`.
    #[inline]
    pub(super) fn step(&self, steps: usize, span: Span) -> Result<()> {
        self.meter
            .step(steps as u64)
            .map_err(|limit| self.over_limit(limit, span))
    }

    /// Adds an entry to the innermost open mapping.
    #[inline(always)]
    pub(super) fn push_entry(&mut self, entry: Entry<'a>) -> Result<()> {
        let room = make_room(&mut self.entries, &mut self.stack_memory, &self.meter);
        if let Err(limit) = room {
            return Err(self.over_limit(limit, entry.key.place()));
        }
        self.entries.push(entry);
        Ok(())
    }

    /// Adds an item to the innermost open sequence.
    #[inline(always)]
    pub(super) fn push_item(&mut self, item: Item<'a>) -> Result<()> {
        let room = make_room(&mut self.items, &mut self.stack_memory, &self.meter);
        if let Err(limit) = room {
            return Err(self.over_limit(limit, Span::at(item.start as usize)));
        }
        self.items.push(item);
        Ok(())
    }

    /// Adds a comment to the document.
    ///
    /// Passing white space cannot fail, which keeps it fast. So a limit that is hit here is kept
    /// until the document ends, and no more comments are stored.
    pub(super) fn push_comment(&mut self, comment: Comment<'a>) {
        if self.limit_in_comments.is_some() {
            return;
        }
        match make_room(&mut self.comments, &mut self.tree_memory, &self.meter) {
            Ok(()) => self.comments.push(comment),
            Err(limit) => self.limit_in_comments = Some(self.over_limit(limit, comment.span)),
        }
    }

    /// Takes the entries from `base` on, which are those of the mapping that begins at `start`.
    #[inline]
    pub(super) fn take_entries(&mut self, base: usize, start: usize) -> Result<Arc<[Entry<'a>]>> {
        let bytes = ARC_HEADER_BYTES + size_of_val(&self.entries[base..]);
        self.hold(bytes, Span::at(start))?;
        Ok(self.entries.drain(base..).collect())
    }

    /// Takes the items from `base` on, which are those of the sequence that begins at `start`.
    #[inline]
    pub(super) fn take_items(&mut self, base: usize, start: usize) -> Result<Arc<[Item<'a>]>> {
        let bytes = ARC_HEADER_BYTES + size_of_val(&self.items[base..]);
        self.hold(bytes, Span::at(start))?;
        Ok(self.items.drain(base..).collect())
    }

    /// A scalar whose value may be a copy and not a slice of the source.
    ///
    /// The copy is counted once it is made, since it is never much longer than its source text.
    #[inline]
    pub(super) fn counted_scalar(
        &mut self,
        value: Cow<'a, str>,
        style: ScalarStyle,
        span: Span,
    ) -> Result<Node<'a>> {
        if let Cow::Owned(copy) = &value {
            self.hold(copy.capacity(), Span::at(span.start as usize))?;
        }
        Ok(scalar_node(value, style, span))
    }

    #[cold]
    fn over_limit(&self, limit: LimitError, span: Span) -> Diagnostic {
        Diagnostic::from(limit).at(self.source.locate(span))
    }
}

/// Counts the step of adding to `list`, and sees that it has room for one more.
#[inline(always)]
fn make_room<T>(list: &mut Vec<T>, memory: &mut Charge, meter: &Meter) -> Result<(), LimitError> {
    meter.step(1)?;
    if list.len() == list.capacity() {
        return double(list, memory, meter);
    }
    Ok(())
}

#[cold]
fn double<T>(list: &mut Vec<T>, memory: &mut Charge, meter: &Meter) -> Result<(), LimitError> {
    let more = list.capacity().max(FIRST_CAPACITY);
    memory.add(meter, more * size_of::<T>())?;
    list.reserve_exact(more);
    Ok(())
}

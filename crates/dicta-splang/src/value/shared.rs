//! The storage behind values: borrowed or reference-counted, and counted as live memory.

use std::ops::{Deref, Range};
use std::sync::Arc;

use dicta_core::{Charge, Meter};

use super::{Extent, Value};
use crate::fault::Result;

/// The two reference counts in front of an `Arc`'s content.
const ARC_HEADER_BYTES: usize = 2 * size_of::<usize>();

/// The room that a vector starts with.
const FIRST_CAPACITY: usize = 4;

/// Content on the heap, which counts as live memory until it is dropped.
pub(crate) struct Held<T> {
    content: T,
    _memory: Charge,
    extent: Extent,
}

impl<T> Held<T> {
    #[inline]
    fn new(content: T, heap_bytes: usize, extent: Extent) -> Arc<Self> {
        let _memory = Charge::new(ARC_HEADER_BYTES + size_of::<Self>() + heap_bytes);
        Arc::new(Held {
            content,
            _memory,
            extent,
        })
    }
}

/// A reference to content. One that is lent touches no count, so threads do not contend for it.
pub(crate) enum Shared<'a, T> {
    Lent(&'a Held<T>),
    Owned(Arc<Held<T>>),
}

impl<'a, T> Shared<'a, T> {
    /// Content that holds no values, and owns `heap_bytes`.
    pub(crate) fn leaf(content: T, heap_bytes: usize) -> Self {
        Shared::Owned(Held::new(content, heap_bytes, Extent::leaf(heap_bytes)))
    }

    /// Content that counts its own storage.
    #[inline]
    pub(super) fn container(content: T, extent: Extent) -> Self {
        Shared::Owned(Held::new(content, 0, extent))
    }

    #[inline]
    fn held(&self) -> &Held<T> {
        match self {
            Shared::Lent(held) => held,
            Shared::Owned(held) => held,
        }
    }

    #[inline]
    pub(super) fn lend(&'a self) -> Self {
        Shared::Lent(self.held())
    }

    #[inline]
    pub(super) fn extent(&self) -> Extent {
        self.held().extent
    }

    /// A value from within, borrowed if the whole is.
    #[inline]
    pub(crate) fn pick(&self, find: impl FnOnce(&T) -> Option<&Value<'a>>) -> Option<Value<'a>> {
        match self {
            Shared::Lent(held) => find(&held.content).map(Value::lend),
            Shared::Owned(held) => find(&held.content).cloned(),
        }
    }
}

impl<T> Clone for Shared<'_, T> {
    fn clone(&self) -> Self {
        match self {
            Shared::Lent(held) => Shared::Lent(held),
            Shared::Owned(held) => Shared::Owned(held.clone()),
        }
    }
}

impl<T> Deref for Shared<'_, T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        &self.held().content
    }
}

/// Like [`Shared`], for a string, which can also be lent by the input line.
#[derive(Clone)]
pub(crate) enum Text<'a> {
    Lent(&'a str),
    Owned(Arc<Held<String>>),
}

impl<'a> Text<'a> {
    #[inline]
    pub(crate) fn as_str(&self) -> &str {
        match self {
            Text::Lent(text) => text,
            Text::Owned(held) => &held.content,
        }
    }

    /// The bytes in `range`, without a copy if the whole is borrowed.
    pub(crate) fn slice(&self, range: Range<usize>, meter: &Meter) -> Result<Value<'a>> {
        Ok(match self {
            Text::Lent(text) => Value::from(&text[range]),
            Text::Owned(held) => {
                meter.reserve(range.len())?;
                Value::from(held.content[range].to_owned())
            }
        })
    }

    /// Like [`Text::slice`], for a `part` that was cut from this text.
    pub(crate) fn part(&self, part: &str, meter: &Meter) -> Result<Value<'a>> {
        let start = part.as_ptr().addr() - self.as_ptr().addr();
        self.slice(start..start + part.len(), meter)
    }
}

impl From<String> for Text<'_> {
    #[inline]
    fn from(text: String) -> Self {
        let bytes = text.capacity();
        let extent = Extent::leaf(text.len());
        Text::Owned(Held::new(text, bytes, extent))
    }
}

impl Deref for Text<'_> {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        self.as_str()
    }
}

/// A vector of values that asks the meter before it grows.
#[derive(Default)]
pub(crate) struct Items<'a> {
    items: Vec<Value<'a>>,
    memory: Charge,
}

impl<'a> Items<'a> {
    #[inline]
    pub(crate) fn push(&mut self, item: Value<'a>, meter: &Meter) -> Result<()> {
        meter.step(1)?;
        if self.items.len() == self.items.capacity() {
            self.memory.grow(grow(&mut self.items, meter)?);
        }
        self.items.push(item);
        Ok(())
    }

    pub(crate) fn reverse(&mut self) {
        self.items.reverse();
    }
}

/// Doubles the room in `vector` if the meter allows it, and gives the bytes for its owner to count.
#[inline(never)]
pub(crate) fn grow<T>(vector: &mut Vec<T>, meter: &Meter) -> Result<usize> {
    let before = vector.capacity();
    let more = before.max(FIRST_CAPACITY);
    meter.reserve(more * size_of::<T>())?;
    vector.reserve_exact(more);
    Ok((vector.capacity() - before) * size_of::<T>())
}

impl<'a> Deref for Items<'a> {
    type Target = [Value<'a>];

    #[inline]
    fn deref(&self) -> &[Value<'a>] {
        &self.items
    }
}

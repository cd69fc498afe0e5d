//! The storage behind values: borrowed or reference-counted, and counted as live memory.

use std::ops::{Deref, Range};
use std::sync::Arc;

use dicta_core::{Meter, memory};

use super::{Extent, Value};
use crate::fault::Result;

/// Content on the heap, which counts as live memory until it is dropped.
pub(crate) struct Held<T> {
    content: T,
    counted: usize,
    extent: Extent,
}

impl<T> Held<T> {
    #[inline]
    fn new(content: T, heap_bytes: usize, extent: Extent) -> Arc<Self> {
        let counted = size_of::<Self>() + 2 * size_of::<usize>() + heap_bytes;
        memory::grow(counted);
        Arc::new(Held {
            content,
            counted,
            extent,
        })
    }
}

impl<T> Drop for Held<T> {
    #[inline]
    fn drop(&mut self) {
        memory::shrink(self.counted);
    }
}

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
        let (bytes, extent) = (text.capacity(), Extent::leaf(text.len()));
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
pub(crate) struct Items<'a>(Vec<Value<'a>>);

impl<'a> Items<'a> {
    #[inline]
    pub(crate) fn push(&mut self, item: Value<'a>, meter: &Meter) -> Result<()> {
        meter.step(1)?;
        if self.0.len() == self.0.capacity() {
            grow(&mut self.0, meter)?;
        }
        self.0.push(item);
        Ok(())
    }

    pub(crate) fn reverse(&mut self) {
        self.0.reverse();
    }
}

/// Doubles the room in `vector`, which counts as live memory until its owner gives that back.
#[inline(never)]
pub(crate) fn grow<T>(vector: &mut Vec<T>, meter: &Meter) -> Result<()> {
    let (before, more) = (vector.capacity(), vector.capacity().max(4));
    meter.reserve(more * size_of::<T>())?;
    vector.reserve_exact(more);
    memory::grow((vector.capacity() - before) * size_of::<T>());
    Ok(())
}

impl Drop for Items<'_> {
    fn drop(&mut self) {
        memory::shrink(self.0.capacity() * size_of::<Value>());
    }
}

impl<'a> Deref for Items<'a> {
    type Target = [Value<'a>];

    #[inline]
    fn deref(&self) -> &[Value<'a>] {
        &self.0
    }
}

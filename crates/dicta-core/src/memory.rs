//! A count of the live data on this thread.
//!
//! Values call [`grow`] when they are made and [`shrink`] when they are dropped. A
//! [`Meter`] compares the count with what it was when the evaluation began, so a
//! limit belongs to one evaluation, needs no allocator of its own, and holds across languages.
//!
//! Use a [`Charge`] wherever there is room for one. Calling the two by hand is for the few value
//! types that know their own size and cannot spare a word to keep it in.

use std::cell::Cell;

use crate::{LimitError, Meter};

thread_local! {
    static LIVE: Cell<isize> = const { Cell::new(0) };
}

/// Records that `bytes` more are in use.
#[inline(always)]
pub fn grow(bytes: usize) {
    LIVE.set(LIVE.get().wrapping_add_unsigned(bytes));
}

/// Records that `bytes` were given back.
#[inline(always)]
pub fn shrink(bytes: usize) {
    LIVE.set(LIVE.get().wrapping_sub_unsigned(bytes));
}

/// The count. Only differences have meaning, since values may move between threads.
#[inline(always)]
pub fn live() -> isize {
    LIVE.get()
}

/// Bytes that count as live until this is dropped.
#[derive(Debug, Default)]
pub struct Charge(usize);

impl Charge {
    /// Counts `bytes` that are already in use.
    #[inline]
    pub fn new(bytes: usize) -> Self {
        grow(bytes);
        Self(bytes)
    }

    /// The bytes that it counts.
    #[inline]
    pub fn bytes(&self) -> usize {
        self.0
    }

    /// Checks that there is room for `bytes` more, and counts them. Call it before allocating.
    #[inline]
    pub fn add(&mut self, meter: &Meter, bytes: usize) -> Result<(), LimitError> {
        meter.reserve(bytes)?;
        self.grow(bytes);
        Ok(())
    }

    /// Counts `bytes` more that are already in use.
    #[inline]
    pub fn grow(&mut self, bytes: usize) {
        grow(bytes);
        self.0 += bytes;
    }

    /// Counts `bytes` in place of what it counted.
    #[inline]
    pub fn set(&mut self, bytes: usize) {
        grow(bytes);
        shrink(self.0);
        self.0 = bytes;
    }
}

/// A copy of the owner takes as much again.
impl Clone for Charge {
    #[inline]
    fn clone(&self) -> Self {
        Self::new(self.0)
    }
}

impl Drop for Charge {
    #[inline]
    fn drop(&mut self) {
        shrink(self.0);
    }
}

/// Takes over `bytes` that another thread allocated, or freed if they are negative.
pub(crate) fn adopt(bytes: isize) {
    LIVE.set(LIVE.get().wrapping_add(bytes));
}

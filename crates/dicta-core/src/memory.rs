//! A count of the live data on this thread.
//!
//! Values call [`grow`] when they are made and [`shrink`] when they are dropped. A
//! [`Meter`](crate::Meter) compares the count with what it was when the evaluation began, so a
//! limit belongs to one evaluation, needs no allocator of its own, and holds across languages.

use std::cell::Cell;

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

//! Charging work and memory to the evaluation that is running on this thread.
//!
//! A value turns into its text or its list wherever it is used, far from any interpreter, and
//! either may be huge. So the running interpreter's meter is kept where values can reach it.

use std::cell::RefCell;

use dicta_core::{LimitError, Limits, Meter, memory};

use crate::{Result, Value};

/// The bytes that can be copied or searched in about the time of one step.
const BYTES_PER_STEP: usize = 32;

thread_local! {
    static METER: RefCell<Option<Meter>> = const { RefCell::new(None) };
}

/// Keeps a meter in force until it is dropped.
pub(crate) struct Metered(Option<Meter>);

/// Charges to `meter` from now on.
pub(crate) fn charge_to(meter: &Meter) -> Metered {
    Metered(METER.replace(Some(meter.clone())))
}

impl Drop for Metered {
    fn drop(&mut self) {
        METER.set(self.0.take());
    }
}

/// Counts `steps`, and checks that `bytes` more may be live.
fn charge(steps: usize, bytes: usize) -> Result<()> {
    let allowed = METER.with_borrow(|meter| match meter {
        Some(meter) => meter.reserve(bytes).and_then(|()| meter.step(steps as u64)),
        None if bytes > Limits::MAX_VALUE_BYTES => Err(LimitError::TooLarge),
        None => Ok(()),
    });
    Ok(allowed?)
}

/// Counts `count` steps.
#[inline]
pub(crate) fn steps(count: usize) -> Result<()> {
    if count == 0 { Ok(()) } else { charge(count, 0) }
}

/// Counts the work of reading `bytes` of text.
#[inline]
pub(crate) fn scan(bytes: usize) -> Result<()> {
    steps(bytes / BYTES_PER_STEP)
}

/// Checks, before they are allocated, that `bytes` more may be live.
pub(crate) fn reserve(bytes: usize) -> Result<()> {
    charge(0, bytes)
}

/// Allows for making `bytes` of text.
#[inline]
pub(crate) fn text(bytes: usize) -> Result<()> {
    if bytes < BYTES_PER_STEP {
        Ok(())
    } else {
        charge(bytes / BYTES_PER_STEP, bytes)
    }
}

/// Allows for making a list of `count` items.
#[inline]
pub(crate) fn items(count: usize) -> Result<()> {
    text(count.saturating_mul(size_of::<Value>()))
}

/// Memory that is not in values, and counts as live until this is dropped.
#[derive(Default)]
pub(crate) struct Held(usize);

impl Held {
    /// Counts `bytes` that are already in use.
    #[inline]
    pub(crate) fn of(bytes: usize) -> Self {
        memory::grow(bytes);
        Self(bytes)
    }

    /// Counts `bytes` more, if they may be live.
    pub(crate) fn add(&mut self, bytes: usize) -> Result<()> {
        reserve(bytes)?;
        memory::grow(bytes);
        self.0 += bytes;
        Ok(())
    }
}

impl Drop for Held {
    #[inline]
    fn drop(&mut self) {
        memory::shrink(self.0);
    }
}

//! Charging work and memory to the evaluation that is running on this thread.
//!
//! A value turns into its text or its list wherever it is used, far from any interpreter, and
//! either may be huge. So the running interpreter's meter is kept where values can reach it.
//!
//! Reaching it costs a look-up, so each function here skips that for work below one step.

use std::cell::RefCell;

use dicta_core::{Charge, LimitError, Limits, Meter};

use crate::{Result, Value};

/// How many items can be compared, hashed or stored in about the time of one step.
const ITEMS_PER_STEP: usize = 4;

/// The same where each item needs only a glance, such as a test of a flag or a pointer.
const GLANCES_PER_STEP: usize = 16;

thread_local! {
    static METER: RefCell<Option<Meter>> = const { RefCell::new(None) };
}

/// Keeps a meter in force. Dropping it brings back the one that was in force before.
pub(crate) struct Metered {
    outer: Option<Meter>,
}

/// Charges to `meter` from now on.
pub(crate) fn charge_to(meter: &Meter) -> Metered {
    Metered {
        outer: METER.replace(Some(meter.clone())),
    }
}

/// Charges to nothing from now on. It is for the host's set-up, which is not a script's work and
/// must not fail on the limits of a script that is running.
pub(crate) fn suspend() -> Metered {
    Metered {
        outer: METER.take(),
    }
}

impl Drop for Metered {
    fn drop(&mut self) {
        METER.set(self.outer.take());
    }
}

/// Asks the meter in force. Without one, the only bound is that on the `bytes` of one value.
#[inline(always)]
fn ask(bytes: usize, question: impl FnOnce(&Meter) -> Result<(), LimitError>) -> Result<()> {
    let answer = METER.with_borrow(|meter| match meter {
        Some(meter) => question(meter),
        None if bytes > Limits::MAX_VALUE_BYTES => Err(LimitError::TooLarge),
        None => Ok(()),
    });
    Ok(answer?)
}

/// The meter in force, for work that is done outside this crate.
pub(crate) fn meter() -> Meter {
    METER.with_borrow(Clone::clone).unwrap_or_default()
}

/// Counts `count` steps.
#[inline]
pub(crate) fn steps(count: usize) -> Result<()> {
    if count == 0 { Ok(()) } else { work(count) }
}

/// Work is often the making of values, so memory is checked along with it.
fn work(steps: usize) -> Result<()> {
    ask(0, |meter| {
        meter.reserve(0)?;
        meter.step(steps as u64)
    })
}

/// Counts the work of reading `bytes` of text.
#[inline]
pub(crate) fn scan(bytes: usize) -> Result<()> {
    steps(bytes / Meter::BYTES_PER_STEP)
}

/// Counts the work of comparing, hashing or storing `count` items.
#[inline]
pub(crate) fn visit(count: usize) -> Result<()> {
    steps(count / ITEMS_PER_STEP)
}

/// Counts the work of a glance at each of `count` items.
#[inline]
pub(crate) fn skim(count: usize) -> Result<()> {
    steps(count / GLANCES_PER_STEP)
}

/// See [`Meter::check_after`].
pub(crate) fn check_after(bytes: usize) -> Result<()> {
    ask(0, |meter| meter.check_after(bytes))
}

/// Checks, before they are allocated, that `bytes` more may be live.
pub(crate) fn reserve(bytes: usize) -> Result<()> {
    ask(bytes, |meter| meter.reserve(bytes))
}

/// Adds `bytes` to `charge`, if they may be live.
pub(crate) fn hold(charge: &mut Charge, bytes: usize) -> Result<()> {
    reserve(bytes)?;
    charge.grow(bytes);
    Ok(())
}

/// Allows for making `bytes` of text.
#[inline]
pub(crate) fn text(bytes: usize) -> Result<()> {
    if bytes < Meter::BYTES_PER_STEP {
        Ok(())
    } else {
        allocate(bytes)
    }
}

fn allocate(bytes: usize) -> Result<()> {
    ask(bytes, |meter| meter.allocate(bytes))
}

/// Allows for making a list of `count` items.
#[inline]
pub(crate) fn items(count: usize) -> Result<()> {
    text(count.saturating_mul(size_of::<Value>()))
}

//! Counting work and memory against a thread's limits. Native functions use these too.
//!
//! They differ from the meter's own methods in one way: before the memory limit stops a run, they
//! free its cycles and try again.

use dicta_core::{LimitError, Limits, Meter};

use crate::value::{Items, free_cycles};
use crate::{Map, Result, Thread, Value};

/// A collection that frees less than this fraction of the memory limit does not save the run,
/// since the next one would follow at once.
const MIN_FREED_FRACTION: usize = 16;

impl Thread {
    /// Counts steps against the limits.
    #[inline(always)]
    pub fn step(&self, steps: usize) -> Result<()> {
        self.meter
            .step(steps as u64)
            .or_else(|limit| self.retry(limit, 0))
    }

    /// Checks that `bytes` more may be live.
    #[inline(always)]
    pub fn reserve(&self, bytes: usize) -> Result<()> {
        self.meter
            .reserve(bytes)
            .or_else(|limit| self.retry(limit, bytes))
    }

    #[cold]
    fn retry(&self, limit: LimitError, bytes: usize) -> Result<()> {
        let LimitError::Memory(limit_bytes) = limit else {
            return Err(limit.into());
        };
        let freed = free_cycles();
        if freed <= limit_bytes / MIN_FREED_FRACTION {
            return Err(limit.into());
        }
        Ok(self.meter.reserve(bytes)?)
    }

    /// Counts going once over `bytes`.
    #[inline(always)]
    pub fn scan(&self, bytes: &[u8]) -> Result<()> {
        self.step(bytes.len() / Meter::BYTES_PER_STEP)
    }

    /// Checks that `bytes` more may be live, and counts filling them. Call it before allocating.
    #[inline(always)]
    pub fn allocate(&self, bytes: usize) -> Result<()> {
        // So little is no step, and the next regular check will see it.
        if bytes < Meter::BYTES_PER_STEP {
            return Ok(());
        }
        self.reserve(bytes)?;
        self.step(bytes / Meter::BYTES_PER_STEP)
    }

    /// Checks that a collection may double, which takes `bytes` more. The next regular check would
    /// be too late for a large one, as the system may not have that much.
    #[inline(always)]
    pub(crate) fn allow_growth(&self, bytes: usize) -> Result<()> {
        const LARGE: usize = 1 << 20;
        if bytes < LARGE {
            return Ok(());
        }
        self.reserve(bytes)
    }

    /// [`Thread::allocate`] for adding `more` bytes to a value that has `present`.
    pub(super) fn allocate_more(&self, present: usize, more: usize) -> Result<()> {
        if present + more > Limits::MAX_VALUE_BYTES {
            return Err(LimitError::TooLarge.into());
        }
        self.allocate(more)
    }

    /// [`Thread::allocate`] for a list or tuple of `count` items.
    #[inline]
    pub fn allocate_items(&self, count: usize) -> Result<()> {
        self.allocate(count.saturating_mul(size_of::<Value>()))
    }

    /// [`Thread::allocate`] for a dictionary or set of `count` entries.
    #[inline]
    pub fn allocate_entries(&self, count: usize) -> Result<()> {
        self.allocate(count.saturating_mul(Map::ENTRY_BYTES))
    }

    /// A string value, made within the limits.
    #[inline]
    pub fn new_str(&self, text: &[u8]) -> Result<Value> {
        self.allocate(text.len())?;
        Ok(Value::str(text))
    }

    /// An empty vector with room for `count` items, made within the limits.
    #[inline]
    pub(crate) fn items_with_room(&self, count: usize) -> Result<Items> {
        self.reserve(count.saturating_mul(size_of::<Value>()))?;
        Ok(Items::from(Vec::with_capacity(count)))
    }
}

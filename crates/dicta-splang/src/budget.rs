//! What work on bytes costs in steps.

use dicta_core::Meter;

use crate::fault::Outcome;

const BYTES_PER_STEP: usize = 32;

pub(crate) trait Budget {
    /// Counts one pass over `bytes`.
    fn scan(&self, bytes: usize) -> Outcome<()>;

    /// Checks that `bytes` more may be held, and counts the work of filling them.
    fn allocate(&self, bytes: usize) -> Outcome<()>;
}

impl Budget for Meter {
    #[inline]
    fn scan(&self, bytes: usize) -> Outcome<()> {
        Ok(self.step((bytes / BYTES_PER_STEP) as u64)?)
    }

    #[inline]
    fn allocate(&self, bytes: usize) -> Outcome<()> {
        self.reserve(bytes)?;
        self.scan(bytes)
    }
}

//! Memory that is counted against the limit for as long as its owner lives.

use dicta_core::{LimitError, Meter, memory};

#[derive(Debug, Default)]
pub(crate) struct Charge(usize);

impl Charge {
    pub(crate) fn new(bytes: usize) -> Self {
        memory::grow(bytes);
        Self(bytes)
    }

    pub(crate) fn bytes(&self) -> usize {
        self.0
    }

    /// Checks that there is room for `bytes` more, and counts them.
    pub(crate) fn add(&mut self, meter: &Meter, bytes: usize) -> Result<(), LimitError> {
        meter.reserve(bytes)?;
        self.set(self.0 + bytes);
        Ok(())
    }

    pub(crate) fn set(&mut self, bytes: usize) {
        memory::grow(bytes);
        memory::shrink(self.0);
        self.0 = bytes;
    }
}

impl Clone for Charge {
    fn clone(&self) -> Self {
        Self::new(self.0)
    }
}

impl Drop for Charge {
    fn drop(&mut self) {
        memory::shrink(self.0);
    }
}

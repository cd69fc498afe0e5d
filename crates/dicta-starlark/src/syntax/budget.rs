//! Counting a syntax tree and its bytecode against the limits.

use dicta_core::{Charge, LimitError, Meter};

/// The meter hears of this many bytes at once, so that a token costs only an addition.
const BYTES_PER_BATCH: usize = 4096;

/// The memory that parsing or compiling has taken. Filling it counts as steps.
#[derive(Debug)]
pub(crate) struct Budget {
    meter: Meter,
    charge: Charge,
    /// Bytes that are not yet in `charge`.
    pending: usize,
}

impl Budget {
    pub(crate) fn new(meter: &Meter) -> Self {
        Self {
            meter: meter.clone(),
            charge: Charge::default(),
            pending: 0,
        }
    }

    pub(crate) fn meter(&self) -> &Meter {
        &self.meter
    }

    /// Counts `bytes`, and now and then checks the limits.
    #[inline]
    pub(crate) fn spend(&mut self, bytes: usize) -> Result<(), LimitError> {
        self.pending += bytes;
        if self.pending < BYTES_PER_BATCH {
            return Ok(());
        }
        self.settle()
    }

    #[cold]
    fn settle(&mut self) -> Result<(), LimitError> {
        let bytes = std::mem::take(&mut self.pending);
        self.charge.add(&self.meter, bytes)?;
        self.meter.scan(bytes)
    }

    /// What was spent, for the owner of the result to keep.
    pub(crate) fn into_charge(self) -> Charge {
        self.charge
    }
}

//! What an evaluation may use, and the meter that holds it to that.

use std::cell::Cell;
use std::fmt;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::memory;

/// Steps between two looks at the clock, the memory count and the cancellation flag.
const STEPS_PER_CHECK: u64 = 1024;

/// A handle with which another thread stops an evaluation.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// A handle that has not been triggered.
    pub fn new() -> Self {
        Self::default()
    }

    /// Stops every evaluation whose limits hold this handle.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Lets later evaluations run again.
    pub fn reset(&self) {
        self.0.store(false, Ordering::Relaxed);
    }

    /// Whether [`Cancel::cancel`] was called since the last reset.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// What one evaluation may use. By default only depth and the size of one value are bounded.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// The most steps. Work inside a built-in counts, and a count is the same on every run.
    pub steps: Option<u64>,
    /// The most live data, in bytes.
    pub memory: Option<usize>,
    /// The longest time.
    pub time: Option<Duration>,
    /// The most nested calls.
    pub call_depth: usize,
    /// A handle that stops the evaluation.
    pub cancel: Option<Cancel>,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            steps: None,
            memory: None,
            time: None,
            call_depth: 10_000,
            cancel: None,
        }
    }
}

impl Limits {
    /// The largest single string or collection, in bytes, whatever the memory limit.
    pub const MAX_VALUE_BYTES: usize = 2 << 30;

    /// Sets the most steps.
    pub fn with_steps(self, steps: u64) -> Self {
        Self {
            steps: Some(steps),
            ..self
        }
    }

    /// Sets the most live data, in bytes.
    pub fn with_memory(self, bytes: usize) -> Self {
        Self {
            memory: Some(bytes),
            ..self
        }
    }

    /// Sets the longest time.
    pub fn with_time(self, time: Duration) -> Self {
        Self {
            time: Some(time),
            ..self
        }
    }

    /// Sets the most nested calls.
    pub fn with_call_depth(self, call_depth: usize) -> Self {
        Self { call_depth, ..self }
    }

    /// Sets the handle that stops the evaluation.
    pub fn with_cancel(self, cancel: &Cancel) -> Self {
        Self {
            cancel: Some(cancel.clone()),
            ..self
        }
    }
}

/// The limit that stopped an evaluation. A script cannot catch one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LimitError {
    /// It took more than this many steps.
    Steps(u64),
    /// It held more than this many bytes.
    Memory(usize),
    /// It lasted longer than this.
    Time(Duration),
    /// Its calls nested deeper than this.
    Depth(usize),
    /// It asked for one value larger than [`Limits::MAX_VALUE_BYTES`].
    TooLarge,
    /// It was cancelled.
    Cancelled,
}

impl fmt::Display for LimitError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Steps(steps) => write!(f, "the run took more than {steps} steps (--step-limit)"),
            Self::Memory(bytes) => {
                write!(
                    f,
                    "the run needs more than {} (--memory-limit)",
                    size_text(*bytes)
                )
            }
            Self::Time(time) => write!(f, "the run lasted longer than {time:?} (--time-limit)"),
            Self::Depth(depth) => write!(
                f,
                "calls nest more than {depth} deep; is a recursion endless?"
            ),
            Self::TooLarge => {
                write!(
                    f,
                    "the result would be larger than {}",
                    size_text(Limits::MAX_VALUE_BYTES)
                )
            }
            Self::Cancelled => f.write_str("the run was cancelled"),
        }
    }
}

impl std::error::Error for LimitError {}

fn size_text(bytes: usize) -> String {
    let units = [(30, "GiB"), (20, "MiB"), (10, "KiB")];
    match units
        .into_iter()
        .find(|(shift, _)| bytes > 0 && bytes.trailing_zeros() >= *shift)
    {
        Some((shift, unit)) => format!("{} {unit}", bytes >> shift),
        None => format!("{bytes} bytes"),
    }
}

/// Holds one evaluation, on one thread, to its [`Limits`].
///
/// Clones share their counts, so code in another language is charged to its caller.
#[derive(Clone)]
pub struct Meter(Rc<Counts>);

struct Counts {
    /// Steps left until the next check.
    fuel: Cell<u64>,
    /// Steps taken, plus `fuel`.
    granted: Cell<u64>,
    /// The value of [`memory::live`] that must not be passed.
    memory_ceiling: isize,
    deadline: Option<Instant>,
    limits: Limits,
}

impl Meter {
    /// Starts the clock, and takes what is live on this thread now as zero.
    pub fn new(limits: &Limits) -> Self {
        Self(Rc::new(Counts {
            fuel: Cell::new(0),
            granted: Cell::new(0),
            memory_ceiling: limits.memory.map_or(isize::MAX, |bytes| {
                memory::live().saturating_add_unsigned(bytes)
            }),
            deadline: limits
                .time
                .and_then(|time| Instant::now().checked_add(time)),
            limits: limits.clone(),
        }))
    }

    /// The limits in force.
    #[inline]
    pub fn limits(&self) -> &Limits {
        &self.0.limits
    }

    /// What is left of the limits, for a meter on a worker thread.
    pub fn remaining(&self) -> Limits {
        let counts = &*self.0;
        Limits {
            steps: counts
                .limits
                .steps
                .map(|steps| steps.saturating_sub(self.steps_taken())),
            memory: counts
                .limits
                .memory
                .map(|_| counts.memory_ceiling.saturating_sub(memory::live()).max(0) as usize),
            time: counts
                .deadline
                .map(|deadline| deadline.saturating_duration_since(Instant::now())),
            ..counts.limits.clone()
        }
    }

    /// The steps counted so far.
    pub fn steps_taken(&self) -> u64 {
        self.0.granted.get() - self.0.fuel.get()
    }

    /// Counts `steps`, and every so often checks all the limits.
    #[inline]
    pub fn step(&self, steps: u64) -> Result<(), LimitError> {
        match self.0.fuel.get().checked_sub(steps) {
            Some(left) => {
                self.0.fuel.set(left);
                Ok(())
            }
            None => self.refuel(steps),
        }
    }

    #[cold]
    fn refuel(&self, steps: u64) -> Result<(), LimitError> {
        let counts = &*self.0;
        let taken = self.steps_taken().saturating_add(steps);
        // Without fuel, each further step comes here and fails again.
        counts.fuel.set(0);
        counts.granted.set(taken);
        let limit = counts.limits.steps.unwrap_or(u64::MAX);
        let fuel = limit
            .checked_sub(taken)
            .ok_or(LimitError::Steps(limit))?
            .min(STEPS_PER_CHECK);
        self.check()?;
        counts.fuel.set(fuel);
        counts.granted.set(taken + fuel);
        Ok(())
    }

    /// Checks memory, time and cancellation now.
    pub fn check(&self) -> Result<(), LimitError> {
        let counts = &*self.0;
        self.reserve(0)?;
        if counts
            .limits
            .cancel
            .as_ref()
            .is_some_and(Cancel::is_cancelled)
        {
            return Err(LimitError::Cancelled);
        }
        match (counts.deadline, counts.limits.time) {
            (Some(deadline), Some(time)) if Instant::now() > deadline => {
                Err(LimitError::Time(time))
            }
            _ => Ok(()),
        }
    }

    /// Checks, before they are allocated, that `bytes` more may be live. It records nothing.
    #[inline]
    pub fn reserve(&self, bytes: usize) -> Result<(), LimitError> {
        if memory::live().saturating_add_unsigned(bytes) > self.0.memory_ceiling {
            Err(LimitError::Memory(
                self.0.limits.memory.unwrap_or(usize::MAX),
            ))
        } else if bytes > Limits::MAX_VALUE_BYTES {
            Err(LimitError::TooLarge)
        } else {
            Ok(())
        }
    }
}

impl Default for Meter {
    fn default() -> Self {
        Self::new(&Limits::default())
    }
}

impl fmt::Debug for Meter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Meter")
            .field("steps", &self.steps_taken())
            .field("limits", self.limits())
            .finish()
    }
}

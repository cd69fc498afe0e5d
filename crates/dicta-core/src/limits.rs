//! What an evaluation may use.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crate::Setting;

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
    /// The most steps, those that built-ins take included. They do not vary from run to run.
    pub steps: Option<u64>,
    /// The most live data, in bytes.
    pub memory: Option<usize>,
    /// Whether `memory` is only there to stop a runaway. Engines then neither slow down nor count
    /// estimates for its sake.
    pub memory_is_backstop: bool,
    /// The longest time.
    pub time: Option<Duration>,
    /// The most nested calls.
    pub call_depth: usize,
    /// A handle that stops the evaluation.
    pub cancel: Option<Cancel>,
    /// The most threads. By default there is one for each core.
    pub threads: Option<usize>,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            steps: None,
            memory: None,
            memory_is_backstop: false,
            time: None,
            call_depth: 10_000,
            cancel: None,
            threads: None,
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
            memory_is_backstop: false,
            ..self
        }
    }

    /// Whether there is a memory limit that even crafted input must not get past.
    pub fn has_strict_memory(&self) -> bool {
        self.memory.is_some() && !self.memory_is_backstop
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

    /// Sets the most threads.
    pub fn with_threads(self, threads: usize) -> Self {
        Self {
            threads: Some(threads),
            ..self
        }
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

impl LimitError {
    /// The setting that would have let the evaluation go on.
    pub fn setting(self) -> Option<Setting> {
        match self {
            Self::Steps(_) => Some(Setting::StepLimit),
            Self::Memory(_) => Some(Setting::MemoryLimit),
            Self::Time(_) => Some(Setting::TimeLimit),
            Self::Depth(_) | Self::TooLarge | Self::Cancelled => None,
        }
    }
}

impl fmt::Display for LimitError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Steps(steps) => write!(f, "the run took more than {steps} steps"),
            Self::Memory(bytes) => {
                write!(f, "the run needs more than {}", size_text(*bytes))
            }
            Self::Time(time) => write!(f, "the run lasted longer than {time:?}"),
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

/// `bytes` in the largest unit that gives a whole number.
fn size_text(bytes: usize) -> String {
    for (shift, unit) in [(30, "GiB"), (20, "MiB"), (10, "KiB")] {
        if bytes > 0 && bytes.is_multiple_of(1 << shift) {
            return format!("{} {unit}", bytes >> shift);
        }
    }
    format!("{bytes} bytes")
}

//! Holding an evaluation to its limits.
//!
//! Counting must cost next to nothing, so a meter works from two allowances that it keeps in plain
//! cells: some steps of fuel, and a ceiling for this thread's count of live bytes. Only when one
//! runs out does it look at the clock, and at what the evaluation's other threads have used.

use std::cell::{Cell, OnceCell};
use std::fmt;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicIsize, AtomicU64, AtomicUsize, Ordering};
use std::time::Instant;

use crate::{Cancel, LimitError, Limits, memory};

/// Steps between two looks at the clock, the memory count and the cancellation flag.
const STEPS_PER_CHECK: u64 = 1024;

/// How much one of several threads may allocate before it tells the others.
const MAX_UNREPORTED_BYTES: isize = 64 << 10;

/// Even a whole allowance of searches over this much takes only milliseconds.
const MAX_UNWATCHED_BYTES: usize = 4 << 10;

/// Holds one evaluation, on one thread, to its [`Limits`].
///
/// Clones share their counts, so code in another language is charged to its caller. To count on
/// other threads too, see [`parallel`](crate::parallel).
#[derive(Clone)]
pub struct Meter(Rc<Counts>);

struct Counts {
    /// Steps left until the next check.
    fuel: Cell<u64>,
    /// Steps taken on this thread, plus `fuel`.
    granted: Cell<u64>,
    /// The value of [`memory::live`] above which the limit needs a closer look.
    memory_ceiling: Cell<isize>,
    /// The value of [`memory::live`] when the meter was made.
    memory_at_start: isize,
    deadline: Option<Instant>,
    limits: Limits,
    /// It is set once the evaluation has more than one meter.
    share: OnceCell<Share>,
}

/// What all the meters of one evaluation have reported.
#[derive(Debug, Default)]
struct Totals {
    steps: AtomicU64,
    bytes: AtomicIsize,
    /// The helper threads that are at work.
    helpers: AtomicUsize,
}

/// One meter's part in the totals.
#[derive(Default)]
struct Share {
    totals: Arc<Totals>,
    steps: Cell<u64>,
    bytes: Cell<isize>,
}

impl Share {
    /// Reports that this meter's steps now stand at `own`, and gives those of all meters.
    fn report_steps(&self, own: u64) -> u64 {
        let more = own - self.steps.replace(own);
        let before = self.totals.steps.fetch_add(more, Ordering::Relaxed);
        before.saturating_add(more)
    }

    /// Reports that this meter's bytes now stand at `own`, and gives those of all meters.
    fn report_bytes(&self, own: isize) -> isize {
        let more = own - self.bytes.replace(own);
        self.totals.bytes.fetch_add(more, Ordering::Relaxed) + more
    }
}

impl Meter {
    /// Copying, searching or comparing this many bytes takes about as long as one step.
    pub const BYTES_PER_STEP: usize = 64;

    /// Starts the clock, and takes what is live on this thread now as zero.
    pub fn new(limits: &Limits) -> Self {
        Self::start(limits, deadline_of(limits))
    }

    fn start(limits: &Limits, deadline: Option<Instant>) -> Self {
        let memory_at_start = memory::live();
        let memory_ceiling = match limits.memory {
            Some(bytes) => memory_at_start.saturating_add_unsigned(bytes),
            None => isize::MAX,
        };
        Self(Rc::new(Counts {
            fuel: Cell::new(0),
            granted: Cell::new(0),
            memory_ceiling: Cell::new(memory_ceiling),
            memory_at_start,
            deadline,
            limits: limits.clone(),
            share: OnceCell::new(),
        }))
    }

    /// The limits in force.
    #[inline]
    pub fn limits(&self) -> &Limits {
        &self.0.limits
    }

    /// The steps that the evaluation has taken, on all its threads.
    pub fn steps_taken(&self) -> u64 {
        let own = self.0.own_steps();
        match self.0.share.get() {
            Some(share) => share.report_steps(own),
            None => own,
        }
    }

    /// How much more is live than when the evaluation began, on all its threads.
    pub fn bytes_live(&self) -> usize {
        self.0.all_bytes_with(0).max(0) as usize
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

    /// Counts going once over `bytes`.
    #[inline]
    pub fn scan(&self, bytes: usize) -> Result<(), LimitError> {
        self.step((bytes / Self::BYTES_PER_STEP) as u64)
    }

    /// Checks that `bytes` more may be live, and counts the work of filling them. Call it before
    /// allocating.
    #[inline]
    pub fn allocate(&self, bytes: usize) -> Result<(), LimitError> {
        self.reserve(bytes)?;
        self.scan(bytes)
    }

    /// Checks, before they are allocated, that `bytes` more may be live.
    ///
    /// Counting them is up to their owner; see [`Charge`](crate::Charge).
    #[inline]
    pub fn reserve(&self, bytes: usize) -> Result<(), LimitError> {
        let wanted = memory::live().saturating_add_unsigned(bytes);
        if wanted > self.0.memory_ceiling.get() || bytes > Limits::MAX_VALUE_BYTES {
            return self.reserve_above_ceiling(bytes);
        }
        Ok(())
    }

    /// Checks memory, time and cancellation now.
    pub fn check(&self) -> Result<(), LimitError> {
        let limits = self.limits();
        self.reserve(0)?;
        if limits.cancel.as_ref().is_some_and(Cancel::is_cancelled) {
            return Err(LimitError::Cancelled);
        }
        match (self.0.deadline, limits.time) {
            (Some(deadline), Some(time)) if Instant::now() > deadline => {
                Err(LimitError::Time(time))
            }
            _ => Ok(()),
        }
    }

    /// Checks the limits if work that may have gone over `bytes` could have taken long.
    ///
    /// A search with a regular expression can read all the rest of a text to give a short match.
    /// Few do, so to count that as steps would be wrong, but the clock must still be watched.
    #[inline]
    pub fn check_after(&self, bytes: usize) -> Result<(), LimitError> {
        if bytes > MAX_UNWATCHED_BYTES {
            self.check()?;
        }
        Ok(())
    }

    /// A handle from which other threads make meters that count together with this one.
    pub fn share(&self) -> SharedMeter {
        let share = self.0.share.get_or_init(Share::default);
        self.report();
        SharedMeter {
            limits: self.0.limits.clone(),
            deadline: self.0.deadline,
            totals: share.totals.clone(),
        }
    }

    /// Tells the other meters what this one has used, and gives up its allowances, so that its next
    /// step or allocation takes theirs into account.
    pub(crate) fn report(&self) {
        let counts = &*self.0;
        counts.granted.set(counts.own_steps());
        counts.fuel.set(0);
        counts.give_up_memory_allowance();
        counts.report();
    }

    /// Ends a helper thread's meter, and gives the bytes that it leaves live. They stay in the
    /// totals, since other threads may still be at work, and go to [`Meter::take_over`].
    pub(crate) fn hand_over(self) -> isize {
        let bytes = self.0.own_bytes();
        memory::adopt(-bytes);
        if let Some(share) = self.0.share.get() {
            share.report_bytes(bytes);
            share.bytes.set(0);
        }
        bytes
    }

    /// Makes this thread the owner of what a helper [handed over](Meter::hand_over).
    pub(crate) fn take_over(&self, bytes: isize) {
        memory::adopt(bytes);
        if let Some(share) = self.0.share.get() {
            // The totals have them already.
            share.bytes.set(share.bytes.get() + bytes);
        }
    }

    #[cold]
    fn refuel(&self, steps: u64) -> Result<(), LimitError> {
        let counts = &*self.0;

        // Without fuel, each further step comes here and fails again.
        let own = counts.own_steps().saturating_add(steps);
        counts.fuel.set(0);
        counts.granted.set(own);

        let limit = counts.limits.steps.unwrap_or(u64::MAX);
        let Some(left) = limit.checked_sub(self.steps_taken()) else {
            return Err(LimitError::Steps(limit));
        };
        self.check()?;

        // Only growth reaches the ceiling, so the other threads would never hear of what was freed.
        // It is not reported at once, as that could withdraw a claim that is about to be used.
        counts.give_up_memory_allowance();

        let fuel = left.min(STEPS_PER_CHECK);
        counts.fuel.set(fuel);
        counts.granted.set(own + fuel);
        Ok(())
    }

    #[cold]
    fn reserve_above_ceiling(&self, bytes: usize) -> Result<(), LimitError> {
        let counts = &*self.0;
        if let Some(limit) = counts.limits.memory {
            // The bytes are claimed before they exist, so that two threads cannot both take the
            // last of the room. The cap keeps an absurd request from overflowing the total.
            let claim = bytes.min(isize::MAX as usize / 4) as isize;
            let room = isize::try_from(limit).unwrap_or(isize::MAX);
            let room = room.saturating_sub(counts.all_bytes_with(claim));
            if room < 0 {
                counts.report();
                return Err(LimitError::Memory(limit));
            }
            if counts.share.get().is_some() {
                let allowance = room.min(MAX_UNREPORTED_BYTES);
                counts.memory_ceiling.set(memory::live() + allowance);
            }
        }
        if bytes > Limits::MAX_VALUE_BYTES {
            return Err(LimitError::TooLarge);
        }
        Ok(())
    }
}

impl Counts {
    fn own_steps(&self) -> u64 {
        self.granted.get() - self.fuel.get()
    }

    fn own_bytes(&self) -> isize {
        memory::live().wrapping_sub(self.memory_at_start)
    }

    /// The live bytes of all threads, were this one to allocate `more`.
    fn all_bytes_with(&self, more: isize) -> isize {
        let own = self.own_bytes() + more;
        match self.share.get() {
            Some(share) => share.report_bytes(own),
            None => own,
        }
    }

    /// Makes the next look at memory compare notes with the evaluation's other meters, if any.
    fn give_up_memory_allowance(&self) {
        if self.limits.memory.is_some() && self.share.get().is_some() {
            self.memory_ceiling.set(isize::MIN);
        }
    }

    fn report(&self) {
        if let Some(share) = self.share.get() {
            share.report_steps(self.own_steps());
            share.report_bytes(self.own_bytes());
        }
    }
}

impl Drop for Counts {
    fn drop(&mut self) {
        self.report();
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

/// One evaluation's limits and totals, in a form that can go to any thread.
#[derive(Clone, Debug)]
pub struct SharedMeter {
    limits: Limits,
    deadline: Option<Instant>,
    totals: Arc<Totals>,
}

impl SharedMeter {
    /// Starts the clock of an evaluation that has no meter yet.
    pub fn new(limits: &Limits) -> Self {
        Self {
            limits: limits.clone(),
            deadline: deadline_of(limits),
            totals: Arc::default(),
        }
    }

    /// A meter for this thread. It must be the evaluation's only one there for as long as it lives,
    /// or the thread's memory would count twice.
    pub fn meter(&self) -> Meter {
        let meter = Meter::start(&self.limits, self.deadline);
        meter.0.share.get_or_init(|| Share {
            totals: self.totals.clone(),
            ..Share::default()
        });
        meter.report();
        meter
    }

    /// Whether the evaluation may have one more helper thread, which then counts until
    /// [`SharedMeter::release_helper`]. A helper's own work may ask for helpers too.
    pub(crate) fn claim_helper(&self) -> bool {
        // Without a stated number, a thread too many is better than an idle core.
        let allowed = self.limits.threads.unwrap_or(usize::MAX).saturating_sub(1);
        let one_more = |helpers: usize| (helpers < allowed).then(|| helpers + 1);
        let helpers = &self.totals.helpers;
        helpers
            .fetch_update(Ordering::Relaxed, Ordering::Relaxed, one_more)
            .is_ok()
    }

    pub(crate) fn release_helper(&self) {
        self.totals.helpers.fetch_sub(1, Ordering::Relaxed);
    }
}

fn deadline_of(limits: &Limits) -> Option<Instant> {
    let time = limits.time?;
    Instant::now().checked_add(time)
}

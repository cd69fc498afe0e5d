//! The search from level to level, and how many threads each level gets.
//!
//! The threads finish each level before any starts the next. So the counts, and the distance at
//! which something is found, do not depend on how many there are.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use dicta_core::{Diagnostic, Meter, Result, parallel};

use super::code::Program;
use super::encoding::Codec;
use super::machine::Machine;
use super::pool::Pool;
use super::successors::Expander;
use super::trace::{Trace, trace_to};
use super::worker::{Finding, Harvest, Level, Reason, Worker};
use super::{Exploration, ExploreOptions, Goal, Progress};
use crate::eval::Evaluator;
use crate::flat::Expr;
use crate::run::initial::for_each_initial_state;
use crate::run::time::depends_on_time;
use crate::sources::Sources;
use crate::value::Value;

/// A level gets a further thread for this many blocks. Fewer are not worth starting one.
const BLOCKS_PER_THREAD: usize = 2;

/// Under a memory limit, a thread is started only if this much is left for it. Otherwise the
/// threads' batches could make a search fail that one thread would finish.
const BYTES_PER_THREAD: usize = 16 << 20;

/// What the threads of one search share.
pub(super) struct Search<'a> {
    pub(crate) program: &'a Program<'a>,
    pub(crate) codec: Codec<'a>,
    sources: &'a Sources,
    goal: Option<&'a Expr>,
    pub(crate) options: &'a ExploreOptions,
    /// Each state is followed by the id of the one from which it was first reached.
    pub(crate) states: Pool,
    pub(crate) state_count: AtomicU64,
    pub(crate) transition_count: AtomicU64,
    /// Set by a thread that hits a limit, so that the others stop too.
    pub(crate) is_aborted: AtomicBool,
}

impl<'a> Search<'a> {
    pub(super) fn new(
        program: &'a Program<'a>,
        codec: Codec<'a>,
        sources: &'a Sources,
        goal: Option<&'a Expr>,
        options: &'a ExploreOptions,
    ) -> Self {
        Self {
            program,
            codec,
            sources,
            goal,
            options,
            states: Pool::of_states(),
            state_count: AtomicU64::new(0),
            transition_count: AtomicU64::new(0),
            is_aborted: AtomicBool::new(false),
        }
    }

    pub(super) fn states_found(&self) -> u64 {
        self.state_count.load(Ordering::Relaxed)
    }

    fn evaluator(&self, meter: &Meter) -> Evaluator<'a> {
        Evaluator::new(self.codec.model, self.sources, meter)
    }

    /// An expander for the thread that `meter` belongs to.
    pub(super) fn expander(&self, meter: &Meter) -> Expander<'_> {
        let machine = Machine::new(self.program, self.codec, self.evaluator(meter));
        Expander::new(machine, &self.states)
    }

    pub(super) fn run(
        &self,
        chosen: &[Option<Value>],
        meter: &Meter,
        progress: &mut dyn FnMut(Progress),
    ) -> Result<Exploration> {
        let mut evaluator = self.evaluator(meter);
        let mut worker = Worker::new(self, meter);
        if self.options.dot {
            worker.start_graph()?;
        }

        for_each_initial_state(&mut evaluator, chosen, &mut |state| {
            worker.add_initial(state)
        })?;
        worker.flush()?;

        let mut level = Level::new(worker.take_harvest(), 0);
        let found = loop {
            let mut harvest = self.expand_level(&level, &mut worker, meter, progress)?;
            if let Some(finding) = harvest.finding.take() {
                let trace = trace_to(self, finding.id, level.depth, meter)?;
                let goal = self.goal_of(finding, &trace, &mut evaluator)?;
                break Some((goal, trace));
            }
            if harvest.blocks.is_empty() {
                break None;
            }
            level = Level::new(harvest, level.depth + 1);
        };

        Ok(Exploration {
            states: self.states_found(),
            transitions: self.transition_count.load(Ordering::Relaxed),
            found,
            dot: worker.finish_graph()?,
            warning: depends_on_time(&evaluator)?,
        })
    }

    fn expand_level(
        &self,
        level: &Level,
        worker: &mut Worker<'_>,
        meter: &Meter,
        progress: &mut dyn FnMut(Progress),
    ) -> Result<Harvest> {
        let help = |meter: &Meter| Worker::new(self, meter).work(level, &mut |_| {});
        let helpers = self.threads_for(level, meter) - 1;
        let (own, helped) =
            parallel::with_helpers(meter, helpers, || worker.work(level, progress), help);

        let mut harvest = own?;
        for other in helped {
            harvest.absorb(other?);
        }

        // Each thread hears of the others' steps only now and then, so together they may have
        // passed the limit unnoticed. This step looks at the exact total.
        meter.step(1)?;
        Ok(harvest)
    }

    fn threads_for(&self, level: &Level, meter: &Meter) -> usize {
        let worthwhile = level.blocks.len() / BLOCKS_PER_THREAD;
        // A graph numbers its states in the order in which they are found.
        if worthwhile <= 1 || self.options.dot {
            return 1;
        }

        // Counting all states takes the same steps however the work is shared. The steps that it
        // takes to find one depend on which thread sees what first.
        let allowed = if self.options.deadlocks || self.goal.is_some() {
            parallel::threads_in_order(meter)
        } else {
            parallel::threads(meter)
        };
        let affordable = match meter.limits().memory {
            Some(limit) => limit.saturating_sub(meter.bytes_live()) / BYTES_PER_THREAD,
            None => usize::MAX,
        };
        worthwhile.min(allowed).min(affordable).max(1)
    }

    /// The goal that was found, or else the error that the evaluator finds in the state.
    fn goal_of(
        &self,
        finding: Finding,
        trace: &Trace,
        evaluator: &mut Evaluator<'_>,
    ) -> Result<Goal> {
        let known_error = match finding.reason {
            Reason::Goal(goal) => return Ok(goal),
            Reason::Failure(error) => error,
        };

        // The evaluator goes over the state in the machine's order: the goal, then the transitions.
        let state = &finding.state;
        let error = self
            .goal
            .and_then(|goal| evaluator.holds(goal, state).err())
            .or_else(|| evaluator.transitions(state).err())
            .or(known_error)
            .unwrap_or_else(|| Diagnostic::error("a variable gets a value outside its type"));
        let note = format!("a shortest trace to the state in which this happens:\n{trace}");
        Err(error.note(note))
    }
}

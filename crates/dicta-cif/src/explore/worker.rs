//! One thread's share of a level of the search.

use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering};

use dicta_core::{Diagnostic, LimitError, Meter};

use super::code::Program;
use super::encoding::Codec;
use super::graph::Graph;
use super::machine::Machine;
use super::pool::{Budget, Pool};
use super::successors::Expander;
use super::{Goal, Progress};
use crate::eval::{Evaluator, Outcome};
use crate::flat::State;
use crate::sources::Sources;
use crate::value::Value;

/// How many states a thread takes at a time.
const BLOCK_STATES: usize = 256;

/// What the threads of one search share.
pub(crate) struct Search<'a> {
    pub program: &'a Program<'a>,
    pub codec: Codec<'a>,
    pub sources: &'a Sources,
    /// Each state is followed by the id of the one from which it was first reached.
    pub states: &'a Pool<'a>,
    pub budget: &'a Budget,
    pub finds_deadlocks: bool,
    pub state_count: AtomicU64,
    pub transition_count: AtomicU64,
    pub is_aborted: AtomicBool,
}

/// The states at one distance from the initial ones. Each is packed, and followed by its id.
#[derive(Default)]
pub(crate) struct Level {
    pub blocks: Vec<Vec<u32>>,
    pub depth: u64,
    /// How many of the blocks a thread has started on.
    pub taken: AtomicUsize,
}

pub(crate) enum Reason {
    Goal(Goal),
    /// With what the code knew of it.
    Failure(Option<Diagnostic>),
}

/// A state that ends the search.
pub(crate) struct Finding {
    pub id: u32,
    pub state: Vec<Value>,
    pub reason: Reason,
}

/// What a thread has made of a level.
#[derive(Default)]
pub(crate) struct Harvest {
    pub blocks: Vec<Vec<u32>>,
    /// The least of those found, so that the result does not depend on which thread saw what.
    pub finding: Option<Finding>,
}

impl Harvest {
    fn would_prefer(&self, state: &State) -> bool {
        self.finding
            .as_ref()
            .is_none_or(|finding| Value::order_all(state, &finding.state).is_lt())
    }

    pub(crate) fn absorb(&mut self, other: Self) {
        self.blocks.extend(other.blocks);
        if let Some(finding) = other
            .finding
            .filter(|finding| self.would_prefer(&finding.state))
        {
            self.finding = Some(finding);
        }
    }
}

pub(crate) struct Worker<'a> {
    search: &'a Search<'a>,
    pub expander: Expander<'a>,
    pub graph: Option<Graph>,
    pub harvest: Harvest,
}

impl<'a> Worker<'a> {
    pub(crate) fn new(search: &'a Search<'a>, meter: &Meter) -> Self {
        let evaluator = Evaluator::new(search.codec.model, search.sources, meter);
        let expander = Expander::new(
            Machine::new(search.program, search.codec, evaluator),
            search.states,
        );
        Self {
            search,
            expander,
            graph: None,
            harvest: Harvest::default(),
        }
    }

    pub(crate) fn add_initial(&mut self, state: &State) -> Outcome<()> {
        let packed = self.search.program.layout.pack(
            state,
            self.search.codec,
            &self.expander.machine.evaluator.meter,
        )?;
        // A trace knows its length, so the word for a parent is never read.
        self.expander
            .successors
            .words
            .extend(packed.into_iter().chain([0]));
        self.expander.successors.end_record();
        if self.expander.is_full() {
            self.flush().map(drop)
        } else {
            Ok(())
        }
    }

    /// Expands blocks of `level` until none is left.
    pub(crate) fn work(
        &mut self,
        level: &Level,
        progress: &mut dyn FnMut(Progress),
    ) -> Outcome<()> {
        let search = self.search;
        let done = self.expand_blocks(level, progress);
        search.is_aborted.fetch_or(done.is_err(), Ordering::Relaxed);
        done
    }

    fn expand_blocks(&mut self, level: &Level, progress: &mut dyn FnMut(Progress)) -> Outcome<()> {
        let search = self.search;
        let mut flush = |worker: &mut Self| {
            let transitions = worker.flush()?;
            let transitions = search
                .transition_count
                .fetch_add(transitions, Ordering::Relaxed)
                + transitions;
            progress(Progress {
                states: search.state_count.load(Ordering::Relaxed),
                transitions,
                depth: level.depth,
            });
            Ok(())
        };
        while let Some(block) = level
            .blocks
            .get(level.taken.fetch_add(1, Ordering::Relaxed))
        {
            for record in block.chunks_exact(search.program.layout.width + 1) {
                if search.is_aborted.load(Ordering::Relaxed) {
                    return Ok(());
                }
                self.visit(record)?;
                if self.expander.is_full() {
                    flush(self)?;
                }
            }
        }
        flush(self)
    }

    fn visit(&mut self, record: &[u32]) -> Outcome<()> {
        if self.harvest.finding.is_some()
            && !self.harvest.would_prefer(&self.expander.unpack(record)?)
        {
            return Ok(());
        }
        let reason = match self.judge(record) {
            Some(None) => return Ok(()),
            Some(Some(goal)) => Reason::Goal(goal),
            None => match self.expander.machine.failure.take() {
                // Endless recursion is a fault of the model in this state, and deserves a trace.
                Some(error)
                    if error
                        .limit
                        .is_some_and(|limit| !matches!(limit, LimitError::Depth(_))) =>
                {
                    return Err(error);
                }
                error => Reason::Failure(error),
            },
        };
        self.harvest.finding = Some(Finding {
            id: record[record.len() - 1],
            state: self.expander.unpack(record)?,
            reason,
        });
        Ok(())
    }

    /// Expands a state, unless it is the goal. The outer `None` is for a failure.
    fn judge(&mut self, record: &[u32]) -> Option<Option<Goal>> {
        self.expander.machine.enter(record)?;
        if let Some(goal) = &self.search.program.goal
            && self.expander.machine.holds(goal)?
        {
            return Some(Some(Goal::Predicate));
        }
        let moves_on = self.expander.expand(record)?;
        Some((self.search.finds_deadlocks && !moves_on).then_some(Goal::Deadlock))
    }

    /// Adds the batch to the pools and its new states to the next level. Gives its transitions.
    pub(crate) fn flush(&mut self) -> Outcome<u64> {
        let transitions = self.expander.flush()?;
        let (batch, blocks) = (&self.expander.successors, &mut self.harvest.blocks);
        let width = self.search.program.layout.width;
        self.search
            .budget
            .take(4 * (width + 1) * batch.fresh.len())?;
        self.search
            .state_count
            .fetch_add(batch.fresh.len() as u64, Ordering::Relaxed);
        let mut fresh = &batch.fresh[..];
        while !fresh.is_empty() {
            let mut block = blocks
                .pop_if(|block| block.len() < BLOCK_STATES * (width + 1))
                .unwrap_or_default();
            let fitting;
            (fitting, fresh) =
                fresh.split_at(fresh.len().min(BLOCK_STATES - block.len() / (width + 1)));
            block.reserve_exact(fitting.len() * (width + 1));
            for &index in fitting {
                block.extend_from_slice(&batch.record(index)[..width]);
                block.push(batch.ids[index as usize]);
            }
            blocks.push(block);
        }
        if let Some(graph) = &mut self.graph {
            graph.add_batch(&mut self.expander)?;
        }
        self.expander.clear();
        Ok(transitions)
    }
}

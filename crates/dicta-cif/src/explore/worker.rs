//! One thread's share of a level of the search.

use std::sync::atomic::{AtomicUsize, Ordering};

use dicta_core::{Charge, Diagnostic, LimitError, Meter, Result};

use super::encoding::WORD_BYTES;
use super::graph::Graph;
use super::search::Search;
use super::successors::Expander;
use super::{Goal, Progress};
use crate::flat::State;
use crate::value::Value;

/// How many states a thread takes at a time.
const BLOCK_STATES: usize = 256;

/// Up to [`BLOCK_STATES`] records. Each is a packed state followed by its id.
type Block = Vec<u32>;

/// The states at one distance from the initial ones.
pub(super) struct Level {
    pub(crate) blocks: Vec<Block>,
    pub(crate) depth: u64,
    /// How many of the blocks a thread has started on.
    taken: AtomicUsize,
    _charge: Charge,
}

impl Level {
    pub(super) fn new(harvest: Harvest, depth: u64) -> Self {
        Self {
            blocks: harvest.blocks,
            depth,
            taken: AtomicUsize::new(0),
            _charge: harvest.charge,
        }
    }

    /// A block that no other thread will get.
    fn take_block(&self) -> Option<&Block> {
        self.blocks.get(self.taken.fetch_add(1, Ordering::Relaxed))
    }
}

/// Why a state ends the search.
pub(super) enum Reason {
    Goal(Goal),
    /// The code failed in it, and may know why.
    Failure(Option<Diagnostic>),
}

/// A state that ends the search.
pub(super) struct Finding {
    pub(crate) id: u32,
    pub(crate) state: Vec<Value>,
    pub(crate) reason: Reason,
}

/// What a thread has made of a level.
#[derive(Default)]
pub(super) struct Harvest {
    /// The new states, which make up the next level.
    pub(crate) blocks: Vec<Block>,
    /// The least of those found, so that the result does not depend on which thread saw what.
    pub(crate) finding: Option<Finding>,
    charge: Charge,
}

impl Harvest {
    fn would_prefer(&self, state: &State) -> bool {
        match &self.finding {
            Some(finding) => Value::order_all(state, &finding.state).is_lt(),
            None => true,
        }
    }

    /// Adds another thread's harvest.
    pub(super) fn absorb(&mut self, other: Self) {
        self.blocks.extend(other.blocks);
        self.charge.grow(other.charge.bytes());
        if let Some(finding) = other.finding
            && self.would_prefer(&finding.state)
        {
            self.finding = Some(finding);
        }
    }
}

/// What came of looking at one state.
enum Verdict {
    Ordinary,
    Goal(Goal),
}

/// Expands states on one thread, and gathers the new ones.
pub(super) struct Worker<'a> {
    search: &'a Search<'a>,
    meter: Meter,
    expander: Expander<'a>,
    graph: Option<Graph>,
    harvest: Harvest,
}

impl<'a> Worker<'a> {
    pub(super) fn new(search: &'a Search<'a>, meter: &Meter) -> Self {
        Self {
            search,
            meter: meter.clone(),
            expander: search.expander(meter),
            graph: None,
            harvest: Harvest::default(),
        }
    }

    /// From now on, draws all that this worker finds.
    pub(super) fn start_graph(&mut self) -> Result<()> {
        self.graph = Some(Graph::new(self.search.codec.model, &self.meter)?);
        self.expander.keep_labels();
        Ok(())
    }

    pub(super) fn finish_graph(self) -> Result<Option<String>> {
        self.graph.map(Graph::finish).transpose()
    }

    pub(super) fn take_harvest(&mut self) -> Harvest {
        std::mem::take(&mut self.harvest)
    }

    pub(super) fn add_initial(&mut self, state: &State) -> Result<()> {
        let layout = &self.search.program.layout;
        let packed = layout.pack(state, self.search.codec, &self.meter)?;

        let batch = &mut self.expander.successors;
        batch.words.extend(packed);
        // A trace knows its length, so the word for a parent is never read.
        batch.words.push(0);
        batch.end_record();

        if self.expander.is_full() {
            self.flush()?;
        }
        Ok(())
    }

    /// Expands blocks of `level` until none is left.
    pub(super) fn work(
        &mut self,
        level: &Level,
        progress: &mut dyn FnMut(Progress),
    ) -> Result<Harvest> {
        if let Err(limit) = self.expand_blocks(level, progress) {
            self.search.is_aborted.store(true, Ordering::Relaxed);
            return Err(limit);
        }
        Ok(self.take_harvest())
    }

    fn expand_blocks(&mut self, level: &Level, progress: &mut dyn FnMut(Progress)) -> Result<()> {
        let search = self.search;
        while let Some(block) = level.take_block() {
            for record in block.chunks_exact(search.program.layout.width + 1) {
                if search.is_aborted.load(Ordering::Relaxed) {
                    return Ok(());
                }
                self.visit(record)?;
                if self.expander.is_full() {
                    self.flush_and_report(level, progress)?;
                }
            }
        }
        self.flush_and_report(level, progress)
    }

    fn flush_and_report(
        &mut self,
        level: &Level,
        progress: &mut dyn FnMut(Progress),
    ) -> Result<()> {
        let more = self.flush()?;
        let before = self
            .search
            .transition_count
            .fetch_add(more, Ordering::Relaxed);
        progress(Progress {
            states: self.search.states_found(),
            transitions: before + more,
            depth: level.depth,
        });
        Ok(())
    }

    fn visit(&mut self, record: &[u32]) -> Result<()> {
        // Once there is a finding, this level is the last, and only a lesser state still matters.
        if self.harvest.finding.is_some()
            && !self.harvest.would_prefer(&self.expander.unpack(record)?)
        {
            return Ok(());
        }

        let reason = match self.judge(record) {
            Some(Verdict::Ordinary) => return Ok(()),
            Some(Verdict::Goal(goal)) => Reason::Goal(goal),
            None => match self.expander.machine.failure.take() {
                Some(error) if ends_the_run(&error) => return Err(error),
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

    /// Expands a state, unless it satisfies the predicate. Nothing if the code fails.
    fn judge(&mut self, record: &[u32]) -> Option<Verdict> {
        self.expander.machine.enter(record)?;
        if let Some(goal) = &self.search.program.goal
            && self.expander.machine.holds(goal)?
        {
            return Some(Verdict::Goal(Goal::Predicate));
        }

        let has_successors = self.expander.expand(record)?;
        if !has_successors && self.search.options.deadlocks {
            return Some(Verdict::Goal(Goal::Deadlock));
        }
        Some(Verdict::Ordinary)
    }

    /// Adds the batch to the pools and its new states to the next level. Gives its transitions.
    pub(super) fn flush(&mut self) -> Result<u64> {
        let transitions = self.expander.flush()?;
        self.harvest_fresh_states()?;
        if let Some(graph) = &mut self.graph {
            graph.add_batch(&mut self.expander)?;
        }
        self.expander.clear();
        Ok(transitions)
    }

    fn harvest_fresh_states(&mut self) -> Result<()> {
        let batch = &self.expander.successors;
        let width = self.search.program.layout.width;
        let record_words = width + 1;
        let count = batch.fresh.len();
        self.harvest
            .charge
            .add(&self.meter, count * record_words * WORD_BYTES)?;
        self.search
            .state_count
            .fetch_add(count as u64, Ordering::Relaxed);

        let blocks = &mut self.harvest.blocks;
        let mut waiting = &batch.fresh[..];
        while !waiting.is_empty() {
            let has_room = |block: &mut Block| block.len() < BLOCK_STATES * record_words;
            let mut block = blocks.pop_if(has_room).unwrap_or_default();
            let room = BLOCK_STATES - block.len() / record_words;
            let (fitting, rest) = waiting.split_at(waiting.len().min(room));

            // A block takes no more than was charged for it.
            block.reserve_exact(fitting.len() * record_words);
            for &index in fitting {
                block.extend_from_slice(&batch.record(index)[..width]);
                block.push(batch.ids[index as usize]);
            }
            blocks.push(block);
            waiting = rest;
        }
        Ok(())
    }
}

/// Whether an error is about the whole run. Endless recursion is not: it is an error of the model
/// in one state, and deserves a trace.
fn ends_the_run(error: &Diagnostic) -> bool {
    !matches!(error.limit, None | Some(LimitError::Depth(_)))
}

//! Explores the reachable states, breadth first and on all cores.
//!
//! The threads finish each level before any starts the next. So the counts, and the distance at
//! which something is found, do not depend on how many there are.

mod code;
mod compile;
mod encoding;
mod graph;
mod machine;
mod pool;
mod sequences;
mod successors;
mod supported;
mod worker;

use std::fmt;
use std::num::NonZeroUsize;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::thread;

use dicta_core::stack::with_room;
use dicta_core::{Diagnostic, LimitError, Meter, Source};

use self::encoding::Codec;
use self::graph::Graph;
use self::pool::{Budget, Pool};
use self::worker::{Finding, Harvest, Level, Reason, Search, Worker};
use crate::charge::Charge;
use crate::eval::{Evaluator, Outcome};
use crate::flat::{Expr, FlatModel};
use crate::run::initial::for_each_initial_state;
use crate::run::time::depends_on_time;
use crate::run::{StateWriter, event_text};
use crate::sources::Sources;

/// A level gets a further thread for this many blocks. Fewer are not worth starting one.
const BLOCKS_PER_THREAD: usize = 2;
/// Under a memory limit, a thread is started only if it can have this much for its own work.
const BYTES_PER_THREAD: usize = 16 << 20;

/// What to look for while exploring.
#[derive(Clone, Debug, Default)]
pub struct ExploreOptions {
    /// Whether to stop at a state without transitions.
    pub deadlocks: bool,
    /// A predicate at whose first state to stop.
    pub find: Option<Arc<Source>>,
    /// Whether to write the graph for Graphviz, which takes one thread.
    pub dot: bool,
    /// The most threads to use; one for each core if none.
    pub threads: Option<NonZeroUsize>,
}

/// How far an exploration has come.
#[derive(Clone, Copy, Debug)]
pub struct Progress {
    /// The states found.
    pub states: u64,
    /// The transitions found.
    pub transitions: u64,
    /// The distance from the initial states.
    pub depth: u64,
}

/// The kind of state that an exploration stopped at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    /// It has no transition.
    Deadlock,
    /// It satisfies the predicate.
    Predicate,
}

/// A shortest way from an initial state to another. It displays as `state:` and `event:` lines.
#[derive(Clone, Debug, Default)]
pub struct Trace {
    /// Each state's automata and variables.
    pub states: Vec<String>,
    /// The event between each two states, with the value that was sent.
    pub events: Vec<String>,
}

impl fmt::Display for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (position, state) in self.states.iter().enumerate() {
            write!(
                f,
                "state:{}{state}",
                if state.is_empty() { "" } else { " " }
            )?;
            self.events
                .get(position)
                .into_iter()
                .try_for_each(|event| write!(f, "\nevent: {event}\n"))?;
        }
        Ok(())
    }
}

/// The result of exploring.
#[derive(Clone, Debug)]
pub struct Exploration {
    /// The reachable states; only those seen so far, if something was found.
    pub states: u64,
    /// Their transitions. Those with the same source, event and target count once.
    pub transitions: u64,
    /// What was found, and the way to it.
    pub found: Option<(Goal, Trace)>,
    /// The graph, if it was asked for.
    pub dot: Option<String>,
    /// A warning if the model depends on time, which never passes here.
    pub warning: Option<Diagnostic>,
}

pub(crate) fn explore(
    model: &FlatModel,
    sources: &Sources,
    goal: Option<&Expr>,
    options: &ExploreOptions,
    meter: &Meter,
    progress: &mut dyn FnMut(Progress),
) -> Outcome<Exploration> {
    supported::require_explorable(model, goal, sources)?;
    let budget = Budget::new(meter.remaining().memory);
    let (containers, states) = (Pool::new(0, &budget), Pool::new(1, &budget));
    let codec = Codec {
        model,
        pool: &containers,
    };
    let mut program_charge = Charge::default();
    let program = compile::compile(
        Evaluator::new(model, sources, meter),
        goal,
        codec,
        &mut program_charge,
    )?;
    let search = Search {
        program: &program,
        codec,
        sources,
        states: &states,
        budget: &budget,
        finds_deadlocks: options.deadlocks,
        state_count: 0.into(),
        transition_count: 0.into(),
        is_aborted: false.into(),
    };
    with_room(|| run(&search, goal, options, meter, progress))
        .map_err(|error| restate_limit(error, &search, meter))
}

fn run(
    search: &Search<'_>,
    goal: Option<&Expr>,
    options: &ExploreOptions,
    meter: &Meter,
    progress: &mut dyn FnMut(Progress),
) -> Outcome<Exploration> {
    let mut evaluator = Evaluator::new(search.codec.model, search.sources, meter);
    let mut worker = Worker::new(search, meter);
    let mut threads = options
        .threads
        .or_else(|| thread::available_parallelism().ok())
        .map_or(1, usize::from);
    if options.dot {
        (worker.graph, worker.expander.labels, threads) = (
            Some(Graph::new(evaluator.model, meter)?),
            Some(Vec::new()),
            1,
        );
    }
    for_each_initial_state(&mut evaluator, &mut |state| worker.add_initial(state))?;
    worker.flush()?;

    let mut shared_charge = Charge::default();
    let mut level = Level {
        blocks: std::mem::take(&mut worker.harvest.blocks),
        ..Level::default()
    };
    let found = loop {
        shared_charge.set(search.budget.used());
        let Harvest { blocks, finding } =
            expand_level(search, &mut worker, &level, threads, meter, progress)?;
        search
            .budget
            .give_back(level.blocks.iter().map(|block| 4 * block.len()).sum());
        if let Some(finding) = finding {
            let trace = trace_to(search, finding.id, level.depth, meter)?;
            break Some((goal_of(finding, goal, &trace, &mut evaluator)?, trace));
        }
        if blocks.is_empty() {
            break None;
        }
        level = Level {
            blocks,
            depth: level.depth + 1,
            ..Level::default()
        };
    };
    Ok(Exploration {
        states: search.state_count.load(Ordering::Relaxed),
        transitions: search.transition_count.load(Ordering::Relaxed),
        found,
        dot: worker.graph.map(Graph::finish).transpose()?,
        warning: depends_on_time(&evaluator)?,
    })
}

fn expand_level(
    search: &Search<'_>,
    worker: &mut Worker<'_>,
    level: &Level,
    threads: usize,
    meter: &Meter,
    progress: &mut dyn FnMut(Progress),
) -> Outcome<Harvest> {
    let threads = threads.min(level.blocks.len() / BLOCKS_PER_THREAD);
    if threads <= 1 {
        worker.work(level, progress)?;
        return Ok(std::mem::take(&mut worker.harvest));
    }
    let mut limits = meter.remaining();
    let threads = limits.memory.map_or(threads, |bytes| {
        threads.min(bytes / BYTES_PER_THREAD).max(1)
    });
    limits.memory = limits.memory.map(|bytes| bytes / threads);
    let help = || {
        let meter = Meter::new(&limits);
        let mut helper = Worker::new(search, &meter);
        helper
            .work(level, &mut |_| {})
            .map(|()| (helper.harvest, meter.steps_taken()))
    };
    let (own, helped) = thread::scope(|scope| {
        // Where a thread cannot be started, the others do its share.
        let helpers: Vec<_> = (1..threads)
            .filter_map(|_| thread::Builder::new().spawn_scoped(scope, help).ok())
            .collect();
        let own = worker.work(level, progress);
        let join = |helper: thread::ScopedJoinHandle<'_, _>| {
            helper
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        };
        (
            own,
            helpers.into_iter().map(join).collect::<Outcome<Vec<_>>>(),
        )
    });
    own?;
    let mut harvest = std::mem::take(&mut worker.harvest);
    for (other, steps) in helped? {
        meter.step(steps)?;
        harvest.absorb(other);
    }
    Ok(harvest)
}

/// The goal that was found, or else the error that the evaluator finds in the state.
fn goal_of(
    finding: Finding,
    goal: Option<&Expr>,
    trace: &Trace,
    evaluator: &mut Evaluator<'_>,
) -> Outcome<Goal> {
    let known = match finding.reason {
        Reason::Goal(goal) => return Ok(goal),
        Reason::Failure(known) => known,
    };
    let in_goal = goal.and_then(|goal| evaluator.holds(goal, &finding.state).err());
    let error = in_goal
        .or_else(|| evaluator.transitions(&finding.state).err())
        .or(known);
    let error =
        error.unwrap_or_else(|| Diagnostic::error("a variable gets a value outside its type"));
    Err(error.note(format!(
        "a shortest trace to the state in which this happens:\n{trace}"
    )))
}

fn trace_to(search: &Search<'_>, last: u32, length: u64, meter: &Meter) -> Outcome<Trace> {
    let width = search.program.layout.width;
    let mut expander = Worker::new(search, meter).expander;
    expander.labels = Some(Vec::new());
    let writer = StateWriter::of_slots(search.codec.model);
    let (mut trace, mut charge) = (Trace::default(), Charge::default());
    let (mut id, mut next) = (last, None);
    for _ in 0..=length {
        let mut record = search.states.read(id, |words| words[..=width].to_vec());
        let parent = std::mem::replace(&mut record[width], id);
        let state = expander.unpack(&record)?;
        let text = writer.text(&mut expander.machine.evaluator, &state, ", ")?;
        // The trace is held twice by the time it is shown.
        charge.add(meter, 2 * text.capacity() + 256)?;
        trace.states.push(text);
        if let Some(next) = next {
            expander
                .machine
                .enter(&record)
                .and_then(|()| expander.expand(&record));
            expander.machine.failure.take().map_or(Ok(()), Err)?;
            expander.flush()?;
            let step = expander
                .labels
                .iter()
                .flatten()
                .find(|step| step.target == next);
            let step = step.expect("a state is a successor of its parent");
            trace.events.push(event_text(
                search.codec.model,
                step.event,
                step.sent.as_ref(),
                meter,
            )?);
            expander.clear();
        }
        (id, next) = (parent, Some(id));
    }
    trace.states.reverse();
    trace.events.reverse();
    Ok(trace)
}

/// A helper or a pool knows only its share of a limit, but the user must see the whole.
fn restate_limit(mut error: Diagnostic, search: &Search<'_>, meter: &Meter) -> Diagnostic {
    let limits = meter.limits();
    let whole = match error.limit {
        Some(LimitError::Steps(_)) => limits.steps.map(LimitError::Steps),
        Some(LimitError::Memory(_)) => limits.memory.map(LimitError::Memory),
        Some(LimitError::Time(_)) => limits.time.map(LimitError::Time),
        _ => None,
    };
    let Some(whole) = whole else { return error };
    (error.message, error.limit) = (whole.to_string(), Some(whole));
    error.note(format!(
        "{} states had been found",
        search.state_count.load(Ordering::Relaxed)
    ))
}

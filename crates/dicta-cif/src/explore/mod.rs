//! Explores the reachable states, breadth first and on all cores.
//!
//! - `compile` turns the flat model into the `code` that a `machine` runs on words.
//! - `encoding` turns values into words, and `layout` packs a state's words into few bits.
//! - `successors` finds where a state leads, and a `pool` tells which of those states are new.
//! - `search` goes from level to level, and gives each thread a `worker`.
//! - `trace` and `graph` turn what was found back into text.

mod code;
mod compile;
mod encoding;
mod graph;
mod layout;
mod machine;
mod pool;
mod search;
mod sequences;
mod successors;
mod supported;
mod trace;
mod worker;

use std::sync::Arc;

use dicta_core::stack::with_room;
use dicta_core::{Charge, Diagnostic, LimitError, Result, Source};

use self::encoding::Codec;
use self::pool::Pool;
use self::search::Search;
pub use self::trace::Trace;
use crate::eval::Evaluator;
use crate::flat::Expr;
use crate::value::Value;

/// What to look for while exploring.
#[derive(Clone, Debug, Default)]
pub struct ExploreOptions {
    /// Whether to stop at a state without transitions.
    pub deadlocks: bool,
    /// A predicate at whose first state to stop.
    pub find: Option<Arc<Source>>,
    /// Whether to write the graph for Graphviz, which takes one thread.
    pub dot: bool,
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

/// The result of exploring.
#[derive(Clone, Debug)]
pub struct Exploration {
    /// The reachable states; only those seen so far, if something was found.
    pub states: u64,
    /// Their transitions. Two ways between the same states by the same event count as one.
    pub transitions: u64,
    /// What was found, and the way to it.
    pub found: Option<(Goal, Trace)>,
    /// The graph, if it was asked for.
    pub dot: Option<String>,
    /// A warning if the model depends on time, which never passes here.
    pub warning: Option<Diagnostic>,
}

/// Explores from the initial states that agree with `chosen`.
pub(crate) fn explore(
    evaluator: Evaluator<'_>,
    chosen: &[Option<Value>],
    goal: Option<&Expr>,
    options: &ExploreOptions,
    progress: &mut dyn FnMut(Progress),
) -> Result<Exploration> {
    let Evaluator { model, sources, .. } = evaluator;
    let meter = evaluator.meter.clone();
    supported::require_explorable(model, goal, sources)?;

    let containers = Pool::of_sequences();
    let codec = Codec {
        model,
        pool: &containers,
    };
    let mut program_charge = Charge::default();
    let program = compile::compile(evaluator, goal, codec, &mut program_charge)?;

    let search = Search::new(&program, codec, sources, goal, options);
    let explored = with_room(|| search.run(chosen, &meter, progress));
    explored.map_err(|error| match error.limit {
        // This tells the user whether a somewhat higher limit might do.
        Some(LimitError::Steps(_) | LimitError::Memory(_) | LimitError::Time(_)) => {
            error.note(format!("{} states had been found", search.states_found()))
        }
        _ => error,
    })
}

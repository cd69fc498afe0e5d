//! Visiting all the states that a model can reach.

use std::fmt;

use dicta_cif::{ExploreOptions, Progress};

use super::Model;
use crate::{Error, Host, Result, Source};

impl Model {
    /// Counts the reachable states and their transitions, on the host's
    /// [threads](Host::with_threads).
    ///
    /// ```
    /// let text = "automaton a: disc int[0..3] n;
    ///     location: initial; edge when n < 3 do n := n + 1; end";
    /// let host = dicta::Host::new();
    /// let model = dicta::cif::Model::compile(&host, "count.cif", text)?;
    /// assert_eq!(model.explore(&host)?.states(), 4);
    /// assert_eq!(model.find(&host, "a.n = 2")?.unwrap().events().len(), 2);
    /// assert_eq!(model.find_deadlock(&host)?.unwrap().events().len(), 3);
    /// # Ok::<(), dicta::Error>(())
    /// ```
    pub fn explore(&self, host: &Host) -> Result<StateSpace> {
        Ok(self.search(host, &Search::new())?.visited)
    }

    /// A shortest way to a state in which `predicate` holds, if there is one.
    pub fn find(&self, host: &Host, predicate: &str) -> Result<Option<Trace>> {
        let predicate = Source::from_bytes("<predicate>", predicate)?;
        let exploration = self.search(host, &Search::new().with_predicate(&predicate))?;
        Ok(exploration.found.map(|(_, trace)| trace))
    }

    /// A shortest way to a state without transitions, if there is one.
    pub fn find_deadlock(&self, host: &Host) -> Result<Option<Trace>> {
        let exploration = self.search(host, &Search::new().with_deadlocks())?;
        Ok(exploration.found.map(|(_, trace)| trace))
    }

    /// Visits the reachable states, nearest first, until one is what `search` looks for.
    ///
    /// If the model fails in a state, the error's report has a shortest trace to that state.
    pub fn search(&self, host: &Host, search: &Search) -> Result<Exploration> {
        self.run_search(host, search, &mut |_| {})
    }

    pub(crate) fn run_search(
        &self,
        host: &Host,
        search: &Search,
        progress: &mut dyn FnMut(Progress),
    ) -> Result<Exploration> {
        let explored = self
            .0
            .explore(&search.0, &host.meter(), progress)
            .map_err(Error)?;
        if let Some(warning) = &explored.warning {
            host.warn(warning);
        }

        let visited = StateSpace {
            states: explored.states,
            transitions: explored.transitions,
        };
        let found = explored.found.map(|(goal, trace)| match goal {
            dicta_cif::Goal::Deadlock => (Goal::Deadlock, Trace(trace)),
            dicta_cif::Goal::Predicate => (Goal::Predicate, Trace(trace)),
        });
        Ok(Exploration {
            visited,
            found,
            graph: explored.dot,
        })
    }
}

/// What [`Model::search`] looks for.
///
/// ```
/// use dicta::cif::{Goal, Model, Search};
///
/// let host = dicta::Host::new();
/// let text = "automaton door: location shut: initial; edge tau goto open; location open; end";
/// let model = Model::compile(&host, "door.cif", text)?;
/// let both = dicta::Source::new("both", "door.shut and door.open");
/// let exploration = model.search(&host, &Search::new().with_deadlocks().with_predicate(&both))?;
///
/// let (goal, trace) = exploration.found().unwrap();
/// assert_eq!(goal, Goal::Deadlock);
/// assert_eq!(trace.states(), ["door=shut", "door=open"]);
/// # Ok::<(), dicta::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Search(pub(crate) ExploreOptions);

impl Search {
    /// A search that looks for nothing, and so visits every state.
    pub fn new() -> Self {
        Self::default()
    }

    /// Stops at a state without transitions.
    pub fn with_deadlocks(mut self) -> Self {
        self.0.deadlocks = true;
        self
    }

    /// Stops at a state in which this predicate holds. It takes the place of an earlier one.
    pub fn with_predicate(mut self, predicate: &Source) -> Self {
        self.0.find = Some(predicate.0.clone());
        self
    }
}

/// The result of [`Model::search`].
#[derive(Clone, Debug)]
pub struct Exploration {
    visited: StateSpace,
    found: Option<(Goal, Trace)>,
    pub(crate) graph: Option<String>,
}

impl Exploration {
    /// The size of the whole state space, unless the search stopped at something that it found.
    pub fn state_space(&self) -> Option<&StateSpace> {
        self.found.is_none().then_some(&self.visited)
    }

    /// What the search stopped at, and a shortest way there.
    pub fn found(&self) -> Option<(Goal, &Trace)> {
        self.found.as_ref().map(|(goal, trace)| (*goal, trace))
    }
}

/// The kind of state that a search stopped at.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Goal {
    /// It has no transition.
    Deadlock,
    /// It satisfies the predicate, whether or not it has a transition.
    Predicate,
}

/// The size of what a model can reach. See [`Model::explore`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StateSpace {
    states: u64,
    transitions: u64,
}

impl StateSpace {
    /// The reachable states.
    pub fn states(&self) -> u64 {
        self.states
    }

    /// Their transitions. Two ways between the same states by the same event count as one.
    pub fn transitions(&self) -> u64 {
        self.transitions
    }
}

/// A way from an initial state to another. It displays as `state:` and `event:` lines.
///
/// See [`Model::find`] and [`Simulation::follow`](super::Simulation::follow).
#[derive(Clone, Debug)]
pub struct Trace(pub(super) dicta_cif::Trace);

impl Trace {
    /// Each state's locations and variables, as `dicta cif explore` prints them.
    pub fn states(&self) -> &[String] {
        &self.0.states
    }

    /// The event between each two states.
    pub fn events(&self) -> &[String] {
        &self.0.events
    }
}

impl fmt::Display for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

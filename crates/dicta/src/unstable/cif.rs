//! The graph of a CIF model's states, and the progress of a search.

use crate::cif::{Exploration, Model, Search};
use crate::{Host, Result};

/// How far a search has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The states found.
    pub states: u64,
    /// The transitions found.
    pub transitions: u64,
    /// The distance from the initial states.
    pub depth: u64,
}

/// More ways to explore a [`Model`].
pub trait ModelExt {
    /// Like [`Model::search`], but calls `progress` often, on this thread.
    fn search_with_progress(
        &self,
        host: &Host,
        search: &Search,
        progress: impl FnMut(Progress),
    ) -> Result<Exploration>;
}

impl ModelExt for Model {
    fn search_with_progress(
        &self,
        host: &Host,
        search: &Search,
        mut progress: impl FnMut(Progress),
    ) -> Result<Exploration> {
        self.run_search(host, search, &mut |now| {
            progress(Progress {
                states: now.states,
                transitions: now.transitions,
                depth: now.depth,
            });
        })
    }
}

/// More that a [`Search`] can do.
pub trait SearchExt {
    /// Also draws the graph, which takes one thread. See [`ExplorationExt::graph`].
    fn with_graph(self) -> Self;
}

impl SearchExt for Search {
    fn with_graph(mut self) -> Self {
        self.0.dot = true;
        self
    }
}

/// More that an [`Exploration`] tells.
pub trait ExplorationExt {
    /// The graph as far as it was explored, in Graphviz's DOT language, if it was asked for.
    fn graph(&self) -> Option<&str>;
}

impl ExplorationExt for Exploration {
    fn graph(&self) -> Option<&str> {
        self.graph.as_deref()
    }
}

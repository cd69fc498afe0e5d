//! CIF: checked models of discrete systems, with their constants, functions and state spaces.
//!
//! ```
//! use dicta::{Host, cif::Model};
//!
//! let host = Host::new();
//! let text = "const int FEE = 3; func int cost(int[0..99] items): return FEE + 2 * items; end";
//! let model = Model::compile(&host, "shop.cif", text)?;
//! assert_eq!(model.call::<i32>(&host, "cost", 10)?, 23);
//! assert!(model.call::<i32>(&host, "cost", 100).is_err());
//! # Ok::<(), dicta::Error>(())
//! ```
//!
//! Tuples and sets cross as lists, and the literals of enumerations as text.

use std::sync::Arc;

use dicta_cif::{Exploration, ExploreOptions};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::data::{Arguments, result};
use crate::host::source;
use crate::{Error, Host, Result};

/// The value of an expression that needs no model.
///
/// ```
/// assert_eq!(dicta::cif::eval::<i32>(&dicta::Host::new(), r#"{"a": 1, "b": 2}["b"]"#)?, 2);
/// # Ok::<(), dicta::Error>(())
/// ```
pub fn eval<T: DeserializeOwned>(host: &Host, expression: &str) -> Result<T> {
    Model(Arc::default()).eval(host, expression)
}

/// A model without errors. It is cheap to clone, and any number of threads can use it at once.
///
/// Its parts have their absolute names, such as `store.CAPACITY`.
#[derive(Clone, Debug)]
pub struct Model(Arc<dicta_cif::Model>);

impl Model {
    /// Checks a model. Its imports are the host's files, by their paths from `name`.
    pub fn compile(host: &Host, name: &str, text: &str) -> Result<Self> {
        let model = dicta_cif::Model::check(&source(name, text)?, &*host.files(), &host.meter())
            .map_err(Error)?;
        model
            .warnings()
            .iter()
            .for_each(|warning| host.warn(warning));
        Ok(Self(Arc::new(model)))
    }

    /// The value of a constant.
    pub fn get<T: DeserializeOwned>(&self, host: &Host, name: &str) -> Result<T> {
        result(self.0.constant(name, &host.meter()))
    }

    /// Calls a function, after checking the [arguments](crate#arguments) against its types.
    pub fn call<T: DeserializeOwned>(
        &self,
        host: &Host,
        name: &str,
        arguments: impl Serialize,
    ) -> Result<T> {
        result(
            self.0
                .call(name, &Arguments::of(&arguments)?.in_order()?, &host.meter()),
        )
    }

    /// The value of an expression in the model's initial state.
    pub fn eval<T: DeserializeOwned>(&self, host: &Host, expression: &str) -> Result<T> {
        result(
            self.0
                .eval(&source("<eval>", expression)?, &[], &host.meter()),
        )
    }

    /// Counts the reachable states and their transitions, on all cores.
    ///
    /// ```
    /// let text = "automaton a: disc int[0..3] n; location: initial; edge when n < 3 do n := n + 1; end";
    /// let host = dicta::Host::new();
    /// let model = dicta::cif::Model::compile(&host, "count.cif", text)?;
    /// assert_eq!(model.explore(&host)?.states(), 4);
    /// assert_eq!(model.find(&host, "a.n = 2")?.unwrap().events().len(), 2);
    /// assert_eq!(model.find_deadlock(&host)?.unwrap().events().len(), 3);
    /// # Ok::<(), dicta::Error>(())
    /// ```
    pub fn explore(&self, host: &Host) -> Result<StateSpace> {
        let Exploration {
            states,
            transitions,
            ..
        } = self.search(host, &ExploreOptions::default())?;
        Ok(StateSpace {
            states,
            transitions,
        })
    }

    /// A shortest way to a state in which `predicate` holds, if there is one.
    pub fn find(&self, host: &Host, predicate: &str) -> Result<Option<Trace>> {
        let find = Some(source("<predicate>", predicate)?);
        self.search(
            host,
            &ExploreOptions {
                find,
                ..ExploreOptions::default()
            },
        )
        .map(Trace::of)
    }

    /// A shortest way to a state without transitions, if there is one.
    pub fn find_deadlock(&self, host: &Host) -> Result<Option<Trace>> {
        self.search(
            host,
            &ExploreOptions {
                deadlocks: true,
                ..ExploreOptions::default()
            },
        )
        .map(Trace::of)
    }

    fn search(&self, host: &Host, options: &ExploreOptions) -> Result<Exploration> {
        let exploration = self
            .0
            .explore(options, &host.meter(), &mut |_| {})
            .map_err(Error)?;
        exploration
            .warning
            .iter()
            .for_each(|warning| host.warn(warning));
        Ok(exploration)
    }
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

    /// Their transitions. Those with the same source, event and target count once.
    pub fn transitions(&self) -> u64 {
        self.transitions
    }
}

/// A way from an initial state to another. See [`Model::find`].
#[derive(Clone, Debug)]
pub struct Trace(dicta_cif::Trace);

impl Trace {
    fn of(exploration: Exploration) -> Option<Self> {
        exploration.found.map(|(_, trace)| Self(trace))
    }

    /// Each state's locations and variables, as `dicta cif explore` prints them.
    pub fn states(&self) -> &[String] {
        &self.0.states
    }

    /// The event between each two states.
    pub fn events(&self) -> &[String] {
        &self.0.events
    }
}

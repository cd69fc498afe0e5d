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
//!
//! A [`Simulator`] takes one way through a [`Model`], and a [`Search`] takes them all.

mod model;
mod search;
mod simulation;

use serde::de::DeserializeOwned;

pub use self::model::Model;
pub use self::search::{Exploration, Goal, Search, StateSpace, Trace};
pub use self::simulation::{Choice, Ending, PrintTarget, Simulation, Simulator, Transition};
use crate::{Host, Result, Source};

/// The value of an expression that needs no model.
///
/// ```
/// assert_eq!(dicta::cif::eval::<i32>(&dicta::Host::new(), r#"{"a": 1, "b": 2}["b"]"#)?, 2);
/// # Ok::<(), dicta::Error>(())
/// ```
pub fn eval<T: DeserializeOwned>(host: &Host, expression: &str) -> Result<T> {
    Model::default().eval(host, expression)
}

/// Checks a model without keeping it. See [`Model::from_source`].
pub fn check(host: &Host, source: &Source) -> Result<()> {
    // The model goes before the meter does, so that the run is seen to give its memory back.
    let meter = host.meter();
    Model::checked(host, source, &meter)?;
    Ok(())
}

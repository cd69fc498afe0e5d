//! CIF, the modelling language of Eclipse ESCET: a checker for the whole language, and an evaluator,
//! a simulator and a state space explorer for untimed models.
//!
//! ```
//! use dicta_cif::{ExploreOptions, Model};
//! use dicta_core::{Meter, NoFiles, Source};
//!
//! let text = "automaton a: disc int[0..3] n; location: initial; edge when n < 3 do n := n + 1; end";
//! let meter = Meter::default();
//! let model = Model::check(&Source::new("count.cif", text), &NoFiles, &meter)?;
//! assert_eq!(model.explore(&ExploreOptions::default(), &meter, &mut |_| {})?.states, 4);
//! # Ok::<(), dicta_core::Diagnostic>(())
//! ```
//!
//! `syntax` parses, and `check` turns the trees into the model of `flat`. `eval` and `run` say what
//! that means, in the plainest way. `explore` compiles it to something faster with the same result.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod charge;
mod check;
mod data;
mod eval;
mod explore;
mod flat;
mod literal;
mod model;
mod run;
mod sources;
mod syntax;
mod types;
mod value;

pub use explore::{Exploration, ExploreOptions, Goal, Progress, Trace};
pub use flat::PrintTarget;
pub use literal::{read_literal, write_literal};
pub use model::Model;
pub use run::simulate::{Choose, Console, Ending, SimulateOptions};

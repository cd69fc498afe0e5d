//! CIF, the modelling language of Eclipse ESCET: a checker for the whole language, and an
//! evaluator, a simulator and a state space explorer for untimed models.
//!
//! ```
//! use dicta_cif::{ExploreOptions, Model};
//! use dicta_core::{Meter, NoFiles, Source};
//!
//! let text = "automaton a: disc bool on; location: initial; edge do on := not on; end";
//! let meter = Meter::default();
//! let model = Model::check(&Source::new("switch.cif", text), &NoFiles, &meter)?;
//! assert_eq!(model.explore(&ExploreOptions::default(), &meter, &mut |_| {})?.states, 2);
//! # Ok::<(), dicta_core::Diagnostic>(())
//! ```
//!
//! `syntax` parses, and `check` turns the trees into the model of `flat`. `eval` and `run` say what
//! that means, in the plainest way. `explore` compiles it to something faster with the same result.

#![forbid(unsafe_code)]

mod check;
mod chosen;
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

pub use chosen::ChosenValue;
pub use explore::{Exploration, ExploreOptions, Goal, Progress, Trace};
pub use flat::PrintTarget;
pub use literal::{read_literal, write_literal};
pub use model::Model;
pub use run::simulate::{Ask, Choose, Ending, Output, SimulateOptions, Simulation, TransitionText};

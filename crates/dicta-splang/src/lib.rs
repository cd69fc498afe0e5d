//! SP-Lang: typed rules, written in YAML, that filter, parse and enrich logs.
//!
//! A [`Rule`] is checked and compiled once, and then run from any number of threads.
//!
//! ```
//! use dicta_core::{Clock, Data, Meter, NoFiles, Source};
//! use dicta_splang::{Environment, Rule, Section};
//!
//! let meter = Meter::default();
//! let clock = Clock::default();
//! let source = Source::new("service.yaml", "!GET {what: !ARG port, from: {22: ssh}}");
//! let rule = Rule::compile(&source, &NoFiles, Section::Either, &clock, &meter)?;
//!
//! let event = [("port", &Data::Int(22))];
//! assert_eq!(rule.evaluate(&event, &Environment::new(), &clock, &meter)?, "ssh".into());
//! # Ok::<(), dicta_core::Diagnostic>(())
//! ```
//!
//! `library` reads YAML into `syntax`; `compile` checks its types while the functions in `tags`
//! and `parsers` build the operations of `eval`; a [`Runner`] feeds those events or lines.

#![forbid(unsafe_code)]

mod compile;
mod environment;
mod eval;
mod fault;
mod json;
mod library;
mod net;
mod notation;
mod parsers;
mod rule;
mod runner;
mod syntax;
mod tags;
mod time;
mod types;
mod value;

pub use environment::Environment;
pub use library::Section;
pub use notation::{read_data, write_data};
pub use rule::{Mode, Rule};
pub use runner::{LineError, Runner};

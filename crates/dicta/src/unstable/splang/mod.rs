//! What `dicta splang` needs beyond [`dicta::splang`](crate::splang): JSON in and out, and running
//! a rule over a whole log.

mod batch;
mod decode;
mod feed;
mod input;
mod output;
mod stream;

use dicta_splang::{Environment, Runner, Section};

pub use output::{LineError, StreamError, Totals};
pub use stream::Stream;

use crate::splang::Rule;
use crate::{Error, Host, Result, Source};

/// What a rule does with each line of a log.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mode {
    /// The line is a JSON object, and the rule's value for it is written. Blank lines are skipped.
    Events,
    /// The line is a JSON object, and is written unchanged if the rule is `true` for it.
    Filter,
    /// The rule is a parser, and what it reads from the line is written.
    Lines,
}

impl Mode {
    fn in_engine(self) -> dicta_splang::Mode {
        match self {
            Self::Events => dicta_splang::Mode::Events,
            Self::Filter => dicta_splang::Mode::Filter,
            Self::Lines => dicta_splang::Mode::Lines,
        }
    }
}

/// More that a [`Rule`] can do.
pub trait RuleExt: Sized {
    /// Like [`Rule::from_source`], but of a declaration that has both `parse:` and `predicate:`, it
    /// compiles the one that suits `mode`.
    fn for_mode(host: &Host, source: &Source, mode: Mode) -> Result<Self>;

    /// Sets an argument for the events that have no field of this name.
    fn with_argument_json(self, host: &Host, name: &str, json: &Source) -> Result<Self>;

    /// Like [`Rule::with_lookup`], from a JSON object.
    fn with_lookup_json(self, host: &Host, name: &str, json: &Source) -> Result<Self>;

    /// Evaluates the rule without an event, and gives a line of JSON for each of its documents.
    fn evaluate_to_json(&self, host: &Host) -> Result<Vec<u8>>;
}

impl RuleExt for Rule {
    fn for_mode(host: &Host, source: &Source, mode: Mode) -> Result<Self> {
        let section = match mode {
            Mode::Events | Mode::Filter => Section::Predicate,
            Mode::Lines => Section::Parse,
        };
        Self::compile_section(host, source, section)
    }

    fn with_argument_json(mut self, host: &Host, name: &str, json: &Source) -> Result<Self> {
        self.environment
            .set_argument_json(name, &json.0, &host.meter())
            .map_err(Error)?;
        Ok(self)
    }

    fn with_lookup_json(mut self, host: &Host, name: &str, json: &Source) -> Result<Self> {
        self.environment
            .set_lookup_json(name, &json.0, &host.meter())
            .map_err(Error)?;
        Ok(self)
    }

    fn evaluate_to_json(&self, host: &Host) -> Result<Vec<u8>> {
        let clock = host.clock();
        let meter = host.meter();
        let mode = dicta_splang::Mode::Once;
        let mut runner =
            Runner::new(&self.engine, mode, &self.environment, &clock, &meter).map_err(Error)?;

        let mut json = Vec::new();
        runner.run_once(&mut json).map_err(Error)?;
        Ok(json)
    }
}

/// Checks that [`Rule::with_now`] will accept `time`, before there is a rule.
pub fn check_time(time: &str) -> Result<()> {
    Environment::new().set_now(time).map_err(Error)
}

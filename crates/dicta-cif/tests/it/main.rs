//! Tests of the CIF crate through its public interface.

mod check;
mod data;
mod eval;
mod explore;
mod limits;
mod properties;
mod simulate;

use dicta_cif::{
    Choose, Console, Exploration, ExploreOptions, Model, PrintTarget, SimulateOptions,
};
use dicta_core::{Diagnostic, Meter, NoFiles, Source};

fn try_model(text: &str) -> Result<Model, Diagnostic> {
    Model::check(&Source::new("m.cif", text), &NoFiles, &Meter::default())
}

#[track_caller]
fn model(text: &str) -> Model {
    try_model(text).unwrap()
}

/// A diagnostic and its others, one line each.
fn lines(diagnostic: &Diagnostic) -> Vec<String> {
    [diagnostic]
        .into_iter()
        .chain(&diagnostic.others)
        .map(Diagnostic::one_line)
        .collect()
}

fn try_eval(model: &Model, expression: &str) -> Result<String, Diagnostic> {
    model.eval_to_text(&Source::new("e", expression), &[], &Meter::default())
}

fn try_explore(text: &str, options: &ExploreOptions) -> Result<Exploration, Diagnostic> {
    model(text).explore(options, &Meter::default(), &mut |_| {})
}

/// What a simulation prints, and the answers to give when it asks.
#[derive(Default)]
struct Script {
    printed: Vec<String>,
    answers: Vec<usize>,
    /// The state and the transitions of each question.
    asked: Vec<(String, Vec<String>)>,
}

impl Console for Script {
    fn print(&mut self, target: &PrintTarget, line: &str) -> Result<(), Diagnostic> {
        self.printed.push(if *target == PrintTarget::Stdout {
            line.into()
        } else {
            format!("{target:?} {line}")
        });
        Ok(())
    }

    fn ask(&mut self, state: &str, transitions: &[String]) -> Result<Option<usize>, Diagnostic> {
        self.asked.push((state.into(), transitions.to_vec()));
        Ok(self.answers.get(self.asked.len() - 1).copied())
    }
}

fn traced(choose: Choose, max_steps: u64) -> SimulateOptions {
    SimulateOptions {
        choose,
        max_steps: Some(max_steps),
        trace: true,
        ..SimulateOptions::default()
    }
}

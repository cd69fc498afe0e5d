//! Tests of the CIF crate through its public interface.

mod cases;
mod check;
mod costs;
mod data;
mod eval;
mod explore;
mod limits;
mod properties;
mod simulate;

use dicta_cif::{
    Choose, Ending, Exploration, ExploreOptions, Model, PrintTarget, SimulateOptions, Simulation,
};
use dicta_core::{Diagnostic, Limits, Meter, NoFiles, Source};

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
    model.eval_to_text(&Source::new("e", expression), &Meter::default())
}

fn try_explore(text: &str, options: &ExploreOptions) -> Result<Exploration, Diagnostic> {
    model(text).explore(options, &Meter::default(), &mut |_| {})
}

fn explore_within(
    text: &str,
    options: &ExploreOptions,
    limits: &Limits,
) -> Result<Exploration, Diagnostic> {
    model(text).explore(options, &Meter::new(limits), &mut |_| {})
}

/// What a simulation prints, and how it ends.
fn simulate(
    model: &Model,
    choose: Choose<'_>,
    options: SimulateOptions,
    meter: &Meter,
) -> (Vec<String>, Result<Ending, Diagnostic>) {
    let mut printed = Vec::new();
    let mut output = |target: &PrintTarget, line: &str| {
        printed.push(match target {
            PrintTarget::Stdout => line.into(),
            _ => format!("{target:?} {line}"),
        });
        Ok(())
    };
    let ending = Simulation::start(model, options, &mut output, meter)
        .and_then(|mut simulation| simulation.run(choose, &mut output, meter));
    (printed, ending)
}

fn traced(max_steps: u64) -> SimulateOptions {
    SimulateOptions {
        seed: 0,
        max_steps: Some(max_steps),
        trace: true,
    }
}

/// Takes rows of a name, a result and the result that is wanted, and fails with all that differ.
#[track_caller]
fn assert_rows<T: PartialEq + std::fmt::Debug>(rows: impl IntoIterator<Item = (String, T, T)>) {
    let wrong: Vec<String> = rows
        .into_iter()
        .filter(|(_, got, wanted)| got != wanted)
        .map(|(row, got, wanted)| format!("{row}\n  gives {got:?}\n  wants {wanted:?}"))
        .collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n\n"));
}

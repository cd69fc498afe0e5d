//! `render-failed`: what a target's render stopped at.

use std::mem;

use dicta_core::{Diagnostic, Severity};
use dicta_ytt::analysis::{Finding, Rule};

pub(crate) static RENDER_FAILED: Rule = Rule {
    code: "render-failed",
    severity: Severity::Error,
    summary: "a target that does not render",
    reason: "Some faults show only with a target's values, such as a failed validation or match.",
    example: &[("app.yml", "#@ ports = []\nport: #@ ports[0]\n")],
};

/// Warnings about what stops a render only if it is reached.
const FATAL_IF_REACHED: [&str; 2] = ["duplicate-key", "unknown-data-value"];

/// One finding for `error`, and one for each of its others.
pub(crate) fn findings(mut error: Diagnostic) -> Vec<Finding> {
    let others = mem::take(&mut error.others);
    let mut all = vec![Finding::new(&RENDER_FAILED, error)];
    all.extend(others.into_iter().flat_map(findings));
    all
}

/// Whether one of the `known` findings already tells of `failure`. That one is then an error.
pub(crate) fn absorb(known: &mut [Finding], failure: &Finding) -> bool {
    let cause = known.iter_mut().find(|known| is_cause(known, failure));
    let Some(cause) = cause else {
        return false;
    };
    cause.diagnostic.severity = Severity::Error;
    true
}

fn is_cause(known: &Finding, failure: &Finding) -> bool {
    let (Some(place), Some(stop)) = (known.place(), failure.place()) else {
        return known.diagnostic.message == failure.diagnostic.message;
    };
    if place.source.shown_name() != stop.source.shown_name() {
        return false;
    }

    // A parser that goes on after an error may place it elsewhere than one that stops.
    let is_fatal = known.severity() == Severity::Error || FATAL_IF_REACHED.contains(&known.code());
    known.code() == "syntax" || (is_fatal && place.line_col().0 == stop.line_col().0)
}

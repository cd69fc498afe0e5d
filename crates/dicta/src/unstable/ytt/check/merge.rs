//! From what each part of a check found in each target to one report, with no finding twice.

use std::collections::HashSet;

use dicta_core::{Dict, Severity};
use dicta_ytt::analysis::Finding;

use super::rules::{dead_overlay, render_failed};
use super::work::Outcome;
use super::{Coverage, Report, Subject, allow};

/// What tells findings apart, in the order in which it sorts them.
#[derive(PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Identity {
    /// The file and the offset.
    place: Option<(String, u32)>,
    code: &'static str,
    message: String,
}

impl Identity {
    fn of(finding: &Finding) -> Self {
        let place = finding.place();
        Self {
            place: place.map(|place| (place.source.shown_name().to_owned(), place.span.start)),
            code: finding.code(),
            message: finding.diagnostic.message.clone(),
        }
    }
}

pub(super) fn report(subjects: &[Subject], outcomes: Vec<Outcome>, coverage: Coverage) -> Report {
    let dead_overlays = dead_overlay::findings_by_target(&outcomes, coverage);
    let mut report = Report::default();
    // Each finding with the names of the targets that have it.
    let mut distinct: Dict<Identity, (Finding, Vec<&str>)> = Dict::new();

    for ((subject, mut outcome), dead) in subjects.iter().zip(outcomes).zip(dead_overlays) {
        let kinds = &mut outcome.render.kinds_without_schema;
        report.kinds_without_schema.append(kinds);

        for finding in findings_of(subject, outcome, dead) {
            let is_error = finding.severity() == Severity::Error;
            report.has_failed |= is_error || subject.denies_warnings;

            let (kept, targets) =
                distinct.get_or_insert_with(Identity::of(&finding), || (finding, Vec::new()));
            if is_error {
                kept.diagnostic.severity = Severity::Error;
            }
            if targets.last() != Some(&&*subject.name) {
                targets.push(&subject.name);
            }
        }
    }

    let mut distinct: Vec<_> = distinct.into_iter().collect();
    distinct.sort_by(|(left, _), (right, _)| left.cmp(right));
    for (_, (mut finding, targets)) in distinct {
        if targets.len() < subjects.len() {
            let plural = if targets.len() == 1 { "" } else { "s" };
            let note = format!("in the target{plural} `{}`", targets.join("`, `"));
            finding.diagnostic = finding.diagnostic.note(note);
        }
        report.findings.push(finding);
    }

    report.kinds_without_schema.sort();
    report.kinds_without_schema.dedup();
    report
}

/// The findings of one target that are not allowed, less what its render only says again.
fn findings_of(subject: &Subject, outcome: Outcome, dead_overlays: Vec<Finding>) -> Vec<Finding> {
    let Outcome { in_text, render } = outcome;
    let is_wanted = |finding: &Finding| !allow::is_allowed(subject, finding);

    // A warning that is allowed under its own code must not come back as the render's.
    let known: HashSet<_> = in_text.iter().map(|it| Identity::of(it).place).collect();
    let is_new = |warning: &Finding| {
        warning.place().is_none() || !known.contains(&Identity::of(warning).place)
    };

    let mut findings = in_text;
    findings.extend(render.warnings.into_iter().filter(is_new));
    findings.retain(is_wanted);

    // A failure does come back if its cause is allowed, since the target still does not render.
    let mut failures = render.failures;
    failures.retain(|failure| !render_failed::absorb(&mut findings, failure));

    let rest = [failures, render.in_output, dead_overlays].into_iter();
    findings.extend(rest.flatten().filter(is_wanted));
    findings
}

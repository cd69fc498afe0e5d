//! The rules that need no render, each in a file of its own.

mod bad_call;
mod bad_load;
mod misplaced_annotation;
mod syntax;
mod undefined_name;
mod unknown_annotation;
mod unknown_data_value;
mod unknown_member;
mod unused_data_value;
mod unused_load;
mod unused_variable;

use dicta_core::{Charge, Result};

use super::guards::MissingField;
use super::model::Model;
use super::{Finding, Rule};
use crate::context::Context;
use crate::mistakes::MistakeKind;
pub use syntax::SYNTAX;

/// About what a finding takes, with its message and its hint.
const FINDING_BYTES: usize = 512;

/// Every rule that an [`Analysis`](super::Analysis) applies.
pub static RULES: &[&Rule] = &[
    &SYNTAX,
    &undefined_name::RULE,
    &bad_load::RULE,
    &unknown_data_value::RULE,
    &unknown_member::RULE,
    &bad_call::RULE,
    &unknown_annotation::RULE,
    &misplaced_annotation::RULE,
    &unused_load::RULE,
    &unused_variable::RULE,
    &unused_data_value::RULE,
];

/// What a rule reads, and where it reports.
struct Check<'m> {
    context: &'m Context,
    model: &'m Model,
    findings: Vec<Finding>,
    memory: Charge,
}

pub(super) fn apply(context: &Context, model: &Model) -> Result<Vec<Finding>> {
    let mut check = Check {
        context,
        model,
        findings: Vec::new(),
        memory: Charge::default(),
    };

    syntax::check(&mut check)?;
    undefined_name::check(&mut check)?;
    bad_load::check(&mut check)?;
    bad_call::check(&mut check)?;
    unknown_annotation::check(&mut check)?;
    misplaced_annotation::check(&mut check)?;
    unused_load::check(&mut check)?;
    unused_variable::check(&mut check)?;
    unused_data_value::check(&mut check)?;
    for missing in model.missing_fields() {
        if missing.owners.iter().all(|owner| model.is_map(*owner)) {
            unknown_data_value::check(&mut check, &missing)?;
        } else {
            unknown_member::check(&mut check, &missing)?;
        }
    }

    let mut findings = check.findings;
    findings.sort_by_cached_key(|finding| {
        let place = finding.place()?;
        Some((place.source.shown_name().to_owned(), place.span.start))
    });
    Ok(findings)
}

/// Whether a finding is about something that another target could supply.
pub(super) fn needs_every_target(finding: &Finding) -> bool {
    [&unknown_data_value::RULE, &unused_data_value::RULE].contains(&finding.rule)
}

impl<'m> Check<'m> {
    fn report(&mut self, finding: Finding) -> Result<()> {
        self.memory.add(&self.context.meter, FINDING_BYTES)?;
        self.findings.push(finding);
        Ok(())
    }

    /// Reports a finding about the misspelt `name`, with the nearest of `candidates`.
    fn report_near(&mut self, finding: Finding, name: &str, candidates: &[&str]) -> Result<()> {
        self.context.meter.step(candidates.len() as u64)?;
        self.report(finding.suggest(name, candidates))
    }

    /// Reports what a render also warns of.
    fn report_mistakes(&mut self, rule: &'static Rule, kind: MistakeKind) -> Result<()> {
        for (_, code) in self.model.live_files() {
            for mistake in code.mistakes.iter().filter(|mistake| mistake.kind == kind) {
                self.report(Finding::new(rule, mistake.warning.clone()))?;
            }
        }
        Ok(())
    }

    /// The names that could stand in the place of a missing field.
    fn members_near(&self, missing: &MissingField<'_>) -> Vec<&'m str> {
        let owners = missing.owners.iter();
        owners
            .filter_map(|owner| self.model.members(*owner))
            .flatten()
            .collect()
    }
}

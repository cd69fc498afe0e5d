//! `syntax`: text that cannot be read as YAML or as code.

use dicta_core::{Result, Severity};

use super::Check;
use crate::analysis::{Finding, Rule};

/// The rule for every error of a parser.
pub static SYNTAX: Rule = Rule {
    code: "syntax",
    severity: Severity::Error,
    summary: "YAML or code that cannot be read",
    reason: "A render stops at the first such fault, so mending a file takes a run for each.",
    example: &[("app.yml", "port: #@ 8000 +\n")],
};

pub(super) fn check(check: &mut Check<'_>) -> Result<()> {
    for (_, code) in check.model.live_files() {
        for error in &code.errors {
            check.report(Finding::new(&SYNTAX, error.clone()))?;
        }
    }
    Ok(())
}

//! `syntax`: text that cannot be read as YAML or as code.

use dicta_core::Severity;

use crate::analysis::Rule;

/// The rule for every error of a parser.
pub static SYNTAX: Rule = Rule {
    code: "syntax",
    severity: Severity::Error,
    summary: "YAML or code that cannot be read",
    reason: "A render stops at the first such fault, so mending a file takes a run for each.",
    example: &[("app.yml", "port: #@ 8000 +\n")],
};

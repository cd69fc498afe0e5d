//! `render-warning`: a warning of a render that no other rule gives.

use dicta_core::{Diagnostic, Severity};
use dicta_ytt::analysis::{Finding, Rule};

pub(crate) static RENDER_WARNING: Rule = Rule {
    code: "render-warning",
    severity: Severity::Warning,
    summary: "any other warning of a render, such as of a tag that is dropped",
    reason: "In the log of a render that succeeds, nobody reads it.",
    example: &[("stack.yml", "bucket: !Ref Logs\n")],
};

pub(crate) fn finding(warning: Diagnostic) -> Finding {
    Finding::new(&RENDER_WARNING, warning)
}

//! `unknown-annotation`: a slip in the name of an annotation.

use dicta_core::{Result, Severity};

use super::Check;
use crate::analysis::Rule;
use crate::mistakes::MistakeKind;

pub(super) static RULE: Rule = Rule {
    code: "unknown-annotation",
    severity: Severity::Warning,
    summary: "a misspelt annotation, or code that lacks the space after `#@`",
    reason: "Anyone may invent an annotation, so a render passes over it and gives other output than was meant.",
    example: &[("app.yml", "#@overlay/macth by=\"name\"\n---\nname: shop\n")],
};

pub(super) fn check(check: &mut Check<'_>) -> Result<()> {
    check.report_mistakes(&RULE, MistakeKind::UnknownAnnotation)
}

//! `misplaced-annotation`: an annotation where nothing reads it.

use dicta_core::{Result, Severity};

use super::Check;
use crate::analysis::Rule;
use crate::mistakes::MistakeKind;

pub(super) static RULE: Rule = Rule {
    code: "misplaced-annotation",
    severity: Severity::Warning,
    summary: "an annotation where nothing reads it, such as `#@overlay/match` below `---`",
    reason: "An overlay whose annotation is a line too low is written to the output, and changes nothing.",
    example: &[(
        "overlay.yml",
        "#@ load(\"@ytt:overlay\", \"overlay\")\n---\n#@overlay/match by=overlay.all\nspec:\n  replicas: 2\n",
    )],
};

pub(super) fn check(check: &mut Check<'_>) -> Result<()> {
    check.report_mistakes(&RULE, MistakeKind::MisplacedAnnotation)
}

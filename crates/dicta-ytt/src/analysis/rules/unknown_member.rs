//! `unknown-member`: a function that a module does not have, or a method that a value does not.

use dicta_core::{Result, Severity};

use super::Check;
use crate::analysis::code::Access;
use crate::analysis::guards::MissingField;
use crate::analysis::shape::Shape;
use crate::analysis::{Finding, Rule};

pub(super) static RULE: Rule = Rule {
    code: "unknown-member",
    severity: Severity::Error,
    summary: "a name after a dot that an `@ytt:` module, a library or a value of the schema lacks",
    reason: "Members are looked up only when their line runs.",
    example: &[(
        "helpers.star",
        "load(\"@ytt:overlay\", \"overlay\")\nby_kind = lambda kind: overlay.subet({\"kind\": kind})\n",
    )],
};

/// Takes a field that is missing from something other than a map of data values.
pub(super) fn check(check: &mut Check<'_>, missing: &MissingField<'_>) -> Result<()> {
    let model = check.model;
    let name = &missing.field.name;
    if missing.field.access != Access::Attribute {
        return Ok(());
    }

    let owner = match missing.owners[0] {
        Shape::Module(module) => format!("the module `{module}`"),
        Shape::Value(value) => format!("data value `{}`", model.declared.path(value)),
        _ => "a library".to_owned(),
    };
    let code = &model.files[missing.file];
    let place = code.locate(code.terms[missing.term].span);
    let finding = Finding::at(&RULE, place, format!("{owner} has no member `{name}`"));
    check.report_near(finding, name, &check.members_near(missing))
}

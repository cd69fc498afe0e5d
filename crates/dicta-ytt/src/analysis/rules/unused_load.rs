//! `unused-load`: a name that is loaded and never used.

use dicta_core::{Result, Severity};

use super::Check;
use crate::analysis::{Finding, Rule};

pub(super) static RULE: Rule = Rule {
    code: "unused-load",
    severity: Severity::Warning,
    summary: "a loaded name that its file never uses",
    reason: "It ties the file to a module that it does not need, and may be all that is left of a use that was meant.",
    example: &[("app.yml", "#@ load(\"@ytt:data\", \"data\")\nname: shop\n")],
};

pub(super) fn check(check: &mut Check<'_>) -> Result<()> {
    // The use may be in what could not be read.
    for (_, code) in check
        .model
        .live_files()
        .filter(|(_, code)| code.errors.is_empty())
    {
        for variable in &code.variables {
            if variable.is_loaded() && !variable.is_read && !variable.name.starts_with('_') {
                let place = code.locate(variable.definitions[0].span);
                let message = format!("`{}` is loaded but never used", variable.name);
                check.report(Finding::at(&RULE, place, message))?;
            }
        }
    }
    Ok(())
}

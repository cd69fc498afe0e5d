//! `unused-variable`: a variable or a function that is never used.

use dicta_core::{Result, Severity};

use super::Check;
use crate::analysis::code::{Definition, DefinitionKind};
use crate::analysis::{Finding, Rule};
use crate::workspace::FileId;

pub(super) static RULE: Rule = Rule {
    code: "unused-variable",
    severity: Severity::Warning,
    summary: "a variable or a function that nothing uses, and that no other file can load",
    reason: "Often another name is used where this one was meant.",
    example: &[("app.yml", "#@ replicas = 3\nreplicas: 1\n")],
};

pub(super) fn check(check: &mut Check<'_>) -> Result<()> {
    let is_chosen = |definition: &Definition| {
        matches!(
            definition.kind,
            DefinitionKind::Assignment | DefinitionKind::Function
        )
    };

    // The use may be in what could not be read.
    for (file, code) in check
        .model
        .live_files()
        .filter(|(_, code)| code.errors.is_empty())
    {
        let is_module = check
            .context
            .workspace
            .file(FileId(file as u32))
            .is_module();
        for variable in &code.variables {
            let is_exported = is_module && variable.extent.is_none();
            if variable.is_read || is_exported || variable.name.starts_with('_') {
                continue;
            }

            if let Some(first) = variable.definitions.first()
                && variable.definitions.iter().all(is_chosen)
            {
                let message = format!("`{}` is never used", variable.name);
                let finding = Finding::at(&RULE, code.locate(first.span), message);
                check.report(finding.help("remove it, or start its name with `_`"))?;
            }
        }
    }
    Ok(())
}

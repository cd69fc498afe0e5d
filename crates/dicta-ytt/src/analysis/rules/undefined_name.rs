//! `undefined-name`: a name that nothing defines.

use dicta_core::{Result, Severity};
use dicta_starlark::Dialect;

use super::Check;
use crate::analysis::code::TermKind;
use crate::analysis::{Finding, Rule};
use crate::modules;

pub(super) static RULE: Rule = Rule {
    code: "undefined-name",
    severity: Severity::Error,
    summary: "a name that nothing defines or loads",
    reason: "The whole file fails when it runs, even if the name is in a branch that is not taken.",
    example: &[("app.yml", "#@ port = 80\nport: #@ prot\nold: #@ port\n")],
};

pub(super) fn check(check: &mut Check<'_>) -> Result<()> {
    let model = check.model;
    for (file, _, term) in model.terms() {
        let code = &model.files[file];
        let TermKind::Undefined(name) = &term.kind else {
            continue;
        };
        if code.may_hide(name) {
            continue;
        }

        let finding = Finding::at(
            &RULE,
            code.locate(term.span),
            format!("`{name}` is not defined"),
        );
        if code.globals.contains_key(name) {
            check.report(finding.help("it is assigned only further down"))?;
        } else if modules::known_name(name).is_ok() {
            check.report(
                finding.help(format!("add `load(\"@ytt:{name}\", \"{name}\")` above it")),
            )?;
        } else if matches!(name.as_str(), "null" | "nil") {
            check.report(finding.instead("None"))?;
        } else {
            let variables = code.variables_at(term.span.start);
            let mut known: Vec<&str> = variables.map(|variable| variable.name.as_str()).collect();
            known.extend(Dialect::YTT.universal_names().map(|name| name as &str));
            check.report_near(finding, name, &known)?;
        }
    }
    Ok(())
}

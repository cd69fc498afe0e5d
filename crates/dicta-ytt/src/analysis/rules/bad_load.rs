//! `bad-load`: a module, a name in it, or a library that is not there.

use dicta_core::{Result, Severity};

use super::Check;
use crate::analysis::code::{Argument, Code, Term, TermKind};
use crate::analysis::layout::Loaded;
use crate::analysis::shape::Shape;
use crate::analysis::{Finding, Rule};
use crate::workspace::FileId;

pub(super) static RULE: Rule = Rule {
    code: "bad-load",
    severity: Severity::Error,
    summary: "a file, a name or a library that cannot be loaded, or files that load each other",
    reason: "A file or a function that is renamed breaks its users, some of which a render may not reach.",
    example: &[
        (
            "app.yml",
            "#@ load(\"helpers.star\", \"lables\")\nlabels: #@ lables\n",
        ),
        ("helpers.star", "labels = {\"app\": \"shop\"}\n"),
    ],
};

pub(super) fn check(check: &mut Check<'_>) -> Result<()> {
    let model = check.model;
    for (file, code) in model.live_files() {
        for (load, loaded) in code.loads.iter().zip(&model.layout.loads[file]) {
            if let Loaded::Missing(error) = loaded {
                check.report(Finding::new(
                    &RULE,
                    error.clone().at(code.locate(load.span)),
                ))?;
            }
        }
    }

    for (file, _, term) in model.terms() {
        match &term.kind {
            TermKind::Loaded { load, name } => check_name(check, file, *load, name, term)?,
            TermKind::Call(callee, arguments)
                if model.shapes(file, *callee) == [Shape::BuiltIn("library.get")] =>
            {
                check_library(check, file, arguments)?;
            }
            _ => {}
        }
    }
    check_cycles(check)
}

fn check_name(
    check: &mut Check<'_>,
    file: usize,
    load: usize,
    name: &str,
    term: &Term,
) -> Result<()> {
    let model = check.model;
    let code = &model.files[file];
    let module_name = &code.loads[load].module;
    let message = format!("`{module_name}` does not define `{name}`");
    let finding = || Finding::at(&RULE, code.locate(term.span), &message);

    match model.layout.loads[file][load] {
        Loaded::Module(module) if module != name => check.report(finding().instead(module)),
        Loaded::File(module) => {
            let module = &model.files[module];
            if module.export(name).is_some() || module.may_hide(name) {
                return Ok(());
            }
            if module.globals.contains_key(name) {
                return check
                    .report(finding().help("it loads that name itself, and does not pass it on"));
            }
            check.report_near(finding(), name, &exported_names(module))
        }
        _ => Ok(()),
    }
}

fn exported_names(module: &Code) -> Vec<&str> {
    let names = module.globals.keys().map(String::as_str);
    names.filter(|name| module.export(name).is_some()).collect()
}

fn check_library(check: &mut Check<'_>, file: usize, arguments: &[Argument]) -> Result<()> {
    let code = &check.model.files[file];
    let Some((name, span)) = arguments
        .first()
        .and_then(|first| Some((code.text_of(first.value)?, first.span)))
    else {
        return Ok(());
    };

    let workspace = &check.context.workspace;
    match workspace.find_library(workspace.directory_of(FileId(file as u32)), name) {
        Ok(_) => Ok(()),
        Err(error) => check.report(Finding::new(&RULE, error.at(code.locate(span)))),
    }
}

/// Reports each `load` that leads back to a file which is being loaded.
fn check_cycles(check: &mut Check<'_>) -> Result<()> {
    let model = check.model;
    let mut is_seen = vec![false; model.files.len()];
    let mut is_open = vec![false; model.files.len()];

    for (start, _) in model.live_files() {
        // The files that are being loaded, each with the number of its next `load`.
        let mut open = vec![(start, 0)];
        while let Some((file, load)) = open.pop() {
            if load == 0 && std::mem::replace(&mut is_seen[file], true) {
                continue;
            }
            let loaded = model.layout.loads[file].get(load);
            is_open[file] = loaded.is_some();
            if loaded.is_some() {
                open.push((file, load + 1));
            }

            match loaded {
                Some(&Loaded::File(module)) if is_open[module] => {
                    let code = &model.files[file];
                    let written = &code.loads[load];
                    let message = format!("loading `{}` leads back to this file", written.module);
                    check.report(Finding::at(&RULE, code.locate(written.span), message))?;
                }
                Some(&Loaded::File(module)) => open.push((module, 0)),
                _ => {}
            }
        }
    }
    Ok(())
}

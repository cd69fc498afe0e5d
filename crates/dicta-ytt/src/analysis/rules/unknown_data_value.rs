//! `unknown-data-value`: a read of a data value that nothing declares.

use dicta_core::{Result, Severity};

use super::Check;
use crate::analysis::code::find_word;
use crate::analysis::declared::ValueId;
use crate::analysis::guards::MissingField;
use crate::analysis::layout::Loaded;
use crate::analysis::shape::Shape;
use crate::analysis::{Finding, Rule};

pub(super) static RULE: Rule = Rule {
    code: "unknown-data-value",
    severity: Severity::Error,
    summary: "a data value that nothing declares; a warning if there is no schema",
    reason: "A render fails only when it reaches the read, which may first happen in production.",
    example: &[
        (
            "app.yml",
            "#@ load(\"@ytt:data\", \"data\")\n#@ if/end data.values.tls:\ntls: #@ data.values.tsl\n",
        ),
        ("schema.yml", "#@data/values-schema\n---\ntls: false\n"),
    ],
};

/// Takes a field that is missing from maps of data values.
pub(super) fn check(check: &mut Check<'_>, missing: &MissingField<'_>) -> Result<()> {
    let model = check.model;
    let name = &missing.field.name;
    let value_of = |owner: &Shape| match *owner {
        Shape::Value(value) => Some(value),
        _ => None,
    };
    let maps: Vec<ValueId> = missing.owners.iter().filter_map(value_of).collect();
    for map in &maps {
        if may_be_given(check, *map, name)? {
            return Ok(());
        }
    }

    let path = match model.declared.path(maps[0]) {
        parent if parent.is_empty() => name.clone(),
        parent => format!("{parent}.{name}"),
    };
    let code = &model.files[missing.file];
    let place = code.locate(code.terms[missing.term].span);

    let finding = if maps
        .iter()
        .all(|map| model.declared.values[*map].is_in_schema)
    {
        Finding::at(
            &RULE,
            place,
            format!("data value `{path}` is not in the schema"),
        )
    } else {
        // Without a schema, whoever renders the project can add any value.
        let mut finding = Finding::at(
            &RULE,
            place,
            format!("nothing sets the data value `{path}`"),
        );
        finding.diagnostic.severity = Severity::Warning;
        finding
    };
    check.report_near(finding, name, &check.members_near(missing))
}

/// Whether code that gives values to the map's library, or a module of that code, has the key.
fn may_be_given(check: &Check<'_>, map: ValueId, key: &str) -> Result<bool> {
    let model = check.model;
    for &giver in &model.flow.givers[model.declared.values[map].library] {
        let modules = model.layout.loads[giver]
            .iter()
            .filter_map(|loaded| match loaded {
                Loaded::File(module) => Some(*module),
                _ => None,
            });
        for file in modules.chain([giver]) {
            let text = model.files[file].source.text();
            check.context.meter.scan(text.len())?;
            if find_word(text, key).is_some() {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

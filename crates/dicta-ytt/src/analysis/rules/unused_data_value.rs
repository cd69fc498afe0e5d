//! `unused-data-value`: a data value that no code reads.

use dicta_core::{Dict, Result, Severity};

use super::Check;
use crate::analysis::code::TermKind;
use crate::analysis::layout::ROOT;
use crate::analysis::model::Model;
use crate::analysis::shape::Shape;
use crate::analysis::{Finding, Rule};

pub(super) static RULE: Rule = Rule {
    code: "unused-data-value",
    severity: Severity::Warning,
    summary: "a data value that no code reads",
    reason: "Whoever sets it expects the output to change, and it does not.",
    example: &[
        (
            "app.yml",
            "#@ load(\"@ytt:data\", \"data\")\nname: #@ data.values.name\nreplicas: 1\n",
        ),
        (
            "schema.yml",
            "#@data/values-schema\n---\nname: shop\nreplicas: 1\n",
        ),
    ],
};

pub(super) fn check(check: &mut Check<'_>) -> Result<()> {
    let model = check.model;
    if model.live_files().any(|(_, code)| !code.errors.is_empty()) {
        return Ok(());
    }
    let (is_read, loose_names) = reads(model);

    // Parents come first, so one pass hands down that a value needs no finding of its own.
    let mut is_settled = model.flow.is_lost.clone();
    for (id, value) in model.declared.values.iter().enumerate() {
        let Some((parent, key)) = &value.parent else {
            // A private library is written for other projects too. If nothing reads any value, the
            // templates are not among the inputs.
            is_settled[id] |= value.library != ROOT || !is_read[id];
            continue;
        };

        is_settled[id] |= is_settled[*parent];
        if is_settled[id] || is_read[id] {
            continue;
        }
        is_settled[id] = true;

        if let (Some(key), Some(place)) = (key, &value.place)
            && !loose_names.contains_key(key.as_str())
        {
            let message = format!("data value `{}` is never read", model.declared.path(id));
            check.report(Finding::at(&RULE, place.clone(), message))?;
        }
    }
    Ok(())
}

/// Whether each data value is read, and the names that a schema's own code reads. A validation
/// gets the values by a way that the analysis does not follow.
fn reads(model: &Model) -> (Vec<bool>, Dict<&str, ()>) {
    let mut is_read = vec![false; model.declared.values.len()];
    let mut loose_names = Dict::new();

    for (file, id, term) in model.terms() {
        for shape in model.shapes(file, id) {
            if let Shape::Value(value) = *shape {
                is_read[value] = true;
            }
        }

        let role = model.files[file].role;
        if let TermKind::Field(field) = &term.kind
            && (role.schema || role.values)
        {
            loose_names.insert(field.name.as_str(), ());
        }
    }
    (is_read, loose_names)
}

//! Rendered documents against Kubernetes schemas, as strictly as the API server takes them.
//!
//! Like the server, it works in two layers. [`structure`] walks a document beside its schema, and
//! knows Kubernetes' own rules on unknown fields, nulls and defaults. At each field, [`constraints`]
//! hands the schema's other keywords to `jsonschema`. So only those parts of a schema are compiled
//! that some field reaches.

mod catalog;
mod constraints;
mod definitions;
mod fault;
mod formats;
mod json;
mod schema;
mod structure;

use dicta_core::{Dict, Result, escape_controls};
use dicta_ytt::analysis::Finding;
use dicta_ytt::check::censor;
use dicta_ytt::trace::{Content, Field};
use serde_json::Value;

use super::Subject;
use super::rules::render_failed;
use super::work::Render;
use crate::ytt::Project;
pub use catalog::Schemas;
use definitions::ResourceKind;
use schema::Schema;
use structure::Validation;

/// Adds the faults of the `documents` that `project` gave to the target's `render`.
pub(super) fn check_output(
    subject: &Subject,
    project: &Project,
    documents: &[Field],
    render: &mut Render,
) {
    let unmatched = &mut render.kinds_without_schema;
    render.in_output =
        findings(subject, project, documents, unmatched).unwrap_or_else(render_failed::findings);
}

fn findings(
    subject: &Subject,
    project: &Project,
    documents: &[Field],
    kinds_without_schema: &mut Vec<String>,
) -> Result<Vec<Finding>> {
    let meter = &subject.host.meter();
    let resources = resources_in(documents);
    let own_definitions = definitions_among(&resources);
    let given = subject.schemas.as_deref();
    let shows_values = project.request.shows_values;
    let mut validation = Validation::new(meter, given, shows_values);

    for (kind, resource) in &resources {
        // What is deployed with a document is newer than what the cluster had.
        let own = own_definitions.iter().rev().find_map(|definition| {
            let mut versions = definitions::in_custom_resource_definition(definition);
            let (_, pointer) = versions.find(|(defined, _)| defined == kind)?;
            Schema::of_custom_resource(definition, &pointer)
        });
        let schema = match (own, given) {
            (None, Some(given)) => given.find(meter, kind)?,
            (own, _) => own,
        };

        match schema {
            Some(schema) => validation.resource(resource, kind, schema)?,
            None if given.is_some() => {
                let name = kind_name(resource, shows_values);
                kinds_without_schema.push(name);
            }
            None => {}
        }
    }

    let mut findings = validation.into_findings();
    censor(meter, project.request.clone(), &mut findings)?;
    Ok(findings)
}

/// The documents that have an `apiVersion` and a `kind`, with each `List` replaced by its items.
fn resources_in(documents: &[Field]) -> Vec<(ResourceKind, &Field)> {
    let mut resources = Vec::new();
    let mut waiting: Vec<&Field> = documents.iter().rev().collect();

    while let Some(document) = waiting.pop() {
        let (Some(api_version), Some(kind)) =
            (text(document, "apiVersion"), text(document, "kind"))
        else {
            continue;
        };
        match document.get("items").map(|items| &items.content) {
            Some(Content::List(items)) if kind == "List" => waiting.extend(items.iter().rev()),
            _ => resources.push((ResourceKind::new(api_version, kind), document)),
        }
    }
    resources
}

/// The CustomResourceDefinitions among `resources` that define another of them. They are often the
/// larger part of an output, so the rest are not converted.
fn definitions_among(resources: &[(ResourceKind, &Field)]) -> Vec<Value> {
    let used: Dict<(&str, &str), ()> = resources
        .iter()
        .map(|(kind, _)| ((&*kind.group, &*kind.kind), ()))
        .collect();
    let is_used = |definition: &Field| {
        let spec = definition.get("spec")?;
        let defined = (text(spec, "group")?, text(spec.get("names")?, "kind")?);
        Some(used.contains_key(&defined))
    };

    resources
        .iter()
        .filter(|(kind, field)| kind.kind == definitions::CRD && is_used(field) == Some(true))
        .map(|(_, field)| json::from_data(&field.to_data()))
        .collect()
}

fn text<'f>(map: &'f Field, key: &str) -> Option<&'f str> {
    map.get(key)?.as_str()
}

/// Such as `apps/v1 Deployment`. A part that code computed may come from a data value.
fn kind_name(resource: &Field, shows_values: bool) -> String {
    let part = |key| {
        let field = resource.get(key)?;
        let is_public = |text: &&str| shows_values || fault::is_literal(field, text);
        field.as_str().filter(is_public)
    };
    let [api_version, kind] = ["apiVersion", "kind"].map(|key| part(key).unwrap_or(fault::HIDDEN));
    escape_controls(&format!("{api_version} {kind}")).into_owned()
}

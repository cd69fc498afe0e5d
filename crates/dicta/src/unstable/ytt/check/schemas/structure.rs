//! Walking a document beside its schema: types, unknown and missing fields, nulls and list types.

use std::collections::HashSet;

use dicta_core::{Data, Diagnostic, Meter, Result, did_you_mean, stack};
use dicta_ytt::analysis::Finding;
use dicta_ytt::trace::{Content, Field};
use serde_json::Value;

use super::constraints::Constraints;
use super::definitions::ResourceKind;
use super::fault::{Position, Step};
use super::schema::{Dialect, Schema};
use super::{Schemas, formats, json};

/// More references than this in a row go round in a circle.
const MAX_REFERENCES: usize = 32;

/// About what a finding takes, with its message and its hint.
const FINDING_BYTES: usize = 512;

/// The validation of one target's output.
pub(super) struct Validation<'v> {
    meter: &'v Meter,
    /// What references point into.
    given: Option<&'v Schemas>,
    constraints: Constraints,
    position: Position<'v>,
    /// Whether the document is of one of Kubernetes' own groups.
    is_built_in: bool,
    findings: Vec<Finding>,
}

impl<'v> Validation<'v> {
    pub(super) fn new(meter: &'v Meter, given: Option<&'v Schemas>, shows_values: bool) -> Self {
        Self {
            meter,
            given,
            constraints: Constraints::default(),
            position: Position {
                kind: String::new(),
                steps: Vec::new(),
                shows_values,
            },
            is_built_in: false,
            findings: Vec::new(),
        }
    }

    pub(super) fn resource(
        &mut self,
        document: &'v Field,
        kind: &ResourceKind,
        schema: Schema<'v>,
    ) -> Result<()> {
        self.position.kind.clone_from(&kind.kind);
        self.is_built_in =
            !schema.is_custom() && (!kind.group.contains('.') || kind.group.ends_with(".k8s.io"));
        self.field(document, schema, false)
    }

    pub(super) fn into_findings(self) -> Vec<Finding> {
        self.findings
    }

    /// `is_open` says that it is an item of a list that preserves unknown fields.
    fn field(&mut self, field: &'v Field, schema: Schema<'v>, is_open: bool) -> Result<()> {
        self.meter.step(1)?;
        let (schema, name) = self.follow_references(schema)?;

        // Where a schema is written out in place, only its two types tell a quantity.
        let mut types = schema.types();
        let is_quantity = name.ends_with(".resource.Quantity")
            || (self.is_built_in && types == ["string", "number"]);
        if is_quantity {
            types = vec!["string", "number"];
        }
        if !types.is_empty() && !types.iter().any(|name| has_type(field, name)) {
            return self.wrong_type(field, &types);
        }

        match &field.content {
            Content::Map(entries) => {
                stack::with_room(|| self.map(field, entries, schema, is_open))?
            }
            Content::List(items) => stack::with_room(|| self.list(items, schema, is_open))?,
            // Go cannot tell this from a field that is left out.
            Content::Scalar(Data::Text(text))
                if text.is_empty() && self.is_built_in && schema.keywords.get("enum").is_some() =>
            {
                return Ok(());
            }
            Content::Scalar(value) => {
                let format = if is_quantity {
                    Some("quantity")
                } else {
                    schema.keywords["format"].as_str()
                };
                if let Some(complaint) = format.and_then(|it| formats::expectation(it, value)) {
                    self.report(self.position.bad_value(field, complaint))?;
                }
            }
        }

        for complaint in self.constraints.broken_by(self.meter, schema, field)? {
            self.report(self.position.bad_value(field, &complaint))?;
        }
        Ok(())
    }

    /// The schema that `schema` stands for, and the last reference on the way to it.
    fn follow_references(&self, mut schema: Schema<'v>) -> Result<(Schema<'v>, &'v str)> {
        let mut name = "";
        for _ in 0..MAX_REFERENCES {
            let (Some(reference), Dialect::Published(file), Some(given)) =
                (schema.reference(), schema.dialect, self.given)
            else {
                return Ok((schema, name));
            };
            name = reference;
            schema = given.resolve(self.meter, file, reference)?;
        }
        Err(Diagnostic::error(format!(
            "the schema `{name}` refers to nothing but itself"
        )))
    }

    fn wrong_type(&mut self, field: &Field, types: &[&str]) -> Result<()> {
        let expected: Vec<_> = types.iter().map(|name| type_in_words(name)).collect();
        let found = type_in_words(type_of(field));
        let complaint = format!("must be {}, but is {found}", expected.join(" or "));

        let mut finding = self.position.bad_value(field, &complaint);
        if types == ["string"] && matches!(type_of(field), "integer" | "number" | "boolean") {
            finding = finding.help("put it in quotes, or in `str(…)`");
        }
        self.report(finding)
    }

    fn map(
        &mut self,
        map: &'v Field,
        entries: &'v [(Data, Field)],
        schema: Schema<'v>,
        is_open: bool,
    ) -> Result<()> {
        let is_resource = self.position.steps.is_empty() || schema.is_embedded_resource();

        for (key, field) in entries {
            let key = json::key(key);
            let property = schema.property(&key);
            let is_implied = is_resource && matches!(&*key, "apiVersion" | "kind" | "metadata");
            let is_metadata = is_implied && key == "metadata";
            self.position
                .steps
                .push(match property.is_some() || is_implied {
                    true => Step::Property(key.clone()),
                    false => Step::OtherKey(key.clone(), field),
                });

            match property.or(schema.other_properties()) {
                None if !is_implied && !is_open && !schema.is_open() => {
                    self.unknown_field(&key, field, schema)?
                }
                // The server drops a null, or puts the default in its place.
                _ if is_null(field) => {}
                inner if is_metadata => self.metadata(field, inner)?,
                Some(inner) => self.field(field, inner, false)?,
                None => {}
            }
            self.position.steps.pop();
        }
        self.missing_fields(map, schema)
    }

    /// A definition can add constraints to `metadata`, but need not name its fields.
    fn metadata(&mut self, field: &'v Field, own: Option<Schema<'v>>) -> Result<()> {
        let is_whole =
            own.is_some_and(|own| own.reference().is_some() || own.property("uid").is_some());
        if !is_whole {
            self.field(field, Schema::of_metadata(), false)?;
        }
        own.map_or(Ok(()), |own| self.field(field, own, !is_whole))
    }

    fn unknown_field(&mut self, key: &str, field: &Field, parent: Schema<'_>) -> Result<()> {
        let mut finding = self.position.bad_key(field, "is an unknown field");

        // A near name would give a hidden one away.
        if self.position.may_show(key, field) {
            let hint = did_you_mean(key, parent.property_names());
            finding.diagnostic = finding.diagnostic.maybe_help(hint);
        }
        self.report(finding)
    }

    fn missing_fields(&mut self, map: &Field, schema: Schema<'_>) -> Result<()> {
        // Generators leave an empty status in what they write, and the server ignores it.
        if matches!(self.position.steps.first(), Some(Step::Property(key)) if key == "status") {
            return Ok(());
        }

        let mut required: Vec<_> = schema
            .list("required")
            .iter()
            .filter_map(Value::as_str)
            .collect();
        if schema.is_embedded_resource() {
            required.extend(["apiVersion", "kind"]);
        }

        for name in required {
            let property = schema.property(name);
            if property.is_some_and(Schema::has_default) {
                continue;
            }
            // A document's own line is often a bare `---`, which tells a reader nothing.
            let kind = map.get("kind").filter(|_| self.position.steps.is_empty());
            match map.get(name) {
                None => self.report(
                    self.position
                        .bad_key(kind.unwrap_or(map), &format!("lacks the field `{name}`")),
                )?,
                Some(field) if is_null(field) && !property.is_some_and(Schema::is_nullable) => {
                    let complaint = format!("needs the field `{name}`, which is null");
                    self.report(self.position.bad_value(field, &complaint))?;
                }
                Some(_) => {}
            }
        }
        Ok(())
    }

    fn list(&mut self, items: &'v [Field], schema: Schema<'v>, is_open: bool) -> Result<()> {
        let Some(inner) = schema.items() else {
            return Ok(());
        };
        // A built-in kind reads a null item as an empty one.
        let takes_null = !schema.is_custom() || inner.is_nullable() || inner.has_default();
        let mut seen = HashSet::new();

        for (index, item) in items.iter().enumerate() {
            self.position.steps.push(Step::Index(index));
            if !(is_null(item) && takes_null) {
                self.field(item, inner, is_open || schema.preserves_unknown_fields())?;
            }

            // For built-in kinds the server only warns, as of a variable that `env` has twice.
            if !self.is_built_in && identity(item, schema, inner).is_some_and(|it| !seen.insert(it))
            {
                self.report(self.position.bad_value(item, "repeats an earlier item"))?;
            }
            self.position.steps.pop();
        }
        Ok(())
    }

    fn report(&mut self, finding: Finding) -> Result<()> {
        self.meter
            .reserve((self.findings.len() + 1) * FINDING_BYTES)?;
        self.findings.push(finding);
        Ok(())
    }
}

/// What no other item of the list may share with `item`, if the list is a set or a map.
fn identity(item: &Field, list: Schema<'_>, inner: Schema<'_>) -> Option<Value> {
    let key_value = |key: &Value| {
        let key = key.as_str()?;
        match item.get(key) {
            Some(field) => Some(json::from_data(&field.to_data())),
            None => inner.property(key)?.keywords.get("default").cloned(),
        }
    };

    match (
        list.keywords["x-kubernetes-list-type"].as_str()?,
        list.list("x-kubernetes-list-map-keys"),
    ) {
        ("set", _) => Some(json::from_data(&item.to_data())),
        ("map", keys) if !keys.is_empty() => keys.iter().map(key_value).collect(),
        _ => None,
    }
}

fn is_null(field: &Field) -> bool {
    matches!(field.content, Content::Scalar(Data::Null))
}

/// The narrowest of JSON Schema's types that `field` has.
fn type_of(field: &Field) -> &'static str {
    match &field.content {
        Content::Map(_) => "object",
        Content::List(_) => "array",
        Content::Scalar(Data::Null) => "null",
        Content::Scalar(Data::Bool(_)) => "boolean",
        Content::Scalar(Data::Int(_) | Data::BigInt(_)) => "integer",
        Content::Scalar(Data::Float(float)) if json::is_whole(*float) => "integer",
        Content::Scalar(Data::Float(_)) => "number",
        Content::Scalar(_) => "string",
    }
}

fn has_type(field: &Field, name: &str) -> bool {
    let own = type_of(field);
    own == name || (own, name) == ("integer", "number")
}

fn type_in_words(name: &str) -> &str {
    match name {
        "object" => "a map",
        "array" => "a list",
        "boolean" => "a boolean",
        "integer" => "an integer",
        "number" => "a number",
        "string" => "a string",
        other => other,
    }
}

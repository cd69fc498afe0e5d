//! A schema as JSON Schema 2020-12, with which an editor can complete and check a values file.
//!
//! A values file holds only some of the values, so no key is required. It must never be refused
//! for something that a render accepts, so a rule that depends on code is only described.

use dicta_core::{Meter, stack};
use dicta_starlark::{Result, Value};

use super::{Type, TypeKind};
use crate::bridge::to_node;
use crate::output::brief;
use crate::tree::{Item, List, Map, Node};
use crate::validation::{Assertion, Check, Validation};

/// The whole document.
pub(crate) fn json_schema(meter: &Meter, schema: &Type) -> Result<Node> {
    let mut keywords = Map::default();
    keywords.set("$schema", "https://json-schema.org/draft/2020-12/schema");
    describe(meter, schema, &mut keywords)?;
    Ok(keywords.into())
}

fn subschema(meter: &Meter, declared: &Type) -> Result<Node> {
    let mut keywords = Map::default();
    stack::with_room(|| describe(meter, declared, &mut keywords))?;
    Ok(keywords.into())
}

fn describe(meter: &Meter, declared: &Type, keywords: &mut Map) -> Result<()> {
    // Whether the rules behind a `when=` apply is only known to a render.
    let validation = declared.validation.as_ref();
    let certain = validation.filter(|validation| validation.when.is_none());

    add_texts(declared, keywords);
    add_type(declared, certain, keywords);
    add_samples(declared, keywords);
    if let Some(validation) = certain {
        add_constraints(meter, declared, validation, keywords)?;
    }

    match &declared.kind {
        TypeKind::Map(fields) => {
            let mut properties = Map::with_capacity(fields.len());
            for (key, field) in fields.iter() {
                properties.insert(property_name(key), subschema(meter, field)?.into());
            }
            keywords.set("properties", properties);
            keywords.set("additionalProperties", false);
        }
        TypeKind::Array(element) => keywords.set("items", subschema(meter, element)?),
        _ => {}
    }
    Ok(())
}

/// The title, and a description that also names every rule.
fn add_texts(declared: &Type, keywords: &mut Map) {
    let documentation = &declared.documentation;
    if !documentation.title.is_empty() {
        keywords.set("title", &*documentation.title);
    }

    let mut lines = Vec::new();
    if !documentation.description.is_empty() {
        lines.push(documentation.description.clone());
    }
    if let Some(validation) = &declared.validation {
        for rule in &validation.rules {
            lines.push(format!("Must be: {}.", rule.description));
        }
    }
    if !lines.is_empty() {
        keywords.set("description", &*lines.join("\n"));
    }
}

fn add_type(declared: &Type, certain: Option<&Validation>, keywords: &mut Map) {
    let refuses_null = certain.is_some_and(Validation::refuses_null);
    match declared.kind.json_type() {
        Some(name) if declared.nullable && !refuses_null => {
            keywords.set("type", list([name.into(), "null".into()]));
        }
        Some(name) => keywords.set("type", name),
        None if refuses_null => {
            let mut null = Map::default();
            null.set("type", "null");
            keywords.set("not", null);
        }
        None => {}
    }

    if declared.documentation.deprecated {
        keywords.set("deprecated", true);
    }
}

/// The default and the examples.
fn add_samples(declared: &Type, keywords: &mut Map) {
    // A map's default would only repeat those of its properties.
    let default = &declared.default.value;
    if !matches!(declared.kind, TypeKind::Map(_)) || *default == Node::Null {
        keywords.set("default", default.clone());
    }

    let examples = &declared.documentation.examples;
    if !examples.is_empty() {
        let values = examples.iter().map(|(_, example)| example.clone());
        keywords.set("examples", list(values));
    }
}

fn add_constraints(
    meter: &Meter,
    declared: &Type,
    validation: &Validation,
    keywords: &mut Map,
) -> Result<()> {
    let kind = &declared.kind;
    for rule in &validation.rules {
        let Check::Known(assertion) = &rule.check else {
            continue;
        };
        match assertion {
            Assertion::Min(bound) => add_bound(meter, "minimum", bound, keywords),
            Assertion::Max(bound) => add_bound(meter, "maximum", bound, keywords),
            Assertion::MinLength(length) => add_length(kind, "min", *length, keywords),
            Assertion::MaxLength(length) => add_length(kind, "max", *length, keywords),
            Assertion::OneOf(choices) => {
                // A map in a values file is only part of the final one.
                let choices = to_node(meter, choices)?;
                let is_map = |item: &Item| matches!(*item.value.resolved(), Node::Map(_));
                if choices.any_item(meter, &is_map)? {
                    continue;
                }

                let may_be_null = declared.nullable || matches!(kind, TypeKind::Any);
                let allows_null = may_be_null && !validation.refuses_null();
                add_choices(&choices, allows_null, keywords);
            }
            _ => {}
        }
    }
    Ok(())
}

/// ytt also orders strings and lists, but JSON Schema bounds only numbers.
fn add_bound(meter: &Meter, keyword: &str, bound: &Value, keywords: &mut Map) {
    if let Ok(number @ (Node::Int(_) | Node::Uint(_) | Node::Float(_))) = to_node(meter, bound) {
        keywords.set(keyword, number);
    }
}

/// `end` is `min` or `max`. Strings and arrays each have a keyword of their own.
fn add_length(kind: &TypeKind, end: &str, length: i64, keywords: &mut Map) {
    let length = Node::Int(length.max(0));
    if matches!(kind, TypeKind::String | TypeKind::Any) {
        keywords.set(&format!("{end}Length"), length.clone());
    }
    if matches!(kind, TypeKind::Array(_) | TypeKind::Any) {
        keywords.set(&format!("{end}Items"), length);
    }
}

/// Null passes every rule but `not_null`, whether or not it is among the choices.
fn add_choices(choices: &Node, allows_null: bool, keywords: &mut Map) {
    let Node::List(choices) = &*choices.resolved() else {
        return;
    };

    let mut allowed: Vec<_> = choices.iter().map(|choice| choice.value.clone()).collect();
    allowed.retain(|choice| *choice != Node::Null);
    if allows_null {
        allowed.push(Node::Null);
    }
    keywords.set("enum", list(allowed));
}

/// JSON has no keys but strings.
fn property_name(key: &Node) -> Node {
    match key {
        Node::Text(_) => key.clone(),
        _ => Node::text(brief(key)),
    }
}

fn list(nodes: impl IntoIterator<Item = Node>) -> List {
    nodes.into_iter().map(Item::from).collect()
}

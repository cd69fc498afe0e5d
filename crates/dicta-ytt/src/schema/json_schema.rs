//! A schema as JSON Schema 2020-12, with which an editor can complete and check a values file.
//!
//! A values file holds only some of the values, so no key is required. It must never be refused
//! for something that a render accepts, so a rule that depends on code is only described.

use dicta_core::{Meter, stack};
use dicta_starlark::{Result, Value};

use super::{Shape, Type};
use crate::bridge::to_node;
use crate::output::brief;
use crate::tree::{Item, List, Map, Node};
use crate::validation::{Assertion, Check, Validation};

pub(crate) fn json_schema(meter: &Meter, schema: &Type) -> Result<Node> {
    let mut map = Map::default();
    map.set("$schema", "https://json-schema.org/draft/2020-12/schema");
    describe(meter, schema, &mut map)?;
    Ok(map.into())
}

fn list(nodes: impl IntoIterator<Item = Node>) -> List {
    nodes.into_iter().map(Item::from).collect()
}

fn describe(meter: &Meter, declared: &Type, map: &mut Map) -> Result<()> {
    let Type {
        shape,
        documentation,
        validation,
        ..
    } = declared;
    let nested = |inner: &Type| {
        let mut map = Map::default();
        stack::with_room(|| describe(meter, inner, &mut map)).map(|()| Node::from(map))
    };
    let rules = validation.iter().flat_map(|validation| &validation.rules);
    let demands: Vec<_> = rules
        .map(|rule| format!("Must be: {}.", rule.description))
        .collect();
    let description = [&documentation.description]
        .into_iter()
        .chain(&demands)
        .filter(|line| !line.is_empty());
    for (key, text) in [
        ("title", documentation.title.clone()),
        (
            "description",
            description.cloned().collect::<Vec<_>>().join("\n"),
        ),
    ] {
        if !text.is_empty() {
            map.set(key, &*text);
        }
    }
    let refuses_null = validation
        .as_ref()
        .is_some_and(|validation| validation.when.is_none() && validation.refuses_null());
    match shape.json_type() {
        Some(name) if declared.nullable && !refuses_null => {
            map.set("type", list([name.into(), "null".into()]))
        }
        Some(name) => map.set("type", name),
        None if refuses_null => map.set(
            "not",
            Map::from_iter([("type".into(), Node::from("null").into())]),
        ),
        None => {}
    }
    if documentation.deprecated {
        map.set("deprecated", true);
    }
    if !matches!(shape, Shape::Map(_)) || declared.default.value == Node::Null {
        map.set("default", declared.default.value.clone());
    }
    if !documentation.examples.is_empty() {
        map.set(
            "examples",
            list(
                documentation
                    .examples
                    .iter()
                    .map(|(_, example)| example.clone()),
            ),
        );
    }
    if let Some(validation) = validation
        .as_ref()
        .filter(|validation| validation.when.is_none())
    {
        constrain(meter, declared, validation, map)?;
    }
    match shape {
        Shape::Map(fields) => {
            let name = |key: &Node| {
                if key.as_text().is_some() {
                    key.clone()
                } else {
                    Node::text(brief(key))
                }
            };
            let properties = fields
                .iter()
                .map(|(key, field)| Ok((name(key), nested(field)?.into())));
            map.set("properties", properties.collect::<Result<Map>>()?);
            map.set("additionalProperties", false);
        }
        Shape::Array(element) => map.set("items", nested(element)?),
        _ => {}
    }
    Ok(())
}

fn constrain(meter: &Meter, declared: &Type, validation: &Validation, map: &mut Map) -> Result<()> {
    let number = |bound: &Value| {
        to_node(meter, bound)
            .ok()
            .filter(|node| matches!(node.kind(), "integer" | "float"))
    };
    let length_keywords = |string, array| match declared.shape {
        Shape::String => vec![string],
        Shape::Array(_) => vec![array],
        Shape::Any => vec![string, array],
        _ => vec![],
    };
    for rule in &validation.rules {
        let Check::Known(assertion) = &rule.check else {
            continue;
        };
        match assertion {
            Assertion::Min(bound) => number(bound)
                .into_iter()
                .for_each(|bound| map.set("minimum", bound)),
            Assertion::Max(bound) => number(bound)
                .into_iter()
                .for_each(|bound| map.set("maximum", bound)),
            Assertion::MinLength(length) => length_keywords("minLength", "minItems")
                .into_iter()
                .for_each(|key| map.set(key, Node::Int(*length.max(&0)))),
            Assertion::MaxLength(length) => length_keywords("maxLength", "maxItems")
                .into_iter()
                .for_each(|key| map.set(key, Node::Int(*length.max(&0)))),
            // A map in a values file is only part of the final one.
            Assertion::OneOf(choices) if !matches!(declared.shape, Shape::Map(_)) => {
                if let Node::List(choices) = &*to_node(meter, choices)?.resolved() {
                    let allows_null = (declared.nullable || matches!(declared.shape, Shape::Any))
                        && !validation.refuses_null();
                    let choices = choices
                        .iter()
                        .map(|choice| choice.value.clone())
                        .filter(|choice| *choice != Node::Null);
                    map.set(
                        "enum",
                        list(choices.chain(allows_null.then_some(Node::Null))),
                    );
                }
            }
            _ => {}
        }
    }
    Ok(())
}

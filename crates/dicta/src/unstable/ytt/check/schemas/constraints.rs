//! The keywords that constrain a value, such as `enum`, `pattern` and `oneOf`. `jsonschema` checks
//! them, but its messages quote the value, so they are worded here.

use std::collections::HashMap;
use std::ptr;

use dicta_core::{Meter, Result};
use dicta_ytt::trace::Field;
use jsonschema::error::ValidationErrorKind as Kind;
use jsonschema::{Draft, PatternOptions, ValidationError, Validator};
use serde_json::{Map, Value};

use super::json;
use super::schema::Schema;

#[rustfmt::skip]
const KEYWORDS: [&str; 20] = [
    "allOf", "anyOf", "oneOf", "not", "enum", "const", "pattern", "format", "minLength", "maxLength",
    "minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum", "multipleOf",
    "minItems", "maxItems", "uniqueItems", "minProperties", "maxProperties",
];

/// The formats that mean the same to JSON Schema and to the API server.
const SHARED_FORMATS: [&str; 4] = ["date-time", "date", "ipv4", "ipv6"];

/// A longer list of choices would bury the message.
const MAX_SHOWN_CHOICES: usize = 12;

/// The validators that have been compiled, by the address of their schemas.
#[derive(Default)]
pub(super) struct Constraints(HashMap<*const Value, Option<Validator>>);

impl Constraints {
    /// Completes "the field …" for each constraint of `schema` that `field` breaks.
    pub(super) fn broken_by(
        &mut self,
        meter: &Meter,
        schema: Schema<'_>,
        field: &Field,
    ) -> Result<Vec<String>> {
        let known = self.0.entry(ptr::from_ref(schema.keywords));
        let Some(validator) = known.or_insert_with(|| compile(schema)) else {
            return Ok(Vec::new());
        };

        meter.check()?;
        let value = json::without_nulls(&field.to_data());
        Ok(validator
            .iter_errors(&value)
            .map(|error| describe(&error))
            .collect())
    }
}

/// There is no validator for a schema with no constraints, nor for one that cannot be compiled,
/// such as with a pattern that only Go reads.
fn compile(schema: Schema<'_>) -> Option<Validator> {
    let is_wanted = |keyword: &str, value: &Value| match keyword {
        "format" => SHARED_FORMATS.iter().any(|format| value == format),
        "oneOf" if schema.is_choice_of_types() => false,
        _ => KEYWORDS.contains(&keyword) && !has_anywhere(value, &|key, _| key == "$ref"),
    };
    let all = schema.keywords.as_object()?.iter();
    let wanted = all.filter(|(keyword, value)| is_wanted(keyword, value));
    let constraints: Map<_, _> = wanted
        .map(|(key, value)| (key.clone(), value.clone()))
        .collect();
    if constraints.is_empty() {
        return None;
    }
    let constraints = Value::Object(constraints);

    // In OpenAPI, as in draft 4, `exclusiveMinimum` is a switch and not a number.
    let is_switch = |key: &str, value: &Value| key.starts_with("exclusiveM") && value.is_boolean();
    let draft = match has_anywhere(&constraints, &is_switch) {
        true => Draft::Draft4,
        false => Draft::Draft7,
    };

    // Like Go's, these patterns take linear time.
    jsonschema::options()
        .with_draft(draft)
        .with_pattern_options(PatternOptions::regex())
        .should_validate_formats(true)
        .build(&constraints)
        .ok()
}

fn has_anywhere(value: &Value, is_it: &impl Fn(&str, &Value) -> bool) -> bool {
    match value {
        Value::Array(items) => items.iter().any(|item| has_anywhere(item, is_it)),
        Value::Object(entries) => entries
            .iter()
            .any(|(key, value)| is_it(key, value) || has_anywhere(value, is_it)),
        _ => false,
    }
}

/// All that it quotes is from the schema.
fn describe(error: &ValidationError<'_>) -> String {
    let demand = match error.kind() {
        Kind::Enum { options } => format!("must be one of {}", choices(options)),
        Kind::Constant { expected_value } => format!("must be {expected_value}"),
        Kind::Pattern { pattern } => format!("must match `{pattern}`"),
        Kind::Format { format } => format!("must have the format `{format}`"),
        Kind::MinLength { limit } => format!("must have a length of at least {limit}"),
        Kind::MaxLength { limit } => format!("must have a length of at most {limit}"),

        Kind::Minimum { limit } => format!("must be at least {limit}"),
        Kind::Maximum { limit } => format!("must be at most {limit}"),
        Kind::ExclusiveMinimum { limit } => format!("must be more than {limit}"),
        Kind::ExclusiveMaximum { limit } => format!("must be less than {limit}"),
        Kind::MultipleOf { multiple_of } => format!("must be a multiple of {multiple_of}"),

        Kind::MinItems { limit } => format!("must have {limit} or more items"),
        Kind::MaxItems { limit } => format!("must have {limit} or fewer items"),
        Kind::UniqueItems => "must not have an item twice".into(),
        Kind::MinProperties { limit } => format!("must have {limit} or more fields"),
        Kind::MaxProperties { limit } => format!("must have {limit} or fewer fields"),
        Kind::Required { property } => format!("must have the field {property}"),

        Kind::AnyOf { .. } | Kind::OneOfNotValid { .. } => {
            "fits none of the forms that it may have".into()
        }
        Kind::OneOfMultipleValid { .. } => {
            "fits more than one of the forms that it must choose from".into()
        }
        _ => format!("breaks its schema's `{}`", error.kind().keyword()),
    };

    if error.instance_path().is_empty() {
        return demand;
    }
    format!("holds a field that {demand}")
}

fn choices(options: &Value) -> String {
    let all = options.as_array().map_or(&[][..], Vec::as_slice);
    let mut shown: Vec<_> = all
        .iter()
        .take(MAX_SHOWN_CHOICES)
        .map(Value::to_string)
        .collect();
    if all.len() > shown.len() {
        shown.push("…".into());
    }
    shown.join(", ")
}

//! The checks that `@ytt:assert` offers, and that validations name by keyword.

use std::ops::RangeInclusive;

use dicta_core::secret;
use dicta_starlark::{self as starlark, BinaryOp, Key, Result, Thread, Value, error};

use crate::bridge::{Record, to_item, to_plain_value};

/// A built-in check, with its argument.
pub(crate) enum Assertion {
    Min(Value),
    Max(Value),
    MinLength(i64),
    MaxLength(i64),
    NotNull,
    /// Of these keys, or else of all.
    OneNotNull(Option<Value>),
    OneOf(Value),
}

/// The argument of `min_len` or `max_len`. As in ytt, a float is cut to a whole number.
pub(crate) fn length_bound(value: &Value) -> Result<i64> {
    if let Some(int) = value.as_int() {
        return Ok(int);
    }
    match value.as_float() {
        Some(float) if float.is_finite() => Ok(float as i64),
        _ => Err(value.wrong_type("a number")),
    }
}

/// `value`, if it has a length and items. A string has only the first.
fn sequence(value: &Value, wanted: &str) -> Result<Value> {
    if value.length().is_none() || value.try_iterate().is_none() {
        return Err(value.wrong_type(wanted));
    }
    Ok(value.clone())
}

/// Fragments, structs and tuples compare as the dicts and lists that they would be as YAML.
fn as_data(thread: &Thread, value: &Value) -> Result<Value> {
    let item = to_item(thread.meter(), value)?;
    if item.is_blank() {
        Ok(Value::NONE)
    } else {
        to_plain_value(thread.meter(), &item.value)
    }
}

impl Assertion {
    /// `keys` is `True` for all the keys of a map, or else a sequence of them.
    pub(crate) fn one_not_null(keys: &Value) -> Result<Self> {
        match keys.as_bool() {
            Some(true) => Ok(Self::OneNotNull(None)),
            Some(false) => Err(error!("one_not_null cannot be False")),
            None => {
                let keys = sequence(keys, "True or a sequence of keys")?;
                Ok(Self::OneNotNull(Some(keys)))
            }
        }
    }

    pub(crate) fn one_of(choices: &Value) -> Result<Self> {
        sequence(choices, "a sequence").map(Self::OneOf)
    }

    /// What a valid value is.
    pub(crate) fn describe(&self) -> String {
        // A rule's bounds are no secret, and exported schemas have this text too.
        let _plain = secret::marking(false);
        match self {
            Self::Min(bound) => format!("a value >= {bound:?}"),
            Self::Max(bound) => format!("a value <= {bound:?}"),
            Self::MinLength(length) => format!("length >= {length}"),
            Self::MaxLength(length) => format!("length <= {length}"),
            Self::NotNull => "not null".into(),
            Self::OneNotNull(None) => "exactly one child that is not null".into(),
            Self::OneNotNull(Some(keys)) => format!("exactly one of {keys:?} not null"),
            Self::OneOf(choices) => format!("one of {choices:?}"),
        }
    }

    /// Fails with what is wrong, in the words that ytt's templates can see through `try_to`.
    pub(crate) fn check(&self, thread: &mut Thread, value: &Value) -> Result<()> {
        match self {
            Self::Min(bound) => check_bound(thread, value, BinaryOp::Ge, bound, "<"),
            Self::Max(bound) => check_bound(thread, value, BinaryOp::Le, bound, ">"),
            Self::MinLength(least) => check_length(value, *least..=i64::MAX),
            Self::MaxLength(most) => check_length(value, 0..=*most),
            Self::NotNull if value.is_none() => Err(error!("fail: value is null")),
            Self::NotNull => Ok(()),
            Self::OneNotNull(keys) => check_one_not_null(thread, value, keys.as_ref()),
            Self::OneOf(choices) => check_one_of(thread, value, choices),
        }
    }

    /// The object that `assert.min(...)` and its kin return.
    pub(crate) fn into_value(self) -> Value {
        let check = Value::function("check", move |thread, args| {
            self.check(thread, args.single()?)?;
            Ok(Value::bool(true))
        });
        Record::opaque(
            "@ytt:assert.assertion",
            starlark::Map::from_iter([("check", check)]),
        )
    }
}

/// `opposite` is the sign that the message has when `relation` does not hold.
fn check_bound(
    thread: &mut Thread,
    value: &Value,
    relation: BinaryOp,
    bound: &Value,
    opposite: &str,
) -> Result<()> {
    let value = as_data(thread, value)?;
    let bound = as_data(thread, bound)?;
    if thread.binary(relation, &value, &bound)?.truth() {
        return Ok(());
    }

    let bound = thread.str(&bound)?;
    Err(error!(
        "fail: value {opposite} {}",
        secret::text(bound.as_str().unwrap_or_default())
    ))
}

fn check_length(value: &Value, allowed: RangeInclusive<i64>) -> Result<()> {
    let Some(length) = value.length() else {
        return Err(error!(
            "len: value of type {} has no len",
            value.type_name()
        ));
    };
    if !allowed.contains(&(length as i64)) {
        return Err(error!("fail: length = {length}"));
    }
    Ok(())
}

fn check_one_of(thread: &mut Thread, value: &Value, choices: &Value) -> Result<()> {
    let value = as_data(thread, value)?;
    let choices = as_data(thread, choices)?;
    if !thread.binary(BinaryOp::In, &value, &choices)?.truth() {
        return Err(error!("fail: not one of allowed values"));
    }
    Ok(())
}

fn check_one_not_null(thread: &mut Thread, value: &Value, keys: Option<&Value>) -> Result<()> {
    let data = as_data(thread, value)?;
    let Some(dict) = data.as_dict() else {
        let found = data.type_name();
        return Err(error!(
            "check: value must be a map or dict, but was '{found}'"
        ));
    };

    // A key that the map lacks counts as null.
    let mut not_null = Vec::new();
    for key in keys.unwrap_or(&data).iterate()? {
        let key = as_data(thread, &key)?;
        if dict
            .entries()
            .get(Key::new(&key)?)
            .is_some_and(|value| !value.is_none())
        {
            not_null.push(key);
        }
    }

    match not_null.len() {
        1 => Ok(()),
        0 if dict.entries().is_empty() => Err(error!("check: value is empty")),
        0 => Err(error!("check: all values are null")),
        _ => {
            let mut keys = Vec::new();
            for key in &not_null {
                let shown = thread.repr(key)?;
                let name = key.as_str().unwrap_or(&shown);
                keys.push(secret::mark(
                    secret::Proof::Name,
                    name,
                    &shown,
                    secret::HIDDEN,
                ));
            }
            Err(error!("check: [{}] are not null", keys.join(", ")))
        }
    }
}

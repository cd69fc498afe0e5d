//! The checks that `@ytt:assert` offers, and that validations name by keyword.

use dicta_starlark::{self as starlark, BinaryOp, Key, Result, Thread, Value, error};

use crate::bridge::{Record, to_item, to_plain_value};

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

/// A float is cut to a whole number.
pub(crate) fn length_bound(value: &Value) -> Result<i64> {
    let whole = value
        .as_float()
        .filter(|float| float.is_finite())
        .map(|float| float as i64);
    value
        .as_int()
        .or(whole)
        .ok_or_else(|| value.wrong_type("a number"))
}

fn sequence(value: &Value, wanted: &str) -> Result<Value> {
    let is_sequence = value.length().is_some() && value.try_iterate().is_some();
    is_sequence
        .then(|| value.clone())
        .ok_or_else(|| value.wrong_type(wanted))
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
    pub(crate) fn one_not_null(keys: &Value) -> Result<Self> {
        match keys.as_bool() {
            Some(true) => Ok(Self::OneNotNull(None)),
            Some(false) => Err(error!("one_not_null cannot be False")),
            None => Ok(Self::OneNotNull(Some(sequence(
                keys,
                "True or a sequence of keys",
            )?))),
        }
    }

    pub(crate) fn one_of(choices: &Value) -> Result<Self> {
        sequence(choices, "a sequence").map(Self::OneOf)
    }

    /// What a valid value is.
    pub(crate) fn describe(&self) -> String {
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
        let mut relate = |op, other: &Value| -> Result<(bool, Value)> {
            let (value, other) = (as_data(thread, value)?, as_data(thread, other)?);
            Ok((
                thread.binary(op, &value, &other)?.truth(),
                thread.str(&other)?,
            ))
        };
        let length = || {
            value
                .length()
                .ok_or_else(|| error!("len: value of type {} has no len", value.type_name()))
        };
        let (holds, otherwise) = match self {
            Self::Min(bound) => relate(BinaryOp::Ge, bound).map(|(holds, bound)| {
                (
                    holds,
                    format!("value < {}", bound.as_str().unwrap_or_default()),
                )
            })?,
            Self::Max(bound) => relate(BinaryOp::Le, bound).map(|(holds, bound)| {
                (
                    holds,
                    format!("value > {}", bound.as_str().unwrap_or_default()),
                )
            })?,
            Self::OneOf(choices) => (
                relate(BinaryOp::In, choices)?.0,
                "not one of allowed values".into(),
            ),
            Self::MinLength(least) => (
                length()? as i64 >= *least,
                format!("length = {}", length()?),
            ),
            Self::MaxLength(most) => (length()? as i64 <= *most, format!("length = {}", length()?)),
            Self::NotNull => (!value.is_none(), "value is null".into()),
            Self::OneNotNull(keys) => return check_one_not_null(thread, value, keys.as_ref()),
        };
        if holds {
            Ok(())
        } else {
            Err(error!("fail: {otherwise}"))
        }
    }

    /// The object that `assert.min(...)` and its kin return.
    pub(crate) fn into_value(self) -> Value {
        let check = Value::function("check", move |thread, args| {
            self.check(thread, args.single()?)
                .map(|()| Value::bool(true))
        });
        Record::opaque(
            "@ytt:assert.assertion",
            starlark::Map::from_iter([("check", check)]),
        )
    }
}

fn check_one_not_null(thread: &mut Thread, value: &Value, keys: Option<&Value>) -> Result<()> {
    let data = as_data(thread, value)?;
    let dict = data.as_dict().ok_or_else(|| {
        error!(
            "check: value must be a map or dict, but was '{}'",
            data.type_name()
        )
    })?;
    let mut set = Vec::new();
    for key in keys.unwrap_or(&data).iterate()? {
        let key = as_data(thread, &key)?;
        if dict
            .entries()
            .get(Key::new(&key)?)
            .is_some_and(|value| !value.is_none())
        {
            set.push(key);
        }
    }
    match set.len() {
        1 => Ok(()),
        0 if dict.entries().is_empty() => Err(error!("check: value is empty")),
        0 => Err(error!("check: all values are null")),
        _ => Err(error!(
            "check: {} are not null",
            thread.repr(&Value::list(set))?
        )),
    }
}

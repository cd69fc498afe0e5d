//! `@ytt:assert`

use dicta_core::{Result, secret};
use dicta_starlark::{Args, Builtin, Callable, Thread, Value};

use super::yaml::yaml_text;
use crate::context::Context;
use crate::validation::{Assertion, length_bound};

pub(super) const FUNCTIONS: &[Builtin] = functions![
    ignoring_named: [
        "assert.equals" => equals,
        "assert.fail" => fail,
        "assert.try_to" => try_to,
        "assert.min" => |_, args| Ok(Assertion::Min(args.single()?).into_value()),
        "assert.max" => |_, args| Ok(Assertion::Max(args.single()?).into_value()),
        "assert.min_len" => min_len,
        "assert.max_len" => max_len,
        "assert.not_null" => not_null,
        "assert.one_not_null" => one_not_null,
        "assert.one_of" => one_of,
    ],
];

/// `assert.equals(expected, actual)` fails unless both are the same as YAML.
fn equals(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let (expected, actual): (&Value, &Value) = args.positional()?;
    let text = |value| yaml_text(thread.meter(), value).map_err(|error| args.blame(error));
    let expected_text = text(expected)?;
    let actual_text = text(actual)?;
    if expected_text == actual_text {
        return Ok(Value::NONE);
    }

    // Templates test for this text with `try_to`, so it is ytt's.
    Err(args.error(format_args!(
        "Not equal:\n(expected type: {})\n{}\n\n(was type: {})\n{}",
        expected.type_name(),
        as_secret(expected, &expected_text),
        actual.type_name(),
        as_secret(actual, &actual_text)
    )))
}

/// The `yaml` of `value`, which is shown if the template spells the value out.
fn as_secret(value: &Value, yaml: &[u8]) -> String {
    let yaml = String::from_utf8_lossy(yaml);
    let spelling = value.as_str().unwrap_or(yaml.trim_end());
    let stand_in = match value.length() {
        Some(length) => format!("<hidden, of length {length}>"),
        None => secret::HIDDEN.into(),
    };
    secret::mark(secret::Proof::Literal, spelling, &yaml, &stand_in)
}

/// `assert.fail(message)` ends the render.
fn fail(_: &mut Thread, args: Args<'_>) -> Result<Value> {
    let message = String::from_utf8_lossy(args.single()?);
    Err(args.error(format_args!("fail: {}", secret::public(&message))))
}

/// `assert.try_to(function)` gives `(result, None)`, or `(None, message)` if the call fails.
fn try_to(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let Callable(function) = args.single()?;

    // The `?` passes on a limit, which no template may catch.
    let pair = match Context::of(thread).attempt(|| thread.call(function, &[], &[]))? {
        Ok(result) => [result, Value::NONE],
        Err(error) => [Value::NONE, Value::str(secret::reveal(&error.message))],
    };
    Ok(Value::tuple(pair))
}

/// `assert.min_len(length)`
fn min_len(_: &mut Thread, args: Args<'_>) -> Result<Value> {
    let length = length_bound(args.single()?).map_err(|error| args.blame(error))?;
    Ok(Assertion::MinLength(length).into_value())
}

/// `assert.max_len(length)`
fn max_len(_: &mut Thread, args: Args<'_>) -> Result<Value> {
    let length = length_bound(args.single()?).map_err(|error| args.blame(error))?;
    Ok(Assertion::MaxLength(length).into_value())
}

/// `assert.not_null()` gives an assertion, and `assert.not_null(value)` checks the value at once.
fn not_null(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let Some(value) = args.single()? else {
        return Ok(Assertion::NotNull.into_value());
    };

    let checked = Assertion::NotNull.check(thread, value);
    checked.map_err(|error| args.blame(error))?;
    Ok(Value::bool(true))
}

/// `assert.one_not_null([keys])` asserts that exactly one of a map's values is set.
fn one_not_null(_: &mut Thread, args: Args<'_>) -> Result<Value> {
    let assertion = match args.single::<Option<&Value>>()? {
        Some(keys) => Assertion::one_not_null(keys).map_err(|error| args.blame(error))?,
        None => Assertion::OneNotNull(None),
    };
    Ok(assertion.into_value())
}

/// `assert.one_of(sequence)` or `assert.one_of(a, b, ...)`
fn one_of(_: &mut Thread, args: Args<'_>) -> Result<Value> {
    let given = args.variadic()?;
    let choices: Value = if given.len() > 1 {
        Value::tuple(given.to_vec())
    } else {
        args.single()?
    };

    let assertion = Assertion::one_of(&choices).map_err(|error| args.blame(error))?;
    Ok(assertion.into_value())
}

//! `@ytt:assert`

use dicta_starlark::{Args, Builtin, Callable, Result, Thread, Value};

use super::formats::yaml_text;
use crate::context::Context;
use crate::validation::{Assertion, length_bound};

pub(crate) const FUNCTIONS: &[Builtin] = functions![
    ignoring_named: [
        "assert.equals" => equals,
        "assert.fail" => fail,
        "assert.try_to" => try_to,
        "assert.min" => |_, args| Ok(Assertion::Min(args.single()?).into_value()),
        "assert.max" => |_, args| Ok(Assertion::Max(args.single()?).into_value()),
        "assert.min_len" => |_, args| made(args, length_bound(args.single()?).map(Assertion::MinLength)),
        "assert.max_len" => |_, args| made(args, length_bound(args.single()?).map(Assertion::MaxLength)),
        "assert.not_null" => not_null,
        "assert.one_not_null" => one_not_null,
        "assert.one_of" => one_of,
    ],
];

/// `assert.equals(expected, actual)` fails unless both are the same as YAML.
fn equals(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let (expected, actual): (&Value, &Value) = args.positional()?;
    let text = |value| yaml_text(thread, value).map_err(|error| args.blame(error));
    let (expected_text, actual_text) = (text(expected)?, text(actual)?);
    if expected_text == actual_text {
        return Ok(Value::NONE);
    }
    Err(args.error(format_args!(
        "Not equal:\n(expected type: {})\n{}\n\n(was type: {})\n{}",
        expected.type_name(),
        String::from_utf8_lossy(&expected_text),
        actual.type_name(),
        String::from_utf8_lossy(&actual_text)
    )))
}

/// `assert.fail(message)` ends the render.
fn fail(_: &mut Thread, args: Args<'_>) -> Result<Value> {
    Err(args.error(format_args!(
        "fail: {}",
        String::from_utf8_lossy(args.single()?)
    )))
}

/// `assert.try_to(function)` gives `(result, None)`, or `(None, message)` if the call fails.
fn try_to(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let Callable(function) = args.single()?;
    Ok(Value::tuple(
        match Context::of(thread).attempt(|| thread.call(function, &[], &[]))? {
            Ok(result) => [result, Value::NONE],
            Err(error) => [Value::NONE, Value::str(&error.message)],
        },
    ))
}

/// `assert.not_null()` gives an assertion, and `assert.not_null(value)` checks the value at once.
fn not_null(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    match args.single()? {
        None => Ok(Assertion::NotNull.into_value()),
        Some(value) => Assertion::NotNull
            .check(thread, value)
            .map(|()| Value::bool(true))
            .map_err(|error| args.blame(error)),
    }
}

/// `assert.one_not_null([keys])` asserts that exactly one of a map's values is set.
fn one_not_null(_: &mut Thread, args: Args<'_>) -> Result<Value> {
    made(
        args,
        args.single::<Option<&Value>>()?
            .map_or(Ok(Assertion::OneNotNull(None)), Assertion::one_not_null),
    )
}

/// `assert.one_of(sequence)` or `assert.one_of(a, b, ...)`
fn one_of(_: &mut Thread, args: Args<'_>) -> Result<Value> {
    match args.variadic()? {
        choices @ [_, _, ..] => made(args, Assertion::one_of(&Value::tuple(choices.to_vec()))),
        _ => made(args, Assertion::one_of(args.single()?)),
    }
}

fn made(args: Args<'_>, assertion: Result<Assertion>) -> Result<Value> {
    assertion
        .map(Assertion::into_value)
        .map_err(|error| args.blame(error))
}

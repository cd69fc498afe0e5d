//! `@ytt:toml`

use ::toml::Value as Toml;
use dicta_core::{Result, secret};
use dicta_starlark::{Args, Builtin, Thread, Value};

use super::{checked_indent, sorted_dict, toml_writer};
use crate::bridge::to_item;

pub(super) const FUNCTIONS: &[Builtin] = functions![
    ignoring_named: ["toml.decode" => decode],
    taking_named: ["toml.encode" => encode],
];

const DEFAULT_INDENT_SPACES: usize = 2;

/// What the `toml` crate takes for a value or a table: its tokens, and two trees.
const BYTES_PER_VALUE: usize = 320;

/// `toml.decode(text)` sorts keys. A date or a time becomes its text.
fn decode(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let text: &str = args.single()?;
    thread.allocate(reading_bytes(text))?;

    match text.parse::<::toml::Table>() {
        Ok(table) => Ok(to_value(&Toml::Table(table))),
        Err(problem) => {
            let offset = problem.span().map_or(0, |span| span.start);
            let breaks = text.bytes().take(offset).filter(|&byte| byte == b'\n');
            let line = breaks.count() + 1;

            // The crate's message can quote keys and numbers of the text.
            let message = secret::mark(
                secret::Proof::None,
                "",
                problem.message(),
                "this is not valid TOML",
            );
            Err(args.error(format_args!("line {line}: {message}")))
        }
    }
}

/// About the memory that reading `text` takes.
///
/// The `toml` crate knows no meter, so it is paid for ahead. TOML has no aliases, so each value and
/// each table has some punctuation of its own in the text.
fn reading_bytes(text: &str) -> usize {
    let values = text.bytes().filter(|byte| b",.\n[{".contains(byte)).count();
    // A string is held by the crate and by the result.
    2 * text.len() + values.saturating_mul(BYTES_PER_VALUE)
}

/// The TOML reader has bounded the depth.
fn to_value(value: &Toml) -> Value {
    match value {
        Toml::String(text) => Value::str(text),
        Toml::Integer(int) => Value::int(*int),
        Toml::Float(float) => Value::float(*float),
        Toml::Boolean(truth) => Value::bool(*truth),
        Toml::Datetime(moment) => moment.to_string().into(),
        Toml::Array(items) => Value::list(items.iter().map(to_value).collect()),
        Toml::Table(table) => {
            let entries = table.iter().map(|(key, value)| (key, to_value(value)));
            sorted_dict(entries.collect())
        }
    }
}

/// `toml.encode(map, indent=2)` sorts keys, and leaves out those whose value is null.
fn encode(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let (indent,) = args.only_named().bind(["indent"])?;
    let value: &Value = args.without_named().single()?;

    // As in ytt, there is no way to ask for no indentation.
    let indent = match checked_indent(args, indent)? {
        0 => DEFAULT_INDENT_SPACES,
        indent => indent,
    };

    let meter = thread.meter();
    let write = || {
        let mut item = to_item(meter, value)?;
        item.detach(meter)?;
        toml_writer::write(meter, &item.value, indent)
    };
    let text = write().map_err(|error| args.blame(error))?;
    thread.new_str(&text)
}

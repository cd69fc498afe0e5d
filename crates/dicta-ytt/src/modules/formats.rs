//! `@ytt:json` and `@ytt:yaml`

use std::borrow::Cow;

use dicta_core::{Data, Source};
use dicta_starlark::{self as starlark, Args, Builtin, Result, Thread, Value};

use crate::Keep;
use crate::bridge::{to_item, to_item_or_documents, to_plain_value};
use crate::context::Context;
use crate::output::{self, JsonStyle};
use crate::template::TreeReader;
use crate::tree::{Node, Origin};

pub(crate) const JSON: &[Builtin] = functions![
    ignoring_named: ["json.decode" => decode_json],
    taking_named: ["json.encode" => encode_json],
];
pub(crate) const YAML: &[Builtin] = functions![
    ignoring_named: ["yaml.encode" => encode_yaml, "yaml.decode" => decode_yaml],
];

/// About the memory that decoding `text` takes. Each value needs a separator, and some room of its own.
pub(crate) fn decoded_size(text: &[u8]) -> usize {
    const BYTES_PER_VALUE: usize = 160;
    2 * text.len() + BYTES_PER_VALUE * text.iter().filter(|byte| b",\n[{".contains(byte)).count()
}

/// The `indent=` of an encoder.
pub(crate) fn indent_of(args: Args<'_>, indent: Option<i64>) -> Result<usize> {
    match indent.unwrap_or(0) {
        indent @ 0..=8 => Ok(indent as usize),
        _ => Err(args.error("indent value must be between 0 and 8")),
    }
}

/// `json.encode(value, indent=0, escape_html=True)` sorts keys.
fn encode_json(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let item = to_item(thread.meter(), args.without_named().single()?)
        .map_err(|error| args.blame(error))?;
    let (indent, escapes_html): (_, Option<bool>) =
        args.only_named().bind(["indent", "escape_html"])?;
    let style = JsonStyle {
        indent: indent_of(args, indent)?,
        escapes_html: escapes_html != Some(false),
        ..JsonStyle::COMPACT
    };
    let mut text = Vec::new();
    output::json(&Context::of(thread), &item, style, &mut text)
        .map_err(|error| args.blame(error))?;
    thread.new_str(&text)
}

/// `json.decode(text)` sorts keys, and makes every number a float.
fn decode_json(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let text = String::from_utf8_lossy(args.single()?);
    thread.allocate(decoded_size(text.as_bytes()))?;
    serde_json::from_str(&without_lone_surrogates(text))
        .map(|data| from_json(&data))
        .map_err(|problem| args.error(problem))
}

/// ytt reads half of a surrogate pair as U+FFFD, where the JSON reader would refuse it.
fn without_lone_surrogates(mut text: Cow<'_, str>) -> Cow<'_, str> {
    let unit = |text: &str, at: usize| {
        u16::from_str_radix(text.get(at..at + 6)?.strip_prefix("\\u")?, 16).ok()
    };
    let mut from = 0;
    while let Some(at) = text
        .as_bytes()
        .get(from..)
        .and_then(|rest| memchr::memchr(b'\\', rest))
        .map(|found| from + found)
    {
        from = at + 2;
        match (unit(&text, at), unit(&text, at + 6)) {
            (Some(0xD800..0xDC00), Some(0xDC00..0xE000)) => from = at + 12,
            (Some(0xD800..0xE000), _) => text.to_mut().replace_range(at..at + 6, "\\ufffd"),
            _ => {}
        }
    }
    text
}

/// The JSON reader has bounded the depth.
fn from_json(data: &Data) -> Value {
    match data {
        Data::Bool(truth) => Value::bool(*truth),
        Data::Int(int) => Value::float(*int as f64),
        Data::BigInt(int) => Value::float(u64::try_from(int).unwrap_or(u64::MAX) as f64),
        Data::Float(float) => Value::float(*float),
        Data::Text(text) => Value::str(text),
        Data::List(items) => Value::list(items.iter().map(from_json).collect()),
        Data::Dict(dict) => sorted_dict(
            dict.iter()
                .map(|(key, value)| (key.as_str().unwrap_or_default(), from_json(value))),
        ),
        _ => Value::NONE,
    }
}

pub(crate) fn sorted_dict<'k>(entries: impl Iterator<Item = (&'k str, Value)>) -> Value {
    let mut entries: Vec<_> = entries.collect();
    entries.sort_unstable_by_key(|(key, _)| *key);
    Value::dict(starlark::Map::from_iter(entries))
}

/// `value` as a YAML stream. It is data for the template, so no flag changes it.
pub(crate) fn yaml_text(thread: &Thread, value: &Value) -> Result<Vec<u8>> {
    let item = to_item_or_documents(thread.meter(), value)?;
    match &*item.value.resolved() {
        Node::Documents(documents) => output::plain_yaml(thread.meter(), documents.iter()),
        _ => output::plain_yaml(thread.meter(), [&item]),
    }
}

/// `yaml.encode(value)` also takes a set of documents.
fn encode_yaml(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    thread.new_str(&yaml_text(thread, args.single()?).map_err(|error| args.blame(error))?)
}

/// `yaml.decode(text)` reads one document as dicts, lists and scalars.
fn decode_yaml(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let text: &[u8] = args.single()?;
    thread.allocate(decoded_size(text))?;
    let read = || {
        let source = Source::from_bytes("the text", text.to_vec())?;
        let mut reader = TreeReader::new(&source, Origin::NONE.source, false, Keep::default());
        match &reader.all_documents()?[..] {
            [document] => Ok(Some((
                reader.node(&document.root)?,
                reader.met_repeated_key,
            ))),
            _ => Ok(None),
        }
    };
    match read() {
        Ok(Some((node, false))) => to_plain_value(thread.meter(), &node),
        Ok(Some((_, true))) => Err(args.error("a map in the text has a key twice")),
        Ok(None) => Err(args
            .error("expected exactly one YAML document")
            .note("comments above the first `---` count as one")),
        // The place of the call is the main one, and that in the text a note.
        Err::<_, starlark::Error>(mut error) => {
            let place = error.location.take();
            Err(args
                .blame(error)
                .note_at(place, "the text that was decoded is wrong here"))
        }
    }
}

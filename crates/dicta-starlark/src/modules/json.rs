//! The `json` module, and writing JSON.

use dicta_core::json::{self, Escapes};

use super::json_reader;
use crate::ops::float_text;
use crate::{Args, Builtin, Namespace, Printer, Result, Thread, Value, View};

pub(crate) fn module() -> Value {
    Namespace::new("json", FUNCTIONS).into()
}

static FUNCTIONS: &[Builtin] = builtins![
    "json.decode" => decode,
    "json.encode" => encode,
    "json.encode_indent" => encode_indent,
    "json.indent" => indent,
];

/// `json.decode(text[, default])` is the value that `text` denotes, or else `default`.
fn decode(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    if args.unnamed().is_empty() {
        return Err(args.error("the text must be given by position"));
    }
    let (text, default): (&[u8], Option<&Value>) = args.bind(["x", "default"])?;
    json_reader::read(thread, text).or_else(|error| match default {
        Some(default) if error.limit.is_none() => Ok(default.clone()),
        _ => Err(args.blame(error)),
    })
}

/// `json.encode(x)` is `x` as compact JSON, with sorted keys.
fn encode(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let mut out = Printer::new(thread);
    write_value(&mut out, args.single()?).map_err(|error| args.blame(error))?;
    out.finish()
}

/// `json.encode_indent(x, *, prefix="", indent="\t")` is `json.indent(json.encode(x), ...)`.
fn encode_indent(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let compact = encode(thread, args.without_named())?;
    write_indented(thread, compact.as_bytes().unwrap_or_default(), args)
}

/// `json.indent(text, *, prefix="", indent="\t")` lays out JSON with one element on each line.
fn indent(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let text = args.without_named().single()?;

    // The layout below takes the text to be valid, so it is read once only to check that.
    json_reader::read(thread, text).map_err(|error| args.blame(error))?;
    write_indented(thread, text, args)
}

/// `json` must be valid.
fn write_indented(thread: &Thread, json: &[u8], args: Args<'_>) -> Result<Value> {
    let (prefix, indent): (Option<&[u8]>, Option<&[u8]>) =
        args.only_named().bind(["prefix", "indent"])?;
    let new_line = |out: &mut Printer<'_>, depth: usize| {
        thread.step(depth)?;
        out.write("\n")?;
        out.write(prefix.unwrap_or_default())?;
        (0..depth).try_for_each(|_| out.write(indent.unwrap_or(b"\t")))
    };

    let mut out = Printer::new(thread);
    let mut rest = json.trim_ascii();
    let mut depth = 0;
    while !rest.is_empty() {
        let (token, after) = rest.split_at(token_length(rest));
        rest = after.trim_ascii_start();
        match token {
            // An empty container stays on its line.
            b"[" | b"{" if rest.starts_with(b"]") || rest.starts_with(b"}") => {
                out.write([token[0], rest[0]])?;
                rest = rest[1..].trim_ascii_start();
            }
            b"[" | b"{" => {
                depth += 1;
                out.write(token)?;
                new_line(&mut out, depth)?;
            }
            b"]" | b"}" => {
                depth -= 1;
                new_line(&mut out, depth)?;
                out.write(token)?;
            }
            b"," => {
                out.write(token)?;
                new_line(&mut out, depth)?;
            }
            b":" => out.write(": ")?,
            _ => out.write(token)?,
        }
    }

    // As in Go, white space at the end is kept.
    out.write(&json[json.trim_ascii_end().len()..])?;
    out.finish()
}

/// The length of the string that starts `json`, or else one byte. The lexer would decode the
/// string, whereas indenting must keep its spelling and any bytes that are not UTF-8.
fn token_length(json: &[u8]) -> usize {
    if json[0] != b'"' {
        return 1;
    }
    let mut at = 1;
    while let Some(&byte) = json.get(at) {
        match byte {
            b'"' => return at + 1,
            b'\\' => at += 2,
            _ => at += 1,
        }
    }
    json.len()
}

fn write_value(out: &mut Printer<'_>, value: &Value) -> Result<()> {
    out.thread().step(1)?;
    match value.view() {
        View::None => out.write("null"),
        View::Bool(truth) => out.write(if truth { "true" } else { "false" }),
        View::Int(_) | View::BigInt(_) => out.repr(value),
        // Even the classic dialect writes every digit here.
        View::Float(float) if float.is_finite() => out.write(float_text::plain(float, false)),
        View::Float(_) => Err(error!("cannot encode non-finite float {value:?}")),
        View::Str(text) => write_string(out, text),
        _ if out.is_inside(value) => Err(error!("cycle in JSON structure")),
        _ => out.deeper(value, |out| write_container(out, value)),
    }
}

/// Says where in a container an error is, unless the message is long already.
fn within(mut error: crate::Error, place: std::fmt::Arguments<'_>) -> crate::Error {
    const LONG_MESSAGE_BYTES: usize = 300;
    if error.limit.is_none() && error.message.len() < LONG_MESSAGE_BYTES {
        error.message = format!("{place}: {}", error.message);
    }
    error
}

fn write_container(out: &mut Printer<'_>, value: &Value) -> Result<()> {
    if let Some(entries) = value.mapping_items(out.thread().meter())? {
        return write_object(out, value, entries);
    }

    if let Some(elements) = value.try_iterate() {
        out.write("[")?;
        for (at, element) in elements.enumerate() {
            out.write(if at == 0 { "" } else { "," })?;
            write_value(out, &element).map_err(|error| {
                within(error, format_args!("at {} index {at}", value.type_name()))
            })?;
        }
        return out.write("]");
    }

    // Any other object, such as a struct, is written by its fields.
    let Some(object) = value.as_object().filter(|object| !object.is_callable()) else {
        return Err(error!("cannot encode {} as JSON", value.type_name()));
    };
    let mut fields = Vec::new();
    for name in object.attr_names() {
        fields.push((Value::str(&name), out.thread().attr(value, &name)?));
    }
    write_object(out, value, fields)
}

fn write_object(
    out: &mut Printer<'_>,
    value: &Value,
    mut entries: Vec<(Value, Value)>,
) -> Result<()> {
    // Keys that are not strings sort first, so the error comes before any member is
    // written.
    entries.sort_by(|(a, _), (b, _)| a.as_bytes().cmp(&b.as_bytes()));

    out.write("{")?;
    for (at, (key, item)) in entries.iter().enumerate() {
        let wrong = || {
            error!(
                "{} has {} key, want string",
                value.type_name(),
                key.type_name()
            )
        };
        out.write(if at == 0 { "" } else { "," })?;
        write_string(out, key.as_bytes().ok_or_else(wrong)?)?;
        out.write(":")?;
        write_value(out, item)
            .map_err(|error| within(error, format_args!("in {} key {key:?}", value.type_name())))?;
    }
    out.write("}")
}

fn write_string(out: &mut Printer<'_>, text: &[u8]) -> Result<()> {
    // starlark-go escapes what is unsafe in HTML only in a string that is not all printable ASCII.
    let is_printable = text.iter().all(|byte| (0x20..0x80).contains(byte));
    let escapes = if is_printable {
        Escapes::MINIMAL
    } else {
        Escapes::GO
    };

    out.write("\"")?;
    json::escape_bytes(text, escapes, |piece| out.write(piece))?;
    out.write("\"")
}

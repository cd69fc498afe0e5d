//! Tcl's lists and dictionaries. Every Tcl value is a string, so reading one takes a shape.

use dicta_core::stack::with_room;
use dicta_core::{Data, Diagnostic, Dict, Meter, Result, Span};
use dicta_tcl::Value;

use super::path::{Path, key_text};
use super::reading::Reading;
use super::shape::{Shape, TclShape};
use super::writing::float_text;

const NAME: &str = "Tcl";

/// The parts of a Tcl string have no places of their own, so errors point at the file's start.
const START: Span = Span { start: 0, end: 0 };

pub(super) fn read(reading: &mut Reading<'_>, shape: Option<&TclShape>) -> Result<Data> {
    Value::metered(reading.meter, || {
        let whole = Value::from(reading.source.text());
        let words = items_of(reading, &whole, Path::Top)?;

        let Some(TclShape(shape)) = shape else {
            let shape = likely_shape(&whole, words.len());
            return read_value(reading, &whole, &shape, Path::Top);
        };
        if matches!(**shape, Shape::List(_) | Shape::Dict(_)) {
            return read_value(reading, &whole, shape, Path::Top);
        }

        // A scalar is written as one word, so that the file's last line break is no part of it.
        match &words[..] {
            [word] => read_value(reading, word, shape, Path::Top),
            _ => Err(reading.error(START, format!("expected one word but got {}", words.len()))),
        }
    })
}

/// A dictionary if the words pair up with no key repeated, and otherwise a list.
fn likely_shape(whole: &Value, word_count: usize) -> Shape {
    match whole.entries() {
        Ok(entries) if 2 * entries.len() == word_count => Shape::Dict(Dict::new()),
        _ => Shape::List(Vec::new()),
    }
}

/// `error`, with the path that tells which part of the file it is about.
fn misread(reading: &Reading<'_>, path: Path<'_>, mut error: Diagnostic) -> Diagnostic {
    if error.limit.is_none() {
        error.message = format!("{}, at {path}", error.message);
    }
    error.at(reading.source.locate(START))
}

fn items_of(reading: &Reading<'_>, list: &Value, path: Path<'_>) -> Result<Vec<Value>> {
    list.items()
        .map_err(|error| misread(reading, path, error.into()))
}

fn read_value(
    reading: &mut Reading<'_>,
    value: &Value,
    shape: &Shape,
    path: Path<'_>,
) -> Result<Data> {
    reading.hold_value(START)?;
    let scalar = match shape {
        Shape::List(shapes) => {
            return reading.nested(START, |reading| read_list(reading, value, shapes, path));
        }
        Shape::Dict(shapes) => {
            return reading.nested(START, |reading| read_dict(reading, value, shapes, path));
        }
        Shape::Text => return reading.text(START, &*value.text()?),
        Shape::Bool => value.truth().map(Data::Bool),
        Shape::Int => value.big_int().map(Data::from),
        // Tcl refuses NaN where it wants a number, but NaN is written and so must be read.
        Shape::Float if value.text()?.eq_ignore_ascii_case("nan") => Ok(Data::Float(f64::NAN)),
        Shape::Float => value.double().map(Data::Float),
    };
    scalar.map_err(|error| misread(reading, path, error.into()))
}

fn read_list(
    reading: &mut Reading<'_>,
    list: &Value,
    shapes: &[Shape],
    path: Path<'_>,
) -> Result<Data> {
    let mut items = Vec::new();
    for (index, item) in items_of(reading, list, path)?.iter().enumerate() {
        let shape = shapes.get(index).or(shapes.last()).unwrap_or(&Shape::Text);
        items.push(read_value(reading, item, shape, Path::Index(&path, index))?);
    }
    Ok(Data::List(items))
}

fn read_dict(
    reading: &mut Reading<'_>,
    dict: &Value,
    shapes: &Dict<String, Shape>,
    path: Path<'_>,
) -> Result<Data> {
    // As a list, since Tcl's own reading of a dictionary would hide a repeated key.
    let words = items_of(reading, dict, path)?;
    let (pairs, []) = words.as_chunks() else {
        let error = Diagnostic::error("missing value to go with key");
        return Err(misread(reading, path, error));
    };

    let mut entries = Dict::new();
    for [key, value] in pairs {
        let stated = shapes.get(&*key.text()?).or_else(|| shapes.get("*"));
        let shape = stated.unwrap_or(&Shape::Text);

        let key = read_value(reading, key, &Shape::Text, path)?;
        let value = read_value(reading, value, shape, Path::Key(&path, &key))?;
        reading
            .insert(&mut entries, START, key, value)
            .map_err(|error| misread(reading, path, error))?;
    }
    Ok(Data::Dict(entries))
}

/// A container is written as its string, and anything else as one word.
pub(super) fn write(data: &Data, meter: &Meter) -> Result<String> {
    Value::metered(meter, || {
        let value = value_of(data, Path::Top)?;
        let words = match data {
            Data::List(_) | Data::Dict(_) => value.items()?,
            _ => vec![value],
        };

        let mut out = String::new();
        for word in words {
            if !out.is_empty() {
                out.push(' ');
            }
            push_word(&mut out, word)?;
            // Each level of nesting can double the backslashes of the one inside it.
            meter.reserve(out.len())?;
        }
        Ok(out + "\n")
    })
}

fn value_of(data: &Data, path: Path<'_>) -> Result<Value> {
    match data {
        Data::Null | Data::Bytes(_) => Err(path.refuse(NAME, data.kind())),
        // Words and not `1` and `0`, so that a person can tell them from integers.
        Data::Bool(truth) => Ok(truth.to_string().into()),
        Data::Float(float) => Ok(float_text(*float, "Inf", "NaN").into()),
        Data::List(items) => with_room(|| list_of(items, path)),
        Data::Dict(dict) => with_room(|| dict_of(dict, path)),
        scalar => Ok(Value::from_data(scalar)?),
    }
}

fn list_of(items: &[Data], path: Path<'_>) -> Result<Value> {
    let word_of = |(index, item)| value_of(item, Path::Index(&path, index));
    items.iter().enumerate().map(word_of).collect()
}

fn dict_of(dict: &Dict<Data, Data>, path: Path<'_>) -> Result<Value> {
    let mut words = Vec::new();
    let mut keys_by_text = Dict::new();

    for (key, value) in dict {
        let path = Path::Key(&path, key);
        let key_word = value_of(key, path)?;
        if let Some(other) = keys_by_text.insert(key_word.text()?.to_string(), key) {
            let what = format!("a key with the same text as {}", key_text(other));
            return Err(path.refuse(NAME, what));
        }
        words.push(key_word);
        words.push(value_of(value, path)?);
    }
    Ok(words.into_iter().collect())
}

/// Reading a file changes or stops at these, so braces around them are not enough.
fn is_lost_in_a_file(character: char) -> bool {
    matches!(character, '\r' | '\0' | '\x1a' | '\u{feff}')
}

fn push_word(out: &mut String, word: Value) -> Result<()> {
    if !word.text()?.contains(is_lost_in_a_file) {
        // A list of one word is that word in Tcl's own quoting.
        out.push_str(&Value::from_iter([word]).text()?);
        return Ok(());
    }

    for character in word.text()?.chars() {
        match character {
            '\r' => out.push_str("\\r"),
            '\n' => out.push_str("\\n"),
            ' ' | '"' | '#' | '$' | ';' | '[' | '\\' | ']' | '{' | '}' => {
                out.extend(['\\', character]);
            }
            _ if character.is_ascii_control() || is_lost_in_a_file(character) => {
                out.push_str(&format!("\\u{:04x}", u32::from(character)));
            }
            _ => out.push(character),
        }
    }
    Ok(())
}

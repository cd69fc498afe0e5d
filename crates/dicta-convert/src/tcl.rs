//! Tcl's lists and dictionaries. Every Tcl value is a string, so reading one takes a [`Shape`].

use std::fmt::Write;
use std::str::FromStr;

use dicta_core::stack::{MAX_NESTING, with_room};
use dicta_core::{Data, Diagnostic, Dict, Meter, Span};
use dicta_tcl::Value;

use crate::Result;
use crate::path::{Path, key_text};
use crate::reading::{BYTES_PER_PART, Reading};
use crate::writing::float_text;

const NAME: &str = "Tcl";

/// What a Tcl string stands for. It is itself written as a Tcl list, such as `dict ports {list int}`.
#[derive(Clone, Debug)]
pub enum Shape {
    /// `text`
    Text,
    /// `int`
    Int,
    /// `float`
    Float,
    /// `bool`
    Bool,
    /// `list SHAPE...`: the shapes of the items in turn. The last is also that of all further items.
    List(Vec<Shape>),
    /// `dict KEY SHAPE...`: the shapes of the values by key. That of `*` is for all other keys.
    Dict(Dict<String, Shape>),
}

impl FromStr for Shape {
    type Err = String;

    fn from_str(text: &str) -> std::result::Result<Self, String> {
        Shape::parse(&Value::from(text), 0).map_err(|fault| fault.message.clone())
    }
}

impl Shape {
    fn parse(shape: &Value, depth: usize) -> Result<Self> {
        if depth > MAX_NESTING {
            return Err(Diagnostic::error(format!(
                "the shape nests more than {MAX_NESTING} deep"
            )));
        }
        let inner = |shape| with_room(|| Self::parse(shape, depth + 1));
        let words = shape.items()?;
        let (kind, rest) = words
            .split_first()
            .map_or((String::new(), &[][..]), |(kind, rest)| {
                (kind.to_string(), rest)
            });
        match (&*kind, rest) {
            ("text", []) => Ok(Self::Text),
            ("int", []) => Ok(Self::Int),
            ("float", []) => Ok(Self::Float),
            ("bool", []) => Ok(Self::Bool),
            ("list", items) => items
                .iter()
                .map(inner)
                .collect::<Result<_>>()
                .map(Self::List),
            ("dict", pairs) if pairs.len().is_multiple_of(2) => {
                let values = pairs
                    .as_chunks()
                    .0
                    .iter()
                    .map(|[key, shape]| Ok((key.to_string(), inner(shape)?)));
                values.collect::<Result<_>>().map(Self::Dict)
            }
            _ => Err(Diagnostic::error(format!(
                "`{shape}` is not one of text, int, float, bool, `list SHAPE...` and `dict KEY SHAPE...`"
            ))),
        }
    }
}

pub(crate) fn read(reading: &mut Reading<'_>, shape: Option<&Shape>) -> Result<Data> {
    Value::metered(reading.meter, || {
        let whole = Value::from(reading.source.text());
        let items = whole
            .items()
            .map_err(|fault| misread(reading, Path::Top, fault.into()))?;
        match (shape, &items[..]) {
            (None, _)
                if whole
                    .entries()
                    .is_ok_and(|entries| 2 * entries.len() == items.len()) =>
            {
                read_value(reading, &whole, &Shape::Dict(Dict::new()), Path::Top)
            }
            (None, _) => read_value(reading, &whole, &Shape::List(Vec::new()), Path::Top),
            (Some(shape @ (Shape::List(_) | Shape::Dict(_))), _) => {
                read_value(reading, &whole, shape, Path::Top)
            }
            (Some(shape), [word]) => read_value(reading, word, shape, Path::Top),
            (Some(_), _) => Err(reading.error(
                Span::at(0),
                format!("expected one word but got {}", items.len()),
            )),
        }
    })
}

/// The parts of a Tcl string have no places of their own, so the path tells which one is meant.
fn misread(reading: &Reading<'_>, path: Path<'_>, mut fault: Diagnostic) -> Diagnostic {
    if fault.limit.is_none() {
        fault.message = format!("{}, at {path}", fault.message);
    }
    fault.at(reading.source.locate(Span::at(0)))
}

fn read_value(
    reading: &mut Reading<'_>,
    value: &Value,
    shape: &Shape,
    path: Path<'_>,
) -> Result<Data> {
    reading.hold(BYTES_PER_PART)?;
    let start = Span::at(0);
    let items = |reading: &Reading<'_>| {
        value
            .items()
            .map_err(|fault| misread(reading, path, fault.into()))
    };
    let scalar = match shape {
        Shape::Text => return reading.text(&*value.text()?),
        Shape::Bool => value.truth().map(Data::Bool),
        Shape::Int => value.big_int().map(Data::from),
        Shape::Float if value.text()?.eq_ignore_ascii_case("nan") => Ok(Data::Float(f64::NAN)),
        Shape::Float => value.double().map(Data::Float),
        Shape::List(shapes) => {
            return reading.nested(start, |reading| {
                let items = items(reading)?;
                let items = items.iter().enumerate().map(|(index, item)| {
                    let shape = shapes.get(index).or(shapes.last()).unwrap_or(&Shape::Text);
                    read_value(reading, item, shape, Path::Index(&path, index))
                });
                items.collect::<Result<_>>().map(Data::List)
            });
        }
        Shape::Dict(shapes) => {
            return reading.nested(start, |reading| {
                read_dict(reading, &items(reading)?, shapes, path)
            });
        }
    };
    scalar.map_err(|fault| misread(reading, path, fault.into()))
}

fn read_dict(
    reading: &mut Reading<'_>,
    items: &[Value],
    shapes: &Dict<String, Shape>,
    path: Path<'_>,
) -> Result<Data> {
    let (pairs, []) = items.as_chunks() else {
        return Err(misread(
            reading,
            path,
            Diagnostic::error("missing value to go with key"),
        ));
    };
    let mut dict = Dict::new();
    for [key, value] in pairs {
        let shape = shapes
            .get(&*key.text()?)
            .or_else(|| shapes.get("*"))
            .unwrap_or(&Shape::Text);
        let key = read_value(reading, key, &Shape::Text, path)?;
        let value = read_value(reading, value, shape, Path::Key(&path, &key))?;
        reading
            .insert(&mut dict, Span::at(0), key, value)
            .map_err(|fault| misread(reading, path, fault))?;
    }
    Ok(Data::Dict(dict))
}

/// A container is written as its string, and anything else as one word.
pub(crate) fn write(data: &Data, meter: &Meter) -> Result<String> {
    Value::metered(meter, || {
        let value = value_of(data, Path::Top)?;
        let words = if matches!(data, Data::List(_) | Data::Dict(_)) {
            value.items()?
        } else {
            vec![value]
        };
        let mut out = String::new();
        for word in words {
            out += if out.is_empty() { "" } else { " " };
            push_word(&mut out, word)?;
            meter.reserve(out.len())?;
        }
        Ok(out + "\n")
    })
}

fn value_of(data: &Data, path: Path<'_>) -> Result<Value> {
    match data {
        Data::Null | Data::Bytes(_) => Err(path.refuse(NAME, data.kind())),
        Data::Bool(truth) => Ok(truth.to_string().into()),
        Data::Float(float) => Ok(float_text(*float, "Inf", "NaN").into()),
        Data::List(items) => with_room(|| {
            items
                .iter()
                .enumerate()
                .map(|(index, item)| value_of(item, Path::Index(&path, index)))
                .collect()
        }),
        Data::Dict(dict) => with_room(|| {
            let (mut words, mut keys) = (Vec::new(), Dict::new());
            for (key, value) in dict {
                let path = Path::Key(&path, key);
                let word = value_of(key, path)?;
                if let Some(other) = keys.insert(word.text()?.to_string(), key) {
                    return Err(path.refuse(
                        NAME,
                        format_args!("a key with the same text as {}", key_text(other)),
                    ));
                }
                words.extend([word, value_of(value, path)?]);
            }
            Ok(words.into_iter().collect())
        }),
        scalar => Ok(Value::from_data(scalar)?),
    }
}

/// Reading a file changes or stops at these, so braces around them are not enough.
fn is_lost_in_a_file(character: char) -> bool {
    matches!(character, '\r' | '\0' | '\x1a' | '\u{feff}')
}

fn push_word(out: &mut String, word: Value) -> Result<()> {
    if !word.text()?.contains(is_lost_in_a_file) {
        *out += &Value::from_iter([word]).text()?;
        return Ok(());
    }
    for character in word.text()?.chars() {
        match character {
            '\r' => *out += "\\r",
            '\n' => *out += "\\n",
            ' ' | '"' | '#' | '$' | ';' | '[' | '\\' | ']' | '{' | '}' => {
                out.extend(['\\', character])
            }
            _ if character.is_ascii_control() || is_lost_in_a_file(character) => {
                let _ = write!(out, "\\u{:04x}", u32::from(character));
            }
            _ => out.push(character),
        }
    }
    Ok(())
}

//! Between CIF's values and the data that crosses to other languages.

use std::fmt;

use dicta_core::{Data, Diagnostic, Dict, Meter, did_you_mean};

use crate::eval::Outcome;
use crate::types::{Field, Type};
use crate::value::{Brief, Entries, Quoted, Value};

/// Tuples and sets become lists, and literals of enumerations become text.
pub(crate) fn to_data(value: &Value, meter: &Meter) -> Outcome<Data> {
    // Data shares nothing, so it takes the whole weight.
    meter.step(value.weight())?;
    meter.reserve(value.weight() as usize * size_of::<Data>())?;
    convert(value, meter)
}

fn convert(value: &Value, meter: &Meter) -> Outcome<Data> {
    let all = |values: &mut dyn Iterator<Item = &Value>| {
        values
            .map(|value| convert(value, meter))
            .collect::<Outcome<_>>()
    };
    Ok(match value {
        Value::Bool(bool) => Data::Bool(*bool),
        Value::Int(int) => Data::Int((*int).into()),
        Value::Real(real) => Data::Float(*real),
        Value::Text(_) | Value::Enum(..) => Data::Text(value.unquoted().to_string()),
        Value::List(items) | Value::Tuple(items) => Data::List(all(&mut items.iter())?),
        Value::Set(members) => Data::List(all(&mut members.keys())?),
        Value::Dict(entries) => {
            meter.reserve(0)?;
            let pairs = entries
                .iter()
                .map(|(key, value)| Ok((convert(key, meter)?, convert(value, meter)?)));
            Data::Dict(pairs.collect::<Outcome<Dict<_, _>>>()?)
        }
        Value::Function(_) | Value::Distribution(_) => {
            return Err(Diagnostic::error(format!(
                "{} is code, and cannot leave CIF as data",
                Brief(value)
            )));
        }
    })
}

/// The way from the top of some data to a part of it. It displays as `$.key[0]`.
#[derive(Clone, Copy)]
pub(crate) enum Path<'a> {
    Top(&'a str),
    Index(&'a Path<'a>, usize),
    Key(&'a Path<'a>, &'a Data),
    /// One of a dictionary's keys itself.
    KeyIn(&'a Path<'a>),
}

impl fmt::Display for Path<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_word = |text: &str| {
            !text.is_empty()
                && text
                    .chars()
                    .all(|char| char.is_ascii_alphanumeric() || char == '_')
        };
        match self {
            Self::Top(name) => f.write_str(name),
            Self::KeyIn(outer) => write!(f, "{outer}[<a key>]"),
            Self::Index(outer, index) => write!(f, "{outer}[{index}]"),
            Self::Key(outer, Data::Text(key)) if is_word(key) => {
                write!(f, "{outer}.{}", Brief(key))
            }
            Self::Key(outer, Data::Text(key)) => write!(f, "{outer}[{}]", Brief(Quoted(key))),
            Self::Key(outer, Data::Int(key)) => write!(f, "{outer}[{key}]"),
            Self::Key(outer, Data::Bool(key)) => write!(f, "{outer}[{key}]"),
            Self::Key(outer, key) => write!(f, "{outer}[<{}>]", key.kind()),
        }
    }
}

/// Turns the data for one purpose, such as an argument, into a value.
pub(crate) struct Importer<'a> {
    /// What messages call the whole.
    pub subject: String,
    pub meter: &'a Meter,
}

impl Importer<'_> {
    pub(crate) fn import(&self, data: &Data, ty: &Type) -> Outcome {
        self.part(data, ty, Path::Top(""))
    }

    fn fault(&self, path: Path<'_>, fault: fmt::Arguments<'_>) -> Diagnostic {
        let place = if matches!(path, Path::Top(_)) {
            String::new()
        } else {
            format!(", at {path},")
        };
        Diagnostic::error(format!("{}{place} {fault}", self.subject))
    }

    fn part(&self, data: &Data, ty: &Type, path: Path<'_>) -> Outcome {
        let size = match data {
            Data::Text(text) => text.len() / Entries::ENTRY_BYTES,
            Data::List(items) => items.len(),
            Data::Dict(entries) => entries.len(),
            _ => 0,
        };
        self.meter.step(1 + size as u64)?;
        self.meter.reserve(size * Entries::ENTRY_BYTES)?;
        self.fitting(data, ty, path)?.ok_or_else(|| {
            let help = match (data, ty) {
                (Data::Text(text), Type::Enum(enumeration)) => {
                    did_you_mean(text, &enumeration.literals)
                }
                _ => None,
            };
            self.fault(
                path,
                format_args!("must have the type `{ty}`, but is {}", describe(data)),
            )
            .maybe_help(help)
        })
    }

    /// The value, unless `data` itself cannot have the type. A part that cannot is an error.
    fn fitting(&self, data: &Data, ty: &Type, path: Path<'_>) -> Outcome<Option<Value>> {
        let parts = |items: &[Data]| {
            let part = |(index, item)| self.part(item, ty.part(index), Path::Index(&path, index));
            items
                .iter()
                .enumerate()
                .map(part)
                .collect::<Outcome<Vec<_>>>()
        };
        Ok(match (data, ty) {
            (Data::Bool(bool), Type::Bool) => Some(Value::Bool(*bool)),
            (Data::Int(int), Type::Int(_)) => i32::try_from(*int)
                .ok()
                .map(Value::Int)
                .filter(|int| int.fits(ty)),
            (Data::Int(int), Type::Real) => Some(Value::Real(*int as f64)),
            (Data::Float(real), Type::Real) => real.is_finite().then_some(Value::Real(real + 0.0)),
            (Data::Text(text), Type::String) => Some(Value::text(text.clone())),
            (Data::Text(text), Type::Enum(enumeration)) => {
                let position = enumeration
                    .literals
                    .iter()
                    .position(|literal| literal == text);
                position.map(|position| Value::Enum(position as u32, enumeration.clone()))
            }
            (Data::List(items), Type::List(_, Some(sizes))) if !sizes.holds(items.len() as i64) => {
                None
            }
            (Data::List(items), Type::List(..)) => Some(Value::list(parts(items)?)),
            (Data::List(items), Type::Set(_)) => Some(Value::set(parts(items)?)),
            (Data::List(items), Type::Tuple(fields)) if items.len() == fields.len() => {
                Some(Value::tuple(parts(items)?))
            }
            (Data::Dict(entries), Type::Tuple(fields)) if entries.len() == fields.len() => {
                let field = |Field { name, ty }: &Field| {
                    let key = Data::Text(name.clone()?);
                    Some(self.part(entries.get(&key)?, ty, Path::Key(&path, &key)))
                };
                fields
                    .iter()
                    .map(field)
                    .collect::<Option<Outcome<_>>>()
                    .transpose()?
                    .map(Value::tuple)
            }
            (Data::Dict(entries), Type::Dict(key_type, value_type)) => {
                let mut imported = Entries::default();
                for (key, value) in entries {
                    let place = Path::Key(&path, key);
                    if !imported.insert(
                        self.part(key, key_type, Path::KeyIn(&path))?,
                        self.part(value, value_type, place)?,
                    ) {
                        return Err(self.fault(
                            place,
                            format_args!("has a key that CIF cannot tell from another"),
                        ));
                    }
                }
                Some(Value::Dict(imported.into()))
            }
            _ => None,
        })
    }
}

fn describe(data: &Data) -> String {
    match data {
        Data::Int(int) => int.to_string(),
        Data::BigInt(int) => Brief(int).to_string(),
        Data::Float(real) => format!("{real:?}"),
        Data::Text(text) => Brief(Quoted(text)).to_string(),
        Data::List(items) => format!("a list of {}", items.len()),
        Data::Null | Data::Bytes(_) => data.kind().into(),
        Data::Bool(_) | Data::Dict(_) => format!("a {}", data.kind()),
    }
}

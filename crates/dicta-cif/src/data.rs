//! Between CIF's values and the data that crosses to other languages.

use std::fmt;

use dicta_core::{Data, Diagnostic, Dict, Meter, did_you_mean};

use crate::eval::Outcome;
use crate::types::{Field, Type};
use crate::value::{Brief, Entries, Quoted, Value};

/// Tuples and sets become lists, and literals of enumerations become text.
pub fn to_data(value: &Value, meter: &Meter) -> Outcome<Data> {
    // Data shares nothing, so it takes the whole weight.
    meter.step(value.weight())?;
    meter.reserve(value.weight() as usize * size_of::<Data>())?;
    convert(value, meter)
}

fn convert(value: &Value, meter: &Meter) -> Outcome<Data> {
    let all = |values: &mut dyn Iterator<Item = &Value>| {
        values.map(|value| convert(value, meter)).collect::<Outcome<_>>()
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
            let pairs = entries.iter().map(|(key, value)| Ok((convert(key, meter)?, convert(value, meter)?)));
            Data::Dict(pairs.collect::<Outcome<Dict<_, _>>>()?)
        }
        Value::Function(_) | Value::Distribution(_) => {
            return Err(Diagnostic::error(format!("{} is code, and cannot leave CIF as data", Brief(value))));
        }
    })
}

/// The way from the top of some data to a part of it. It displays as `$.key[0]`.
#[derive(Clone, Copy)]
pub enum Path<'a> {
    Top(&'a str),
    Index(&'a Path<'a>, usize),
    Key(&'a Path<'a>, &'a Data),
}

impl fmt::Display for Path<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_word = |text: &str| {
            !text.is_empty() && text.chars().all(|char| char.is_ascii_alphanumeric() || char == '_')
        };
        match self {
            Self::Top(name) => f.write_str(name),
            Self::Index(outer, index) => write!(f, "{outer}[{index}]"),
            Self::Key(outer, Data::Text(key)) if is_word(key) => write!(f, "{outer}.{}", Brief(key)),
            Self::Key(outer, Data::Text(key)) => write!(f, "{outer}[{}]", Brief(Quoted(key))),
            Self::Key(outer, Data::Int(key)) => write!(f, "{outer}[{key}]"),
            Self::Key(outer, Data::Bool(key)) => write!(f, "{outer}[{key}]"),
            Self::Key(outer, key) => write!(f, "{outer}[<{}>]", key.kind()),
        }
    }
}

/// The value of type `ty` that `data` stands for.
pub fn from_data(data: &Data, ty: &Type, path: Path<'_>, meter: &Meter) -> Outcome {
    let fault = |found: &dyn fmt::Display| {
        Diagnostic::error(format!("{path} must have the type `{ty}`, but is {found}"))
    };
    let item = |(index, data), ty| from_data(data, ty, Path::Index(&path, index), meter);
    let parts = match data {
        Data::Text(text) => text.len() / Entries::ENTRY_BYTES,
        Data::List(items) => items.len(),
        Data::Dict(entries) => entries.len(),
        _ => 0,
    };
    meter.step(1 + parts as u64)?;
    meter.reserve(parts * Entries::ENTRY_BYTES)?;
    Ok(match (data, ty) {
        (Data::Bool(bool), Type::Bool) => Value::Bool(*bool),
        (Data::Int(int), Type::Int(_)) => i32::try_from(*int)
            .ok()
            .map(Value::Int)
            .filter(|value| value.fits(ty))
            .ok_or_else(|| fault(int))?,
        (Data::Int(int), Type::Real) => Value::Real(*int as f64),
        (Data::Float(real), Type::Real) if real.is_finite() => Value::Real(real + 0.0),
        (Data::Float(real), _) => return Err(fault(&format_args!("{real:?}"))),
        (Data::BigInt(int), _) => return Err(fault(&Brief(int))),
        (Data::Text(text), Type::String) => Value::text(text.clone()),
        (Data::Text(text), Type::Enum(enumeration)) => {
            match enumeration.literals.iter().position(|it| it == text) {
                Some(position) => Value::Enum(position as u32, enumeration.clone()),
                None => {
                    return Err(
                        fault(&Brief(Quoted(text))).maybe_help(did_you_mean(text, &enumeration.literals))
                    );
                }
            }
        }
        (Data::List(items), Type::List(ty, sizes))
            if sizes.is_none_or(|sizes| sizes.holds(items.len() as i64)) =>
        {
            Value::list(items.iter().enumerate().map(|it| item(it, ty)).collect::<Outcome<_>>()?)
        }
        (Data::List(items), Type::Set(ty)) => {
            Value::set(items.iter().enumerate().map(|it| item(it, ty)).collect::<Outcome<Vec<_>>>()?)
        }
        (Data::List(items), Type::Tuple(fields)) if items.len() == fields.len() => Value::tuple(
            items
                .iter()
                .enumerate()
                .zip(fields.iter())
                .map(|(it, field)| item(it, &field.ty))
                .collect::<Outcome<_>>()?,
        ),
        (Data::List(items), _) => return Err(fault(&format_args!("a list of {}", items.len()))),
        (Data::Dict(entries), Type::Tuple(fields)) if entries.len() == fields.len() => {
            let field = |Field { name, ty }: &Field| {
                let key = Data::Text(name.clone().unwrap_or_default());
                let value = entries.get(&key).ok_or_else(|| fault(&"a dictionary with other keys"))?;
                from_data(value, ty, Path::Key(&path, &key), meter)
            };
            Value::tuple(fields.iter().map(field).collect::<Outcome<_>>()?)
        }
        (Data::Dict(entries), Type::Dict(key_type, value_type)) => {
            let mut converted = Entries::default();
            for (key, value) in entries {
                let place = Path::Key(&path, key);
                let key = from_data(key, key_type, Path::Top(&format!("a key of {path}")), meter)?;
                if !converted.insert(key, from_data(value, value_type, place, meter)?) {
                    return Err(Diagnostic::error(format!(
                        "{place} has the same key in CIF as another entry"
                    )));
                }
            }
            Value::Dict(converted.into())
        }
        (Data::Null | Data::Text(_) | Data::Bytes(_), _) => return Err(fault(&data.kind())),
        (Data::Int(int), _) => return Err(fault(int)),
        _ => return Err(fault(&format_args!("a {}", data.kind()))),
    })
}

//! Between CIF's values and the data that crosses to other languages.

use std::fmt;

use dicta_core::{Charge, Data, Diagnostic, Dict, Meter, Result, did_you_mean};

use crate::types::{Field, Range, Type};
use crate::value::{Brief, Entries, Quoted, Value};

/// Tuples and sets become lists, and literals of enumerations become text.
pub(crate) fn to_data(value: &Value, meter: &Meter) -> Result<Data> {
    // Data shares nothing, so it takes the whole weight.
    meter.step(value.weight())?;
    meter.reserve(value.weight() as usize * size_of::<Data>())?;
    convert(value, meter, &mut Charge::default())
}

/// `names` counts the text of literals, which is no part of a value's weight.
fn convert(value: &Value, meter: &Meter, names: &mut Charge) -> Result<Data> {
    Ok(match value {
        Value::Bool(bool) => Data::Bool(*bool),
        Value::Int(int) => Data::Int((*int).into()),
        Value::Real(real) => Data::Float(*real),
        Value::Text(_) => Data::Text(value.unquoted().to_string()),
        Value::Enum(..) => {
            let name = value.unquoted().to_string();
            names.add(meter, name.len())?;
            Data::Text(name)
        }

        Value::List(items) | Value::Tuple(items) => convert_to_list(items.iter(), meter, names)?,
        Value::Set(members) => convert_to_list(members.keys(), meter, names)?,
        Value::Dict(entries) => {
            // Dictionaries count their own tables, which come on top of what was reserved.
            meter.reserve(0)?;
            let pairs = entries.iter().map(|(key, value)| {
                Ok((convert(key, meter, names)?, convert(value, meter, names)?))
            });
            Data::Dict(pairs.collect::<Result<Dict<_, _>>>()?)
        }

        Value::Function(_) | Value::Distribution(_) => {
            let message = format!("{} is code, and cannot leave CIF as data", Brief(value));
            return Err(Diagnostic::error(message));
        }
    })
}

fn convert_to_list<'v>(
    values: impl Iterator<Item = &'v Value>,
    meter: &Meter,
    names: &mut Charge,
) -> Result<Data> {
    let items = values.map(|value| convert(value, meter, names));
    Ok(Data::List(items.collect::<Result<_>>()?))
}

/// The way from the top of some data to a part of it. It displays as `$.key[0]`.
#[derive(Clone, Copy)]
pub(crate) enum DataPath<'a> {
    Top(&'a str),
    Index(&'a DataPath<'a>, usize),
    Key(&'a DataPath<'a>, &'a Data),
    /// One of a dictionary's keys itself.
    KeyIn(&'a DataPath<'a>),
}

impl fmt::Display for DataPath<'_> {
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
    pub(crate) subject: String,
    pub(crate) meter: &'a Meter,
}

impl Importer<'_> {
    pub(crate) fn import(&self, data: &Data, ty: &Type) -> Result<Value> {
        self.part(data, ty, DataPath::Top(""))
    }

    fn error(&self, path: DataPath<'_>, complaint: &str) -> Diagnostic {
        let subject = &self.subject;
        Diagnostic::error(match path {
            DataPath::Top(_) => format!("{subject} {complaint}"),
            _ => format!("{subject}, at {path}, {complaint}"),
        })
    }

    fn part(&self, data: &Data, ty: &Type, path: DataPath<'_>) -> Result<Value> {
        self.meter.step(1)?;
        self.meter.allocate(match data {
            Data::Text(text) => text.len(),
            // A list may become a set.
            Data::List(items) => items.len() * Entries::ENTRY_BYTES,
            Data::Dict(entries) => entries.len() * Entries::ENTRY_BYTES,
            _ => 0,
        })?;
        if let Some(value) = self.fitting(data, ty, path)? {
            return Ok(value);
        }

        let help = match (data, ty) {
            (Data::Text(text), Type::Enum(enumeration)) => {
                did_you_mean(text, &enumeration.literals)
            }
            _ => None,
        };
        let complaint = format!("must have the type `{ty}`, but is {}", describe(data));
        Err(self.error(path, &complaint).maybe_help(help))
    }

    /// The value, unless `data` itself cannot have the type. A part that cannot is an error.
    fn fitting(&self, data: &Data, ty: &Type, path: DataPath<'_>) -> Result<Option<Value>> {
        Ok(match (data, ty) {
            (Data::Bool(bool), Type::Bool) => Some(Value::Bool(*bool)),
            (Data::Int(int), Type::Int(range)) => {
                let fits = range.unwrap_or(Range::INTEGERS).holds(*int);
                fits.then_some(Value::Int(*int as i32))
            }
            (Data::Int(int), Type::Real) => Some(Value::Real(*int as f64)),
            // Adding zero turns -0.0 into 0.0.
            (Data::Float(real), Type::Real) => real.is_finite().then_some(Value::Real(real + 0.0)),
            (Data::Text(text), Type::String) => Some(Value::text(text.clone())),
            (Data::Text(text), Type::Enum(enumeration)) => {
                let position = enumeration.literals.iter().position(|name| name == text);
                position.map(|position| Value::Enum(position as u32, enumeration.clone()))
            }

            (Data::List(items), Type::List(_, Some(sizes))) if !sizes.holds(items.len() as i64) => {
                None
            }
            (Data::List(items), Type::List(..)) => Some(Value::list(self.parts(items, ty, path)?)),
            (Data::List(items), Type::Set(_)) => Some(Value::set(self.parts(items, ty, path)?)),
            (Data::List(items), Type::Tuple(fields)) if items.len() == fields.len() => {
                Some(Value::tuple(self.parts(items, ty, path)?))
            }

            (Data::Dict(entries), Type::Tuple(fields)) if entries.len() == fields.len() => {
                self.named_fields(entries, fields, path)?
            }
            (Data::Dict(entries), Type::Dict(key, value)) => {
                Some(self.dictionary(entries, key, value, path)?)
            }
            _ => None,
        })
    }

    fn parts(&self, items: &[Data], container: &Type, path: DataPath<'_>) -> Result<Vec<Value>> {
        let mut values = Vec::with_capacity(items.len());
        for (index, item) in items.iter().enumerate() {
            values.push(self.part(item, container.part(index), DataPath::Index(&path, index))?);
        }
        Ok(values)
    }

    /// A tuple from a dictionary, unless that lacks one of the fields.
    fn named_fields(
        &self,
        entries: &Dict<Data, Data>,
        fields: &[Field],
        path: DataPath<'_>,
    ) -> Result<Option<Value>> {
        let mut values = Vec::with_capacity(fields.len());
        for field in fields {
            let Some(key) = field.name.clone().map(Data::Text) else {
                return Ok(None);
            };
            let Some(data) = entries.get(&key) else {
                return Ok(None);
            };
            values.push(self.part(data, &field.ty, DataPath::Key(&path, &key))?);
        }
        Ok(Some(Value::tuple(values)))
    }

    fn dictionary(
        &self,
        entries: &Dict<Data, Data>,
        key_type: &Type,
        value_type: &Type,
        path: DataPath<'_>,
    ) -> Result<Value> {
        let mut imported = Entries::default();
        for (key, value) in entries {
            let place = DataPath::Key(&path, key);
            let key = self.part(key, key_type, DataPath::KeyIn(&path))?;
            let value = self.part(value, value_type, place)?;
            // Two lists in another order, for one, may be the same set.
            if !imported.insert(key, value) {
                return Err(self.error(place, "has a key that CIF cannot tell from another"));
            }
        }
        Ok(Value::Dict(imported.into()))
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

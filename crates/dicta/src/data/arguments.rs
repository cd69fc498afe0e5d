//! All the arguments of a call as one Rust value. The crate's front page has the rules.

use dicta_core::{Data, Diagnostic, Dict, did_you_mean};
use serde::Serialize;
use serde::de::{self, DeserializeOwned, DeserializeSeed, Deserializer, Visitor};

use super::deserialize::Read;
use super::{Mismatch, Reader, Retype, to_data};
use crate::{Error, Result};

#[derive(Default)]
pub(crate) struct Arguments {
    pub positional: Vec<Data>,
    pub named: Vec<(String, Data)>,
    pub retype: Option<Retype>,
}

impl Arguments {
    /// The arguments that `value` stands for.
    pub(crate) fn of(value: &impl Serialize) -> Result<Self> {
        Self::from_data(to_data(value)?)
    }

    pub(crate) fn from_data(data: Data) -> Result<Self> {
        let name = |(key, value)| match key {
            Data::Text(name) => Ok((name, value)),
            other => Err(Error::new(format_args!(
                "the name of an argument must be text, not {}",
                other.kind()
            ))),
        };
        Ok(match data {
            Data::Null => Self::default(),
            Data::List(positional) => Self {
                positional,
                ..Self::default()
            },
            Data::Dict(named) => Self {
                named: named.into_iter().map(name).collect::<Result<_>>()?,
                ..Self::default()
            },
            only => Self {
                positional: vec![only],
                ..Self::default()
            },
        })
    }

    /// For a language that has no named arguments.
    pub(crate) fn in_order(self) -> Result<Vec<Data>> {
        let help = "a struct or a map that is one argument needs a tuple around it: `(value,)`";
        self.refuse_names()
            .map_err(|mismatch| Error(mismatch.fault.help(help)))?;
        Ok(self.positional)
    }

    pub(crate) fn read<T: DeserializeOwned>(self) -> Result<T> {
        Ok(T::deserialize(self)?)
    }

    fn refuse_names(&self) -> Read<()> {
        self.named
            .first()
            .map_or(Ok(()), |(name, _)| Err(unexpected(name).into()))
    }

    fn at_most(&self, most: usize) -> Read<()> {
        match self.positional.len() {
            given if given > most => Err(Mismatch::new(format_args!(
                "got {given} arguments by position, want at most {most}"
            ))),
            _ => Ok(()),
        }
    }

    fn list(self, length: usize) -> Read<InOrder> {
        self.refuse_names()?;
        self.at_most(length)?;
        Ok(InOrder {
            rest: self.positional.into_iter(),
            taken: 0,
            length,
            retype: self.retype,
        })
    }

    fn only(self) -> Read<Reader> {
        let mut list = self.list(1)?;
        let only = list
            .rest
            .next()
            .ok_or_else(|| Mismatch::new("argument 1 is missing"))?;
        Ok(Reader::new(only, list.retype))
    }
}

fn unexpected(name: &str) -> Diagnostic {
    Diagnostic::error(format!("unexpected named argument `{name}`"))
}

macro_rules! from_only_argument {
    ($($method:ident($($name:ident: $type:ty),*))*) => {$(
        fn $method<V: Visitor<'de>>(self, $($name: $type,)* visitor: V) -> Read<V::Value> {
            self.only()?.$method($($name,)* visitor)
        }
    )*};
}

impl<'de> Deserializer<'de> for Arguments {
    type Error = Mismatch;

    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        self.list(0).and_then(|_| visitor.visit_unit())
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Read<V::Value> {
        self.deserialize_unit(visitor)
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, length: usize, visitor: V) -> Read<V::Value> {
        visitor.visit_seq(self.list(length)?)
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        _: &str,
        length: usize,
        visitor: V,
    ) -> Read<V::Value> {
        self.deserialize_tuple(length, visitor)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        let length = self.positional.len();
        self.deserialize_tuple(length, visitor)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        self.at_most(0)?;
        let named = self
            .named
            .into_iter()
            .map(|(name, value)| (name.into(), value));
        Reader::new(Data::Dict(named.collect()), self.retype).deserialize_any(visitor)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &str,
        fields: &[&str],
        visitor: V,
    ) -> Read<V::Value> {
        self.at_most(fields.len())?;
        let mut bound: Dict<_, _> = fields
            .iter()
            .map(|&field| field.into())
            .zip(self.positional)
            .collect();
        for (name, value) in self.named {
            if !fields.contains(&&*name) {
                return Err(unexpected(&name)
                    .maybe_help(did_you_mean(&name, fields))
                    .into());
            }
            if bound.insert(Data::from(&*name), value).is_some() {
                return Err(Mismatch::new(format_args!(
                    "the argument `{name}` is given twice"
                )));
            }
        }
        Reader::new(Data::Dict(bound), self.retype).deserialize_any(visitor)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        if self.positional.is_empty() && self.named.is_empty() {
            return visitor.visit_none();
        }
        self.only()?.deserialize_option(visitor)
    }

    from_only_argument! {
        deserialize_any() deserialize_ignored_any() deserialize_identifier() deserialize_bool()
        deserialize_i8() deserialize_i16() deserialize_i32() deserialize_i64() deserialize_i128()
        deserialize_u8() deserialize_u16() deserialize_u32() deserialize_u64() deserialize_u128()
        deserialize_f32() deserialize_f64() deserialize_char() deserialize_str() deserialize_string()
        deserialize_bytes() deserialize_byte_buf() deserialize_newtype_struct(name: &'static str)
        deserialize_enum(name: &'static str, variants: &'static [&'static str])
    }
}

/// Gives `length` arguments, of which the last may have been left out.
struct InOrder {
    rest: std::vec::IntoIter<Data>,
    taken: usize,
    length: usize,
    retype: Option<Retype>,
}

impl<'de> de::SeqAccess<'de> for InOrder {
    type Error = Mismatch;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Read<Option<S::Value>> {
        if self.taken == self.length {
            return Ok(None);
        }
        self.taken += 1;
        let number = self.taken;
        let Some(argument) = self.rest.next() else {
            let left_out = seed.deserialize(Reader::new(Data::Null, None));
            return left_out
                .map(Some)
                .map_err(|_| Mismatch::new(format_args!("argument {number} is missing")));
        };
        seed.deserialize(Reader::new(argument, self.retype))
            .map(Some)
            .map_err(|mut mismatch| {
                if mismatch.fault.limit.is_none() {
                    mismatch.fault.message = format!("argument {number}: {mismatch}");
                }
                mismatch
            })
    }
}

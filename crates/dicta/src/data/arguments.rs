//! All the arguments of a call as one Rust value. The crate's front page has the rules.

use dicta_core::{Data, Diagnostic, Dict, did_you_mean};
use serde::Serialize;
use serde::de::{self, DeserializeOwned, DeserializeSeed, Deserializer, Visitor};

use super::{Mismatch, Reader, Retype, to_data};
use crate::{Error, Result};

/// The arguments of one call, on their way from Rust to a script or the other way.
#[derive(Default)]
pub(crate) struct Arguments {
    pub positional: Vec<Data>,
    pub named: Vec<(String, Data)>,
    /// It is set if they come from a language in which everything is text.
    pub retype: Option<Retype>,
}

impl Arguments {
    /// The arguments that `value` stands for.
    pub(crate) fn of(value: &impl Serialize) -> Result<Self> {
        Self::from_data(to_data(value)?)
    }

    pub(crate) fn from_data(data: Data) -> Result<Self> {
        let mut arguments = Self::default();
        match data {
            Data::Null => {}
            Data::List(items) => arguments.positional = items,
            Data::Dict(entries) => {
                for (key, value) in entries {
                    arguments.named.push((argument_name(key)?, value));
                }
            }
            only => arguments.positional.push(only),
        }
        Ok(arguments)
    }

    /// For a language that has no named arguments.
    pub(crate) fn in_order(self) -> Result<Vec<Data>> {
        let help = "a struct or a map that is one argument needs a tuple around it: `(value,)`";
        self.refuse_names()
            .map_err(|mismatch| Error(mismatch.error.help(help)))?;
        Ok(self.positional)
    }

    /// The arguments as the one Rust value that a closure takes.
    pub(crate) fn read<T: DeserializeOwned>(self) -> Result<T> {
        Ok(T::deserialize(self)?)
    }

    fn refuse_names(&self) -> Result<(), Mismatch> {
        match self.named.first() {
            Some((name, _)) => Err(unexpected(name).into()),
            None => Ok(()),
        }
    }

    fn refuse_more_than(&self, most: usize) -> Result<(), Mismatch> {
        let given = self.positional.len();
        if given > most {
            return Err(Mismatch::new(format_args!(
                "got {given} arguments by position, want at most {most}"
            )));
        }
        Ok(())
    }

    /// The arguments for `length` parameters that have no names.
    fn list(self, length: usize) -> Result<InOrder, Mismatch> {
        self.refuse_names()?;
        self.refuse_more_than(length)?;
        Ok(InOrder {
            rest: self.positional.into_iter(),
            taken: 0,
            length,
            retype: self.retype,
        })
    }

    /// The argument for one parameter that has no name.
    fn only(self) -> Result<Reader, Mismatch> {
        let mut list = self.list(1)?;
        match list.rest.next() {
            Some(only) => Ok(Reader::new(only, list.retype)),
            None => Err(Mismatch::new("argument 1 is missing")),
        }
    }
}

fn argument_name(key: Data) -> Result<String> {
    match key {
        Data::Text(name) => Ok(name),
        other => Err(Error::new(format_args!(
            "the name of an argument must be text, not {}",
            other.kind()
        ))),
    }
}

fn unexpected(name: &str) -> Diagnostic {
    Diagnostic::error(format!("unexpected named argument `{name}`"))
}

/// Implements each method for a type that stands for one argument.
macro_rules! from_only_argument {
    ($($method:ident($($name:ident: $type:ty),*))*) => {$(
        fn $method<V: Visitor<'de>>(
            self,
            $($name: $type,)*
            visitor: V,
        ) -> Result<V::Value, Mismatch> {
            self.only()?.$method($($name,)* visitor)
        }
    )*};
}

impl<'de> Deserializer<'de> for Arguments {
    type Error = Mismatch;

    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        self.list(0)?;
        visitor.visit_unit()
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(
        self,
        _: &str,
        visitor: V,
    ) -> Result<V::Value, Mismatch> {
        self.deserialize_unit(visitor)
    }

    fn deserialize_tuple<V: Visitor<'de>>(
        self,
        length: usize,
        visitor: V,
    ) -> Result<V::Value, Mismatch> {
        visitor.visit_seq(self.list(length)?)
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        _: &str,
        length: usize,
        visitor: V,
    ) -> Result<V::Value, Mismatch> {
        self.deserialize_tuple(length, visitor)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        let length = self.positional.len();
        self.deserialize_tuple(length, visitor)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        self.refuse_more_than(0)?;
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
    ) -> Result<V::Value, Mismatch> {
        self.refuse_more_than(fields.len())?;

        // Arguments by position fill the first fields.
        let names = fields.iter().map(|&field| Data::from(field));
        let mut bound: Dict<_, _> = names.zip(self.positional).collect();

        for (name, value) in self.named {
            if !fields.contains(&&*name) {
                let suggestion = did_you_mean(&name, fields);
                return Err(unexpected(&name).maybe_help(suggestion).into());
            }
            if bound.insert(Data::from(&*name), value).is_some() {
                return Err(Mismatch::new(format_args!(
                    "the argument `{name}` is given twice"
                )));
            }
        }

        // A field that is still missing is for serde to fill or to report.
        Reader::new(Data::Dict(bound), self.retype).deserialize_any(visitor)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        if self.positional.is_empty() && self.named.is_empty() {
            return visitor.visit_none();
        }
        self.only()?.deserialize_option(visitor)
    }

    from_only_argument! {
        deserialize_any() deserialize_ignored_any() deserialize_identifier() deserialize_bool()
        deserialize_i8() deserialize_i16() deserialize_i32() deserialize_i64() deserialize_i128()
        deserialize_u8() deserialize_u16() deserialize_u32() deserialize_u64() deserialize_u128()
        deserialize_f32() deserialize_f64() deserialize_char() deserialize_str()
        deserialize_string() deserialize_bytes() deserialize_byte_buf()
        deserialize_newtype_struct(name: &'static str)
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

    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Mismatch> {
        if self.taken == self.length {
            return Ok(None);
        }
        self.taken += 1;
        let number = self.taken;

        // An argument may be left out if its type takes nothing, as an `Option` does.
        let Some(argument) = self.rest.next() else {
            return match seed.deserialize(Reader::new(Data::Null, None)) {
                Ok(value) => Ok(Some(value)),
                Err(_) => Err(Mismatch::new(format_args!("argument {number} is missing"))),
            };
        };

        match seed.deserialize(Reader::new(argument, self.retype)) {
            Ok(value) => Ok(Some(value)),
            Err(mismatch) if mismatch.error.limit.is_some() => Err(mismatch),
            Err(mut mismatch) => {
                mismatch.error.message = format!("argument {number}: {mismatch}");
                Err(mismatch)
            }
        }
    }
}

//! [`Data`] as any `Deserialize` type.

use dicta_core::stack::{MAX_NESTING, with_room};
use dicta_core::{Data, Diagnostic};
use serde::de::value::MapAccessDeserializer;
use serde::de::{self, DeserializeOwned, DeserializeSeed, Deserializer, IntoDeserializer, Visitor};

use super::Mismatch;

pub(crate) type Read<T> = Result<T, Mismatch>;

/// The kind of value that a Rust type asks for.
#[derive(Clone, Copy)]
pub(crate) enum Wanted {
    Bool,
    Int,
    Float,
    List,
    Dict,
}

/// How a language in which everything is text reads that text as something else.
pub(crate) type Retype = fn(&str, Wanted) -> Result<Data, Diagnostic>;

pub(crate) struct Reader {
    data: Data,
    level: Level,
    is_key: bool,
}

/// What the parts of a container have in common.
#[derive(Clone, Copy)]
struct Level {
    retype: Option<Retype>,
    /// Retyping can go on for ever, since a word is also a list of itself.
    depth: usize,
}

impl Level {
    fn read<'de, S: DeserializeSeed<'de>>(
        self,
        seed: S,
        data: Data,
        is_key: bool,
    ) -> Read<S::Value> {
        if self.depth > MAX_NESTING {
            return Err(Mismatch::new(format_args!(
                "the value nests more than {MAX_NESTING} deep"
            )));
        }
        with_room(|| {
            seed.deserialize(Reader {
                data,
                level: self,
                is_key,
            })
        })
    }
}

impl Reader {
    pub(crate) fn new(data: Data, retype: Option<Retype>) -> Self {
        Self {
            data,
            level: Level { retype, depth: 0 },
            is_key: false,
        }
    }

    pub(crate) fn read<T: DeserializeOwned>(self) -> crate::Result<T> {
        Ok(T::deserialize(self)?)
    }

    fn retyped(mut self, wanted: Wanted) -> Read<Self> {
        match (&self.data, self.level.retype, wanted) {
            (Data::Text(text), Some(retype), _) => self.data = retype(text, wanted)?,
            // `Vec<u8>` asks for a list.
            (Data::Bytes(bytes), _, Wanted::List) => {
                self.data =
                    Data::List(bytes.iter().map(|byte| Data::Int((*byte).into())).collect());
            }
            _ => {}
        }
        Ok(self)
    }

    fn inside(&self) -> Level {
        Level {
            depth: self.level.depth + 1,
            ..self.level
        }
    }
}

macro_rules! retyping {
    ($wanted:ident: $($method:ident($($extra:ty),*))*) => {$(
        fn $method<V: Visitor<'de>>(self, $(_: $extra,)* visitor: V) -> Read<V::Value> {
            self.retyped(Wanted::$wanted)?.deserialize_any(visitor)
        }
    )*};
}

impl<'de> Deserializer<'de> for Reader {
    type Error = Mismatch;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        let level = self.inside();
        match self.data {
            Data::Null => visitor.visit_unit(),
            Data::Bool(truth) => visitor.visit_bool(truth),
            Data::Int(int) => visitor.visit_i64(int),
            Data::BigInt(int) => match (
                u64::try_from(&int),
                i128::try_from(&int),
                u128::try_from(&int),
            ) {
                (Ok(int), _, _) => visitor.visit_u64(int),
                (_, Ok(int), _) => visitor.visit_i128(int),
                (_, _, Ok(int)) => visitor.visit_u128(int),
                _ => Err(Mismatch::new(
                    "serde has no integers beyond 128 bits; pass this one as text",
                )),
            },
            Data::Float(float) => visitor.visit_f64(float),
            Data::Text(text) => visitor.visit_string(text),
            Data::Bytes(bytes) => visitor.visit_byte_buf(bytes),
            Data::List(items) => {
                let length = items.len();
                let mut items = Items {
                    rest: items.into_iter().enumerate(),
                    level,
                };
                let value = visitor.visit_seq(&mut items)?;
                match items.rest.len() {
                    0 => Ok(value),
                    left => Err(de::Error::invalid_length(
                        length,
                        &&*format!("{} items", length - left),
                    )),
                }
            }
            Data::Dict(dict) => visitor.visit_map(Entries::new(dict.into_iter(), level)),
        }
    }

    retyping!(Bool: deserialize_bool());
    retyping!(Int: deserialize_i8() deserialize_i16() deserialize_i32() deserialize_i64() deserialize_i128());
    retyping!(Int: deserialize_u8() deserialize_u16() deserialize_u32() deserialize_u64() deserialize_u128());
    retyping!(Float: deserialize_f32() deserialize_f64());
    retyping!(List: deserialize_seq() deserialize_tuple(usize) deserialize_tuple_struct(&str, usize));
    retyping!(Dict: deserialize_map() deserialize_struct(&str, &[&str]));

    /// A map with text keys, such as that of `serde_json`, can also take numbers and truth values.
    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        match (&self.data, self.is_key) {
            (Data::Int(int), true) => visitor.visit_string(int.to_string()),
            (Data::Bool(truth), true) => visitor.visit_string(truth.to_string()),
            _ => self.deserialize_any(visitor),
        }
    }

    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        self.deserialize_string(visitor)
    }

    fn deserialize_identifier<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        self.deserialize_string(visitor)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        match &self.data {
            Data::Null => visitor.visit_none(),
            Data::Text(text) if text.is_empty() && self.level.retype.is_some() => {
                visitor.visit_none()
            }
            _ => visitor.visit_some(self),
        }
    }

    /// `()` is how a host says that it has no use for a result.
    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        visitor.visit_unit()
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Read<V::Value> {
        visitor.visit_unit()
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        visitor.visit_unit()
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Read<V::Value> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &str,
        variants: &[&str],
        visitor: V,
    ) -> Read<V::Value> {
        let is_name = |text: &str| variants.contains(&text) || !text.contains(char::is_whitespace);
        let this = if self.data.as_str().is_some_and(is_name) {
            self
        } else {
            self.retyped(Wanted::Dict)?
        };
        let level = this.inside();
        match this.data {
            Data::Text(name) => visitor.visit_enum(name.into_deserializer()),
            Data::Dict(dict) if dict.len() == 1 => visitor.visit_enum(MapAccessDeserializer::new(
                Entries::new(dict.into_iter(), level),
            )),
            other => Err(de::Error::invalid_type(
                de::Unexpected::Other(other.kind()),
                &visitor,
            )),
        }
    }

    serde::forward_to_deserialize_any!(char bytes byte_buf);
}

struct Items {
    rest: std::iter::Enumerate<std::vec::IntoIter<Data>>,
    level: Level,
}

impl<'de> de::SeqAccess<'de> for Items {
    type Error = Mismatch;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Read<Option<S::Value>> {
        let Some((index, item)) = self.rest.next() else {
            return Ok(None);
        };
        self.level
            .read(seed, item, false)
            .map(Some)
            .map_err(|fault| fault.at_index(index))
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.rest.len())
    }
}

struct Entries<I> {
    rest: I,
    /// The entry whose key was read last.
    current: (Data, Data),
    level: Level,
}

impl<I> Entries<I> {
    fn new(rest: I, level: Level) -> Self {
        Self {
            rest,
            current: Default::default(),
            level,
        }
    }
}

impl<'de, I: Iterator<Item = (Data, Data)>> de::MapAccess<'de> for Entries<I> {
    type Error = Mismatch;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Read<Option<S::Value>> {
        let Some(entry) = self.rest.next() else {
            return Ok(None);
        };
        self.current = entry;
        self.level
            .read(seed, self.current.0.clone(), true)
            .map(Some)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Read<S::Value> {
        let (key, value) = std::mem::take(&mut self.current);
        self.level
            .read(seed, value, false)
            .map_err(|fault| fault.at_key(&key))
    }
}

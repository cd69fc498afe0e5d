//! [`Data`] as any `Deserialize` type.

use dicta_core::stack::{MAX_NESTING, with_room};
use dicta_core::{BigInt, Data, Diagnostic};
use serde::de::value::MapAccessDeserializer;
use serde::de::{self, DeserializeOwned, DeserializeSeed, Deserializer, IntoDeserializer, Visitor};

use super::Mismatch;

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

/// Hands one value to a `Deserialize` type.
pub(crate) struct Reader {
    data: Data,
    level: Level,
    /// Whether the value is the key of a dictionary.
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
    /// Reads one part of the container.
    fn read<'de, S: DeserializeSeed<'de>>(
        self,
        seed: S,
        data: Data,
        is_key: bool,
    ) -> Result<S::Value, Mismatch> {
        if self.depth > MAX_NESTING {
            return Err(Mismatch::too_deep());
        }

        let reader = Reader {
            data,
            level: self,
            is_key,
        };
        with_room(|| seed.deserialize(reader))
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

    /// The same value as the `wanted` kind, if it can be read as that.
    fn retyped(mut self, wanted: Wanted) -> Result<Self, Mismatch> {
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

/// Implements each method by first reading text as the wanted kind.
macro_rules! retyping {
    ($wanted:ident: $($method:ident($($extra:ty),*))*) => {$(
        fn $method<V: Visitor<'de>>(self, $(_: $extra,)* visitor: V) -> Result<V::Value, Mismatch> {
            self.retyped(Wanted::$wanted)?.deserialize_any(visitor)
        }
    )*};
}

impl<'de> Deserializer<'de> for Reader {
    type Error = Mismatch;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        let level = self.inside();
        match self.data {
            Data::Null => visitor.visit_unit(),
            Data::Bool(truth) => visitor.visit_bool(truth),
            Data::Int(int) => visitor.visit_i64(int),
            Data::BigInt(int) => visit_big_int(&int, visitor),
            Data::Float(float) => visitor.visit_f64(float),
            Data::Text(text) => visitor.visit_string(text),
            Data::Bytes(bytes) => visitor.visit_byte_buf(bytes),
            Data::List(items) => visit_list(items, level, visitor),
            Data::Dict(dict) => visitor.visit_map(Entries::new(dict.into_iter(), level)),
        }
    }

    retyping!(Bool: deserialize_bool());
    retyping!(Int: deserialize_i8() deserialize_i16() deserialize_i32() deserialize_i64());
    retyping!(Int: deserialize_u8() deserialize_u16() deserialize_u32() deserialize_u64());
    retyping!(Int: deserialize_i128() deserialize_u128());
    retyping!(Float: deserialize_f32() deserialize_f64());
    retyping!(List: deserialize_seq() deserialize_tuple(usize));
    retyping!(List: deserialize_tuple_struct(&str, usize));
    retyping!(Dict: deserialize_map() deserialize_struct(&str, &[&str]));

    /// A map with text keys, such as that of `serde_json`, can also take numbers and truth values.
    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        match &self.data {
            Data::Int(int) if self.is_key => visitor.visit_string(int.to_string()),
            Data::Bool(truth) if self.is_key => visitor.visit_string(truth.to_string()),
            _ => self.deserialize_any(visitor),
        }
    }

    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        self.deserialize_string(visitor)
    }

    fn deserialize_identifier<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        self.deserialize_string(visitor)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        match &self.data {
            Data::Null => visitor.visit_none(),
            // Where everything is text, the empty string is the only way to say nothing.
            Data::Text(text) if text.is_empty() && self.level.retype.is_some() => {
                visitor.visit_none()
            }
            _ => visitor.visit_some(self),
        }
    }

    /// `()` is how a host says that it has no use for a result.
    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        visitor.visit_unit()
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(
        self,
        _: &str,
        visitor: V,
    ) -> Result<V::Value, Mismatch> {
        visitor.visit_unit()
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        visitor.visit_unit()
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &str,
        visitor: V,
    ) -> Result<V::Value, Mismatch> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &str,
        variants: &[&str],
        visitor: V,
    ) -> Result<V::Value, Mismatch> {
        // Where everything is text, `Circle 2` is a variant with its content, and one word a name.
        let is_name = |text: &str| variants.contains(&text) || !text.contains(char::is_whitespace);
        let this = if self.data.as_str().is_some_and(is_name) {
            self
        } else {
            self.retyped(Wanted::Dict)?
        };

        let level = this.inside();
        match this.data {
            Data::Text(name) => visitor.visit_enum(name.into_deserializer()),
            Data::Dict(dict) if dict.len() == 1 => {
                let entry = Entries::new(dict.into_iter(), level);
                visitor.visit_enum(MapAccessDeserializer::new(entry))
            }
            other => Err(de::Error::invalid_type(
                de::Unexpected::Other(other.kind()),
                &visitor,
            )),
        }
    }

    serde::forward_to_deserialize_any!(char bytes byte_buf);
}

/// Gives `int` as the narrowest type that holds it, since few visitors take 128 bits.
fn visit_big_int<'de, V: Visitor<'de>>(int: &BigInt, visitor: V) -> Result<V::Value, Mismatch> {
    if let Ok(int) = u64::try_from(int) {
        visitor.visit_u64(int)
    } else if let Ok(int) = i128::try_from(int) {
        visitor.visit_i128(int)
    } else if let Ok(int) = u128::try_from(int) {
        visitor.visit_u128(int)
    } else {
        Err(Mismatch::new(
            "serde has no integers beyond 128 bits; pass this one as text",
        ))
    }
}

fn visit_list<'de, V: Visitor<'de>>(
    items: Vec<Data>,
    level: Level,
    visitor: V,
) -> Result<V::Value, Mismatch> {
    let length = items.len();
    let mut items = Items {
        rest: items.into_iter().enumerate(),
        level,
    };
    let value = visitor.visit_seq(&mut items)?;

    // A tuple stops when it is full, and the rest must not be lost in silence.
    let taken = length - items.rest.len();
    if taken < length {
        let expected = format!("{taken} items");
        return Err(de::Error::invalid_length(length, &expected.as_str()));
    }
    Ok(value)
}

/// The items of a list that are still to be read, with their positions.
struct Items {
    rest: std::iter::Enumerate<std::vec::IntoIter<Data>>,
    level: Level,
}

impl<'de> de::SeqAccess<'de> for Items {
    type Error = Mismatch;

    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Mismatch> {
        let Some((index, item)) = self.rest.next() else {
            return Ok(None);
        };
        self.level
            .read(seed, item, false)
            .map(Some)
            .map_err(|error| error.at_index(index))
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.rest.len())
    }
}

/// The entries of a dictionary that are still to be read.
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

    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Mismatch> {
        let Some(entry) = self.rest.next() else {
            return Ok(None);
        };

        // The key is kept for the path of an error in its value.
        self.current = entry;
        self.level
            .read(seed, self.current.0.clone(), true)
            .map(Some)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Mismatch> {
        let (key, value) = std::mem::take(&mut self.current);
        self.level
            .read(seed, value, false)
            .map_err(|error| error.at_key(&key))
    }
}

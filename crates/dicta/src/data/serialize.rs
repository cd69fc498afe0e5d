//! Any `Serialize` type as [`Data`]. Enums take the form that they have in JSON.

use dicta_core::stack::{MAX_NESTING, with_room};
use dicta_core::{Data, Dict};
use serde::ser::{self, Serialize};

use super::Mismatch;

type Built<T = Data> = Result<T, Mismatch>;

#[derive(Clone, Copy, Default)]
pub(crate) struct Builder {
    depth: usize,
}

impl Builder {
    fn part(self, value: &(impl Serialize + ?Sized)) -> Built {
        if self.depth == MAX_NESTING {
            return Err(Mismatch::new(format_args!(
                "the value nests more than {MAX_NESTING} deep"
            )));
        }
        with_room(|| {
            value.serialize(Self {
                depth: self.depth + 1,
            })
        })
    }

    fn container<P: Default>(self, variant: Option<&'static str>) -> Built<Container<P>> {
        Ok(Container {
            builder: self,
            variant,
            parts: P::default(),
            key: Data::Null,
        })
    }
}

fn tagged(variant: Option<&str>, data: Data) -> Data {
    match variant {
        Some(name) => Data::Dict(Dict::from_iter([(name.into(), data)])),
        None => data,
    }
}

/// A list or a dictionary that is being filled.
pub(crate) struct Container<P> {
    builder: Builder,
    variant: Option<&'static str>,
    parts: P,
    /// The key whose value comes next.
    key: Data,
}

type List = Container<Vec<Data>>;
type Map = Container<Dict<Data, Data>>;

macro_rules! scalars {
    ($($method:ident: $type:ty => $wide:ty),* $(,)?) => {$(
        fn $method(self, value: $type) -> Built {
            Ok(<$wide>::from(value).into())
        }
    )*};
}

impl ser::Serializer for Builder {
    type Ok = Data;
    type Error = Mismatch;
    type SerializeSeq = List;
    type SerializeTuple = List;
    type SerializeTupleStruct = List;
    type SerializeTupleVariant = List;
    type SerializeMap = Map;
    type SerializeStruct = Map;
    type SerializeStructVariant = Map;

    scalars! {
        serialize_i8: i8 => i64, serialize_i16: i16 => i64, serialize_i32: i32 => i64, serialize_i64: i64 => i64,
        serialize_u8: u8 => i64, serialize_u16: u16 => i64, serialize_u32: u32 => i64, serialize_u64: u64 => u64,
        serialize_i128: i128 => i128, serialize_u128: u128 => u128, serialize_f64: f64 => f64,
        serialize_bool: bool => bool, serialize_char: char => String, serialize_str: &str => String,
    }

    /// By its digits, so that 0.1 does not become 0.10000000149011612.
    fn serialize_f32(self, value: f32) -> Built {
        Ok(Data::Float(
            value.to_string().parse().unwrap_or(value.into()),
        ))
    }

    fn serialize_bytes(self, value: &[u8]) -> Built {
        Ok(Data::Bytes(value.to_vec()))
    }

    fn serialize_none(self) -> Built {
        Ok(Data::Null)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Built {
        value.serialize(self)
    }

    fn serialize_unit(self) -> Built {
        Ok(Data::Null)
    }

    fn serialize_unit_struct(self, _: &str) -> Built {
        Ok(Data::Null)
    }

    fn serialize_unit_variant(self, _: &str, _: u32, variant: &str) -> Built {
        Ok(variant.into())
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: &str, value: &T) -> Built {
        value.serialize(self)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &str,
        _: u32,
        variant: &str,
        value: &T,
    ) -> Built {
        Ok(tagged(Some(variant), self.part(value)?))
    }

    fn serialize_seq(self, _: Option<usize>) -> Built<List> {
        self.container(None)
    }

    fn serialize_tuple(self, _: usize) -> Built<List> {
        self.container(None)
    }

    fn serialize_tuple_struct(self, _: &str, _: usize) -> Built<List> {
        self.container(None)
    }

    fn serialize_tuple_variant(
        self,
        _: &str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Built<List> {
        self.container(Some(variant))
    }

    fn serialize_map(self, _: Option<usize>) -> Built<Map> {
        self.container(None)
    }

    fn serialize_struct(self, _: &str, _: usize) -> Built<Map> {
        self.container(None)
    }

    fn serialize_struct_variant(
        self,
        _: &str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Built<Map> {
        self.container(Some(variant))
    }
}

macro_rules! lists {
    ($($trait:ident: $method:ident),*) => {$(
        impl ser::$trait for List {
            type Ok = Data;
            type Error = Mismatch;

            fn $method<T: Serialize + ?Sized>(&mut self, item: &T) -> Built<()> {
                let item = self.builder.part(item).map_err(|fault| fault.at_index(self.parts.len()))?;
                self.parts.push(item);
                Ok(())
            }

            fn end(self) -> Built {
                Ok(tagged(self.variant, Data::List(self.parts)))
            }
        }
    )*};
}

lists!(SerializeSeq: serialize_element, SerializeTuple: serialize_element);
lists!(SerializeTupleStruct: serialize_field, SerializeTupleVariant: serialize_field);

impl ser::SerializeMap for Map {
    type Ok = Data;
    type Error = Mismatch;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Built<()> {
        self.key = self.builder.part(key)?;
        Ok(())
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Built<()> {
        let value = self
            .builder
            .part(value)
            .map_err(|fault| fault.at_key(&self.key))?;
        self.parts.insert(std::mem::take(&mut self.key), value);
        Ok(())
    }

    fn end(self) -> Built {
        Ok(tagged(self.variant, Data::Dict(self.parts)))
    }
}

macro_rules! structs {
    ($($trait:ident),*) => {$(
        impl ser::$trait for Map {
            type Ok = Data;
            type Error = Mismatch;

            fn serialize_field<T: Serialize + ?Sized>(&mut self, name: &'static str, value: &T) -> Built<()> {
                ser::SerializeMap::serialize_entry(self, name, value)
            }

            fn end(self) -> Built {
                ser::SerializeMap::end(self)
            }
        }
    )*};
}

structs!(SerializeStruct, SerializeStructVariant);

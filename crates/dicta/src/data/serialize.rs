//! Any `Serialize` type as [`Data`]. Enums take the form that they have in JSON.

use dicta_core::stack::{MAX_NESTING, with_room};
use dicta_core::{Data, Dict};
use serde::ser::{self, Serialize};

use super::Mismatch;

/// Makes the data of one value.
#[derive(Clone, Copy, Default)]
pub(crate) struct Builder {
    /// How many containers are around the value.
    depth: usize,
}

impl Builder {
    /// The data of something inside this value.
    fn part(self, value: &(impl Serialize + ?Sized)) -> Result<Data, Mismatch> {
        if self.depth == MAX_NESTING {
            return Err(Mismatch::too_deep());
        }

        let depth = self.depth + 1;
        with_room(|| value.serialize(Self { depth }))
    }

    fn container<P: Default>(
        self,
        variant: Option<&'static str>,
    ) -> Result<Container<P>, Mismatch> {
        Ok(Container {
            builder: self,
            variant,
            parts: P::default(),
            key: Data::Null,
        })
    }
}

/// `data`, or for a variant of an enum, a dictionary of its name and `data`.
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

/// Implements each method by widening its value to a type that `Data` is made from.
macro_rules! scalars {
    ($($method:ident: $type:ty => $wide:ty),* $(,)?) => {$(
        fn $method(self, value: $type) -> Result<Data, Mismatch> {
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
        serialize_bool: bool => bool,
        serialize_i8: i8 => i64,
        serialize_i16: i16 => i64,
        serialize_i32: i32 => i64,
        serialize_i64: i64 => i64,
        serialize_u8: u8 => i64,
        serialize_u16: u16 => i64,
        serialize_u32: u32 => i64,
        serialize_u64: u64 => u64,
        serialize_i128: i128 => i128,
        serialize_u128: u128 => u128,
        serialize_f64: f64 => f64,
        serialize_char: char => String,
        serialize_str: &str => String,
    }

    /// By its digits, so that 0.1 does not become 0.10000000149011612.
    fn serialize_f32(self, value: f32) -> Result<Data, Mismatch> {
        let by_digits = value.to_string().parse();
        Ok(Data::Float(by_digits.unwrap_or(value.into())))
    }

    fn serialize_bytes(self, value: &[u8]) -> Result<Data, Mismatch> {
        Ok(Data::Bytes(value.to_vec()))
    }

    fn serialize_none(self) -> Result<Data, Mismatch> {
        Ok(Data::Null)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<Data, Mismatch> {
        value.serialize(self)
    }

    fn serialize_unit(self) -> Result<Data, Mismatch> {
        Ok(Data::Null)
    }

    fn serialize_unit_struct(self, _: &str) -> Result<Data, Mismatch> {
        Ok(Data::Null)
    }

    fn serialize_unit_variant(self, _: &str, _: u32, variant: &str) -> Result<Data, Mismatch> {
        Ok(variant.into())
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        _: &str,
        value: &T,
    ) -> Result<Data, Mismatch> {
        value.serialize(self)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &str,
        _: u32,
        variant: &str,
        value: &T,
    ) -> Result<Data, Mismatch> {
        Ok(tagged(Some(variant), self.part(value)?))
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<List, Mismatch> {
        self.container(None)
    }

    fn serialize_tuple(self, _: usize) -> Result<List, Mismatch> {
        self.container(None)
    }

    fn serialize_tuple_struct(self, _: &str, _: usize) -> Result<List, Mismatch> {
        self.container(None)
    }

    fn serialize_tuple_variant(
        self,
        _: &str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Result<List, Mismatch> {
        self.container(Some(variant))
    }

    fn serialize_map(self, _: Option<usize>) -> Result<Map, Mismatch> {
        self.container(None)
    }

    fn serialize_struct(self, _: &str, _: usize) -> Result<Map, Mismatch> {
        self.container(None)
    }

    fn serialize_struct_variant(
        self,
        _: &str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Result<Map, Mismatch> {
        self.container(Some(variant))
    }
}

/// serde has four traits for what is one kind of list here.
macro_rules! lists {
    ($($trait:ident: $method:ident),*) => {$(
        impl ser::$trait for List {
            type Ok = Data;
            type Error = Mismatch;

            fn $method<T: Serialize + ?Sized>(&mut self, item: &T) -> Result<(), Mismatch> {
                let index = self.parts.len();
                let item = self.builder.part(item).map_err(|error| error.at_index(index))?;
                self.parts.push(item);
                Ok(())
            }

            fn end(self) -> Result<Data, Mismatch> {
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

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<(), Mismatch> {
        self.key = self.builder.part(key)?;
        Ok(())
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Mismatch> {
        let value = self
            .builder
            .part(value)
            .map_err(|error| error.at_key(&self.key))?;
        self.parts.insert(std::mem::take(&mut self.key), value);
        Ok(())
    }

    fn end(self) -> Result<Data, Mismatch> {
        Ok(tagged(self.variant, Data::Dict(self.parts)))
    }
}

/// A struct is a dictionary whose keys are the names of its fields.
macro_rules! structs {
    ($($trait:ident),*) => {$(
        impl ser::$trait for Map {
            type Ok = Data;
            type Error = Mismatch;

            fn serialize_field<T: Serialize + ?Sized>(
                &mut self,
                name: &'static str,
                value: &T,
            ) -> Result<(), Mismatch> {
                ser::SerializeMap::serialize_entry(self, name, value)
            }

            fn end(self) -> Result<Data, Mismatch> {
                ser::SerializeMap::end(self)
            }
        }
    )*};
}

structs!(SerializeStruct, SerializeStructVariant);

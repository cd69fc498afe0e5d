//! Conversion between values and plain [`Data`].

use dicta_core::Meter;
use dicta_core::stack::{MAX_NESTING, with_room};
use dicta_core::{Data, Dict};

use crate::{Globals, Key, Map, Result, Struct, Thread, Value, View};

/// The most indexes and keys that an error shows of a path.
const MAX_SHOWN_STEPS: usize = 20;

/// What each level adds to a line when the data is written out.
const INDENT_BYTES: usize = 2;

impl Value {
    /// A new, unfrozen value. A list that is a key becomes a tuple; a dictionary cannot be a key.
    pub fn from_data(data: &Data) -> Result<Value> {
        from_data(data, false)
    }
}

fn from_data(data: &Data, is_key: bool) -> Result<Value> {
    Ok(match data {
        Data::Null => Value::NONE,
        Data::Bool(truth) => Value::bool(*truth),
        Data::Int(int) => Value::int(*int),
        Data::BigInt(int) => Value::big_int(int.clone()),
        Data::Float(float) => Value::float(*float),
        Data::Text(text) => Value::str(text),
        Data::Bytes(bytes) => Value::binary(bytes),
        Data::List(items) => with_room(|| from_list(items, is_key))?,
        Data::Dict(entries) => with_room(|| from_dict(entries))?,
    })
}

fn from_list(items: &[Data], is_key: bool) -> Result<Value> {
    let mut values = Vec::with_capacity(items.len());
    for item in items {
        values.push(from_data(item, is_key)?);
    }
    Ok(if is_key {
        Value::tuple(values)
    } else {
        Value::list(values)
    })
}

fn from_dict(entries: &Dict<Data, Data>) -> Result<Value> {
    let mut map = Map::with_capacity(entries.len());
    for (key, value) in entries {
        let key = from_data(key, true)?;
        let earlier = map.insert(Key::new(&key)?, from_data(value, false)?)?;

        // As data, 1 and 1.0 are two keys. Here they are one.
        if earlier.is_some() {
            return Err(error!("duplicate key: {key:?}"));
        }
    }
    Ok(Value::dict(map))
}

impl Thread {
    /// `value` as plain data. Tuples, sets and other iterables become lists; structs and mappings
    /// become dictionaries; a string that is not UTF-8 becomes bytes. An error gives the path.
    pub fn to_data(&self, value: &Value) -> Result<Data> {
        Converter::new(self).convert_from("", value)
    }

    /// Each of `values` as plain data. Their sizes count together against the memory limit.
    pub fn all_to_data<'v>(
        &self,
        values: impl IntoIterator<Item = &'v Value>,
    ) -> Result<Vec<Data>> {
        let mut converter = Converter::new(self);
        values
            .into_iter()
            .map(|value| converter.convert_from("", value))
            .collect()
    }

    /// A module's public data: its globals, less functions, modules and names that start with `_`.
    pub fn public_data(&self, globals: &Globals) -> Result<Data> {
        let mut converter = Converter::new(self);
        let mut entries = Dict::new();
        for (name, value) in globals.iter() {
            let is_code = value.is_callable() || value.type_name() == "module";
            if !name.starts_with('_') && !is_code {
                entries.insert(name.into(), converter.convert_from(name, value)?);
            }
        }
        Ok(Data::Dict(entries))
    }
}

struct Converter<'a> {
    thread: &'a Thread,
    /// The containers around the value being converted, each with the index or key taken in it.
    path: Vec<(Value, Value)>,
    /// The size of the data so far, with room to write it out indented. Shared parts are copied, so
    /// it can far exceed the value's own.
    bytes: usize,
}

impl<'a> Converter<'a> {
    fn new(thread: &'a Thread) -> Self {
        Converter {
            thread,
            path: Vec::new(),
            bytes: 0,
        }
    }

    /// Converts `value`. An error gives the path to what is not data, starting with `root`.
    fn convert_from(&mut self, root: &str, value: &Value) -> Result<Data> {
        self.convert(value).map_err(|mut error| {
            // An error leaves the path as it was.
            let mut place = root.to_owned();
            for (_, step) in self.path.iter().take(MAX_SHOWN_STEPS) {
                place += &format!("[{step:?}]");
            }

            if error.limit.is_none() && !place.is_empty() {
                error.message = format!("{} (at {place})", error.message);
            }
            error
        })
    }

    fn count(&mut self, bytes: usize) -> Result<()> {
        self.bytes += bytes;

        // The data is not counted as live, so the whole of it is checked each time.
        self.thread.reserve(self.bytes)?;
        self.thread.step(bytes.div_ceil(Meter::BYTES_PER_STEP))
    }

    fn convert(&mut self, value: &Value) -> Result<Data> {
        let indentation = INDENT_BYTES * self.path.len();
        let text = value.as_bytes().or(value.as_binary()).unwrap_or_default();
        self.count(size_of::<Data>() + indentation + text.len())?;

        Ok(match value.view() {
            View::None => Data::Null,
            View::Bool(truth) => Data::Bool(truth),
            View::Int(int) => Data::Int(int),
            View::BigInt(int) => {
                self.count(int.bits() as usize / 8)?;
                Data::BigInt(int.clone())
            }
            View::Float(float) => Data::Float(float),
            View::Str(text) => value
                .as_str()
                .map_or_else(|| Data::Bytes(text.to_vec()), Data::from),
            View::Bytes(bytes) => Data::Bytes(bytes.to_vec()),
            _ => with_room(|| self.container(value))?,
        })
    }

    fn container(&mut self, value: &Value) -> Result<Data> {
        if self.path.iter().any(|(outer, _)| outer.is(value)) {
            return Err(error!(
                "a {} that holds itself is not data",
                value.type_name()
            ));
        }
        if self.path.len() >= MAX_NESTING {
            return Err(error!(
                "the value is nested more than {MAX_NESTING} levels deep"
            ));
        }

        let entries = value
            .mapping_items(self.thread.meter())?
            .or_else(|| value.downcast().map(Struct::entries));
        match entries {
            Some(entries) => self.dict(value, entries),
            None => self.list(value),
        }
    }

    fn dict(&mut self, value: &Value, entries: Vec<(Value, Value)>) -> Result<Data> {
        let mut dict = Dict::with_capacity(entries.len());
        for (key, item) in entries {
            let converted_key = self.child(value, key.clone(), &key)?;
            dict.insert(converted_key, self.child(value, key, &item)?);
        }
        Ok(Data::Dict(dict))
    }

    fn list(&mut self, value: &Value) -> Result<Data> {
        let Some(elements) = value.try_iterate() else {
            return Err(error!("a {} is not data", value.type_name()));
        };

        // A range may promise far more elements than there is room for.
        let length = elements.size_hint().0;
        self.thread
            .reserve(length.saturating_mul(size_of::<Data>()))?;

        let mut list = Vec::with_capacity(length);
        for (at, element) in elements.enumerate() {
            list.push(self.child(value, at.into(), &element)?);
        }
        Ok(Data::List(list))
    }

    fn child(&mut self, container: &Value, step: Value, child: &Value) -> Result<Data> {
        self.path.push((container.clone(), step));
        let data = self.convert(child)?;
        self.path.pop();
        Ok(data)
    }
}

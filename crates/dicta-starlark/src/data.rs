//! Conversion between values and plain [`Data`].

use dicta_core::Meter;
use dicta_core::stack::{MAX_NESTING, with_room};
use dicta_core::{Data, Dict};

use crate::{Error, Globals, Key, Map, Result, Struct, Thread, Value, View};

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
        Data::List(items) => {
            let items = with_room(|| {
                items
                    .iter()
                    .map(|item| from_data(item, is_key))
                    .collect::<Result<Vec<_>>>()
            })?;
            if is_key {
                Value::tuple(items)
            } else {
                Value::list(items)
            }
        }
        Data::Dict(entries) => {
            let mut map = Map::with_capacity(entries.len());
            for (key, value) in entries {
                let (key, value) = with_room(|| {
                    Ok::<_, Error>((from_data(key, true)?, from_data(value, false)?))
                })?;
                if map.insert(Key::new(&key)?, value)?.is_some() {
                    return Err(error!("duplicate key: {key:?}"));
                }
            }
            Value::dict(map)
        }
    })
}

impl Thread {
    /// `value` as plain data. Tuples, sets and other iterables become lists; structs and mappings
    /// become dictionaries; a string that is not UTF-8 becomes bytes. An error gives the path.
    pub fn to_data(&self, value: &Value) -> Result<Data> {
        Converter {
            thread: self,
            path: Vec::new(),
            bytes: 0,
        }
        .convert_from(String::new(), value)
    }

    /// Each of `values` as plain data. Their sizes count together against the memory limit.
    pub fn all_to_data<'v>(
        &self,
        values: impl IntoIterator<Item = &'v Value>,
    ) -> Result<Vec<Data>> {
        let mut converter = Converter {
            thread: self,
            path: Vec::new(),
            bytes: 0,
        };
        values
            .into_iter()
            .map(|value| converter.convert_from(String::new(), value))
            .collect()
    }

    /// A module's public data: its globals, less functions, modules and names that start with `_`.
    pub fn public_data(&self, globals: &Globals) -> Result<Data> {
        let mut converter = Converter {
            thread: self,
            path: Vec::new(),
            bytes: 0,
        };
        let is_data = |value: &Value| !value.is_callable() && value.type_name() != "module";
        let public = globals
            .iter()
            .filter(|(name, value)| !name.starts_with('_') && is_data(value));
        let entries = public.map(|(name, value)| {
            Ok((name.into(), converter.convert_from(name.to_owned(), value)?))
        });
        entries.collect::<Result<_>>().map(Data::Dict)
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

impl Converter<'_> {
    fn convert_from(&mut self, root: String, value: &Value) -> Result<Data> {
        const SHOWN_STEPS: usize = 20;
        self.convert(value).map_err(|mut error| {
            let steps = self
                .path
                .iter()
                .take(SHOWN_STEPS)
                .map(|(_, step)| format!("[{step:?}]"));
            let place: String = std::iter::once(root).chain(steps).collect();
            if error.limit.is_none() && !place.is_empty() {
                error.message = format!("{} (at {place})", error.message);
            }
            error
        })
    }

    fn count(&mut self, bytes: usize) -> Result<()> {
        self.bytes += bytes;
        self.thread.reserve(self.bytes)?;
        self.thread.step(bytes.div_ceil(Meter::BYTES_PER_STEP))
    }

    fn convert(&mut self, value: &Value) -> Result<Data> {
        let indentation = 2 * self.path.len();
        self.count(
            size_of::<Data>()
                + indentation
                + value
                    .as_bytes()
                    .or(value.as_binary())
                    .map_or(0, <[u8]>::len),
        )?;
        Ok(match value.view() {
            View::None => Data::Null,
            View::Bool(truth) => Data::Bool(truth),
            View::Int(int) => Data::Int(int),
            View::BigInt(int) => self
                .count(int.bits() as usize / 8)
                .map(|()| Data::BigInt(int.clone()))?,
            View::Float(float) => Data::Float(float),
            View::Str(text) => value
                .as_str()
                .map_or_else(|| Data::Bytes(text.to_vec()), Data::from),
            View::Bytes(bytes) => Data::Bytes(bytes.to_vec()),
            _ if self.path.iter().any(|(outer, _)| outer.is(value)) => {
                return Err(error!(
                    "a {} that holds itself is not data",
                    value.type_name()
                ));
            }
            _ if self.path.len() >= MAX_NESTING => {
                return Err(error!(
                    "the value is nested more than {MAX_NESTING} levels deep"
                ));
            }
            _ => with_room(|| self.container(value))?,
        })
    }

    fn container(&mut self, value: &Value) -> Result<Data> {
        if let Some(entries) = value
            .mapping_items()
            .or_else(|| value.downcast().map(Struct::entries))
        {
            let mut dict = Dict::with_capacity(entries.len());
            for (key, item) in entries {
                dict.insert(
                    self.child(value, key.clone(), &key)?,
                    self.child(value, key, &item)?,
                );
            }
            return Ok(Data::Dict(dict));
        }
        let elements = value
            .try_iterate()
            .ok_or_else(|| error!("a {} is not data", value.type_name()))?;
        self.thread
            .reserve(elements.size_hint().0.saturating_mul(size_of::<Data>()))?;
        let mut list = Vec::with_capacity(elements.size_hint().0);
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

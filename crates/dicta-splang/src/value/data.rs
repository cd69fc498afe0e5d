//! Copies between values and the plain [`Data`] in which they leave the language.

use dicta_core::stack::with_room;
use dicta_core::{BigInt, Data, Meter};

use super::Value;
use crate::fault::{Fault, MAX_DEPTH, Result};

impl Value<'_> {
    pub(crate) fn from_data(data: &Data, meter: &Meter) -> Result<Value<'static>> {
        from_data(data, MAX_DEPTH, meter)
    }

    /// Times, addresses and patterns become their text, and sets become lists.
    pub(crate) fn to_data(&self, meter: &Meter) -> Result<Data> {
        // `Data` is wider than a value, and its dictionaries hold a hash for each entry.
        meter.allocate(self.weight().saturating_mul(2))?;
        self.copy_to_data(meter)
    }

    fn copy_to_data(&self, meter: &Meter) -> Result<Data> {
        Ok(match self {
            Value::Null => Data::Null,
            Value::Bool(truth) => Data::Bool(*truth),
            Value::Int(number) => Data::Int(*number),
            Value::Big(number) => Data::BigInt(BigInt::clone(number)),
            Value::Float(number) => Data::Float(*number),
            Value::Bytes(bytes) => Data::Bytes(bytes.to_vec()),

            Value::List(_) | Value::Set(_) => {
                let items = self.items()?.map(|item| item.copy_to_data(meter));
                Data::List(with_room(|| items.collect::<Result<_>>())?)
            }
            Value::Dict(table) => {
                let entries = table
                    .iter()
                    .map(|(key, value)| Ok((key.copy_to_data(meter)?, value.copy_to_data(meter)?)));
                Data::Dict(with_room(|| entries.collect::<Result<_>>())?)
            }
            other => Data::Text(other.to_text(meter)?.into_owned()),
        })
    }

    /// A copy that borrows nothing.
    pub(crate) fn detach(&self, meter: &Meter) -> Result<Value<'static>> {
        Ok(match self {
            Value::Null => Value::Null,
            Value::Bool(truth) => Value::Bool(*truth),
            Value::Int(number) => Value::Int(*number),
            Value::Big(number) => Value::big(BigInt::clone(number))?,
            Value::Float(number) => Value::Float(*number),
            Value::Str(text) => copy_text(text, meter)?,
            Value::Bytes(bytes) => copy_bytes(bytes, meter)?,
            Value::DateTime(time) => Value::DateTime(*time),
            Value::Ip(address) => Value::Ip(*address),
            Value::Subnet(subnet) => Value::subnet(**subnet),
            Value::Mac(address) => Value::Mac(*address),
            Value::Regex(pattern) => Value::Regex((**pattern).clone().shared()),

            Value::List(items) => {
                with_room(|| Value::list_of(items.iter().map(|item| item.detach(meter)), meter))?
            }
            Value::Set(table) => {
                with_room(|| Value::set_of(table.keys().map(|item| item.detach(meter)), meter))?
            }
            Value::Dict(table) => {
                let entries = table
                    .iter()
                    .map(|(key, value)| Ok((key.detach(meter)?, value.detach(meter)?)));
                with_room(|| Value::dict_of(entries, meter))?
            }
        })
    }
}

fn copy_text(text: &str, meter: &Meter) -> Result<Value<'static>> {
    meter.allocate(text.len())?;
    Ok(text.to_owned().into())
}

fn copy_bytes(bytes: &[u8], meter: &Meter) -> Result<Value<'static>> {
    meter.allocate(bytes.len())?;
    Ok(Value::bytes(bytes.to_vec()))
}

/// `room` is the levels that may still follow. It is checked on the way down, since `data` may be
/// far deeper than a value can be.
fn from_data(data: &Data, room: usize, meter: &Meter) -> Result<Value<'static>> {
    let inner = |data| match room.checked_sub(1) {
        Some(room) => with_room(|| from_data(data, room, meter)),
        None => Err(Fault::too_deep("the value")),
    };

    match data {
        Data::Null => Ok(Value::Null),
        Data::Bool(truth) => Ok(Value::Bool(*truth)),
        Data::Int(number) => Ok(Value::Int(*number)),
        Data::BigInt(number) => Value::big(number.clone()),
        Data::Float(number) => Ok(Value::Float(*number)),
        Data::Text(text) => copy_text(text, meter),
        Data::Bytes(bytes) => copy_bytes(bytes, meter),
        Data::List(items) => Value::list_of(items.iter().map(inner), meter),
        Data::Dict(dict) => Value::dict_of(
            dict.iter()
                .map(|(key, value)| Ok((inner(key)?, inner(value)?))),
            meter,
        ),
    }
}

//! Passing values to and from a host.

use dicta_core::{BigInt, Data, Dict, Meter, stack};

use super::{Key, Table, Value};
use crate::{Result, budget};

impl Value {
    /// The value for `data`. Lists and dictionaries become Tcl's own, null becomes the empty
    /// string, a boolean 1 or 0, and each of some bytes the character with its code.
    pub fn from_data(data: &Data) -> Result {
        Ok(match data {
            Data::Null => Self::EMPTY,
            Data::Bool(truth) => Self::from(*truth),
            Data::Int(int) => Self::from(*int),
            Data::BigInt(big) => Self::from(big.clone()),
            Data::Float(float) => Self::from(*float),
            Data::Text(text) => Self::from(text.as_str()),
            Data::Bytes(bytes) => {
                Self::from(String::from_iter(bytes.iter().copied().map(char::from)))
            }
            Data::List(items) => {
                stack::with_room(|| items.iter().map(Self::from_data).collect::<Result>())?
            }
            Data::Dict(entries) => stack::with_room(|| Self::from_entries(entries))?,
        })
    }

    fn from_entries(entries: &Dict<Data, Data>) -> Result {
        let mut table = Table::default();
        for (key, value) in entries {
            let key = Self::from_data(key)?;
            table.insert(&Key::new(&key)?, Self::from_data(value)?)?;
        }
        Ok(table.into())
    }

    /// The value as an integer of any size.
    pub fn big_int(&self) -> Result<BigInt> {
        Ok(BigInt::clone(&self.integer()?.to_big().unwrap_or_default()))
    }

    /// The items of the value, read as a list.
    pub fn items(&self) -> Result<Vec<Value>> {
        Ok(self.list()?.to_vec())
    }

    /// The keys and values of the value, read as a dictionary.
    pub fn entries(&self) -> Result<Vec<(Value, Value)>> {
        Ok(self
            .dict()?
            .iter()
            .map(|(key, value)| (key.clone(), value.clone()))
            .collect())
    }

    /// Runs `body` with the conversions of values charged to `meter`, as they are in a script.
    pub fn metered<T>(meter: &Meter, body: impl FnOnce() -> T) -> T {
        let _metered = budget::charge_to(meter);
        body()
    }
}

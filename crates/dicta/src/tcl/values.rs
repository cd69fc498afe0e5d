//! Tcl's strings as Rust values, and back.

use dicta_core::{Data, Diagnostic, Dict, Meter};
use dicta_tcl::{Exception, Value};
use serde::de::DeserializeOwned;

use crate::data::{Arguments, Reader, Wanted};
use crate::{Error, Result};

pub(super) fn value_of(data: &Data) -> Result<Value> {
    Value::from_data(data).map_err(|exception| Error(exception.into()))
}

/// Reads `value` as a `T`. Parsing it is charged to `meter`.
pub(super) fn read<T: DeserializeOwned>(meter: &Meter, value: &Value) -> Result<T> {
    Value::metered(meter, || {
        let text = text_of(value).map_err(|exception| Error(exception.into()))?;
        Reader::new(text, Some(retype)).read()
    })
}

/// Reads the `words` of a call as the parameter of the host's closure for `command`.
pub(super) fn read_arguments<A: DeserializeOwned>(
    command: &str,
    words: &[Value],
) -> Result<A, Exception> {
    let arguments = Arguments {
        positional: words.iter().map(text_of).collect::<Result<_, _>>()?,
        named: Vec::new(),
        retype: Some(retype),
    };

    arguments.read().map_err(|Error(mut cause)| {
        // A limit is not the fault of this call's arguments.
        if cause.limit.is_none() {
            cause.message = format!("{command}: {}", cause.message);
        }
        Exception::from(cause)
    })
}

fn text_of(value: &Value) -> Result<Data, Exception> {
    Ok(Data::from(&*value.text()?))
}

/// Reads a string as what a Rust type asks for. Its parts stay text until they are asked for too.
fn retype(text: &str, wanted: Wanted) -> Result<Data, Diagnostic> {
    let value = Value::from(text);
    Ok(match wanted {
        Wanted::Bool => Data::Bool(value.truth()?),
        Wanted::Int => value.big_int()?.into(),
        Wanted::Float => Data::Float(value.double()?),
        Wanted::List => {
            let items = value.items()?;
            Data::List(items.iter().map(text_of).collect::<Result<_, _>>()?)
        }
        Wanted::Dict => {
            let mut entries = Dict::new();
            for (key, value) in value.entries()? {
                entries.insert(text_of(&key)?, text_of(&value)?);
            }
            Data::Dict(entries)
        }
    })
}

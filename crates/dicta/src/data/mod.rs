//! Between the host's serde types and the [`Data`] that the languages take and give.

mod arguments;
mod deserialize;
mod serialize;

use std::fmt;

use dicta_core::{Data, Diagnostic};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::{Error, Result};
pub(crate) use arguments::Arguments;
pub(crate) use deserialize::{Reader, Retype, Wanted};

pub(crate) fn to_data(value: &(impl Serialize + ?Sized)) -> Result<Data> {
    Ok(value.serialize(serialize::Builder::default())?)
}

pub(crate) fn from_data<T: DeserializeOwned>(data: Data) -> Result<T> {
    Reader::new(data, None).read()
}

/// What a language gave, as the type that the host asked for.
pub(crate) fn result<T: DeserializeOwned>(outcome: Result<Data, Diagnostic>) -> Result<T> {
    from_data(outcome.map_err(Error)?)
}

/// A fault in a conversion, which gathers its path on the way out.
#[derive(Debug)]
pub struct Mismatch {
    fault: Diagnostic,
    /// Innermost first.
    steps: Vec<String>,
}

impl Mismatch {
    fn new(message: impl fmt::Display) -> Self {
        Diagnostic::error(message.to_string()).into()
    }

    fn at_index(mut self, index: usize) -> Self {
        self.steps.push(format!("[{index}]"));
        self
    }

    fn at_key(mut self, key: &Data) -> Self {
        self.steps.push(match key {
            Data::Text(key) => format!(".{key}"),
            Data::Int(key) => format!("[{key}]"),
            other => format!("[<{}>]", other.kind()),
        });
        self
    }
}

impl From<Diagnostic> for Mismatch {
    fn from(fault: Diagnostic) -> Self {
        Self {
            fault,
            steps: Vec::new(),
        }
    }
}

impl From<Mismatch> for Error {
    fn from(Mismatch { mut fault, steps }: Mismatch) -> Self {
        const SHOWN_STEPS: usize = 20;
        if fault.limit.is_none() && !steps.is_empty() {
            let path: String = steps.into_iter().rev().take(SHOWN_STEPS).collect();
            fault.message = format!("{}, at ${path}", fault.message);
        }
        Error(fault)
    }
}

impl fmt::Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.fault.message)
    }
}

impl std::error::Error for Mismatch {}

impl serde::ser::Error for Mismatch {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Self::new(message)
    }
}

impl serde::de::Error for Mismatch {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Self::new(message)
    }
}

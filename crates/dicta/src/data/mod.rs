//! Between the host's serde types and the [`Data`] that the languages take and give.

mod arguments;
mod deserialize;
mod serialize;

use std::fmt;

use dicta_core::stack::MAX_NESTING;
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
pub(crate) fn result<T: DeserializeOwned>(result: Result<Data, Diagnostic>) -> Result<T> {
    from_data(result.map_err(Error)?)
}

/// How many steps of a path a message shows. The outermost are kept.
const MAX_SHOWN_STEPS: usize = 20;

/// An error in a conversion, which gathers its path on the way out.
///
/// It is `pub` only because serde's traits name it.
#[derive(Debug)]
pub struct Mismatch {
    error: Diagnostic,
    /// The steps of the path, such as `.key` and `[0]`, innermost first.
    steps: Vec<String>,
}

impl Mismatch {
    fn new(message: impl fmt::Display) -> Self {
        Diagnostic::error(message.to_string()).into()
    }

    fn too_deep() -> Self {
        Self::new(format_args!("the value nests more than {MAX_NESTING} deep"))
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
    fn from(error: Diagnostic) -> Self {
        Self {
            error,
            steps: Vec::new(),
        }
    }
}

impl From<Mismatch> for Error {
    fn from(Mismatch { mut error, steps }: Mismatch) -> Self {
        // A limit belongs to the whole run, and not to the part at which it was hit.
        if error.limit.is_none() && !steps.is_empty() {
            let path: String = steps.into_iter().rev().take(MAX_SHOWN_STEPS).collect();
            error.message = format!("{}, at ${path}", error.message);
        }
        Error(error)
    }
}

impl fmt::Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.error.message)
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

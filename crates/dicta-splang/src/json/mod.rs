//! JSON, straight to and from values.

mod read;
mod write;

pub(crate) use read::ValueReader;
pub(crate) use write::ValueWriter;

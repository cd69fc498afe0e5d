//! What dicta's languages share: the ordered dictionary, plain data, source positions,
//! diagnostics and limits.

#![forbid(unsafe_code)]

mod data;
mod data_serde;
mod decode;
mod diagnostic;
pub mod dict;
mod files;
mod limits;
pub mod memory;
mod render;
mod source;
pub mod stack;
mod suggest;

pub use data::Data;
pub use decode::{Encoding, decode, decode_keeping_line_ends, sniff_encoding};
pub use diagnostic::{Diagnostic, Frame, Note, Severity};
pub use dict::Dict;
pub use files::{Files, MemoryFiles, NoFiles, join_path};
pub use limits::{Cancel, LimitError, Limits, Meter};
pub use num_bigint::BigInt;
pub use source::{Location, Source, Span};
pub use suggest::{did_you_mean, nearest};

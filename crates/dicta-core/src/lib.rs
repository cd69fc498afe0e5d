//! What dicta's languages share: the ordered dictionary, plain data, source positions,
//! diagnostics and limits.

#![forbid(unsafe_code)]

#[cfg(feature = "time")]
mod clock;
mod data;
mod data_serde;
mod decode;
mod diagnostic;
pub mod dict;
mod escape;
mod files;
pub mod json;
mod limits;
pub mod memory;
mod meter;
pub mod number;
pub mod parallel;
mod render;
pub mod secret;
mod setting;
mod source;
pub mod stack;
mod suggest;

#[cfg(feature = "time")]
pub use clock::Clock;
pub use data::Data;
pub use decode::{Encoding, decode, decode_keeping_line_ends, sniff_encoding};
pub use diagnostic::{Details, Diagnostic, Frame, Help, Note, Result, Severity};
pub use dict::Dict;
pub use escape::{escape_controls, escape_controls_in_lines};
pub use files::{Files, MemoryFiles, NoFiles, join_path};
pub use limits::{Cancel, LimitError, Limits};
pub use memory::Charge;
pub use meter::{Meter, SharedMeter};
pub use num_bigint::BigInt;
pub use render::{Layout, Style};
pub use setting::Setting;
pub use source::{Location, Source, Span};
pub use suggest::{did_you_mean, nearest};

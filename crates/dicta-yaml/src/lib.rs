//! YAML as ytt reads and writes it: libyaml's grammar with YAML 1.1 scalars.
//!
//! [`Documents`] reads a source into syntax trees that keep positions, comments and tags.
//! [`read_recovering`] does so too, but goes on after an error.
//! [`YamlWriter`] and [`JsonWriter`] take a document as calls on the [`Writer`] trait.
//! [`read_data`] and [`to_yaml`] go straight between text and [`dicta_core::Data`].
//! Whatever reads or can multiply its input takes a [`dicta_core::Meter`].
//!
//! ```
//! let source = dicta_core::Source::new("app.yml", "ports: [80, 0x1BB]  # both\n");
//! let meter = dicta_core::Meter::default();
//! let documents = dicta_yaml::read_data(&source, &meter)?;
//! assert_eq!(dicta_yaml::to_yaml(&documents[0], &meter)?, "ports:\n- 80\n- 443\n");
//! # Ok::<(), dicta_core::Diagnostic>(())
//! ```

#![forbid(unsafe_code)]

mod data;
mod exact;
mod float;
mod format;
mod read;
mod scalar;
mod tag;
mod tree;
mod write;

pub use data::{read_data, to_yaml, write_data};
pub use exact::{is_decimal_integer, to_exact_yaml};
pub use float::{go_float, portable_float};
pub use format::{first_loss, format, format_as_ytt};
pub use read::{Documents, Recovered, StreamPart, read_recovering};
pub use scalar::{Resolved, check_strict, resolve, resolve_plain};
pub use tag::Tag;
pub use tree::{
    Comment, Document, Entry, Item, Kind, Mapping, Node, Properties, Scalar, ScalarStyle, Sequence,
};
pub use write::{JsonWriter, Unwritable, Writer, YamlWriter};

//! Embeds five languages in which people write structured data: ytt templates, Starlark, Tcl,
//! SP-Lang and CIF. Each is a module here, and a cargo feature of the same name.
//!
//! ```
//! # #[cfg(feature = "starlark")] {
//! let host = dicta::Host::new().with_step_limit(10_000);
//! let squares: Vec<u32> = dicta::starlark::eval(&host, "[n * n for n in range(4)]")?;
//! assert_eq!(squares, [0, 1, 4, 9]);
//! # }
//! # Ok::<(), dicta::Error>(())
//! ```
//!
//! All five work the same way:
//!
//! - Whatever runs code takes a [`Host`] first. It holds the limits, the files that the code may
//!   read, and where its output goes. By default the code can reach nothing, except that Tcl and
//!   SP-Lang can [tell the time](Host::with_clock).
//! - Values go in as any [`serde::Serialize`] type, and come out as any
//!   [`serde::de::DeserializeOwned`] type. `serde_json::Value` serves for data of unknown shape.
//! - Every failure is an [`Error`], with its place and its call stack.
//!
//! # Arguments
//!
//! One Rust value stands for all the arguments of a call, both where Rust calls a script and where
//! a script calls a closure.
//!
//! | Rust type | arguments |
//! | --- | --- |
//! | `()` | none |
//! | a tuple | one for each element; a script may leave out `Option`s at the end |
//! | a `Vec` | any number, by position |
//! | a struct | one for each field, by name; a script may also give them in order |
//! | a map | any number, by name |
//! | anything else | that one value |
//!
//! So one argument that is itself a list or a dictionary needs a tuple around it: `(items,)`.

#![forbid(unsafe_code)]
#![warn(missing_debug_implementations)]
// The shared modules serve all the languages, so a build of one leaves parts of them unused.
#![cfg_attr(
    not(all(
        feature = "ytt",
        feature = "starlark",
        feature = "tcl",
        feature = "splang",
        feature = "cif"
    )),
    allow(dead_code, unused_imports)
)]

#[cfg(feature = "cif")]
pub mod cif;
#[cfg(feature = "convert")]
pub mod convert;
mod data;
mod error;
mod host;
#[cfg(any(feature = "starlark", feature = "ytt"))]
mod load;
mod source;
#[cfg(feature = "splang")]
pub mod splang;
#[cfg(feature = "starlark")]
pub mod starlark;
#[cfg(feature = "tcl")]
pub mod tcl;
#[cfg(feature = "unstable")]
pub mod unstable;
#[cfg(feature = "ytt")]
pub mod ytt;

pub use error::{Error, Frame, Limit, Location, Result};
pub use host::{Cancel, Host};
pub use source::Source;

/// The examples in the manual are tests too.
#[cfg(all(
    doctest,
    feature = "ytt",
    feature = "starlark",
    feature = "tcl",
    feature = "splang",
    feature = "cif"
))]
#[doc = include_str!("../../../docs/embedding.md")]
struct Manual;

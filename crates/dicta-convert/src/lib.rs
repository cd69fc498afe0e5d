//! Moves data between notations. Nothing is changed on the way: what the target cannot hold is an
//! error that gives its path.
//!
//! ```
//! use dicta_convert::{Notation, ReadOptions};
//! use dicta_core::{Meter, Source};
//!
//! let (source, meter) = (Source::new("app.json", r#"{"port": 80, "debug": "no"}"#), Meter::default());
//! let data = Notation::Json.read(&source, &ReadOptions::default(), &meter)?;
//! assert_eq!(Notation::Yaml.write(&data, &meter)?, "port: 80\ndebug: \"no\"\n");
//! # Ok::<(), dicta_core::Diagnostic>(())
//! ```

#![forbid(unsafe_code)]
#![warn(missing_docs)]

#[cfg(feature = "cif")]
mod cif;
mod json;
mod path;
mod reading;
#[cfg(feature = "starlark")]
mod starlark;
#[cfg(feature = "tcl")]
mod tcl;
mod toml;
mod writing;
mod yaml;

use std::sync::Arc;

use dicta_core::{Data, Diagnostic, Meter, Source};

#[cfg(feature = "tcl")]
pub use tcl::Shape;

type Result<T> = std::result::Result<T, Diagnostic>;

/// A way to write data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    /// JSON, with integers of any size.
    Json,
    /// YAML with the scalars of version 1.1, as ytt reads it.
    Yaml,
    /// TOML.
    Toml,
    /// A Starlark expression. A module is read as its public globals.
    #[cfg(feature = "starlark")]
    Starlark,
    /// A Tcl list or dictionary.
    #[cfg(feature = "tcl")]
    Tcl,
    /// A CIF expression. A model is read as its constants.
    #[cfg(feature = "cif")]
    Cif,
    /// An SP-Lang rule that needs no arguments.
    #[cfg(feature = "splang")]
    Splang,
}

/// What a text cannot say about itself.
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    /// Whether to read any number of YAML documents or JSON values, as one list.
    pub all_documents: bool,
    /// What the strings of a Tcl value stand for.
    #[cfg(feature = "tcl")]
    pub shape: Option<Shape>,
}

impl Notation {
    /// Those that this build has, each with its name and then the other extensions of its files.
    pub const ALL: &[(Notation, &[&str])] = &[
        (Self::Json, &["json", "jsonl", "ndjson"]),
        (Self::Yaml, &["yaml", "yml"]),
        (Self::Toml, &["toml"]),
        #[cfg(feature = "starlark")]
        (Self::Starlark, &["starlark", "star", "bzl"]),
        #[cfg(feature = "tcl")]
        (Self::Tcl, &["tcl"]),
        #[cfg(feature = "cif")]
        (Self::Cif, &["cif"]),
        #[cfg(feature = "splang")]
        (Self::Splang, &["splang"]),
    ];

    /// The notation with this name or extension, in either case.
    pub fn named(name: &str) -> Option<Self> {
        let is_named = |names: &[&str]| names.iter().any(|other| other.eq_ignore_ascii_case(name));
        Self::ALL
            .iter()
            .find(|(_, names)| is_named(names))
            .map(|(notation, _)| *notation)
    }

    /// The data in `source`. Code in it can read no other file.
    pub fn read(self, source: &Arc<Source>, options: &ReadOptions, meter: &Meter) -> Result<Data> {
        let reading = &mut reading::Reading::new(source, meter)?;
        match self {
            Self::Json => json::read(reading, options.all_documents),
            Self::Yaml => yaml::read(reading, options.all_documents),
            Self::Toml => toml::read(reading),
            #[cfg(feature = "starlark")]
            Self::Starlark => starlark::read(source, meter),
            #[cfg(feature = "tcl")]
            Self::Tcl => tcl::read(reading, options.shape.as_ref()),
            #[cfg(feature = "cif")]
            Self::Cif => cif::read(source, meter),
            #[cfg(feature = "splang")]
            Self::Splang => dicta_splang::read_data(source, &dicta_core::NoFiles, meter),
        }
    }

    /// A whole file that holds `data`.
    pub fn write(self, data: &Data, meter: &Meter) -> Result<String> {
        writing::allow_for(data, meter)?;
        match self {
            Self::Json => json::write(data),
            Self::Yaml => dicta_yaml::to_exact_yaml(data, meter),
            Self::Toml => toml::write(data, meter),
            #[cfg(feature = "starlark")]
            Self::Starlark => starlark::write(data, meter),
            #[cfg(feature = "tcl")]
            Self::Tcl => tcl::write(data, meter),
            #[cfg(feature = "cif")]
            Self::Cif => dicta_cif::write_literal(data, meter).map(|literal| literal + "\n"),
            #[cfg(feature = "splang")]
            Self::Splang => dicta_splang::write_data(data),
        }
    }
}

//! Moves data between JSON, YAML, TOML and the notations of dicta's languages.
//!
//! Nothing is changed on the way. Keys keep their order, a float stays a float, and text stays
//! text. What the target cannot hold is an error that gives its path.
//!
//! ```
//! use dicta::convert::{Conversion, Format};
//!
//! let source = dicta::Source::new("app.json", r#"{"port": 80, "debug": "no"}"#);
//! let yaml = Conversion::new(Format::Json).run(&dicta::Host::new(), &source, Format::Yaml)?;
//! assert_eq!(yaml, "port: 80\ndebug: \"no\"\n");
//! # Ok::<(), dicta::Error>(())
//! ```

#[cfg(feature = "cif")]
mod cif;
mod format;
mod json;
mod path;
mod reading;
#[cfg(all(
    test,
    feature = "starlark",
    feature = "tcl",
    feature = "cif",
    feature = "splang"
))]
mod round_trip;
#[cfg(feature = "tcl")]
mod shape;
#[cfg(feature = "starlark")]
mod starlark;
#[cfg(feature = "tcl")]
mod tcl;
mod toml;
mod writing;
mod yaml;

use std::sync::Arc;

use dicta_core::{Data, Diagnostic, Meter};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::data::{from_data, to_data};
use crate::{Error, Host, Result, Source};
pub use format::Format;
use reading::Reading;
#[cfg(feature = "tcl")]
pub use shape::TclShape;

/// How to read data: its format, and what its text cannot say about itself.
///
/// Code in the data can read no file, whatever the host grants.
#[derive(Clone, Debug)]
#[must_use]
pub struct Conversion {
    from: Format,
    reads_all_documents: bool,
    #[cfg(feature = "tcl")]
    shape: Option<TclShape>,
}

impl Conversion {
    /// Reads one value in the format `from`.
    pub fn new(from: Format) -> Self {
        Self {
            from,
            reads_all_documents: false,
            #[cfg(feature = "tcl")]
            shape: None,
        }
    }

    /// Reads any number of YAML documents or JSON values, as one list. Reading any other format
    /// is then an error.
    ///
    /// ```
    /// use dicta::convert::{Conversion, Format};
    ///
    /// let log = dicta::Source::new("log.jsonl", "1\n2\n");
    /// let lines = Conversion::new(Format::Json).with_all_documents();
    /// assert_eq!(lines.read::<Vec<u8>>(&dicta::Host::new(), &log)?, [1, 2]);
    /// # Ok::<(), dicta::Error>(())
    /// ```
    pub fn with_all_documents(mut self) -> Self {
        self.reads_all_documents = true;
        self
    }

    /// Says what the strings in Tcl stand for. Reading any other format is then an error.
    ///
    /// Without a shape, one level is read and its parts stay text. It is a dictionary if the items
    /// pair up with no key repeated, and otherwise a list.
    #[cfg(feature = "tcl")]
    pub fn with_tcl_shape(mut self, shape: TclShape) -> Self {
        self.shape = Some(shape);
        self
    }

    /// The data in `source` as a whole file in the format `to`.
    pub fn run(&self, host: &Host, source: &Source, to: Format) -> Result<String> {
        let meter = host.meter();
        let data = self.read_data(host, &source.0, &meter).map_err(Error)?;
        to.write_data(&data, &meter).map_err(Error)
    }

    /// The data in `source` as a Rust value.
    pub fn read<T: DeserializeOwned>(&self, host: &Host, source: &Source) -> Result<T> {
        from_data(
            self.read_data(host, &source.0, &host.meter())
                .map_err(Error)?,
        )
    }

    #[cfg_attr(not(feature = "splang"), expect(unused_variables))]
    pub(crate) fn read_data(
        &self,
        host: &Host,
        source: &Arc<dicta_core::Source>,
        meter: &Meter,
    ) -> dicta_core::Result<Data> {
        self.check_options()?;

        let reading = &mut Reading::new(source, meter)?;
        match self.from {
            Format::Json => json::read(reading, self.reads_all_documents),
            Format::Yaml => yaml::read(reading, self.reads_all_documents),
            Format::Toml => toml::read(reading),
            #[cfg(feature = "starlark")]
            Format::Starlark => starlark::read(source, meter),
            #[cfg(feature = "tcl")]
            Format::Tcl => tcl::read(reading, self.shape.as_ref()),
            #[cfg(feature = "cif")]
            Format::Cif => cif::read(source, meter),
            #[cfg(feature = "splang")]
            Format::Splang => {
                dicta_splang::read_data(source, &dicta_core::NoFiles, &host.clock(), meter)
            }
        }
    }

    /// To ignore an option would be to give something other than what was asked for.
    fn check_options(&self) -> dicta_core::Result<()> {
        if self.reads_all_documents && !self.from.has_documents() {
            let message = "only JSON and YAML can hold several documents";
            return Err(Diagnostic::error(message));
        }

        #[cfg(feature = "tcl")]
        if self.shape.is_some() && self.from != Format::Tcl {
            return Err(Diagnostic::error("only Tcl is read with a shape"));
        }
        Ok(())
    }
}

/// A Rust value as a whole file in the format `to`.
///
/// ```
/// use dicta::convert::{self, Format};
///
/// let ports = std::collections::BTreeMap::from([("web", [80, 443])]);
/// assert_eq!(convert::write(&dicta::Host::new(), &ports, Format::Toml)?, "web = [80, 443]\n");
/// # Ok::<(), dicta::Error>(())
/// ```
pub fn write(host: &Host, value: &(impl Serialize + ?Sized), to: Format) -> Result<String> {
    to.write_data(&to_data(value)?, &host.meter())
        .map_err(Error)
}

impl Format {
    /// A whole file that holds `data`. This is the one way in which the crate writes data as text.
    pub(crate) fn write_data(self, data: &Data, meter: &Meter) -> dicta_core::Result<String> {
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
            Self::Cif => Ok(dicta_cif::write_literal(data, meter)? + "\n"),
            #[cfg(feature = "splang")]
            Self::Splang => dicta_splang::write_data(data),
        }
    }
}

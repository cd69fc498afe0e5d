//! Lets Starlark programs and ytt templates `load` Tcl, CIF and SP-Lang.
//!
//! Values cross as [`dicta_core::Data`]. Loaded code is charged to its caller's meter, and gets no
//! environment, input or clock. [`Loader`] serves Starlark programs, and [`OtherLanguages`] templates.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

#[cfg(any(feature = "cif", feature = "splang"))]
mod call;
#[cfg(feature = "cif")]
mod cif;
mod loader;
#[cfg(feature = "splang")]
mod splang;
#[cfg(feature = "tcl")]
mod tcl;

use std::sync::Arc;

use dicta_core::{Files, Source};
use dicta_starlark::{Foreign, ForeignModule, Globals, Result, Thread, error};

pub use loader::Loader;

/// The languages other than Starlark that this build has.
#[derive(Clone, Copy, Debug, Default)]
pub struct OtherLanguages;

/// The extension of the file at `path`, if it is one that names another language.
fn foreign_extension(path: &str) -> Option<&str> {
    let (_, extension) = path.rsplit_once('.')?;
    matches!(extension, "tcl" | "cif" | "splang").then_some(extension)
}

fn left_out(feature: &str, module: &str) -> dicta_starlark::Error {
    error!("cannot load {module}: this build of dicta lacks the `{feature}` feature")
}

impl Foreign for OtherLanguages {
    fn built_in(&self, name: &str) -> Option<Result<Globals>> {
        Some(match name.strip_prefix("@dicta:")? {
            #[cfg(feature = "tcl")]
            "tcl" => Ok(tcl::readers()),
            #[cfg(not(feature = "tcl"))]
            "tcl" => Err(left_out("tcl", name)),
            _ => {
                Err(error!("there is no module `{name}`")
                    .help("dicta's own module is `@dicta:tcl`"))
            }
        })
    }

    fn handles(&self, path: &str) -> bool {
        foreign_extension(path).is_some()
    }

    #[cfg_attr(
        not(any(feature = "tcl", feature = "cif", feature = "splang")),
        allow(unused_variables)
    )]
    fn load(
        &self,
        thread: &mut Thread,
        source: &Arc<Source>,
        files: &Arc<dyn Files>,
    ) -> Result<ForeignModule> {
        match foreign_extension(source.name()).unwrap_or_default() {
            #[cfg(feature = "tcl")]
            "tcl" => tcl::load(thread, source, files).map(|globals| ForeignModule {
                globals,
                has_state: true,
            }),
            #[cfg(feature = "cif")]
            "cif" => cif::load(thread, source, &**files).map(call::stateless),
            #[cfg(feature = "splang")]
            "splang" => splang::load(thread, source, &**files).map(call::stateless),
            feature => Err(left_out(feature, source.name())),
        }
    }
}

//! Lets Starlark programs and ytt templates `load` Tcl, CIF and SP-Lang.
//!
//! Values cross as [`dicta_core::Data`]. Loaded code is charged to its caller's meter. It is
//! granted no environment, input, clock or system time zones, since Starlark gives the same result
//! on every run. `Loader` serves Starlark programs, and [`OtherLanguages`] templates.

#[cfg(feature = "cif")]
mod cif;
#[cfg(any(feature = "tcl", feature = "cif", feature = "splang"))]
mod crossing;
#[cfg(feature = "starlark")]
mod loader;
#[cfg(feature = "splang")]
mod splang;
#[cfg(feature = "tcl")]
mod tcl;
#[cfg(feature = "tcl")]
mod tcl_values;

use std::sync::Arc;

use dicta_core::{Diagnostic, Files, Result, Source};
use dicta_starlark::{Foreign, ForeignModule, Globals, Thread};

#[cfg(feature = "starlark")]
pub(crate) use loader::Loader;

/// The languages other than Starlark that this build has.
pub(crate) struct OtherLanguages;

/// The extension of the file at `path`, if it is one that names another language.
///
/// It is also the name of that language's feature.
fn foreign_extension(path: &str) -> Option<&str> {
    let (_, extension) = path.rsplit_once('.')?;
    matches!(extension, "tcl" | "cif" | "splang").then_some(extension)
}

fn left_out(feature: &str, module: &str) -> Diagnostic {
    Diagnostic::error(format!(
        "cannot load {module}: this build of dicta lacks the `{feature}` feature"
    ))
}

impl Foreign for OtherLanguages {
    fn built_in(&self, name: &str) -> Option<Result<Globals>> {
        let module = match name.strip_prefix("@dicta:")? {
            #[cfg(feature = "tcl")]
            "tcl" => Ok(tcl_values::module()),
            #[cfg(not(feature = "tcl"))]
            "tcl" => Err(left_out("tcl", name)),
            _ => {
                let error = Diagnostic::error(format!("there is no module `{name}`"));
                Err(error.help("dicta's own module is `@dicta:tcl`"))
            }
        };
        Some(module)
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
            "tcl" => tcl::load(thread, source, files),
            #[cfg(feature = "cif")]
            "cif" => cif::load(thread, source, &**files),
            #[cfg(feature = "splang")]
            "splang" => splang::load(thread, source, &**files),
            feature => Err(left_out(feature, source.name())),
        }
    }
}

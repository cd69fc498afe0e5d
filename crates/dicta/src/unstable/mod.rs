//! What the `dicta` command needs beyond the stable API. It takes the feature `unstable`.
//!
//! **Any release may change or remove anything here.** If you use it, depend on an exact version.

#[cfg(feature = "cif")]
pub mod cif;
mod host;
mod report;
#[cfg(feature = "splang")]
pub mod splang;
#[cfg(feature = "starlark")]
pub mod starlark;
#[cfg(feature = "tcl")]
pub mod tcl;
#[cfg(feature = "ytt")]
pub mod ytt;

pub use host::{Files, HostExt};
pub use report::{ErrorExt, Layout, Setting, Style, escape_controls, escape_controls_in_lines};

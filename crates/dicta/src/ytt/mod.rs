//! ytt: YAML templates with data values, schemas, overlays and libraries.
//!
//! ```
//! use dicta::{Host, ytt::Project};
//!
//! let project = Project::new()
//!     .with_file("values.yml", "#@data/values\n---\nport: 80")
//!     .with_file("app.yml", "#@ load('@ytt:data', 'data')\nport: #@ data.values.port + 1");
//! assert_eq!(project.with_value("port", 8079).render(&Host::new())?, "port: 8080\n");
//! # Ok::<(), dicta::Error>(())
//! ```
//!
//! A [`Project`] is made of [`File`]s and [`Values`]. A [`Formatter`] tidies templates.

mod documents;
mod file;
mod formatter;
mod project;
mod render;
mod values;

pub use file::File;
pub use formatter::Formatter;
pub use project::Project;
pub use render::{Format, Inspection};
pub use values::Values;

/// The release of ytt whose output dicta matches.
pub const YTT_VERSION: &str = dicta_ytt::YTT_VERSION;

//! Renders ytt projects: templates, data values, schemas, overlays and libraries.
//!
//! ```
//! use dicta_ytt::{InputFile, Request};
//!
//! let files = vec![InputFile::new("app.yml", "port: #@ 8000 + 80")];
//! let request = Request { files, ..Request::default() };
//! let rendered = dicta_ytt::render(&dicta_core::Meter::default(), request, |_| Ok(()))?;
//! assert_eq!(rendered.stream, b"port: 8080\n");
//! # Ok::<(), dicta_core::Diagnostic>(())
//! ```

#![forbid(unsafe_code)]

pub mod analysis;
mod annotations;
mod bridge;
pub mod check;
mod context;
mod coverage;
mod explain;
mod follow;
mod hints;
mod library;
pub mod markdown;
mod mistakes;
mod modules;
mod output;
mod overlay;
mod page;
mod path_text;
mod render;
mod request;
mod schema;
mod secrecy;
mod template;
pub mod testing;
pub mod trace;
mod tree;
mod validation;
mod values;
mod workspace;

pub use path_text::push_path_key;
pub use render::render;
pub use request::{
    Format, InputFile, Keep, Label, Message, Notation, Options, OutputFile, Rendered, Request,
    Task, ValuesInput, ValuesKind, split_library,
};
pub use workspace::Cache;

/// The release of ytt whose output dicta matches.
pub const YTT_VERSION: &str = "0.49.0";

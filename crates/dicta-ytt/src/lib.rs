//! Renders ytt projects: templates, data values, schemas, overlays and libraries.

#![forbid(unsafe_code)]

mod request;

pub use request::*;

/// The release of ytt whose output dicta matches.
pub const YTT_VERSION: &str = "0.49.0";

/// Carries out a request. Nothing is returned unless all of it succeeds.
pub fn render(
    _request: Request,
    _listener: impl Fn(Message<'_>) + 'static,
) -> Result<Rendered, dicta_core::Diagnostic> {
    Err(dicta_core::Diagnostic::error("this build cannot render"))
}

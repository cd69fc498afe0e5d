//! Reports in another layout, and with other names for the settings that their hints point to.

pub use dicta_core::{Layout, Setting, Style, escape_controls, escape_controls_in_lines};

use crate::Error;

/// More ways to show an [`Error`].
pub trait ErrorExt {
    /// The report in this style, without a last line break.
    fn render(&self, style: Style) -> String;
}

impl ErrorExt for Error {
    fn render(&self, style: Style) -> String {
        self.0.render(style)
    }
}

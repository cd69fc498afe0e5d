//! Shows diagnostics: with excerpts to a person, and as `file:line:col: message` to a program.

pub(crate) use crate::console::inform;

pub(crate) fn report(diagnostic: &dicta_core::Diagnostic) {
    crate::console::show_short_if_piped(&diagnostic.clone().into());
}

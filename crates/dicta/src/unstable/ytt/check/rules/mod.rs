//! The rules that need a render, each in a file of its own.

pub(super) mod dead_overlay;
mod invalid_output;
pub(super) mod render_failed;
pub(super) mod render_warning;

pub(super) use dead_overlay::DEAD_OVERLAY;
pub(super) use invalid_output::INVALID_OUTPUT;
pub(super) use render_failed::RENDER_FAILED;
pub(super) use render_warning::RENDER_WARNING;

//! How a loader gets modules that are written in other languages.

use std::sync::Arc;

use dicta_core::{Files, Source};

use crate::{Globals, Result, Thread};

/// Other languages, as a loader sees them.
pub trait Foreign: Send + Sync {
    /// The module that `name` stands for, if that is built in and not a file.
    fn built_in(&self, name: &str) -> Option<Result<Globals>>;

    /// Whether the file at `path` is in one of the languages.
    fn handles(&self, path: &str) -> bool;

    /// Runs a file that it handles. The code can see `files` and nothing else.
    fn load(
        &self,
        thread: &mut Thread,
        source: &Arc<Source>,
        files: &Arc<dyn Files>,
    ) -> Result<ForeignModule>;
}

/// A file in another language that has run.
#[derive(Debug)]
pub struct ForeignModule {
    /// They are not yet frozen.
    pub globals: Globals,
    /// Whether its functions can keep something from one call to the next, which freezing does not
    /// stop.
    pub has_state: bool,
}

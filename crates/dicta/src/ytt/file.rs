//! An input of a render, which need not be in memory yet.

use std::{fmt, io};

use dicta_ytt::InputFile;

use crate::{Error, Result};

/// A file of a [`Project`](super::Project), or of its [`Values`](super::Values).
///
/// Its path has `/` between its parts, and its extension decides how it is treated. A clone shares
/// the contents.
///
/// ```
/// use dicta::ytt::{File, Project};
///
/// let unused = File::lazy("logo.png", || std::fs::read("assets/logo.png"));
/// let project = Project::new().with_files([File::new("app.yml", "port: 80"), unused]);
/// assert_eq!(project.render(&dicta::Host::new())?, "port: 80\n");
/// # Ok::<(), dicta::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct File(pub(crate) InputFile);

impl File {
    /// A file that is in memory.
    pub fn new(path: impl Into<String>, contents: impl Into<Vec<u8>>) -> Self {
        Self(InputFile::new(path, contents))
    }

    /// A file that is read only if a render needs it, perhaps more than once and on another thread.
    pub fn lazy(
        path: impl Into<String>,
        read: impl Fn() -> io::Result<Vec<u8>> + Send + Sync + 'static,
    ) -> Self {
        Self(InputFile::lazy(path, read))
    }

    /// Gives the file another path, as `-f NAME=PATH` does. File marks still match the first one.
    pub fn with_path(mut self, path: impl Into<String>) -> Self {
        self.0.path = path.into();
        self
    }

    /// The path by which templates and messages know it.
    pub fn path(&self) -> &str {
        &self.0.path
    }

    /// The path that it was made with.
    pub fn original_path(&self) -> &str {
        &self.0.original_path
    }

    /// Its bytes.
    pub fn read(&self) -> Result<Vec<u8>> {
        self.0.read().map_err(Error)
    }
}

impl fmt::Debug for File {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("File").field(&self.path()).finish()
    }
}

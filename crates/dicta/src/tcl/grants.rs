//! What an interpreter can be given beyond what a [`Host`] lends to each run: the things that a
//! process has.

use std::io::{self, Read, Write};
use std::sync::Arc;

use dicta_core::{Files, join_path};

use super::Interp;
use crate::Host;

/// The grants that change how a host's own are passed on. The engine keeps the others.
#[derive(Default)]
pub(super) struct Grants {
    directory: Option<String>,
    pub(super) has_stdout: bool,
    pub(super) has_stderr: bool,
}

impl Grants {
    pub(super) fn directory(&self) -> &str {
        self.directory.as_deref().unwrap_or("/")
    }

    /// The host's files, as they are seen from the working directory.
    pub(super) fn files_of(&self, host: &Host) -> Arc<dyn Files> {
        match &self.directory {
            // A whole file system is promised each path as the script wrote it.
            Some(directory) if host.file_system.is_none() => Arc::new(FilesFrom {
                directory: format!("{directory}/"),
                files: host.files(),
            }),
            _ => host.files(),
        }
    }
}

impl Interp {
    /// Gives scripts these variables in the array `env`. It is a copy: what a script changes there
    /// stays in the interpreter.
    #[must_use]
    pub fn with_environment(
        mut self,
        variables: impl IntoIterator<Item = (impl Into<String>, impl Into<String>)>,
    ) -> Self {
        let variables = variables
            .into_iter()
            .map(|(name, value)| (name.into(), value.into()));
        self.engine.grant_environment(variables);
        self
    }

    /// Sets `argv0` to `name`, `argv` to the list of `arguments`, and `argc` to their number.
    #[must_use]
    pub fn with_arguments(
        mut self,
        name: &str,
        arguments: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        let arguments = arguments.into_iter().map(Into::into);
        self.engine.grant_arguments(name, arguments);
        self
    }

    /// Sets the directory, among the host's files, that `pwd` gives and that relative paths start
    /// from. The default is `/`.
    ///
    /// ```
    /// let host = dicta::Host::new().with_file("lib/port.tcl", "return 8080");
    /// let mut interp = dicta::tcl::Interp::new().with_working_directory("/lib");
    /// assert_eq!(interp.eval::<u16>(&host, "source port.tcl")?, 8080);
    /// # Ok::<(), dicta::Error>(())
    /// ```
    #[must_use]
    pub fn with_working_directory(mut self, directory: impl Into<String>) -> Self {
        self.grants.directory = Some(directory.into());
        self
    }

    /// Lets `exit` end a run, with the empty string as its result; see [`Interp::exit_status`].
    /// The process goes on, and so can the interpreter.
    #[must_use]
    pub fn with_exit(mut self) -> Self {
        self.engine.grant_exit();
        self
    }

    /// Supplies the channel `stdin`, which is otherwise empty. No limit interrupts a wait for it.
    #[must_use]
    pub fn with_stdin(mut self, input: impl Read + 'static) -> Self {
        self.engine.set_stdin(input);
        self
    }

    /// Sends the channel `stdout` to `output`, in place of [`Host::on_print`].
    ///
    /// It is flushed when a run ends, before a wait for input and before a write to `stderr`. A
    /// broken pipe ends the run as `exit 0` would.
    #[must_use]
    pub fn with_stdout(mut self, output: impl Write + 'static) -> Self {
        self.engine.set_stdout(output);
        self.grants.has_stdout = true;
        self
    }

    /// Sends the channel `stderr` to `output`, in place of [`Host::on_print`]. It is flushed after
    /// each write.
    #[must_use]
    pub fn with_stderr(mut self, output: impl Write + 'static) -> Self {
        self.engine.set_stderr(output);
        self.grants.has_stderr = true;
        self
    }
}

/// Files whose relative paths start from a directory.
struct FilesFrom {
    /// It ends in `/`, so that `join_path` does not take its last name for a file's.
    directory: String,
    files: Arc<dyn Files>,
}

impl Files for FilesFrom {
    fn read(&self, path: &str) -> io::Result<Vec<u8>> {
        self.files.read(&join_path(&self.directory, path))
    }

    fn exists(&self, path: &str) -> bool {
        self.files.exists(&join_path(&self.directory, path))
    }

    fn list(&self, path: &str) -> io::Result<Vec<String>> {
        self.files.list(&join_path(&self.directory, path))
    }
}

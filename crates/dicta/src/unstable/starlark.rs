//! What a Starlark REPL needs.

use std::fmt;

use dicta_starlark::{self as vm, Environment, syntax};

use crate::starlark::{Engine, thread};
use crate::{Error, Host, Result, Source};

/// Globals that last from one input to the next.
///
/// ```
/// use dicta::{Host, Source, starlark::Engine, unstable::starlark::Session};
///
/// let host = Host::new();
/// let mut session = Session::new(Engine::new());
/// assert_eq!(session.run(&host, &Source::new("<input 1>", "ports = [80]"))?, None);
/// assert_eq!(session.run(&host, &Source::new("<input 2>", "ports * 2"))?.unwrap(), "[80, 80]");
/// # Ok::<(), dicta::Error>(())
/// ```
pub struct Session {
    engine: Engine,
    globals: vm::Session,
}

impl Session {
    /// A session with the engine's dialect, names and modules, and no globals yet.
    pub fn new(engine: Engine) -> Self {
        Self {
            engine,
            globals: vm::Session::default(),
        }
    }

    /// Runs one input, and gives the `repr` of its last expression unless that is `None`.
    ///
    /// What ran before an error stays done. A file that the input loads is read afresh, since it
    /// may have been edited.
    pub fn run(&mut self, host: &Host, input: &Source) -> Result<Option<String>> {
        let mut thread = thread(host, self.engine.dialect);
        let scope = self.engine.scope(host)?;
        let value = self
            .globals
            .run(&mut thread, &input.0, &scope)
            .map_err(Error)?;

        if value.is_none() {
            return Ok(None);
        }
        thread.repr(&value).map(Some).map_err(Error)
    }

    /// Whether `input` needs another line before it can run. A block goes on until an empty line.
    pub fn is_unfinished(&self, host: &Host, input: &str) -> bool {
        syntax::needs_more_input(input, self.engine.dialect, &host.meter())
    }

    /// The sorted names that the next input can use.
    pub fn names(&self, host: &Host) -> Vec<String> {
        match self.engine.scope(host) {
            Ok(scope) => self.globals.names(self.engine.dialect, &scope),
            // The next run reports what is wrong with the engine's values.
            Err(_) => Vec::new(),
        }
    }

    /// The sorted attributes of what a dotted name such as `config.server` stands for, if anything.
    /// No code of the program runs.
    pub fn attributes(&self, host: &Host, dotted_name: &str) -> Option<Vec<String>> {
        let thread = thread(host, self.engine.dialect);
        let mut names = dotted_name.split('.');

        let first = names.next()?;
        let mut value = match self.globals.get(first) {
            Some(global) => global,
            None => self.engine.scope(host).ok()?.predeclared(first)?,
        };
        for name in names {
            value = thread.attr(&value, name).ok()?;
        }
        Some(thread.attr_names(&value))
    }
}

impl fmt::Debug for Session {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Session")
            .field("engine", &self.engine)
            .finish_non_exhaustive()
    }
}

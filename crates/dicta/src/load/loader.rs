//! What the `load` statements of a Starlark program see.

use std::cell::RefCell;
use std::io;
use std::sync::Arc;

use dicta_core::{Dict, Files, Source, join_path};
use dicta_starlark::{
    Environment, FileLoader, Foreign, Globals, Load, Result, StandardModules, Thread, Value, error,
};

use super::{OtherLanguages, foreign_extension};

/// Loads files in any language by their paths from the loading file, once each, and freezes them.
///
/// As an [`Environment`] it predeclares the [`StandardModules`].
pub(crate) struct Loader {
    files: Arc<dyn Files>,
    /// It loads the files that are in Starlark. The engine has it for its own tests too.
    starlark: FileLoader,
    /// The files in other languages that have been loaded, by their paths.
    foreign: RefCell<Dict<String, Globals>>,
}

impl Loader {
    /// A loader of `files`.
    pub(crate) fn new(files: Arc<dyn Files>) -> Self {
        Self {
            starlark: FileLoader::new(files.clone()),
            files,
            foreign: RefCell::default(),
        }
    }

    /// Loads a module. If it is in Starlark, it runs in `environment`.
    pub(crate) fn load_in(
        &self,
        environment: &dyn Environment,
        thread: &mut Thread,
        load: Load<'_>,
    ) -> Result<Globals> {
        if let Some(module) = OtherLanguages.built_in(load.module) {
            return module;
        }

        let path = join_path(load.location.source.name(), load.module);
        if !OtherLanguages.handles(&path) {
            return self.starlark.load_in(environment, thread, load);
        }
        if let Some(globals) = self.foreign.borrow().get(&path) {
            return Ok(globals.clone());
        }

        let globals = self.run_foreign(thread, &path)?;
        globals.freeze();
        self.foreign.borrow_mut().insert(path, globals.clone());
        Ok(globals)
    }

    fn run_foreign(&self, thread: &mut Thread, path: &str) -> Result<Globals> {
        // CIF and SP-Lang have no way to read a file other than as more code.
        let files: Arc<dyn Files> = match foreign_extension(path) {
            Some("tcl") => Arc::new(TclScripts(self.files.clone())),
            _ => self.files.clone(),
        };

        let bytes = files
            .read(path)
            .map_err(|error| error!("cannot load {path}: {error}"))?;
        thread.allocate(bytes.len())?;
        let source = Source::from_bytes(path, bytes)?;
        Ok(OtherLanguages.load(thread, &source, &files)?.globals)
    }
}

impl Environment for Loader {
    fn predeclared(&self, name: &str) -> Option<Value> {
        StandardModules.predeclared(name)
    }

    fn predeclared_names(&self) -> Vec<String> {
        StandardModules.predeclared_names()
    }

    fn load(&self, thread: &mut Thread, load: Load<'_>) -> Result<Globals> {
        self.load_in(self, thread, load)
    }
}

/// Starlark can load code but cannot read data, so the Tcl that it loads sees only other scripts.
struct TclScripts(Arc<dyn Files>);

impl Files for TclScripts {
    fn read(&self, path: &str) -> io::Result<Vec<u8>> {
        match foreign_extension(path) {
            Some("tcl") => self.0.read(path),
            _ => Err(io::Error::other(
                "a script that Starlark loads may read only .tcl files",
            )),
        }
    }
}

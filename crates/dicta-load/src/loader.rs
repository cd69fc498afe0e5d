//! What the `load` statements of a Starlark program see.

use std::cell::RefCell;
use std::io;
use std::sync::Arc;

use dicta_core::{Dict, Files, Source, join_path};
use dicta_starlark::{
    Environment, FileLoader, Foreign, Globals, Load, Result, StandardModules, Thread, Value, error,
};

use crate::{OtherLanguages, foreign_extension};

/// Loads files in any language by their paths from the loading file, once each, and freezes them.
///
/// As an [`Environment`] it predeclares the [`StandardModules`].
pub struct Loader {
    files: Arc<dyn Files>,
    starlark: FileLoader,
    foreign: RefCell<Dict<String, Globals>>,
}

impl Loader {
    /// A loader of `files`.
    pub fn new(files: Arc<dyn Files>) -> Self {
        Self {
            starlark: FileLoader::new(files.clone()),
            files,
            foreign: RefCell::default(),
        }
    }

    /// Loads a module. If it is in Starlark, it runs in `environment`.
    pub fn load_in(
        &self,
        environment: &dyn Environment,
        thread: &mut Thread,
        load: Load<'_>,
    ) -> Result<Globals> {
        if let Some(module) = OtherLanguages.built_in(load.module) {
            return module;
        }
        let path = join_path(load.location.source.name(), load.module);
        let files: Arc<dyn Files> = match foreign_extension(&path) {
            None => return self.starlark.load_in(environment, thread, load),
            Some("tcl") => Arc::new(TclScripts(self.files.clone())),
            Some(_) => self.files.clone(),
        };
        if let Some(globals) = self.foreign.borrow().get(&path) {
            return Ok(globals.clone());
        }
        let bytes = files
            .read(&path)
            .map_err(|error| error!("cannot load {path}: {error}"))?;
        thread.allocate(bytes.len())?;
        let globals = OtherLanguages
            .load(thread, &Source::from_bytes(&path, bytes)?, &files)?
            .globals;
        globals.freeze();
        self.foreign.borrow_mut().insert(path, globals.clone());
        Ok(globals)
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

//! What a host gives a module, and what the module gives back.

use std::cell::RefCell;
use std::fmt;
use std::rc::Rc;
use std::sync::Arc;

use dicta_core::{Dict, Files, Location, Source, join_path};

use crate::value::Sweeper;
use crate::{Map, Program, Result, Thread, Value, modules};

/// A `load` statement that is running.
#[derive(Clone, Copy, Debug)]
pub struct Load<'a> {
    /// The module's name, as it was written.
    pub module: &'a str,
    /// The names that are wanted from it.
    pub names: &'a [String],
    /// Where the statement stands.
    pub location: &'a Location,
}

/// The predeclared names and the loader of one module. `()` has neither.
pub trait Environment {
    /// The value of a name that the module uses and does not define. It hides a built-in.
    fn predeclared(&self, _name: &str) -> Option<Value> {
        None
    }

    /// The predeclared names, for suggestions.
    fn predeclared_names(&self) -> Vec<String> {
        Vec::new()
    }

    /// Runs or looks up a module. A loader caches, freezes and detects cycles as it sees fit.
    fn load(&self, _thread: &mut Thread, load: Load<'_>) -> Result<Globals> {
        Err(error!(
            "cannot load {}: this program may load nothing",
            load.module
        ))
    }
}

impl Environment for () {}

/// Predeclares `json`, `math` and `struct`, and loads nothing.
#[derive(Clone, Copy, Debug, Default)]
pub struct StandardModules;

impl Environment for StandardModules {
    fn predeclared(&self, name: &str) -> Option<Value> {
        modules::STANDARD
            .iter()
            .find(|(standard, _)| *standard == name)
            .map(|(_, make)| make())
    }

    fn predeclared_names(&self) -> Vec<String> {
        modules::STANDARD
            .iter()
            .map(|(name, _)| (*name).to_owned())
            .collect()
    }
}

/// Named values in order: a module's globals, or what a loader makes up. Clones share them.
#[derive(Clone, Default)]
pub struct Globals {
    values: Rc<Map>,
    /// After `values`, so that it sees them gone.
    _sweeper: Option<Rc<Sweeper>>,
}

impl Globals {
    /// The cycles of the run are kept until these and its thread are gone.
    pub(crate) fn of_run(values: Map, sweeper: Rc<Sweeper>) -> Globals {
        Globals {
            values: Rc::new(values),
            _sweeper: Some(sweeper),
        }
    }

    /// The value of a name.
    pub fn get(&self, name: &str) -> Option<&Value> {
        self.values.get_str(name)
    }

    /// The names and values, in the order in which the names first appear as targets.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &Value)> {
        self.values
            .iter()
            .filter_map(|(name, value)| Some((name.as_str()?, value)))
    }

    /// Makes every value immutable, on this thread. See also [`SharedModule`](crate::SharedModule).
    pub fn freeze(&self) {
        Value::freeze_all(self.values.iter().map(|(_, value)| value));
    }
}

impl<S: AsRef<str>> FromIterator<(S, Value)> for Globals {
    fn from_iter<I: IntoIterator<Item = (S, Value)>>(values: I) -> Globals {
        Globals {
            values: Rc::new(values.into_iter().collect()),
            _sweeper: None,
        }
    }
}

/// Predeclares these names, and loads nothing.
impl Environment for Globals {
    fn predeclared(&self, name: &str) -> Option<Value> {
        self.get(name).cloned()
    }

    fn predeclared_names(&self) -> Vec<String> {
        self.iter().map(|(name, _)| name.to_owned()).collect()
    }
}

impl fmt::Debug for Globals {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.iter()).finish()
    }
}

/// Loads Starlark files by their paths from the loading file, once each, and freezes them.
///
/// As an [`Environment`] it predeclares the [`StandardModules`]. A host that adds names or other
/// kinds of module has its own, which passes Starlark files to [`FileLoader::load_in`].
pub struct FileLoader {
    files: Arc<dyn Files>,
    loaded: RefCell<Dict<String, Globals>>,
    /// The files whose `load` statements are running, outermost first.
    loading: RefCell<Vec<String>>,
}

impl FileLoader {
    /// A loader that reads from `files`, and has loaded nothing yet.
    pub fn new(files: Arc<dyn Files>) -> FileLoader {
        FileLoader {
            files,
            loaded: RefCell::default(),
            loading: RefCell::default(),
        }
    }

    /// Runs the file in `environment`, unless it has run before.
    pub fn load_in(
        &self,
        environment: &dyn Environment,
        thread: &mut Thread,
        load: Load<'_>,
    ) -> Result<Globals> {
        let from = load.location.source.name();
        let path = join_path(from, load.module);

        // Joining resolves `.` and `..`, so two spellings of one file share an entry.
        if let Some(globals) = self.loaded.borrow().get(&path) {
            return Ok(globals.clone());
        }

        // Listing the file that loads, and not the one that is loaded, also covers the main
        // program.
        self.loading.borrow_mut().push(join_path("", from));
        let globals = self.run_file(environment, thread, &path);
        self.loading.borrow_mut().pop();
        let globals = globals?;

        globals.freeze();
        self.loaded.borrow_mut().insert(path, globals.clone());
        Ok(globals)
    }

    fn run_file(
        &self,
        environment: &dyn Environment,
        thread: &mut Thread,
        path: &str,
    ) -> Result<Globals> {
        if let Some(start) = self
            .loading
            .borrow()
            .iter()
            .position(|loading| loading == path)
        {
            let cycle = self.loading.borrow()[start..].join(" loads ");
            return Err(error!("cannot load {path}: cycle in load graph")
                .note(format!("{cycle} loads {path}")));
        }

        let bytes = self
            .files
            .read(path)
            .map_err(|error| error!("cannot load {path}: {error}"))?;
        thread.allocate(bytes.len())?;

        let source = Source::from_bytes(path, bytes)?;
        let program = Program::from_source(&source, thread.dialect(), thread.meter())?;
        thread.run(&program, environment)
    }
}

impl Environment for FileLoader {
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

//! What a file's `load` statements see.

use std::cell::OnceCell;

use dicta_core::Result;
use dicta_starlark::{Environment, Globals, Load, Thread, Value, error};

use super::scope::{Place, Scope};
use crate::context::Context;
use crate::modules;
use crate::testing::Session;
use crate::workspace::{File, FileId, Workspace};

/// The surroundings of one run of one file.
pub(super) struct FileEnvironment<'s> {
    scope: &'s Scope,
    place: Place,
    /// One for the file, however often it is loaded, since its lists can be changed.
    data: OnceCell<Value>,
}

impl Environment for FileEnvironment<'_> {
    fn load(&self, thread: &mut Thread, load: Load<'_>) -> Result<Globals> {
        let context = Context::of(thread);
        if load.module == "@dicta:test" {
            return match context.state.test.get() {
                Some(_) => Ok(Session::module()),
                None => Err(error!("only a test can load `@dicta:test`")
                    .help("keep tests outside the folders that are rendered")),
            };
        }
        if let Some(module) = context.foreign.built_in(load.module) {
            return module;
        }

        match split_module(load.module)? {
            (None, path) => match context.state.test.get() {
                Some(test) if self.place.root == Workspace::ROOT => {
                    self.load_helper(thread, test, path)
                }
                _ => self.load_file(thread, &self.place, path),
            },
            (Some("ytt"), name) => {
                let module = self.ytt_module(&context, name)?;
                Ok(Globals::from_iter([(name, module)]))
            }

            // The library's file sees its own root, but the data values of whoever loads it.
            (Some(library), path) => {
                let root = context
                    .workspace
                    .find_library(self.place.directory, library)?;
                let place = Place {
                    directory: root,
                    root,
                    scope: self.place.scope.clone(),
                };
                self.load_file(thread, &place, path)
            }
        }
    }
}

impl<'s> FileEnvironment<'s> {
    pub(super) fn new(scope: &'s Scope, place: Place) -> Self {
        Self {
            scope,
            place,
            data: OnceCell::new(),
        }
    }

    fn ytt_module(&self, context: &Context, name: &str) -> Result<Value> {
        if name != "data" {
            return modules::find(context, name, &self.place);
        }

        if let Some(data) = self.data.get() {
            return Ok(data.clone());
        }
        let data = modules::find(context, name, &self.place)?;
        Ok(self.data.get_or_init(|| data).clone())
    }

    /// Loads a file for a test, whose paths reach further than a template's.
    fn load_helper(&self, thread: &mut Thread, test: &Session, path: &str) -> Result<Globals> {
        let context = Context::of(thread);
        let running = context.state.running.borrow().last().copied();
        let from = running.map_or("", |id| context.workspace.file(id).path());

        let (root, path) = test.find_helper(&context.workspace, from, path);
        let place = Place {
            directory: root,
            root,
            scope: self.place.scope.clone(),
        };
        self.load_file(thread, &place, &path)
    }

    fn load_file(&self, thread: &mut Thread, place: &Place, path: &str) -> Result<Globals> {
        let context = Context::of(thread);
        let (directory, path) = place.resolve(path);
        let id = context.workspace.find_file(directory, path)?;
        if let Some(globals) = context.foreign.load(thread, id, place.root)? {
            return Ok(globals);
        }

        refuse_non_module(context.workspace.file(id), path)?;
        refuse_cycle(&context, id)?;

        let globals = self.scope.module(thread, id, place.root)?;
        Ok(globals.unwrap_or_default())
    }
}

/// The library in the first argument of a `load`, if there is one, and the path.
pub(crate) fn split_module(module: &str) -> Result<(Option<&str>, &str)> {
    match module.strip_prefix('@').map(|rest| rest.split_once(':')) {
        None => Ok((None, module)),
        Some(Some((library, path))) => Ok((Some(library), path)),
        Some(None) => {
            Err(error!("`{module}` names no file").help("write `@library:file`, or `@ytt:module`"))
        }
    }
}

/// Fails unless `load` can take names from `file`, which it knows by `path`.
pub(crate) fn refuse_non_module(file: &File, path: &str) -> Result<()> {
    if file.is_module() {
        return Ok(());
    }
    Err(error!("`{path}` cannot be loaded").help(
        "a module's name ends in `.star`, `.lib.yml`, `.lib.txt`, `.tcl`, `.cif` or \
         `.splang`; `data.read` reads any file",
    ))
}

/// Fails if the file that is about to be loaded is running already.
fn refuse_cycle(context: &Context, id: FileId) -> Result<()> {
    let running = context.state.running.borrow();
    let Some(start) = running.iter().position(|other| *other == id) else {
        return Ok(());
    };

    let cycle = running[start..].iter().chain([&id]);
    let paths: Vec<_> = cycle
        .map(|id| context.workspace.file(*id).shown_path())
        .collect();
    Err(error!(
        "these files load each other: {}",
        paths.join(" -> ")
    ))
}

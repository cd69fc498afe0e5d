//! Loading input files that are written in other languages.

use std::cell::RefCell;
use std::io;
use std::sync::Arc;

use dicta_core::{Dict, Files, Result, join_path};
use dicta_starlark::{Foreign, Globals, Thread};

use crate::InputFile;
use crate::context::Context;
use crate::workspace::{DirectoryId, File, FileId, Language, Workspace};

/// The other languages of one render, and what has been loaded in them.
pub(crate) struct ForeignModules {
    languages: Option<&'static dyn Foreign>,
    /// By the root of a library.
    files: RefCell<Dict<DirectoryId, Arc<dyn Files>>>,
    /// By file and root. A module with state is loaded afresh each time.
    stateless: RefCell<Dict<(FileId, DirectoryId), Globals>>,
}

impl ForeignModules {
    pub(crate) fn new(languages: Option<&'static dyn Foreign>) -> Self {
        Self {
            languages,
            files: RefCell::default(),
            stateless: RefCell::default(),
        }
    }

    /// A module that another language provides under `name`.
    pub(crate) fn built_in(&self, name: &str) -> Option<Result<Globals>> {
        self.languages?.built_in(name)
    }

    /// Whether `file` is in another language. A file mark that gives it one of ytt's own types wins.
    pub(crate) fn handles(&self, file: &File) -> bool {
        file.language() == Language::Data
            && self
                .languages
                .is_some_and(|languages| languages.handles(file.path()))
    }

    /// The frozen globals of a file of the library at `root`, if it is in another language.
    pub(super) fn load(
        &self,
        thread: &mut Thread,
        id: FileId,
        root: DirectoryId,
    ) -> Result<Option<Globals>> {
        let context = Context::of(thread);
        let file = context.workspace.file(id);
        let Some(languages) = self.languages.filter(|_| self.handles(file)) else {
            return Ok(None);
        };
        if let Some(known) = self.stateless.borrow().get(&(id, root)) {
            return Ok(Some(known.clone()));
        }

        let files = self.files_of(&context.workspace, root);
        let module = languages.load(thread, &file.source()?, &files)?;
        module.globals.freeze();

        if module.has_state {
            context.note_effect();
        } else {
            let mut stateless = self.stateless.borrow_mut();
            stateless.insert((id, root), module.globals.clone());
        }
        Ok(Some(module.globals))
    }

    fn files_of(&self, workspace: &Workspace, root: DirectoryId) -> Arc<dyn Files> {
        let mut known = self.files.borrow_mut();
        let files = known.get_or_insert_with(root, || Arc::new(LibraryFiles::new(workspace, root)));
        files.clone()
    }
}

/// What `data.read` can read in one library, by paths from the root of the inputs.
struct LibraryFiles(Dict<String, InputFile>);

impl LibraryFiles {
    fn new(workspace: &Workspace, root: DirectoryId) -> Self {
        let mut files = Dict::new();
        for id in workspace.files_under(root) {
            let input = workspace.file(id).input();
            files.get_or_insert_with(Self::key(&input.path), || input.clone());
        }
        Self(files)
    }

    /// One spelling for each path, without `.`, `..` or a leading `/`.
    fn key(path: &str) -> String {
        join_path("", path.trim_start_matches('/'))
    }
}

impl Files for LibraryFiles {
    fn read(&self, path: &str) -> io::Result<Vec<u8>> {
        let missing = || io::Error::new(io::ErrorKind::NotFound, "no such file among the inputs");
        let file = self.0.get(&Self::key(path)).ok_or_else(missing)?;
        file.read()
            .map_err(|error| io::Error::other(error.message.clone()))
    }

    fn exists(&self, path: &str) -> bool {
        self.0.contains_key(&Self::key(path))
    }
}

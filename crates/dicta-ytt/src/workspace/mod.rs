//! The input files, arranged in folders. Templates see these and nothing else.

mod file;
mod marks;
mod prepare;

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use dicta_core::{Diagnostic, Dict, Source, did_you_mean};
use dicta_starlark::{Result, error};

use crate::template::Compiled;
use crate::{InputFile, Options};
pub(crate) use file::{File, Language};

/// The folder that holds private libraries. Nothing in it runs until it is asked for.
const PRIVATE: &str = "_ytt_lib";

/// A file's place in the order of the inputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct FileId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct FolderId(usize);

#[derive(Default)]
struct Folder {
    /// Empty for the root, and otherwise with a `/` at its end.
    path: String,
    folders: Dict<String, FolderId>,
    files: Vec<FileId>,
    /// The first file of each name, since two `-f` flags can bring the same one.
    by_name: Dict<String, FileId>,
}

/// A library can be read with other options than its caller.
type CompiledFiles = Dict<(FileId, Options), Result<Rc<Compiled>>>;

pub(crate) struct Workspace {
    files: Vec<(File, FolderId)>,
    folders: Vec<Folder>,
    compiled: RefCell<CompiledFiles>,
}

impl Workspace {
    pub(crate) const ROOT: FolderId = FolderId(0);

    pub(crate) fn new(inputs: Vec<InputFile>, marks: &[String]) -> Result<Self> {
        let mut files = inputs.into_iter().map(File::new).collect();
        marks::apply(&mut files, marks)?;
        let mut workspace = Self {
            files: Vec::new(),
            folders: vec![Folder::default()],
            compiled: RefCell::default(),
        };
        files.into_iter().for_each(|file| workspace.add(file));
        Ok(workspace)
    }

    fn add(&mut self, file: File) {
        let mut parts = file.path().split('/');
        let name = parts.next_back().unwrap_or_default();
        let folder = parts.fold(Self::ROOT, |parent, part| {
            if let Some(&known) = self.folders[parent.0].folders.get(part) {
                return known;
            }
            let (new, path) = (
                FolderId(self.folders.len()),
                format!("{}{part}/", self.folders[parent.0].path),
            );
            self.folders[parent.0].folders.insert(part.into(), new);
            self.folders.push(Folder {
                path,
                ..Folder::default()
            });
            new
        });
        let id = FileId(self.files.len() as u32);
        self.folders[folder.0].files.push(id);
        self.folders[folder.0]
            .by_name
            .get_or_insert_with(name.into(), || id);
        self.files.push((file, folder));
    }

    pub(crate) fn file_count(&self) -> usize {
        self.files.len()
    }

    pub(crate) fn file(&self, id: FileId) -> &File {
        &self.files[id.0 as usize].0
    }

    /// The file that `source` was read from.
    pub(crate) fn file_with(&self, source: &Arc<Source>) -> Option<FileId> {
        let mut parts = source.name().split('/');
        parts.next_back();
        let folder = parts.try_fold(Self::ROOT, |folder, part| {
            self.folders[folder.0].folders.get(part).copied()
        })?;
        self.folders[folder.0]
            .files
            .iter()
            .copied()
            .find(|id| self.file(*id).has_source(source))
    }

    pub(crate) fn folder_of(&self, id: FileId) -> FolderId {
        self.files[id.0 as usize].1
    }

    /// The path of a file from a folder that holds it.
    pub(crate) fn path_from(&self, folder: FolderId, id: FileId) -> &str {
        &self.file(id).path()[self.folders[folder.0].path.len()..]
    }

    /// The files in and under `folder`, less private libraries, in the order in which they run:
    /// a folder's own files come before those of its folders.
    pub(crate) fn files_under(&self, folder: FolderId) -> Vec<FileId> {
        let mut files = Vec::new();
        let mut waiting = vec![folder];
        while let Some(folder) = waiting.pop() {
            let folder = &self.folders[folder.0];
            files.extend(&folder.files);
            waiting.extend(
                folder
                    .folders
                    .iter()
                    .rev()
                    .filter(|(name, _)| *name != PRIVATE)
                    .map(|(_, id)| id),
            );
        }
        files
    }

    /// The folder at `path` from `from`.
    pub(crate) fn find_folder(&self, from: FolderId, path: &str) -> Result<FolderId> {
        path.split('/').try_fold(from, |folder, part| {
            match self.folders[folder.0].folders.get(part) {
                Some(_) if part == PRIVATE => {
                    Err(error!("`{path}` reaches into a private library")
                        .help("use `@name:file` in `load`, or `library.get(\"name\")`"))
                }
                Some(&found) => Ok(found),
                None => Err(missing("directory", path)
                    .maybe_help(did_you_mean(part, self.folders[folder.0].folders.keys()))),
            }
        })
    }

    /// The file at `path` from `from`.
    pub(crate) fn find_file(&self, from: FolderId, path: &str) -> Result<FileId> {
        let (folder, name) = match path.rsplit_once('/') {
            Some((folder, name)) => (self.find_folder(from, folder), name),
            None => (Ok(from), path),
        };
        let names = &self.folders[folder
            .map_err(|error| error.note(format!("while looking for `{path}`")))?
            .0]
            .by_name;
        names
            .get(name)
            .copied()
            .ok_or_else(|| missing("file", path).maybe_help(did_you_mean(name, names.keys())))
    }

    /// The private library `name` that files in `from` can use.
    pub(crate) fn find_library(&self, from: FolderId, name: &str) -> Result<FolderId> {
        let place = format!("{}{PRIVATE}", self.folders[from.0].path);
        let Some(&libraries) = self.folders[from.0].folders.get(PRIVATE) else {
            return Err(error!("there is no library `{name}`")
                .note(format!("the inputs have no directory `{place}`")));
        };
        self.find_folder(libraries, name).map_err(|mut error| {
            error.message = format!("there is no library `{name}` in `{place}`");
            error
        })
    }
}

fn missing(what: &str, path: &str) -> Diagnostic {
    let error = error!("there is no {what} `{path}` among the inputs")
        .note("templates see only the files that the render is given");
    let has_dots = path.split('/').any(|part| part == "." || part == "..");
    error.maybe_help(has_dots.then(|| {
        "`.` and `..` are not understood; a path that starts with `/` starts at the root".into()
    }))
}

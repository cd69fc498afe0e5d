//! The input files, arranged in directories. Templates see these and nothing else.

mod cache;
mod file;
mod marks;
mod prepare;

use std::cell::RefCell;
use std::sync::Arc;

use dicta_core::{Diagnostic, Dict, Source, secret};
use dicta_starlark::{Result, error};

use crate::coverage::Coverage;
use crate::template::Compiled;
use crate::{InputFile, Options};
pub use cache::Cache;
pub(crate) use cache::lock;
pub(crate) use file::{File, Language};

/// The directory that holds private libraries. Nothing in it runs until it is asked for.
pub(crate) const PRIVATE: &str = "_ytt_lib";

/// A file's place in the order of the inputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct FileId(pub u32);

/// A directory's place in the workspace's list of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct DirectoryId(usize);

#[derive(Default)]
struct Directory {
    /// Empty for the root, and otherwise with a `/` at its end.
    path: String,
    directories: Dict<String, DirectoryId>,
    files: Vec<FileId>,
    /// The first file of each name, since two inputs can have the same path.
    by_name: Dict<String, FileId>,
}

/// A library can be read with other options than its caller.
type CompiledFiles = Dict<(FileId, Options), Result<Arc<Compiled>>>;

/// The files of one render.
pub(crate) struct Workspace {
    /// In the order of the inputs, each with the directory that holds it.
    files: Vec<(File, DirectoryId)>,
    directories: Vec<Directory>,
    compiled: RefCell<CompiledFiles>,
    cache: Option<Cache>,
}

impl Workspace {
    pub(crate) const ROOT: DirectoryId = DirectoryId(0);

    /// Applies `marks` first, since they can move a file or drop it.
    pub(crate) fn new(inputs: Vec<InputFile>, marks: &[String]) -> Result<Self> {
        let mut files = inputs.into_iter().map(File::new).collect();
        marks::apply(&mut files, marks)?;

        let mut workspace = Self {
            files: Vec::new(),
            directories: vec![Directory::default()],
            compiled: RefCell::default(),
            cache: None,
        };
        for file in files {
            workspace.add(file);
        }
        Ok(workspace)
    }

    /// Makes the files share their text and their programs with other renders.
    pub(crate) fn with_cache(mut self, cache: Option<Cache>) -> Self {
        if let Some(cache) = &cache {
            cache.attach(self.files.iter_mut().map(|(file, _)| file));
        }
        self.cache = cache;
        self
    }

    /// Where lines and overlays are counted, if they are.
    #[inline]
    pub(crate) fn coverage(&self) -> Option<&Coverage> {
        self.cache.as_ref()?.coverage()
    }

    fn add(&mut self, file: File) {
        let mut parts = file.path().split('/');
        let name = parts.next_back().unwrap_or_default();
        let mut directory_id = Self::ROOT;
        for part in parts {
            directory_id = self.find_or_add_directory(directory_id, part);
        }

        let id = FileId(self.files.len() as u32);
        let directory = &mut self.directories[directory_id.0];
        directory.files.push(id);
        directory.by_name.get_or_insert_with(name.into(), || id);
        self.files.push((file, directory_id));
    }

    fn find_or_add_directory(&mut self, parent: DirectoryId, name: &str) -> DirectoryId {
        if let Some(&known) = self.directory(parent).directories.get(name) {
            return known;
        }

        let id = DirectoryId(self.directories.len());
        self.directories.push(Directory {
            path: format!("{}{name}/", self.directory(parent).path),
            ..Directory::default()
        });
        self.directories[parent.0]
            .directories
            .insert(name.into(), id);
        id
    }

    fn directory(&self, id: DirectoryId) -> &Directory {
        &self.directories[id.0]
    }

    pub(crate) fn file_count(&self) -> usize {
        self.files.len()
    }

    pub(crate) fn files(&self) -> impl Iterator<Item = &File> {
        self.files.iter().map(|(file, _)| file)
    }

    pub(crate) fn file(&self, id: FileId) -> &File {
        &self.files[id.0 as usize].0
    }

    /// The file that `source` was read from.
    pub(crate) fn file_with(&self, source: &Arc<Source>) -> Option<FileId> {
        let mut parts = source.name().split('/');
        parts.next_back();
        let mut directory = self.directory(Self::ROOT);
        for part in parts {
            directory = self.directory(*directory.directories.get(part)?);
        }

        // The name is not enough, as two files can share it.
        let mut candidates = directory.files.iter().copied();
        candidates.find(|id| self.file(*id).has_source(source))
    }

    pub(crate) fn directory_of(&self, id: FileId) -> DirectoryId {
        self.files[id.0 as usize].1
    }

    /// The path of a file from a directory that holds it.
    pub(crate) fn path_from(&self, directory: DirectoryId, id: FileId) -> &str {
        &self.file(id).path()[self.directory(directory).path.len()..]
    }

    /// The files in and under `directory`, less private libraries, in the order in which they run:
    /// a directory's own files come before those of its directories.
    pub(crate) fn files_under(&self, directory: DirectoryId) -> Vec<FileId> {
        let mut files = Vec::new();
        let mut waiting = vec![directory];
        while let Some(directory) = waiting.pop() {
            let directory = self.directory(directory);
            files.extend(&directory.files);

            // The last to be pushed is the next to be visited.
            for (name, &inner) in directory.directories.iter().rev() {
                if name != PRIVATE {
                    waiting.push(inner);
                }
            }
        }
        files
    }

    /// The files directly in `directory`.
    pub(crate) fn files_in(&self, directory: DirectoryId) -> &[FileId] {
        &self.directory(directory).files
    }

    /// If a file is under a `_ytt_lib`: the directory that holds the innermost one, and each
    /// directory from there down to the file, with the name that it has as a library.
    pub(crate) fn possible_libraries(
        &self,
        id: FileId,
    ) -> Option<(DirectoryId, Vec<(DirectoryId, &str)>)> {
        let path = &self.directory(self.directory_of(id)).path;
        let mut found = None;
        let mut names_start = 0;

        let mut current = Self::ROOT;
        for part in path.split_terminator('/') {
            let inner = *self.directory(current).directories.get(part)?;
            let end = self.directory(inner).path.len();
            if part == PRIVATE {
                found = Some((current, Vec::new()));
                names_start = end;
            } else if let Some((_, libraries)) = &mut found {
                libraries.push((inner, &path[names_start..end - 1]));
            }
            current = inner;
        }
        found
    }

    /// The directory at `path` from `from`.
    pub(crate) fn find_directory(&self, from: DirectoryId, path: &str) -> Result<DirectoryId> {
        let mut current = from;
        for part in path.split('/') {
            let directories = &self.directory(current).directories;
            let Some(&inner) = directories.get(part) else {
                let suggestion = secret::did_you_mean(part, directories.keys());
                return Err(missing("directory", path).maybe_help(suggestion));
            };

            if part == PRIVATE {
                return Err(
                    error!("`{}` reaches into a private library", secret::text(path))
                        .help("use `@name:file` in `load`, or `library.get(\"name\")`"),
                );
            }
            current = inner;
        }
        Ok(current)
    }

    /// The file at `path` from `from`.
    pub(crate) fn find_file(&self, from: DirectoryId, path: &str) -> Result<FileId> {
        let (directory, name) = match path.rsplit_once('/') {
            None => (from, path),
            Some((directory_path, name)) => {
                let directory = self.find_directory(from, directory_path).map_err(|error| {
                    error.note(format!("while looking for `{}`", secret::text(path)))
                })?;
                (directory, name)
            }
        };

        let files = &self.directory(directory).by_name;
        match files.get(name) {
            Some(&id) => Ok(id),
            None => Err(missing("file", path).maybe_help(secret::did_you_mean(name, files.keys()))),
        }
    }

    /// The private library `name` that files in `from` can use.
    pub(crate) fn find_library(&self, from: DirectoryId, name: &str) -> Result<DirectoryId> {
        let from = self.directory(from);
        let place = format!("{}{PRIVATE}", from.path);

        // As in ytt, the directories above are not searched.
        let Some(&libraries) = from.directories.get(PRIVATE) else {
            return Err(error!("there is no library `{}`", secret::text(name))
                .note(format!("the inputs have no directory `{place}`")));
        };

        // The error keeps its suggestion of a similar name.
        self.find_directory(libraries, name).map_err(|mut error| {
            error.message = format!("there is no library `{}` in `{place}`", secret::text(name));
            error
        })
    }
}

fn missing(what: &str, path: &str) -> Diagnostic {
    let error = error!(
        "there is no {what} `{}` among the inputs",
        secret::text(path)
    )
    .note("templates see only the files that the render is given");

    if path.split('/').any(|part| part == "." || part == "..") {
        return error.help(
            "`.` and `..` are not understood; a path that starts with `/` starts at the root",
        );
    }
    error
}

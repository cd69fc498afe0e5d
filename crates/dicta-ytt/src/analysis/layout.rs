//! Which library each file belongs to, and which file each `load` names.

use dicta_core::{Diagnostic, Dict, Result};

use super::code::{Code, TermKind};
use crate::context::Context;
use crate::library::refuse_non_module;
use crate::modules;
use crate::workspace::{DirectoryId, FileId, Language, Workspace};

/// A place in [`Layout::libraries`].
pub(super) type LibraryId = usize;

/// The inputs as a whole.
pub(super) const ROOT: LibraryId = 0;

pub(super) struct Layout {
    pub libraries: Vec<Library>,
    /// For each file. One that lies directly in a `_ytt_lib` has none, and never runs.
    pub owners: Vec<Option<LibraryId>>,
    /// For each file, what each of its `load` statements names.
    pub loads: Vec<Vec<Loaded>>,
}

pub(super) struct Library {
    pub directory: DirectoryId,
    /// The directory whose files can use it, and the name by which they do.
    pub home: Option<(DirectoryId, String)>,
    /// No code spells out its name, so its directory may be another one above or below.
    pub is_guessed: bool,
}

/// What a `load` names.
pub(super) enum Loaded {
    File(usize),
    /// An `@ytt:` module.
    Module(&'static str),
    /// Something that the analysis does not read, such as a file in another language.
    Opaque,
    Missing(Diagnostic),
}

impl Layout {
    /// `files` has the code of each file of the workspace.
    pub(super) fn new(context: &Context, files: &[Code]) -> Result<Self> {
        let workspace = &context.workspace;
        let root = Library {
            directory: Workspace::ROOT,
            home: None,
            is_guessed: false,
        };
        let mut layout = Self {
            libraries: vec![root],
            owners: Vec::new(),
            loads: Vec::new(),
        };

        let named = named_directories(workspace, files);
        let mut known = Dict::new();
        for id in (0..files.len() as u32).map(FileId) {
            context.meter.step(1)?;
            let owner = layout.owner_of(workspace, id, &named, &mut known);
            layout.owners.push(owner);
        }

        for (file, code) in files.iter().enumerate() {
            let loads = code.loads.iter();
            let found = loads.map(|load| layout.find(context, file, &load.module));
            layout.loads.push(found.collect());
        }
        Ok(layout)
    }

    /// The innermost library around a file that code names. If names are computed, it is taken to
    /// be the outermost directory that holds something to run.
    fn owner_of(
        &mut self,
        workspace: &Workspace,
        id: FileId,
        named: &Dict<DirectoryId, ()>,
        known: &mut Dict<DirectoryId, LibraryId>,
    ) -> Option<LibraryId> {
        let Some((home, candidates)) = workspace.possible_libraries(id) else {
            return Some(ROOT);
        };

        let can_run = |id: &FileId| workspace.file(*id).language() != Language::Data;
        let by_name = candidates.iter().rfind(|(id, _)| named.contains_key(id));
        let by_files = || {
            candidates
                .iter()
                .find(|(id, _)| workspace.files_in(*id).iter().any(can_run))
        };
        let &(directory, name) = by_name.or_else(by_files)?;

        Some(*known.get_or_insert_with(directory, || {
            self.libraries.push(Library {
                directory,
                home: Some((home, name.to_owned())),
                is_guessed: by_name.is_none(),
            });
            self.libraries.len() - 1
        }))
    }

    fn find(&self, context: &Context, file: usize, module: &str) -> Loaded {
        let Some(owner) = self.owners[file] else {
            return Loaded::Opaque;
        };
        let library = &self.libraries[owner];
        let directory = context.workspace.directory_of(FileId(file as u32));

        match find_module(context, library.directory, directory, module) {
            Ok(loaded) => loaded,
            Err(_) if library.is_guessed && module.starts_with('/') => Loaded::Opaque,
            Err(error) => Loaded::Missing(error),
        }
    }
}

/// What `module` names for a file in `directory`, in the library at `root`.
fn find_module(
    context: &Context,
    root: DirectoryId,
    directory: DirectoryId,
    module: &str,
) -> Result<Loaded> {
    let workspace = &context.workspace;
    if let Some(built_in) = context.foreign.built_in(module) {
        return built_in.map(|_| Loaded::Opaque);
    }

    let (root, directory, path) = match crate::library::split_module(module)? {
        (Some("ytt"), name) => return modules::known_name(name).map(Loaded::Module),
        (Some(library), path) => {
            let root = workspace.find_library(directory, library)?;
            (root, root, path)
        }
        (None, path) => (root, directory, path),
    };
    let id = match path.strip_prefix('/') {
        Some(rest) => workspace.find_file(root, rest)?,
        None => workspace.find_file(directory, path)?,
    };

    let file = workspace.file(id);
    if context.foreign.handles(file) {
        return Ok(Loaded::Opaque);
    }
    refuse_non_module(file, path)?;
    Ok(Loaded::File(id.0 as usize))
}

/// The libraries whose names are spelt out, in a `load` or in a call of some `get`.
fn named_directories(workspace: &Workspace, files: &[Code]) -> Dict<DirectoryId, ()> {
    let mut named = Dict::new();
    for (id, code) in (0..).map(FileId).zip(files) {
        let loads = code.loads.iter();
        let loaded =
            loads.filter_map(|load| Some(load.module.strip_prefix('@')?.split_once(':')?.0));
        let got = code.terms.iter().filter_map(|term| match &term.kind {
            TermKind::Call(callee, arguments) if code.field_at(*callee)?.name == "get" => {
                code.text_of(arguments.first()?.value)
            }
            _ => None,
        });

        for name in loaded.filter(|name| *name != "ytt").chain(got) {
            if let Ok(directory) = workspace.find_library(workspace.directory_of(id), name) {
                named.insert(directory, ());
            }
        }
    }
    named
}

//! Reads a model's file and all that it imports, each once.

use std::collections::{HashSet, VecDeque};
use std::sync::Arc;

use dicta_core::{Charge, Diagnostic, Files, Meter, Result, Source, join_path};

use crate::sources::Sources;
use crate::syntax::ast::{DeclKind, File, Word};
use crate::syntax::parse_file;

/// What syntax errors and failed imports have left out. Its absence is no further error.
#[derive(Default)]
pub(crate) struct Damage {
    lost_names: HashSet<String>,
    lost_declaration: bool,
    lost_file: bool,
}

impl Damage {
    pub(crate) fn exists(&self) -> bool {
        self.lost_declaration || self.lost_file
    }

    pub(crate) fn may_have_declared(&self, name: &str) -> bool {
        self.lost_file || self.lost_names.contains(name)
    }
}

/// The syntax of a model, with the main file first.
#[derive(Default)]
pub(crate) struct Loaded {
    pub(crate) files: Vec<File>,
    pub(crate) sources: Sources,
    /// Each with the number of its file.
    pub(crate) errors: Vec<(usize, Diagnostic)>,
    pub(crate) damage: Damage,
    charge: Charge,
}

/// A path in a model, as seen from the file that holds it. Either kind of slash will do.
pub(crate) fn path_from(file: &Source, path: &str) -> String {
    join_path(file.name(), &path.replace('\\', "/"))
}

/// Only a limit makes it fail. Other errors are kept for the checker to report with its own.
pub(crate) fn load(main: &Arc<Source>, files: &dyn Files, meter: &Meter) -> Result<Loaded> {
    let mut loaded = Loaded::default();
    // Imports may be circular, and may lead back to the main file.
    let mut seen = HashSet::from([join_path("", main.name())]);
    let mut waiting = VecDeque::from([main.clone()]);

    while let Some(source) = waiting.pop_front() {
        let file = loaded.parse(&source, meter)?;
        for import in imports(&file) {
            let path = path_from(&source, &import.text);
            if seen.insert(path.clone())
                && let Some(imported) = loaded.read(&path, import, files)
            {
                loaded.charge.add(meter, imported.text().len())?;
                waiting.push_back(imported);
            }
        }
        loaded.files.push(file);
    }
    Ok(loaded)
}

fn imports(file: &File) -> impl Iterator<Item = &Word> {
    file.body.iter().flat_map(|decl| match &decl.kind {
        DeclKind::Imports(paths) => paths.as_slice(),
        _ => &[],
    })
}

impl Loaded {
    /// Notes an error of the file that is next to be added.
    fn note(&mut self, error: Diagnostic) {
        self.errors.push((self.files.len(), error));
    }

    fn parse(&mut self, source: &Arc<Source>, meter: &Meter) -> Result<File> {
        let parsed = parse_file(source, &mut self.sources, meter, &mut self.charge)?;
        self.damage.lost_file |= parsed.abandoned;
        self.damage.lost_declaration |= !parsed.errors.is_empty();
        self.damage.lost_names.extend(parsed.lost_names);
        for error in parsed.errors {
            self.note(error);
        }
        Ok(parsed.file)
    }

    fn read(&mut self, path: &str, import: &Word, files: &dyn Files) -> Option<Arc<Source>> {
        let error = match files
            .read(path)
            .map(|bytes| Source::from_bytes(path, bytes))
        {
            Ok(Ok(source)) => return Some(source),
            Ok(Err(undecodable)) => undecodable,
            Err(unreadable) => {
                let message = format!("cannot import {path}: {unreadable}");
                self.sources.error(import.span, message)
            }
        };
        self.note(error);
        self.damage.lost_file = true;
        None
    }
}

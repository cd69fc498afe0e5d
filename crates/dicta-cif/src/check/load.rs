//! Reads a model's file and all that it imports, each once.

use std::collections::{HashSet, VecDeque};
use std::sync::Arc;

use dicta_core::{Charge, Diagnostic, Files, Meter, Result, Source, join_path};

use crate::sources::Sources;
use crate::syntax::ast::{DeclKind, File};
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

pub(crate) fn load(main: &Arc<Source>, files: &dyn Files, meter: &Meter) -> Result<Loaded> {
    let mut loaded = Loaded::default();
    let mut seen = HashSet::from([join_path("", main.name())]);
    let mut waiting = VecDeque::from([main.clone()]);
    while let Some(source) = waiting.pop_front() {
        let number = loaded.files.len();
        let reading = parse_file(&source, &mut loaded.sources, meter, &mut loaded.charge)?;
        loaded.damage.lost_file |= reading.abandoned;
        loaded.damage.lost_declaration |= !reading.errors.is_empty();
        loaded.damage.lost_names.extend(reading.lost_names);
        loaded
            .errors
            .extend(reading.errors.into_iter().map(|error| (number, error)));
        for decl in &reading.file.body {
            let DeclKind::Imports(imports) = &decl.kind else {
                continue;
            };
            for import in imports {
                let path = path_from(&source, &import.text);
                if !seen.insert(path.clone()) {
                    continue;
                }
                let unreadable = |error| {
                    loaded
                        .sources
                        .error(import.span, format!("cannot import {path}: {error}"))
                };
                match files
                    .read(&path)
                    .map_err(unreadable)
                    .and_then(|bytes| Source::from_bytes(&path, bytes))
                {
                    Ok(imported) => {
                        loaded.charge.add(meter, imported.text().len())?;
                        waiting.push_back(imported);
                    }
                    Err(error) => {
                        loaded.errors.push((number, error));
                        loaded.damage.lost_file = true;
                    }
                }
            }
        }
        loaded.files.push(reading.file);
    }
    Ok(loaded)
}

//! Which lines and overlays the renders of a test run have reached.
//!
//! Only programs that are compiled for coverage have [`probes`], so no other render pays for it.

mod probes;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex};

use dicta_core::Dict;

use crate::Options;
use crate::context::Context;
use crate::tree::Origin;
use crate::workspace::{FileId, Language, lock};
use probes::Probe;

/// The counts of all the renders that share a cache. Files are known by the names in messages.
#[derive(Default)]
pub(crate) struct Coverage {
    /// The files that are reported: those of renders, and not those that only tests load.
    inputs: Mutex<BTreeSet<String>>,
    /// For each file, the probes of each program that it was compiled to.
    programs: Mutex<Dict<String, Vec<Vec<Arc<Probe>>>>>,
    /// For each file and line, how often the overlay there has applied.
    overlays: Mutex<Dict<String, BTreeMap<usize, u64>>>,
}

/// What was reached in one file.
#[derive(Clone, Debug)]
pub struct FileCoverage {
    /// The name by which messages call it.
    pub name: String,
    /// Each line that holds code or templated YAML, and how often it ran.
    pub lines: BTreeMap<usize, u64>,
    /// The line of each overlay item that was tried, and how often it found something to edit.
    pub overlays: BTreeMap<usize, u64>,
}

impl Coverage {
    /// The files that have code, in the order of their names.
    pub(crate) fn report(&self) -> Vec<FileCoverage> {
        let programs = lock(&self.programs);
        let overlays = lock(&self.overlays);

        let mut files = Vec::new();
        for name in lock(&self.inputs).iter() {
            let mut lines = BTreeMap::new();
            for probes in programs.get(name).into_iter().flatten() {
                for (line, count) in probes::line_counts(probes) {
                    *lines.entry(line).or_default() += count;
                }
            }

            if !lines.is_empty() {
                files.push(FileCoverage {
                    name: name.clone(),
                    lines,
                    overlays: overlays.get(name).cloned().unwrap_or_default(),
                });
            }
        }
        files
    }
}

impl Context {
    /// Makes all of this render's code count, also that of a library which it never asks for.
    pub(crate) fn cover_all_files(&self, options: Options) {
        let Some(coverage) = self.workspace.coverage() else {
            return;
        };

        for id in (0..self.workspace.file_count() as u32).map(FileId) {
            let file = self.workspace.file(id);
            if file.language() == Language::Data
                || !file.may_hold_code()
                || file.path().ends_with(crate::testing::FILE_SUFFIX)
            {
                continue;
            }

            // A fault in the file is for the render to report, if it gets there.
            if let (Ok(_), Ok(source)) = (self.compiled(id, options), file.source()) {
                lock(&coverage.inputs).insert(source.shown_name().into());
            }
        }
    }

    /// Records that the overlay item at `origin` was tried.
    #[cold]
    pub(crate) fn cover_overlay(&self, origin: Origin, has_applied: bool) {
        let (Some(coverage), Some(place)) = (self.workspace.coverage(), self.locate(origin)) else {
            return;
        };

        let mut overlays = lock(&coverage.overlays);
        let lines = overlays.get_or_insert_with(place.source.shown_name().into(), BTreeMap::new);
        let line = place.source.line(origin.offset);
        *lines.entry(line).or_default() += u64::from(has_applied);
    }
}

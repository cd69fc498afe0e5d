//! Compiling each file once, and a library's files on several threads.

use std::sync::Arc;

use dicta_core::{Result, parallel, secret};

use super::{FileId, Language};
use crate::Options;
use crate::context::Context;
use crate::template::{Compiled, Settings};

/// Fewer files are done before a new thread has started.
const FILES_PER_THREAD: usize = 4;

impl Context {
    /// A file as `options` have it read. It is compiled on the first call, if not ahead of that.
    pub(crate) fn compiled(&self, id: FileId, options: Options) -> Result<Arc<Compiled>> {
        if let Some(known) = self.workspace.compiled.borrow().get(&(id, options)) {
            return known.clone();
        }

        // Reading a file takes time but no steps.
        self.meter.check()?;
        let file = self.workspace.file(id);
        let compiled = file.compiled(&self.meter, id, self.settings(options));
        self.remember(id, options, compiled.clone());
        compiled
    }

    /// Compiles those of `ids` that are sure to be needed. An error waits until its file is used,
    /// so the order of errors is that of one thread.
    pub(crate) fn compile_ahead(&self, ids: &[FileId], options: Options) -> Result<()> {
        let is_waiting = |id: &FileId| self.awaits_compiling(*id, options);
        let ids: Vec<FileId> = ids.iter().copied().filter(is_waiting).collect();
        let files = ids
            .iter()
            .map(|&id| (id, self.workspace.file(id)))
            .collect();

        let settings = self.settings(options);
        let is_marking = secret::is_marking();
        let results = parallel::map(&self.meter, files, FILES_PER_THREAD, |meter, (id, file)| {
            let _marking = secret::marking(is_marking);
            meter.check()?;
            file.compiled(meter, id, settings)
        });

        for (id, result) in ids.into_iter().zip(results) {
            match result {
                // A limit belongs to the render and not to the file, so it does not wait.
                Err(error) if error.limit.is_some() => return Err(error),
                result => self.remember(id, options, result),
            }
        }
        Ok(())
    }

    fn awaits_compiling(&self, id: FileId, options: Options) -> bool {
        let file = self.workspace.file(id);
        file.language() != Language::Data
            && (file.may_hold_code() || file.is_for_output())
            && !self
                .workspace
                .compiled
                .borrow()
                .contains_key(&(id, options))
    }

    fn settings(&self, options: Options) -> Settings {
        Settings {
            options,
            keep: self.keep,
            following: self.following,
        }
    }

    fn remember(&self, id: FileId, options: Options, compiled: Result<Arc<Compiled>>) {
        let mut known = self.workspace.compiled.borrow_mut();
        known.insert((id, options), compiled);
    }
}

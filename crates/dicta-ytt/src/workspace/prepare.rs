//! Compiling each file once, and a library's files on all cores.

use std::rc::Rc;

use dicta_starlark::Result;

use super::{FileId, Language};
use crate::context::Context;
use crate::template::{Compiled, Settings, compile};
use crate::{Options, parallel};

/// Fewer files are done before a new thread has started.
const FILES_PER_THREAD: usize = 4;

impl Context {
    fn settings(&self, options: Options) -> Settings {
        Settings {
            options,
            keep: self.keep,
            parallel: parallel::is_allowed(self.meter.limits()),
        }
    }

    fn remember(
        &self,
        id: FileId,
        options: Options,
        compiled: Result<Compiled>,
    ) -> Result<Rc<Compiled>> {
        let compiled = compiled.map(Rc::new);
        self.workspace
            .compiled
            .borrow_mut()
            .insert((id, options), compiled.clone());
        compiled
    }

    pub(crate) fn compiled(&self, id: FileId, options: Options) -> Result<Rc<Compiled>> {
        let known = self
            .workspace
            .compiled
            .borrow()
            .get(&(id, options))
            .cloned();
        known.unwrap_or_else(|| {
            self.meter.check()?;
            self.remember(
                id,
                options,
                compile(self.workspace.file(id), id, self.settings(options)),
            )
        })
    }

    /// Compiles `files` ahead of need. An error waits until its file is used, so the order of
    /// errors is that of one thread.
    pub(crate) fn compile_ahead(&self, files: &[FileId], options: Options) {
        let (workspace, settings) = (&self.workspace, self.settings(options));
        if !settings.parallel {
            return;
        }
        let waiting = files
            .iter()
            .map(|&id| (id, workspace.file(id)))
            .filter(|(id, file)| {
                file.language() != Language::Data
                    && (file.may_hold_code() || file.is_for_output())
                    && !workspace.compiled.borrow().contains_key(&(*id, options))
            });
        for (id, compiled) in parallel::map(waiting.collect(), FILES_PER_THREAD, |(id, file)| {
            (id, compile(file, id, settings))
        }) {
            let _ = self.remember(id, options, compiled);
        }
    }
}

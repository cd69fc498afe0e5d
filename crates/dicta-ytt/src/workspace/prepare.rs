//! Compiling each file once, and a library's files on all cores.

use std::rc::Rc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use dicta_starlark::Result;

use super::{FileId, Language, Workspace};
use crate::Options;
use crate::context::Context;
use crate::template::{Compiled, compile};

/// Fewer files are done before a new thread has started.
const FILES_PER_THREAD: usize = 6;

impl Workspace {
    fn remember(&self, id: FileId, options: Options, compiled: Result<Compiled>) -> Result<Rc<Compiled>> {
        let compiled = compiled.map(Rc::new);
        self.compiled.borrow_mut().insert((id, options), compiled.clone());
        compiled
    }
}

impl Context {
    pub fn compiled(&self, id: FileId, options: Options) -> Result<Rc<Compiled>> {
        let workspace = &self.workspace;
        let known = workspace.compiled.borrow().get(&(id, options)).cloned();
        known.unwrap_or_else(|| {
            workspace.remember(id, options, compile(workspace.file(id), id, options, self.keep))
        })
    }

    /// Compiles `files` ahead of need. An error waits until its file is used, so the order of
    /// errors is that of one thread.
    pub fn compile_ahead(&self, files: &[FileId], options: Options) {
        // Live memory is counted for each thread, so a limit on it keeps the work on this one.
        if self.meter.limits().memory.is_some() {
            return;
        }
        let (workspace, keep) = (&self.workspace, self.keep);
        let waiting: Vec<_> = (files.iter().map(|&id| (id, workspace.file(id))))
            .filter(|(id, file)| {
                file.language() != Language::Data
                    && (file.may_hold_code() || file.is_for_output())
                    && !workspace.compiled.borrow().contains_key(&(*id, options))
            })
            .collect();
        if waiting.len() < 2 * FILES_PER_THREAD {
            return;
        }
        let next = AtomicUsize::new(0);
        let work = || {
            let files = std::iter::from_fn(|| waiting.get(next.fetch_add(1, Ordering::Relaxed)));
            files.map(|&(id, file)| (id, compile(file, id, options, keep))).collect::<Vec<_>>()
        };
        let threads =
            thread::available_parallelism().map_or(1, usize::from).min(waiting.len() / FILES_PER_THREAD);
        thread::scope(|scope| {
            let others: Vec<_> =
                (1..threads).filter_map(|_| thread::Builder::new().spawn_scoped(scope, work).ok()).collect();
            let own = work();
            for (id, compiled) in
                others.into_iter().filter_map(|other| other.join().ok()).flatten().chain(own)
            {
                let _ = workspace.remember(id, options, compiled);
            }
        });
    }
}

//! Files that are read and compiled once for many renders, on any threads.

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError, Weak};

use dicta_core::{Dict, Meter, Result, Source, secret};

use super::{File, FileId, Language};
use crate::coverage::Coverage;
use crate::request::Read;
use crate::template::{Compiled, Settings, compile};

/// What renders may share. Clones are the same cache.
///
/// A file is known by the [`InputFile`](crate::InputFile) that it is a clone of, and is never read
/// again. So whoever sees a file change makes a new input for it, and keeps the others.
#[derive(Clone, Default)]
pub struct Cache {
    files: Arc<Mutex<Dict<FileKey, Arc<CachedFile>>>>,
    coverage: Option<Arc<Coverage>>,
}

/// The address of an input's reader, and what marks have made of its path and type.
type FileKey = (usize, String, Language, bool);

/// A file's number is part of every origin in it, so it counts like a setting. So does whether
/// its messages have marks for secrets.
type CompileKey = (FileId, Settings, bool);

/// What compiling gave, and the steps that it took.
type CompileResult = (Result<Arc<Compiled>>, u64);

pub(super) struct CachedFile {
    /// It keeps the address in the key from being used again.
    reader: Weak<Read>,
    pub bytes: OnceLock<Result<Vec<u8>>>,
    pub source: OnceLock<Result<Arc<Source>>>,
    pub coverage: Option<Arc<Coverage>>,
    compiled: Mutex<Dict<CompileKey, CompileResult>>,
}

impl Cache {
    /// A cache whose programs count the lines that they run.
    pub(crate) fn with_coverage(coverage: Arc<Coverage>) -> Self {
        Self {
            files: Arc::default(),
            coverage: Some(coverage),
        }
    }

    pub(super) fn coverage(&self) -> Option<&Coverage> {
        self.coverage.as_deref()
    }

    /// Links each file to its entry, and forgets the inputs that nobody holds any more.
    pub(super) fn attach<'f>(&self, files: impl Iterator<Item = &'f mut File>) {
        let mut known = lock(&self.files);
        let is_gone = |cached: &CachedFile| cached.reader.strong_count() == 0;
        if known.iter().any(|(_, cached)| is_gone(cached)) {
            let all = std::mem::take(&mut *known).into_iter();
            *known = all.filter(|(_, cached)| !is_gone(cached)).collect();
        }

        for file in files {
            let reader = file.input.reader();
            let address = reader.as_ptr().addr();
            let key = (
                address,
                file.path().into(),
                file.language(),
                file.may_hold_code(),
            );

            let cached = known.get_or_insert_with(key, || {
                Arc::new(CachedFile {
                    reader,
                    bytes: OnceLock::new(),
                    source: OnceLock::new(),
                    coverage: self.coverage.clone(),
                    compiled: Mutex::default(),
                })
            });
            file.cached = Some(cached.clone());
        }
    }
}

impl File {
    /// Compiles the file, unless an earlier render with the same cache has.
    pub(super) fn compiled(
        &self,
        meter: &Meter,
        id: FileId,
        settings: Settings,
    ) -> Result<Arc<Compiled>> {
        let Some(cached) = &self.cached else {
            return compile(meter, self, id, settings).map(Arc::new);
        };

        // The lock is held meanwhile, so that a second thread waits and does not compile it too.
        let mut known = lock(&cached.compiled);
        let key = (id, settings, secret::is_marking());
        if let Some((compiled, steps)) = known.get(&key) {
            // A step limit must not depend on which render came first.
            if meter.limits().steps.is_some() {
                meter.step(*steps)?;
            }
            return compiled.clone();
        }

        let steps_before = meter.steps_taken();
        let compiled = compile(meter, self, id, settings).map(Arc::new);

        // A limit belongs to the render and not to the file.
        if !compiled.as_ref().is_err_and(|error| error.limit.is_some()) {
            known.insert(key, (compiled.clone(), meter.steps_taken() - steps_before));
        }
        compiled
    }
}

/// What these mutexes guard is whole between any two statements.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

//! Noticing that input files have changed.
//!
//! It compares listings by path a few times a second. Unlike change events, that needs no care for
//! editors that save by renaming, directories that are replaced, or network and container mounts.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, Metadata};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, SystemTime};
use std::{io, thread};

use dicta::Cancel;

use crate::disk::HeldSignals;
use crate::render::inputs::LocalFile;

const INTERVAL: Duration = Duration::from_millis(150);
/// A save can take several steps, so a change counts once the files have been still for this long.
const SETTLING: Duration = Duration::from_millis(40);
/// Files that never settle, such as a log, must not hold back a render for ever.
const MAX_SETTLING_ROUNDS: usize = 25;

/// Watches files from a thread of its own, for as long as the process lives.
pub(super) struct Watcher(Arc<Shared>);

#[derive(Default)]
struct Shared {
    pending: Mutex<Pending>,
    wake: Condvar,
}

/// What has happened since the last render began.
#[derive(Default)]
struct Pending {
    changed: BTreeSet<PathBuf>,
    /// It is triggered exactly when `changed` holds something.
    cancel: Cancel,
}

impl Watcher {
    /// Watches the files at or under `roots`.
    pub(super) fn start(roots: Vec<PathBuf>) -> io::Result<Self> {
        let shared = Arc::new(Shared::default());

        // This is taken before the first render reads anything, so that no change is missed.
        let known = snapshot(&roots);
        let poller = shared.clone();

        // The thread must never take a signal that a write has put off.
        let _held = HeldSignals::new();
        thread::Builder::new().spawn(move || poller.poll(&roots, known))?;
        Ok(Watcher(shared))
    }

    /// A handle that the next change triggers, for the render that is about to begin.
    pub(super) fn cancel(&self) -> Cancel {
        self.0.lock().cancel.clone()
    }

    /// Waits until files have changed since the last call, and returns their paths.
    pub(super) fn wait(&self) -> BTreeSet<PathBuf> {
        let is_quiet = |pending: &mut Pending| pending.changed.is_empty();
        let woken = self.0.wake.wait_while(self.0.lock(), is_quiet);
        let mut pending = woken.unwrap_or_else(PoisonError::into_inner);
        std::mem::take(&mut *pending).changed
    }
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, Pending> {
        self.pending.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn poll(&self, roots: &[PathBuf], mut known: Snapshot) {
        loop {
            thread::sleep(INTERVAL);
            let now = settled_snapshot(roots, &known);
            if now == known {
                continue;
            }

            let paths = known.keys().chain(now.keys());
            let differing = paths.filter(|path| known.get(*path) != now.get(*path));
            let mut pending = self.lock();
            pending.changed.extend(differing.cloned());
            pending.cancel.cancel();
            self.wake.notify_one();
            known = now;
        }
    }
}

/// Each file's stamp; `None` for a link that leads nowhere.
type Snapshot = BTreeMap<PathBuf, Option<Stamp>>;

#[derive(PartialEq)]
struct Stamp {
    modified: Option<SystemTime>,
    length: u64,
    /// The device and the inode, which change when an editor saves by renaming.
    identity: Option<(u64, u64)>,
}

impl Stamp {
    fn of(path: &Path) -> Option<Self> {
        let metadata = fs::metadata(path).ok().filter(Metadata::is_file)?;
        Some(Stamp {
            modified: metadata.modified().ok(),
            length: metadata.len(),
            identity: identity(&metadata),
        })
    }
}

/// The files as they are once they have stopped changing.
fn settled_snapshot(roots: &[PathBuf], known: &Snapshot) -> Snapshot {
    let mut latest = snapshot(roots);
    if latest == *known {
        return latest;
    }

    for _ in 0..MAX_SETTLING_ROUNDS {
        thread::sleep(SETTLING);
        let next = snapshot(roots);
        if next == latest {
            break;
        }
        latest = next;
    }
    latest
}

fn snapshot(roots: &[PathBuf]) -> Snapshot {
    // Output that the shell sends into a watched directory would set off render after render.
    let own_output: Vec<_> = ["/dev/stdout", "/dev/stderr"]
        .iter()
        .filter_map(|path| identity(&fs::metadata(path).ok()?))
        .collect();

    let mut stamps = Snapshot::new();
    for file in roots.iter().flat_map(|root| files_at(root)) {
        let stamp = Stamp::of(&file.path);
        let identity = stamp.as_ref().and_then(|stamp| stamp.identity);
        let is_own_output = identity.is_some_and(|identity| own_output.contains(&identity));
        if !is_own_output && !is_scratch(Path::new(&file.name)) {
            stamps.insert(file.path, stamp);
        }
    }
    stamps
}

/// What cannot be listed has no files for now; the render reports why.
fn files_at(root: &Path) -> Vec<LocalFile> {
    let files = if root.is_dir() {
        LocalFile::under(root)
    } else {
        LocalFile::at(root).map(|file| vec![file])
    };
    files.unwrap_or_default()
}

/// Editors' swap and backup files, and Git's own, change without the project changing.
fn is_scratch(name: &Path) -> bool {
    name.starts_with(".git")
        || name
            .extension()
            .is_some_and(|extension| extension == "swp" || extension == "swx")
        || name.as_os_str().as_encoded_bytes().ends_with(b"~")
        || name.as_os_str().as_encoded_bytes().ends_with(b"#")
}

#[cfg(unix)]
fn identity(metadata: &Metadata) -> Option<(u64, u64)> {
    use std::os::unix::fs::MetadataExt;
    Some((metadata.dev(), metadata.ino()))
}

#[cfg(not(unix))]
fn identity(_metadata: &Metadata) -> Option<(u64, u64)> {
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn scratch_files_are_told_from_the_projects_own() {
        let scratch = [".git/HEAD", ".a.yml.swp", "b/.a.swx", "a.yml~", "#a.yml#"];
        assert_eq!(scratch.map(|name| is_scratch(Path::new(name))), [true; 5]);

        let own = [".github/a.yml", "swp", "~a.yml"];
        assert_eq!(own.map(|name| is_scratch(Path::new(name))), [false; 3]);
    }
}

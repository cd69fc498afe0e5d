//! Noticing that input files have changed.
//!
//! It compares listings by path a few times a second. Unlike change events, that needs no care for
//! editors that save by renaming, folders that are replaced, or network and container mounts.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, Metadata};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, SystemTime};

use dicta_core::Cancel;

use crate::render::inputs;

const INTERVAL: Duration = Duration::from_millis(150);
/// A save can take several steps, so a change counts once the files have been still for this long.
const SETTLING: Duration = Duration::from_millis(40);
/// Files that never settle, such as a log, must not hold back a render for ever.
const MAX_SETTLING_ROUNDS: usize = 25;

pub(crate) struct Watcher(Arc<Shared>);

struct Shared {
    changed: Mutex<BTreeSet<PathBuf>>,
    wake: Condvar,
    /// Set exactly while `changed` holds something.
    cancel: Cancel,
}

impl Watcher {
    /// Watches the files at or under `roots`, and sets `cancel` when one changes.
    pub(crate) fn start(roots: Vec<PathBuf>, cancel: Cancel) -> Self {
        let shared = Arc::new(Shared {
            changed: Mutex::default(),
            wake: Condvar::new(),
            cancel,
        });
        let watcher = Watcher(shared.clone());
        let mut known = snapshot(&roots);
        thread::spawn(move || {
            loop {
                thread::sleep(INTERVAL);
                let now = settled_snapshot(&roots, &known);
                let paths = known.keys().chain(now.keys());
                let differing: Vec<_> = paths
                    .filter(|path| known.get(*path) != now.get(*path))
                    .cloned()
                    .collect();
                if !differing.is_empty() {
                    let mut changed = shared
                        .changed
                        .lock()
                        .unwrap_or_else(PoisonError::into_inner);
                    changed.extend(differing);
                    shared.cancel.cancel();
                    shared.wake.notify_one();
                }
                known = now;
            }
        });
        watcher
    }

    /// Waits until files have changed since the last call, and returns their paths.
    pub(crate) fn wait(&self) -> BTreeSet<PathBuf> {
        let changed = self
            .0
            .changed
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        let woken = self
            .0
            .wake
            .wait_while(changed, |changed| changed.is_empty());
        let mut changed = woken.unwrap_or_else(PoisonError::into_inner);
        self.0.cancel.reset();
        std::mem::take(&mut changed)
    }
}

/// Each file's stamp; `None` for a link that leads nowhere.
type Snapshot = BTreeMap<PathBuf, Option<Stamp>>;

#[derive(PartialEq)]
struct Stamp {
    modified: Option<SystemTime>,
    length: u64,
    identity: Option<(u64, u64)>,
}

fn settled_snapshot(roots: &[PathBuf], known: &Snapshot) -> Snapshot {
    let mut now = snapshot(roots);
    if now != *known {
        for _ in 0..MAX_SETTLING_ROUNDS {
            thread::sleep(SETTLING);
            if std::mem::replace(&mut now, snapshot(roots)) == now {
                break;
            }
        }
    }
    now
}

fn snapshot(roots: &[PathBuf]) -> Snapshot {
    // Output that the shell sends into a watched folder would set off render after render.
    let own_output = ["/dev/stdout", "/dev/stderr"].map(|path| identity(&fs::metadata(path).ok()?));
    let mut stamps = Snapshot::new();
    // What cannot be listed has no files for now; the render reports why.
    for file in roots
        .iter()
        .flat_map(|root| inputs::list(root, root.is_dir()).unwrap_or_default())
    {
        let metadata = fs::metadata(&file.path).ok();
        let stamp = metadata.filter(Metadata::is_file).map(|metadata| Stamp {
            modified: metadata.modified().ok(),
            length: metadata.len(),
            identity: identity(&metadata),
        });
        let is_own = stamp
            .as_ref()
            .is_some_and(|stamp| stamp.identity.is_some() && own_output.contains(&stamp.identity));
        if !is_own && !is_scratch(Path::new(&file.name)) {
            stamps.insert(file.path, stamp);
        }
    }
    stamps
}

/// Editors' swap and backup files, and Git's own, change without the project changing.
fn is_scratch(name: &Path) -> bool {
    name.starts_with(".git")
        || name
            .extension()
            .is_some_and(|extension| extension == "swp" || extension == "swx")
        || name.as_os_str().as_encoded_bytes().ends_with(b"~")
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

//! The private directory in which a run keeps drafts and old files, and the lock that goes with it.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::process;
use std::sync::{Mutex, PoisonError};
use std::time::{SystemTime, UNIX_EPOCH};

use super::attributes;
use crate::console;

/// A scratch directory. Only its owner can enter it, so nothing in it is readable to others.
pub(super) struct Scratch {
    path: PathBuf,
    names_taken: usize,
}

impl Scratch {
    pub(super) fn create(directory: &Path) -> io::Result<Self> {
        // In containers every run can have the same process number.
        let now = SystemTime::now()
            .duration_since(UNIX_EPOCH)
            .unwrap_or_default();
        let path = directory.join(format!(".dicta-{}-{}.tmp", process::id(), now.as_nanos()));

        attributes::create_private_directory(&path)?;
        Ok(Scratch {
            path,
            names_taken: 0,
        })
    }

    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    /// A path inside it that has not been used.
    pub(super) fn next_path(&mut self) -> PathBuf {
        self.names_taken += 1;
        self.path.join(self.names_taken.to_string())
    }

    /// What cannot be removed now is removed by the next run.
    pub(super) fn remove(self) {
        let _ = fs::remove_dir_all(self.path);
    }

    /// Gives it a name that no later run removes, and tells the user.
    pub(super) fn keep(self) {
        let kept = self.path.with_extension("old");
        let path = match fs::rename(&self.path, &kept) {
            Ok(()) => kept,
            Err(_) => self.path,
        };
        console::show(&dicta::Error::warning(format_args!(
            "old files that could not be put back are in {}",
            path.display()
        )));
    }
}

/// Whether `name` is one that dicta gives to its scratch.
pub(crate) fn is_scratch_name(name: &OsStr) -> bool {
    let middle = name
        .to_str()
        .and_then(|name| name.strip_prefix(".dicta-")?.strip_suffix(".tmp"));
    let is_number = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    middle.is_some_and(|middle| middle.split('-').all(is_number))
}

/// Waits until no other run writes to `directory`, and keeps them out until the result is dropped.
/// It is `None` on a file system that cannot lock a directory.
///
/// The lock ends with its process, so any scratch that is there by then was left by a killed run.
pub(super) fn lock_and_sweep(directory: &Path) -> Option<File> {
    let handle = File::open(directory).ok()?;
    match handle.try_lock() {
        Ok(()) => {}
        Err(TryLockError::WouldBlock) => {
            let name = console::path_text(directory);
            console::inform(&format!("dicta: waiting for another run to leave {name}"));
            handle.lock().ok()?;
        }
        Err(TryLockError::Error(_)) => return None,
    }

    // Listing a directory anew for each of its files would take quadratic time.
    static SWEPT: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());
    let mut swept = SWEPT.lock().unwrap_or_else(PoisonError::into_inner);
    if swept.insert(directory.to_owned()) {
        sweep(directory);
    }
    Some(handle)
}

fn sweep(directory: &Path) {
    for entry in fs::read_dir(directory).into_iter().flatten().flatten() {
        if is_scratch_name(&entry.file_name()) {
            // Another user's scratch cannot be removed, and is not in the way.
            let path = entry.path();
            let _ = fs::remove_dir_all(&path).or_else(|_| fs::remove_file(&path));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_names_that_dicta_makes_are_scratch() {
        let is_scratch = |name: &str| is_scratch_name(name.as_ref());
        assert_eq!(
            [".dicta-1.tmp", ".dicta-1-22.tmp"].map(is_scratch),
            [true; 2]
        );

        let others = [".dicta-.tmp", ".dicta-notes.tmp", ".dicta-1-2.old", "a.tmp"];
        assert_eq!(others.map(is_scratch), [false; 4]);
    }
}

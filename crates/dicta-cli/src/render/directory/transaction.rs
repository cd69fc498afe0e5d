//! Changes to a directory that happen together or not at all.
//!
//! New files are first written in full to a scratch directory inside it. Only renames follow, and
//! each is undone if a later one fails.

use std::fs::{self, DirBuilder, OpenOptions};
use std::io::{self, Write};
#[cfg(unix)]
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::process;
use std::time::{SystemTime, UNIX_EPOCH};

use dicta::{Error, Result};

/// Rendered files often hold secrets, so ytt makes them and their directories private.
#[cfg(unix)]
const PRIVATE: u32 = 0o700;

/// Planned changes. Dropping it before [`Transaction::commit`] has ended takes them all back.
pub(super) struct Transaction {
    directory: PathBuf,
    scratch: PathBuf,
    /// How many names in the scratch directory are taken.
    scratch_names: usize,
    removals: Vec<PathBuf>,
    /// Each finished draft with its target.
    drafts: Vec<(PathBuf, PathBuf)>,
    /// How to take back what has been done, in the order in which it was done.
    undo: Vec<Undo>,
}

enum Undo {
    RemoveDirectory(PathBuf),
    RemoveFile(PathBuf),
    Restore { saved: PathBuf, place: PathBuf },
}

impl Transaction {
    pub(super) fn begin(directory: &Path) -> Result<Self> {
        // In containers every run can have the same process number.
        let now = SystemTime::now()
            .duration_since(UNIX_EPOCH)
            .unwrap_or_default();
        let scratch = directory.join(format!(".dicta-{}-{}.tmp", process::id(), now.as_nanos()));

        // It exists before the directories do, so that dropping it removes them again.
        let mut transaction = Transaction {
            directory: directory.to_owned(),
            scratch: scratch.clone(),
            scratch_names: 0,
            removals: Vec::new(),
            drafts: Vec::new(),
            undo: Vec::new(),
        };
        let made = transaction
            .make_directories(directory)
            .and_then(|()| make_private_directory(&scratch));
        made.map_err(cannot("write to", directory))?;
        Ok(transaction)
    }

    /// Plans to remove all that the directory holds now.
    pub(super) fn remove_all(&mut self) -> Result<()> {
        let paths = fs::read_dir(&self.directory)
            .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
        self.removals = paths.map_err(cannot("empty", &self.directory))?;
        self.removals.retain(|path| *path != self.scratch);
        Ok(())
    }

    /// Plans to make or replace the file `target`.
    pub(super) fn write(&mut self, target: &Path, bytes: &[u8]) -> Result<()> {
        let mut options = OpenOptions::new();
        options.write(true).create_new(true);
        #[cfg(unix)]
        options.mode(PRIVATE);

        let draft = self.scratch_path();
        let mut file = options.open(&draft).map_err(cannot("write", target))?;
        file.write_all(bytes).map_err(cannot("write", target))?;
        self.drafts.push((draft, target.to_owned()));
        Ok(())
    }

    /// Makes the planned changes.
    pub(super) fn commit(mut self) -> Result<()> {
        // What is removed only moves aside, so that it can come back.
        for place in std::mem::take(&mut self.removals) {
            let saved = self.scratch_path();
            fs::rename(&place, &saved).map_err(cannot("remove", &place))?;
            self.undo.push(Undo::Restore { saved, place });
        }
        for (draft, target) in std::mem::take(&mut self.drafts) {
            self.put_in_place(&draft, &target)
                .map_err(cannot("write", &target))?;
        }

        self.undo.clear();
        fs::remove_dir_all(&self.scratch).map_err(cannot("remove the old files in", &self.scratch))
    }

    fn put_in_place(&mut self, draft: &Path, target: &Path) -> io::Result<()> {
        let undo = match fs::symlink_metadata(target) {
            Ok(old) if !old.is_file() => {
                return Err(io::Error::other("something other than a file is there"));
            }
            Ok(old) => {
                let saved = self.scratch_path();
                // The old file stays in place too, so that a reader always finds one.
                if fs::hard_link(target, &saved).is_err() {
                    fs::copy(target, &saved)?;
                }
                fs::set_permissions(draft, old.permissions())?;
                Undo::Restore {
                    saved,
                    place: target.to_owned(),
                }
            }
            Err(_) => {
                if let Some(parent) = target.parent() {
                    self.make_directories(parent)?;
                }
                Undo::RemoveFile(target.to_owned())
            }
        };

        fs::rename(draft, target)?;
        self.undo.push(undo);
        Ok(())
    }

    fn make_directories(&mut self, path: &Path) -> io::Result<()> {
        let is_missing = |path: &&Path| !path.as_os_str().is_empty() && !path.is_dir();
        let missing: Vec<_> = path.ancestors().take_while(is_missing).collect();
        for directory in missing.into_iter().rev() {
            match make_private_directory(directory) {
                Ok(()) => self.undo.push(Undo::RemoveDirectory(directory.to_owned())),
                // Another render made it in the meantime.
                Err(_) if directory.is_dir() => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    fn scratch_path(&mut self) -> PathBuf {
        self.scratch_names += 1;
        self.scratch.join(self.scratch_names.to_string())
    }
}

impl Drop for Transaction {
    /// Takes back all that was not committed. The error that led here is the one to report.
    fn drop(&mut self) {
        let mut all_restored = true;
        for step in self.undo.iter().rev() {
            match step {
                Undo::RemoveDirectory(path) => {
                    let _ = fs::remove_dir(path);
                }
                Undo::RemoveFile(path) => {
                    let _ = fs::remove_file(path);
                }
                Undo::Restore { saved, place } => all_restored &= fs::rename(saved, place).is_ok(),
            }
        }

        // Otherwise the scratch directory holds the only copy of an old file.
        if all_restored {
            let _ = fs::remove_dir_all(&self.scratch);
        }

        // The directories around the scratch directory could not go before it.
        for step in self.undo.iter().rev() {
            if let Undo::RemoveDirectory(path) = step {
                let _ = fs::remove_dir(path);
            }
        }
    }
}

fn make_private_directory(path: &Path) -> io::Result<()> {
    let mut builder = DirBuilder::new();
    #[cfg(unix)]
    builder.mode(PRIVATE);
    builder.recursive(false).create(path)
}

fn cannot(verb: &str, path: &Path) -> impl FnOnce(io::Error) -> Error {
    move |error| Error::new(format!("cannot {verb} {}: {error}", path.display()))
}

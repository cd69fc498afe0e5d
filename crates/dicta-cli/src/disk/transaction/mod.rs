//! Changes to a directory that happen together or not at all.
//!
//! New files are first written in full to a scratch directory inside it, and then renamed into
//! place. Where a rename would lose something that the old file has, or cannot be done, the file is
//! written in place instead. Each step is undone if a later one fails.

mod emptying;

use std::fs::{self, File};
use std::io::ErrorKind::{CrossesDevices, PermissionDenied, ReadOnlyFilesystem, ResourceBusy};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::{mem, thread};

use dicta::{Error, Result};

use super::attributes;
use super::scratch::{self, Scratch};
use super::signals::HeldSignals;
use super::undo::{Undo, open_to_write, overwrite, sync};

/// Drafts that are synced at the same time share their wait for the disk.
const MAX_UNSYNCED: usize = 64;
const DRAFTS_PER_THREAD: usize = 4;

/// Planned changes. Dropping it before [`Transaction::commit`] has ended takes them all back.
pub(crate) struct Transaction<'a> {
    directory: PathBuf,
    /// The mode of files that are new, before the umask.
    new_mode: u32,
    /// There is none in a directory to which nothing may be added.
    scratch: Option<Scratch>,
    empties: bool,
    changes: Vec<Change<'a>>,
    /// Targets that hold the right bytes already.
    unchanged: Vec<(PathBuf, &'a [u8])>,
    unsynced: Vec<File>,
    /// How to take back what has been done, in the order in which it was done.
    undo: Vec<Undo>,
    lock: Option<File>,
    /// It comes last, so that all else is dropped before a signal ends the process.
    signals: Option<HeldSignals>,
}

struct Change<'a> {
    target: PathBuf,
    bytes: &'a [u8],
    /// A finished file that may take the target's place.
    draft: Option<PathBuf>,
}

impl<'a> Transaction<'a> {
    /// Makes `directory` if it is missing, and waits for its turn there.
    pub(crate) fn begin(directory: &Path, new_mode: u32) -> Result<Self> {
        // It exists before the directories do, so that dropping it removes them again.
        let mut transaction = Transaction {
            directory: directory.to_owned(),
            new_mode,
            scratch: None,
            empties: false,
            changes: Vec::new(),
            unchanged: Vec::new(),
            unsynced: Vec::new(),
            undo: Vec::new(),
            lock: None,
            signals: None,
        };
        transaction.enter().map_err(cannot("write to", directory))?;
        Ok(transaction)
    }

    fn enter(&mut self) -> io::Result<()> {
        // The run that had the lock may have failed, and removed the directory that it had made.
        let directory = self.directory.clone();
        loop {
            self.make_directories(&directory)?;
            self.lock = scratch::lock_and_sweep(&directory);
            if directory.is_dir() {
                break;
            }
        }

        // Up to here, Ctrl-C ends the wait.
        self.signals = Some(HeldSignals::new());
        match Scratch::create(&directory) {
            Ok(scratch) => self.scratch = Some(scratch),
            Err(error) if matches!(error.kind(), PermissionDenied | ReadOnlyFilesystem) => {}
            Err(error) => return Err(error),
        }
        Ok(())
    }

    /// Plans to remove all that the directory holds now. It comes before any write.
    pub(crate) fn remove_all(&mut self) {
        self.empties = true;
    }

    /// Plans to make or replace the file `target`.
    pub(crate) fn write(&mut self, target: &Path, bytes: &'a [u8]) -> Result<()> {
        // Most files of a render are as they were, and syncing them anew would take most of its time.
        if !self.empties && holds_only(target, bytes) {
            open_to_write(target).map_err(cannot("write", target))?;
            self.unchanged.push((target.to_owned(), bytes));
            return Ok(());
        }

        let draft = self.draft(target, bytes).map_err(cannot("write", target))?;
        self.changes.push(Change {
            target: target.to_owned(),
            bytes,
            draft,
        });
        if self.unsynced.len() == MAX_UNSYNCED {
            self.sync_drafts()?;
        }
        Ok(())
    }

    /// Makes the planned changes.
    pub(crate) fn commit(mut self) -> Result<()> {
        self.sync_drafts()?;
        if self.empties {
            self.empty()?;
        }
        for change in mem::take(&mut self.changes) {
            self.apply(&change)
                .map_err(cannot("write", &change.target))?;
        }
        self.undo.clear();

        // Make takes a file that is older than its inputs for one that must be made again.
        for (target, bytes) in &self.unchanged {
            let _ = touch(target, bytes);
        }
        Ok(())
    }

    /// Writes a file that can stand in for `target`, unless no file can.
    fn draft(&mut self, target: &Path, bytes: &[u8]) -> io::Result<Option<PathBuf>> {
        let is_replaced = !self.empties && holds_file(target)?;
        let old = is_replaced.then(|| open_to_write(target)).transpose()?;
        let Some(path) = self.scratch.as_mut().map(Scratch::next_path) else {
            return Ok(None);
        };

        let mut draft = attributes::create_file(&path, self.new_mode)?;
        let can_stand_in = match &old {
            Some(old) => {
                let metadata = old.metadata()?;
                !attributes::has_other_names(&metadata)
                    && attributes::copy_ownership(&metadata, &draft).is_ok()
                    && attributes::copy_extended(old, &draft).is_ok()
            }
            None => self.empties || self.drafts_have_group_for(target),
        };
        if !can_stand_in {
            return Ok(None);
        }

        draft.write_all(bytes)?;
        self.unsynced.push(draft);
        Ok(Some(path))
    }

    /// Whether a file that is made at `target` would get the group that drafts get.
    fn drafts_have_group_for(&self, target: &Path) -> bool {
        let nearest = target.ancestors().find(|path| path.is_dir());
        attributes::inherited_group(nearest.unwrap_or(&self.directory))
            == attributes::inherited_group(&self.directory)
    }

    fn sync_drafts(&mut self) -> Result<()> {
        let drafts = mem::take(&mut self.unsynced);
        let sync_each = |files: &[File]| files.iter().try_for_each(sync);

        let synced = thread::scope(|scope| {
            let mut shares = drafts.chunks(DRAFTS_PER_THREAD);
            let own_share = shares.next().unwrap_or_default();
            let mut helpers = Vec::new();
            for share in shares {
                match thread::Builder::new().spawn_scoped(scope, move || sync_each(share)) {
                    Ok(helper) => helpers.push(helper),
                    Err(_) => sync_each(share)?,
                }
            }

            sync_each(own_share)?;
            helpers
                .into_iter()
                .try_for_each(|helper| helper.join().expect("syncing does not panic"))
        });
        synced.map_err(cannot("write to", &self.directory))
    }

    fn apply(&mut self, change: &Change<'_>) -> io::Result<()> {
        let target = &change.target;
        let is_replaced = holds_file(target)?;
        if !is_replaced && let Some(parent) = target.parent() {
            self.make_directories(parent)?;
        }

        if let Some(draft) = &change.draft {
            match self.rename_into_place(draft, target, is_replaced) {
                // A mount is in the way, or the file may be changed but its directory may not.
                Err(error) if is_about_mount(&error) || error.kind() == PermissionDenied => {}
                renamed => return renamed,
            }
        }
        self.write_in_place(change, is_replaced)
    }

    fn rename_into_place(
        &mut self,
        draft: &Path,
        target: &Path,
        is_replaced: bool,
    ) -> io::Result<()> {
        let place = target.to_owned();
        let undo = if is_replaced {
            // The old file stays in place too, so that a reader always finds one.
            let saved = self.scratch_path()?;
            match fs::hard_link(target, &saved) {
                Ok(()) => {}
                Err(error) if is_about_mount(&error) => return Err(error),
                Err(_) => drop(fs::copy(target, &saved)?),
            }
            Undo::MoveBack { saved, place }
        } else {
            Undo::RemoveFile(place)
        };

        fs::rename(draft, target)?;
        self.undo.push(undo);
        Ok(())
    }

    fn write_in_place(&mut self, change: &Change<'_>, is_replaced: bool) -> io::Result<()> {
        let place = change.target.clone();
        if !is_replaced {
            let file = attributes::create_file(&place, self.new_mode)?;
            self.undo.push(Undo::RemoveFile(place));
            return overwrite(file, change.bytes);
        }

        // A file that may be written but not read cannot be brought back.
        let file = open_to_write(&place)?;
        if let Ok(bytes) = fs::read(&place) {
            self.undo.push(Undo::WriteBack { bytes, place });
        }
        overwrite(file, change.bytes)
    }

    fn make_directories(&mut self, path: &Path) -> io::Result<()> {
        let is_missing = |path: &&Path| !path.as_os_str().is_empty() && !path.is_dir();
        let missing: Vec<_> = path.ancestors().take_while(is_missing).collect();
        for directory in missing.into_iter().rev() {
            match attributes::create_private_directory(directory) {
                Ok(()) => self.undo.push(Undo::RemoveDirectory(directory.to_owned())),
                // Another render made it in the meantime.
                Err(_) if directory.is_dir() => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    fn scratch_path(&mut self) -> io::Result<PathBuf> {
        let scratch = self.scratch.as_mut().ok_or(PermissionDenied)?;
        Ok(scratch.next_path())
    }
}

impl Drop for Transaction<'_> {
    /// Takes back all that was not committed. The error that led here is the one to report.
    fn drop(&mut self) {
        let mut holds_only_copy = false;
        for step in self.undo.iter().rev() {
            let has_failed = step.apply().is_err();
            holds_only_copy |= has_failed && matches!(step, Undo::MoveBack { .. });
        }
        match self.scratch.take() {
            Some(scratch) if holds_only_copy => scratch.keep(),
            Some(scratch) => scratch.remove(),
            None => {}
        }

        // The directories around the scratch directory could not go before it.
        for step in self.undo.iter().rev() {
            if let Undo::RemoveDirectory(path) = step
                && self.directory.starts_with(path)
            {
                let _ = step.apply();
            }
        }
    }
}

/// Whether a file is at `path`. Anything else there is an error.
fn holds_file(path: &Path) -> io::Result<bool> {
    match fs::symlink_metadata(path) {
        Ok(old) if old.is_file() => Ok(true),
        Ok(_) => Err(io::Error::other("something other than a file is there")),
        Err(_) => Ok(false),
    }
}

/// Whether the file at `path` has these very bytes, and no other name by which they could change.
fn holds_only(path: &Path, bytes: &[u8]) -> bool {
    let could_match = |old: fs::Metadata| {
        old.is_file() && old.len() == bytes.len() as u64 && !attributes::has_other_names(&old)
    };
    fs::symlink_metadata(path).is_ok_and(could_match)
        && fs::read(path).is_ok_and(|old| old == bytes)
}

/// Marks a file that holds `bytes` as just written. Setting its time would take its owner.
fn touch(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file = open_to_write(path)?;
    match bytes.first() {
        Some(&first) => file.write_all(&[first]),
        None => file.set_len(0),
    }
}

fn is_about_mount(error: &io::Error) -> bool {
    matches!(error.kind(), CrossesDevices | ResourceBusy)
}

fn cannot(verb: &str, path: &Path) -> impl FnOnce(io::Error) -> Error {
    move |error| Error::new(format!("cannot {verb} {}: {error}", path.display()))
}

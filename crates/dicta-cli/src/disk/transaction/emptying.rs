//! Removing all that a directory holds, in a way that can be taken back.

use std::io::ErrorKind::{CrossesDevices, DirectoryNotEmpty, PermissionDenied, ResourceBusy};
use std::path::{Path, PathBuf};
use std::{fs, io};

use dicta::Result;

use super::{Transaction, cannot, is_about_mount};
use crate::disk::scratch::Scratch;
use crate::disk::undo::Undo;

impl Transaction<'_> {
    /// Moves all that the directory holds aside, so that it can come back.
    ///
    /// Each file moves by itself, which shows that it may be deleted before any is.
    pub(super) fn empty(&mut self) -> Result<()> {
        let mut on_other_mounts = Vec::new();
        for place in self.contents()?.into_iter().rev() {
            match self.move_aside(&place) {
                Ok(()) => {}
                Err(error) if is_about_mount(&error) => on_other_mounts.push(place),
                Err(error) => return Err(cannot("remove", &place)(error)),
            }
        }

        for place in on_other_mounts {
            let is_directory = place.is_dir() && !place.is_symlink();
            let removed = if is_directory {
                fs::remove_dir(&place)
            } else {
                fs::remove_file(&place)
            };

            // A mount point stays, and so do the directories around it.
            let may_stay = |error: &io::Error| {
                matches!(error.kind(), ResourceBusy | DirectoryNotEmpty)
                    && (is_directory || self.changes.iter().any(|change| change.target == place))
            };
            match removed {
                Err(error) if !may_stay(&error) => return Err(cannot("remove", &place)(error)),
                _ => {}
            }
        }
        Ok(())
    }

    /// All that is under the directory, with each directory before what it holds.
    fn contents(&self) -> Result<Vec<PathBuf>> {
        let own_scratch = self.scratch.as_ref().map(Scratch::path);
        let mut contents = Vec::new();
        let mut waiting = vec![self.directory.clone()];

        while let Some(directory) = waiting.pop() {
            let entries = match fs::read_dir(&directory) {
                Ok(entries) => entries,
                // It can still be removed if it is empty, as `lost+found` is.
                Err(_) if directory != self.directory => continue,
                Err(error) => return Err(cannot("empty", &directory)(error)),
            };
            for entry in entries {
                let entry = entry.map_err(cannot("empty", &directory))?;
                let path = entry.path();
                if Some(path.as_path()) == own_scratch {
                    continue;
                }
                if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                    waiting.push(path.clone());
                }
                contents.push(path);
            }
        }
        Ok(contents)
    }

    /// Moves a file or an emptied directory to the scratch directory.
    fn move_aside(&mut self, place: &Path) -> io::Result<()> {
        let place = place.to_owned();
        let old = Box::new(fs::symlink_metadata(&place)?);
        if old.is_dir() {
            let is_empty = fs::read_dir(&place).map(|mut entries| entries.next().is_none());
            match is_empty {
                Ok(true) => {}
                // What is still in it could not move.
                Ok(false) => return Err(CrossesDevices.into()),
                Err(_) => return self.remove_directory(place, old),
            }
        }

        let saved = self.scratch_path()?;
        match fs::rename(&place, &saved) {
            Ok(()) => self.undo.push(Undo::MoveBack { saved, place }),
            // Moving a directory takes the right to write to it, and removing it does not.
            Err(error) if old.is_dir() && error.kind() == PermissionDenied => {
                self.remove_directory(place, old)?;
            }
            Err(error) => return Err(error),
        }
        Ok(())
    }

    fn remove_directory(&mut self, place: PathBuf, old: Box<fs::Metadata>) -> io::Result<()> {
        fs::remove_dir(&place)?;
        self.undo.push(Undo::MakeDirectory { old, place });
        Ok(())
    }
}

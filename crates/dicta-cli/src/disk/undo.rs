//! How to take back each change to a directory.

use std::fs::{self, File, Metadata};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::attributes;

pub(super) enum Undo {
    RemoveDirectory(PathBuf),
    RemoveFile(PathBuf),
    MoveBack { saved: PathBuf, place: PathBuf },
    WriteBack { bytes: Vec<u8>, place: PathBuf },
    MakeDirectory { old: Box<Metadata>, place: PathBuf },
}

impl Undo {
    pub(super) fn apply(&self) -> io::Result<()> {
        match self {
            Undo::RemoveDirectory(path) => fs::remove_dir(path),
            Undo::RemoveFile(path) => fs::remove_file(path),
            Undo::MoveBack { saved, place } => fs::rename(saved, place),
            Undo::WriteBack { bytes, place } => overwrite(open_to_write(place)?, bytes),
            Undo::MakeDirectory { old, place } => {
                attributes::create_private_directory(place)?;
                attributes::copy_ownership(old, &File::open(place)?)
            }
        }
    }
}

/// Opens a file without changing it. Unlike a rename, this fails if it is protected from writing.
pub(super) fn open_to_write(path: &Path) -> io::Result<File> {
    File::options().write(true).open(path)
}

/// The file is cut last, so that on a full disk the old bytes still have room to come back.
pub(super) fn overwrite(mut file: File, bytes: &[u8]) -> io::Result<()> {
    file.write_all(bytes)?;
    file.set_len(bytes.len() as u64)?;
    sync(&file)
}

/// Waits until the file is on the disk, where its file system can tell.
pub(super) fn sync(file: &File) -> io::Result<()> {
    use io::ErrorKind::{InvalidInput, Unsupported};
    match file.sync_all() {
        Err(error) if matches!(error.kind(), InvalidInput | Unsupported) => Ok(()),
        synced => synced,
    }
}

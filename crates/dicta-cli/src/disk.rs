//! Reading the user's files, and writing files whole or not at all.

mod attributes;
mod scratch;
mod signals;
mod transaction;
mod undo;

use std::fs;
use std::io::{self, Read};
use std::path::Path;

use dicta::unstable::Files;
use dicta::{Error, Result, Source};

#[cfg(feature = "ytt")]
pub(crate) use scratch::is_scratch_name;
#[cfg(feature = "ytt")]
pub(crate) use signals::HeldSignals;
pub(crate) use transaction::Transaction;

/// The library refuses a larger source, but only once it has been read.
const MAX_SOURCE_BYTES: u64 = i32::MAX as u64;

/// The whole file system, for languages whose programs may read any file that their user can.
pub(crate) struct Disk;

impl Files for Disk {
    fn read(&self, path: &str) -> io::Result<Vec<u8>> {
        fs::read(path)
    }

    fn exists(&self, path: &str) -> bool {
        Path::new(path).exists()
    }
}

pub(crate) fn is_standard_input(path: &Path) -> bool {
    path == Path::new("-")
}

/// The bytes of a file, or of standard input for `-`.
pub(crate) fn read(path: &Path) -> Result<Vec<u8>> {
    let read = if is_standard_input(path) {
        let mut bytes = Vec::new();
        io::stdin().read_to_end(&mut bytes).map(|_| bytes)
    } else {
        fs::read(path)
    };
    read.map_err(|error| Error::new(format!("cannot read {}: {error}", path.display())))
}

/// A file, or standard input for `-`, as a source that is named as the user named it.
pub(crate) fn source(path: &Path) -> Result<Source> {
    let name = if is_standard_input(path) {
        "<stdin>".into()
    } else {
        path.to_string_lossy()
    };
    let bytes = if is_standard_input(path) {
        read(path)?
    } else {
        read_source_file(path)
            .map_err(|error| Error::new(format!("cannot read {name}: {error}")))?
    };
    Source::from_bytes(name, bytes)
}

/// The bytes of a file, unless it is larger than a source or a string can be.
pub(crate) fn read_source_file(path: &Path) -> io::Result<Vec<u8>> {
    let mut file = fs::File::open(path)?;
    if file.metadata()?.len() > MAX_SOURCE_BYTES {
        return Err(io::Error::other("it is larger than 2 GiB"));
    }

    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Makes or replaces a file, in a [`Transaction`] of its own. Its directory must exist.
pub(crate) fn write_whole(path: &Path, bytes: &[u8]) -> Result<()> {
    let cannot_write = |error| Error::new(format!("cannot write {}: {error}", path.display()));

    // A link keeps pointing at its file.
    let mut target = path.to_owned();
    if path.is_symlink()
        && let Ok(real) = fs::canonicalize(path)
    {
        target = real;
    }
    // A device such as /dev/stdout stays a device.
    if fs::symlink_metadata(&target).is_ok_and(|existing| !existing.is_file()) {
        return fs::write(path, bytes).map_err(cannot_write);
    }

    let parent = target.parent().filter(|parent| *parent != Path::new(""));
    let directory = parent.unwrap_or(Path::new("."));
    fs::metadata(directory).map_err(cannot_write)?;

    let mut transaction = Transaction::begin(directory, 0o666)?;
    transaction.write(&target, bytes)?;
    transaction.commit()
}

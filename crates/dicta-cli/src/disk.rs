//! Reading the user's files, and writing files whole or not at all.

use std::io::{self, Read};
use std::path::Path;
use std::{fs, process};

use dicta::unstable::Files;
use dicta::{Error, Result, Source};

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
    Source::from_bytes(name, read(path)?)
}

/// Replaces or makes a file by renaming a finished one into its place. It keeps its permissions.
pub(crate) fn write_whole(path: &Path, bytes: &[u8]) -> Result<()> {
    // A link keeps pointing at its file, and a device such as /dev/stdout stays a device.
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let written = match fs::metadata(&target) {
        Ok(existing) if !existing.is_file() => fs::write(&target, bytes),
        existing => replace(&target, bytes, existing.ok()),
    };
    written.map_err(|error| Error::new(format!("cannot write {}: {error}", path.display())))
}

fn replace(target: &Path, bytes: &[u8], existing: Option<fs::Metadata>) -> io::Result<()> {
    let draft = target.with_file_name(format!(".dicta-{}.tmp", process::id()));
    let put_in_place = || {
        fs::write(&draft, bytes)?;
        if let Some(existing) = existing {
            fs::set_permissions(&draft, existing.permissions())?;
        }
        fs::rename(&draft, target)
    };

    let result = put_in_place();
    if result.is_err() {
        // The first error is the one to report.
        let _ = fs::remove_file(&draft);
    }
    result
}

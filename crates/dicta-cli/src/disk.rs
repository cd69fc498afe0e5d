//! Reading the user's files, and writing files whole or not at all.

use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;
use std::{fs, process};

use dicta::unstable::{Diagnostic, Files};
use dicta_core::Source;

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

/// The bytes of a file, or of standard input for `-`.
pub(crate) fn read(path: &Path) -> Result<Vec<u8>, Diagnostic> {
    let read = if path == Path::new("-") {
        let mut bytes = Vec::new();
        io::stdin().read_to_end(&mut bytes).map(|_| bytes)
    } else {
        fs::read(path)
    };
    read.map_err(|error| Diagnostic::error(format!("cannot read {}: {error}", path.display())))
}

/// A file, or standard input for `-`, as a source that is named as the user named it.
pub(crate) fn read_source(path: &Path) -> Result<Arc<Source>, Diagnostic> {
    let name = if path == Path::new("-") {
        "<stdin>".into()
    } else {
        path.to_string_lossy()
    };
    Source::from_bytes(name, read(path)?)
}

/// A file, or standard input for `-`, as a source that is named as the user named it.
pub(crate) fn source(path: &Path) -> dicta::Result<dicta::Source> {
    let name = if path == Path::new("-") {
        "<stdin>".into()
    } else {
        path.to_string_lossy()
    };
    dicta::Source::from_bytes(name, read(path)?)
}

/// Replaces or makes a file by renaming a finished one into its place. It keeps its permissions.
pub(crate) fn write_whole(path: &Path, bytes: &[u8]) -> Result<(), Diagnostic> {
    // A link keeps pointing at its file, and a device such as /dev/stdout stays a device.
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let written = match fs::metadata(&target) {
        Ok(existing) if !existing.is_file() => fs::write(&target, bytes),
        existing => {
            let draft = target.with_file_name(format!(".dicta-{}.tmp", process::id()));
            fs::write(&draft, bytes)
                .and_then(|()| {
                    existing.map_or(Ok(()), |file| {
                        fs::set_permissions(&draft, file.permissions())
                    })
                })
                .and_then(|()| fs::rename(&draft, &target))
                .inspect_err(|_| drop(fs::remove_file(&draft)))
        }
    };
    written.map_err(|error| Diagnostic::error(format!("cannot write {}: {error}", path.display())))
}

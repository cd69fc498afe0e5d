//! How an engine gets files. Nothing below the command line touches the disk.

use std::io;

use crate::Dict;

/// The files that a program may read. Paths use `/`.
pub trait Files: Send + Sync {
    /// The bytes of the file at `path`.
    fn read(&self, path: &str) -> io::Result<Vec<u8>>;

    /// Whether there is anything at `path`.
    fn exists(&self, path: &str) -> bool {
        self.read(path).is_ok()
    }

    /// The names in the directory at `path`, sorted. By default there are no directories to list.
    fn list(&self, _path: &str) -> io::Result<Vec<String>> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

/// A closure from a path to its bytes serves as files.
impl<F: Fn(&str) -> io::Result<Vec<u8>> + Send + Sync> Files for F {
    fn read(&self, path: &str) -> io::Result<Vec<u8>> {
        self(path)
    }
}

/// No files at all.
#[derive(Clone, Copy, Debug, Default)]
pub struct NoFiles;

impl Files for NoFiles {
    fn read(&self, _path: &str) -> io::Result<Vec<u8>> {
        Err(io::Error::new(
            io::ErrorKind::PermissionDenied,
            "this program has no access to files",
        ))
    }
}

/// Files held in memory.
#[derive(Clone, Debug, Default)]
pub struct MemoryFiles(Dict<String, Vec<u8>>);

impl MemoryFiles {
    /// No files yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds or replaces a file.
    pub fn with(mut self, path: &str, bytes: impl Into<Vec<u8>>) -> Self {
        self.0.insert(join_path("", path), bytes.into());
        self
    }
}

impl Files for MemoryFiles {
    fn read(&self, path: &str) -> io::Result<Vec<u8>> {
        self.0
            .get(&join_path("", path))
            .cloned()
            .ok_or_else(|| io::Error::new(io::ErrorKind::NotFound, "no such file"))
    }
}

/// `path` as seen from the directory of the file `from`, with `.` and `..` worked out by name.
///
/// The result starts with `..` if it leaves the directory that `from` is relative to.
pub fn join_path(from: &str, path: &str) -> String {
    let directory = if path.starts_with('/') {
        "/"
    } else {
        from.rfind('/').map_or("", |slash| &from[..=slash])
    };
    let is_absolute = directory.starts_with('/');

    let mut parts: Vec<&str> = Vec::new();
    for part in directory.split('/').chain(path.split('/')) {
        match part {
            "" | "." => {}
            ".." if parts.last().is_some_and(|last| *last != "..") => {
                parts.pop();
            }
            // The root is its own parent.
            ".." if is_absolute => {}
            _ => parts.push(part),
        }
    }

    let root = if is_absolute { "/" } else { "" };
    format!("{root}{}", parts.join("/"))
}

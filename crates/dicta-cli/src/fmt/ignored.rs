//! Finding the files of a directory that are the project's own, by Git's rules.

use std::path::Path;

use dicta::{Error, Result};
use ignore::WalkBuilder;

use crate::render::inputs::LocalFile;

/// The plain files under `root` that Git does not ignore, in the order of their paths.
///
/// A link is left out, as it may lead to a file that is none of the project's.
pub(super) fn own_files(root: &Path) -> Result<Vec<LocalFile>> {
    // An exported tree has its `.gitignore` but no repository. The files above it are another's.
    let real_root = root.canonicalize().unwrap_or_else(|_| root.to_owned());
    let is_in_repository = real_root.ancestors().any(|path| path.join(".git").exists());
    let walk = WalkBuilder::new(root)
        .hidden(false)
        .ignore(false)
        .require_git(is_in_repository)
        .parents(is_in_repository)
        .filter_entry(|entry| entry.file_name() != ".git")
        .build();

    let mut files = Vec::new();
    for entry in walk {
        match entry {
            Ok(entry) if entry.file_type().is_some_and(|kind| kind.is_file()) => {
                files.push(LocalFile::at(entry.path())?);
            }
            Err(error) if error.is_io() => {
                return Err(Error::new(format_args!("cannot read {error}")));
            }
            // Git too passes over a pattern that it cannot read.
            _ => {}
        }
    }
    files.sort_unstable_by(|left, right| left.path.as_os_str().cmp(right.path.as_os_str()));
    Ok(files)
}

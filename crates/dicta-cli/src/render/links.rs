//! Which symbolic links may be followed. A link in a project could otherwise reach any file.

use std::env;
use std::fs::{self, FileType};
use std::path::{self, Component, Path, PathBuf};

use dicta::{Error, Result};

use super::inputs::AccessFlags;

/// Fails unless the flags allow the place where `link` leads.
pub(super) fn check(link: &Path, access: &AccessFlags) -> Result<()> {
    if access.dangerous_allow_all_symlink_destinations {
        return Ok(());
    }

    let target = match fs::canonicalize(link) {
        Ok(target) => target,
        // `<(…)` is a link to a pipe that has no path, so it is none of the user's files.
        Err(_) if fs::metadata(link).is_ok_and(|target| is_pipe(target.file_type())) => {
            return Ok(());
        }
        Err(error) => {
            return Err(Error::new(format!(
                "cannot follow the link {}: {error}",
                link.display()
            )));
        }
    };

    // Links in an allowed path are not resolved, or a project could redirect the permission.
    let holds_target = |allowed: &String| {
        let allowed = from_working_directory(Path::new(allowed));
        path::absolute(allowed).is_ok_and(|path| target.starts_with(clean(&path)))
    };
    if access.allow_symlink_destination.iter().any(holds_target) {
        return Ok(());
    }

    Err(Error::new(format!(
        "{} is a symbolic link to {}",
        link.display(),
        target.display()
    ))
    .with_help("links are followed only into a path given with --allow-symlink-destination"))
}

/// `path` without a leading `$PWD`, in which the shell keeps the links by which the user came to
/// the working directory. Those are not the project's to redirect.
fn from_working_directory(path: &Path) -> PathBuf {
    if let Some(shell_path) = env::var_os("PWD")
        && let Ok(rest) = clean(path).strip_prefix(&shell_path)
        && let Ok(working) = env::current_dir()
        && fs::canonicalize(&shell_path).is_ok_and(|real| real == working)
    {
        return working.join(rest);
    }
    path.to_owned()
}

/// `path` with `.`, `..` and a last slash worked out by name. The working directory is the empty
/// path.
pub(crate) fn clean(path: &Path) -> PathBuf {
    let mut cleaned = PathBuf::new();
    for part in path.components() {
        match (part, cleaned.components().next_back()) {
            // The root is its own parent.
            (Component::CurDir, _) | (Component::ParentDir, Some(Component::RootDir)) => {}
            (Component::ParentDir, Some(Component::Normal(_))) => {
                cleaned.pop();
            }
            _ => cleaned.push(part),
        }
    }
    cleaned
}

#[cfg(unix)]
pub(super) fn is_pipe(kind: FileType) -> bool {
    std::os::unix::fs::FileTypeExt::is_fifo(&kind)
}

#[cfg(not(unix))]
pub(super) fn is_pipe(_kind: FileType) -> bool {
    false
}

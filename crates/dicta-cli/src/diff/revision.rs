//! A target as it was at a revision, with that revision's own `dicta.toml`.

use std::env;
use std::path::{Component, Path, PathBuf};

use dicta::unstable::ytt::targets::{FILE_NAME, Scope, Target};
use dicta::{Error, Result};

use super::git::{Commit, Entry, EntryKind};
use crate::render::clean_path;
use crate::targets::TargetFile;

/// Runs `work` among copies of the files that `target` had at `revision`.
///
/// The working folder is its own copy meanwhile, so that files have their usual names in messages.
pub(super) fn within<T>(
    revision: &str,
    target: &str,
    work: impl FnOnce(&TargetFile) -> Result<T>,
) -> Result<T> {
    let commit = Commit::open(revision)?;
    let lost = |error| Error::new(format_args!("cannot change the working folder: {error}"));
    let home = env::current_dir().map_err(lost)?;

    env::set_current_dir(commit.root().join(&commit.prefix)).map_err(lost)?;
    let result = copy_target(&commit, target).and_then(|file| work(&file));
    env::set_current_dir(home).map_err(lost)?;

    result.map_err(|error| error.with_note(format_args!("this is at the revision `{revision}`")))
}

fn copy_target(commit: &Commit, name: &str) -> Result<TargetFile> {
    let (file, folder) = copy_target_file(commit)?.ok_or_else(|| TargetFile::missing(name))?;
    let inputs = inputs_of(commit, file.targets.get(name)?, folder)?;
    copy_with_links(commit, inputs)?;
    Ok(file)
}

/// The nearest `dicta.toml` of the commit, and the path of its folder in the repository.
fn copy_target_file(commit: &Commit) -> Result<Option<(TargetFile, &Path)>> {
    let mut way_up = PathBuf::new();
    for folder in commit.prefix.ancestors() {
        let path = folder.join(FILE_NAME);
        if let Some(entry) = commit.entries.iter().find(|entry| entry.path == path) {
            copy_with_links(commit, vec![entry])?;
            return Ok(TargetFile::in_folder(&way_up)?.map(|file| (file, folder)));
        }
        way_up.push("..");
    }
    Ok(None)
}

/// The entries that `target` reads. Its paths start at `folder`.
fn inputs_of<'c>(commit: &'c Commit, target: &Target, folder: &Path) -> Result<Vec<&'c Entry>> {
    let mut inputs = Vec::new();
    for flag in target.flags() {
        // An absolute path means the same at every revision.
        let is_read = flag.scope() == Scope::Input && flag.name() != "allow-symlink-destination";
        let Some(written) = flag.path().filter(|path| is_read && path.is_relative()) else {
            continue;
        };
        let refuse = |why| flag.error(format_args!("{} {why}", written.display()));

        let path = clean_path(&folder.join(written));
        if path.components().next() == Some(Component::ParentDir) {
            return Err(refuse("is outside the repository"));
        }

        // A path may also lead through an entry, if that is a link or a submodule.
        let is_needed =
            |entry: &&Entry| entry.path.starts_with(&path) || path.starts_with(&entry.path);
        let needed: Vec<_> = commit.entries.iter().filter(is_needed).collect();
        if needed.is_empty() {
            return Err(refuse("is not in the commit"));
        }
        if needed
            .iter()
            .any(|entry| entry.kind == EntryKind::Submodule)
        {
            let help = "render the revision in a checkout of its own, and compare the files";
            return Err(refuse("needs a submodule, which is not in the commit").with_help(help));
        }
        inputs.extend(needed);
    }
    Ok(inputs)
}

/// A link can lead anywhere in the commit, so it takes all of the commit with it.
fn copy_with_links(commit: &Commit, entries: Vec<&Entry>) -> Result<()> {
    if entries.iter().any(|entry| entry.kind == EntryKind::Link) {
        commit.copy(&commit.entries)
    } else {
        commit.copy(entries)
    }
}

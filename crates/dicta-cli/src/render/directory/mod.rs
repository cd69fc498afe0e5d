//! Output directories. Nothing is written outside one, and a failure leaves it as it was.

use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};
use std::{env, fs};

use dicta::{Error, Result};

use super::links::clean;
use super::{OutputFile, file_names};
use crate::console;
use crate::disk::Transaction;

/// Rendered files often hold secrets, so ytt makes them private.
const NEW_FILE_MODE: u32 = 0o700;

pub(super) struct Directory {
    path: PathBuf,
    /// Whether all else in the directory is deleted.
    is_emptied: bool,
}

impl Directory {
    /// A directory to which files are added.
    pub(super) fn new(path: &Path) -> Self {
        let mut path = clean(path);
        if path.as_os_str().is_empty() {
            path = ".".into();
        }
        Directory {
            path,
            is_emptied: false,
        }
    }

    /// A directory that will hold nothing but the output.
    pub(super) fn emptied(path: &Path) -> Self {
        Directory {
            is_emptied: true,
            ..Self::new(path)
        }
    }

    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    /// Writes `files`, and returns the lines with which ytt reports that. None of `inputs` is lost.
    pub(super) fn write(&self, files: &[OutputFile], inputs: &[PathBuf]) -> Result<String> {
        // A directory that does not exist yet holds neither inputs nor links.
        let real_path = fs::canonicalize(&self.path).ok();
        if self.is_emptied
            && let Some(real_path) = &real_path
        {
            self.check_can_empty(real_path, inputs)?;
        }

        let mut report = String::new();
        let mut contents = BTreeMap::new();
        for (path, bytes) in files {
            let mut target = self.path.join(within_directory(path)?);
            report += &format!("creating: {}\n", console::path_text(&clean(&target)));

            // Emptying removes the links before anything is written.
            if !self.is_emptied
                && let Some(real_path) = &real_path
            {
                target = follow_links_within(target, real_path)?;
            }

            // ytt refuses two files of one name only when it empties; otherwise the last wins.
            let earlier = contents.insert(target, bytes);
            if earlier.is_some() && self.is_emptied {
                return Err(Error::new(format_args!(
                    "two templates would both be written to {path}"
                ))
                .with_help("rename one with `-f NAME=PATH` or a `path` file mark"));
            }
        }

        let mut transaction = Transaction::begin(&self.path, NEW_FILE_MODE)?;
        if self.is_emptied {
            transaction.remove_all();
        }
        for (target, bytes) in contents {
            transaction.write(&target, bytes)?;
        }
        transaction.commit()?;
        Ok(report)
    }

    fn check_can_empty(&self, real_path: &Path, inputs: &[PathBuf]) -> Result<()> {
        let holds =
            |path: &Path| fs::canonicalize(path).is_ok_and(|path| path.starts_with(real_path));
        // A link is lost with its directory, wherever it leads.
        let holds_input = |input: &&PathBuf| {
            holds(input) || (input.is_symlink() && input.parent().is_some_and(holds))
        };

        let reason = if env::current_dir().is_ok_and(|working| holds(&working)) {
            "it holds the working directory".into()
        } else if let Some(input) = inputs.iter().find(holds_input) {
            format!("it holds the input {}", input.display())
        } else if self.path.is_symlink() {
            "it is a symbolic link".into()
        } else {
            return Ok(());
        };

        let path = self.path.display();
        Err(Error::new(format_args!("will not empty {path}: {reason}"))
            .with_help("give the output a directory of its own"))
    }
}

/// An output file's path as plain names. As in ytt, a leading `/` means the directory itself.
fn within_directory(path: &str) -> Result<PathBuf> {
    let cleaned = clean(&file_names::to_path(path.trim_start_matches('/')));
    let is_name = |part| matches!(part, Component::Normal(_));
    if cleaned.file_name().is_some() && cleaned.components().all(is_name) {
        return Ok(cleaned);
    }

    Err(Error::new(format_args!(
        "the output file `{path}` would not be inside the output directory"
    )))
}

/// Where writing to `target` lands, unless a link on the way leads out of `real_directory`.
fn follow_links_within(target: PathBuf, real_directory: &Path) -> Result<PathBuf> {
    // Only the part of the path that exists can hold a link.
    let existing = target
        .ancestors()
        .find(|path| path.symlink_metadata().is_ok())
        .unwrap_or(real_directory);

    let landing = fs::canonicalize(existing).ok();
    let Some(landing) = landing.filter(|landing| landing.starts_with(real_directory)) else {
        return Err(Error::new(format_args!(
            "will not write {}: a symbolic link leads out of the output directory",
            target.display()
        )));
    };

    // Renaming onto a link would replace the link, and not the file that it names.
    Ok(if target.is_symlink() { landing } else { target })
}

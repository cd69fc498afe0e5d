//! Output folders. Nothing is written outside one, and a failure leaves it as it was.

mod transaction;

use std::path::{Component, Path, PathBuf};
use std::{env, fs};

use dicta_core::{Diagnostic, Dict};
use dicta_ytt::OutputFile;

use super::links::clean;
use transaction::Transaction;

pub(crate) struct Folder {
    path: PathBuf,
    /// Whether all else in the folder is deleted.
    emptied: bool,
}

impl Folder {
    pub(crate) fn new(path: &Path, emptied: bool) -> Self {
        let path = clean(path);
        Folder {
            path: if path.as_os_str().is_empty() {
                ".".into()
            } else {
                path
            },
            emptied,
        }
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// Writes `files`, and returns the lines with which ytt reports that.
    pub(crate) fn write(
        &self,
        files: &[OutputFile],
        inputs: &[PathBuf],
    ) -> Result<String, Diagnostic> {
        let real_folder = fs::canonicalize(&self.path).ok();
        if let (true, Some(real_folder)) = (self.emptied, &real_folder) {
            self.check_can_empty(real_folder, inputs)?;
        }
        let mut report = String::new();
        let mut contents = Dict::with_capacity(files.len());
        for file in files {
            let mut target = self.path.join(within_folder(&file.path)?);
            report += &format!("creating: {}\n", clean(&target).display());
            if let (false, Some(real_folder)) = (self.emptied, &real_folder) {
                target = follow_links_within(target, real_folder)?;
            }
            if contents.insert(target, file.bytes.as_slice()).is_some() && self.emptied {
                return Err(Diagnostic::error(format!(
                    "two templates would both be written to {}",
                    file.path
                ))
                .help("rename one with `-f NAME=PATH` or a `path` file mark"));
            }
        }

        let mut transaction = Transaction::begin(&self.path)?;
        if self.emptied {
            transaction.remove_all()?;
        }
        for (target, bytes) in contents.iter() {
            transaction.write(target, bytes)?;
        }
        transaction.commit()?;
        Ok(report)
    }

    fn check_can_empty(&self, real_folder: &Path, inputs: &[PathBuf]) -> Result<(), Diagnostic> {
        let holds =
            |path: &Path| fs::canonicalize(path).is_ok_and(|path| path.starts_with(real_folder));
        // A link is lost with its folder, wherever it leads.
        let holds_input = |input: &&PathBuf| {
            holds(input) || (input.is_symlink() && input.parent().is_some_and(holds))
        };
        let reason = if env::current_dir().is_ok_and(|working| holds(&working)) {
            "it holds the working folder".into()
        } else if let Some(input) = inputs.iter().find(holds_input) {
            format!("it holds the input {}", input.display())
        } else if self.path.is_symlink() {
            "it is a symbolic link".into()
        } else {
            return Ok(());
        };
        Err(
            Diagnostic::error(format!("will not empty {}: {reason}", self.path.display()))
                .help("give the output a folder of its own"),
        )
    }
}

/// An output file's path as plain names. As in ytt, a leading `/` means the folder itself.
fn within_folder(path: &str) -> Result<PathBuf, Diagnostic> {
    let cleaned = clean(Path::new(path.trim_start_matches('/')));
    if cleaned.file_name().is_some()
        && cleaned
            .components()
            .all(|part| matches!(part, Component::Normal(_)))
    {
        return Ok(cleaned);
    }
    Err(Diagnostic::error(format!(
        "the output file `{path}` would not be inside the output folder"
    )))
}

/// Where writing to `target` lands, unless a link on the way leads out of `real_folder`.
fn follow_links_within(target: PathBuf, real_folder: &Path) -> Result<PathBuf, Diagnostic> {
    let existing = target
        .ancestors()
        .find(|path| path.symlink_metadata().is_ok())
        .unwrap_or(real_folder);
    match fs::canonicalize(existing) {
        Ok(real) if real.starts_with(real_folder) => {
            Ok(if target.is_symlink() { real } else { target })
        }
        _ => Err(Diagnostic::error(format!(
            "will not write {}: a symbolic link leads out of the output folder",
            target.display()
        ))),
    }
}

//! Copying files out of a commit by running `git`. The repository's index and work tree stay as
//! they are.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use dicta::{Error, Result};
use tempfile::TempDir;

/// With these, making an index writes nothing into the repository, and starts no hook or daemon.
const SETTINGS: [&str; 4] = [
    "core.splitIndex=false",
    "core.sparseCheckout=false",
    "core.fsmonitor=false",
    "core.hooksPath=/dev/null",
];

/// A commit, and a scratch folder for its files that goes when this does.
pub(super) struct Commit {
    /// The top of the real work tree.
    repository: PathBuf,
    /// The way from there to the working folder.
    pub prefix: PathBuf,
    pub entries: Vec<Entry>,
    scratch: TempDir,
}

/// A file of a commit.
pub(super) struct Entry {
    /// From the top of the repository.
    pub path: PathBuf,
    pub kind: EntryKind,
    /// The path as Git spells it, which need not be Unicode.
    spelling: Vec<u8>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum EntryKind {
    File,
    Link,
    Submodule,
}

impl Commit {
    /// The commit that `revision` names in the repository around the working folder.
    pub(super) fn open(revision: &str) -> Result<Self> {
        let unknown = || Error::new(format_args!("Git has no revision `{revision}`"));
        if revision.is_empty() || revision.starts_with('-') {
            return Err(unknown().with_help("write a branch, a tag or a commit after the `@`"));
        }

        let repository = rev_parse(&["--show-toplevel"])?.into();
        let prefix = rev_parse(&["--show-prefix"])?.into();

        // A revision such as `:/text` would take a suffix for a part of itself.
        let id = rev_parse(&["--verify", "--quiet", revision])
            .and_then(|id| rev_parse(&["--verify", "--quiet", &format!("{id}^{{commit}}")]))
            .map_err(|_| unknown().with_help("a shallow clone may need a `git fetch` first"))?;

        let mut commit = Self {
            repository,
            prefix,
            entries: Vec::new(),
            scratch: private_folder().map_err(no_scratch)?,
        };
        fs::create_dir_all(commit.root().join(&commit.prefix)).map_err(no_scratch)?;

        output(commit.git().args(["read-tree", &id]))?;
        let listing = output(commit.git().args(["ls-files", "--stage", "-z"]))?;
        let records = listing.split(|&byte| byte == 0);
        commit.entries = records.filter_map(Entry::parse).collect();
        Ok(commit)
    }

    /// What stands for the top of the repository, among the copies.
    pub(super) fn root(&self) -> PathBuf {
        self.scratch.path().join("tree")
    }

    /// Writes `entries` below [`Commit::root`] as a checkout would, through the repository's
    /// filters.
    pub(super) fn copy<'e>(&self, entries: impl IntoIterator<Item = &'e Entry>) -> Result<()> {
        let mut paths = Vec::new();
        for entry in entries {
            paths.extend_from_slice(&entry.spelling);
            paths.push(0);
        }
        let list = self.scratch.path().join("paths");
        fs::write(&list, paths).map_err(no_scratch)?;

        let mut git = self.git();
        git.args(["checkout-index", "--force", "-z", "--stdin"])
            .arg(format!("--prefix={}/", self.root().display()))
            .stdin(File::open(list).map_err(no_scratch)?);
        output(&mut git).map(drop)
    }

    /// `git`, with an index of our own.
    fn git(&self) -> Command {
        let mut git = Command::new("git");
        for setting in SETTINGS {
            git.args(["-c", setting]);
        }
        git.current_dir(&self.repository)
            .env("GIT_INDEX_FILE", self.scratch.path().join("index"))
            .stdin(Stdio::null());
        git
    }
}

impl Entry {
    /// Reads `MODE ID STAGE<tab>PATH`.
    fn parse(record: &[u8]) -> Option<Self> {
        let tab = record.iter().position(|&byte| byte == b'\t')?;
        let spelling = record[tab + 1..].to_vec();
        let kind = match record.get(..6)? {
            b"120000" => EntryKind::Link,
            b"160000" => EntryKind::Submodule,
            _ => EntryKind::File,
        };
        Some(Self {
            path: Path::new(&*String::from_utf8_lossy(&spelling)).to_owned(),
            kind,
            spelling,
        })
    }
}

/// Values files hold secrets, so other users must not see the copies.
fn private_folder() -> io::Result<TempDir> {
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
    builder.prefix("dicta-").tempdir()
}

fn no_scratch(error: io::Error) -> Error {
    Error::new(format_args!("cannot write to a temporary folder: {error}"))
}

fn rev_parse(arguments: &[&str]) -> Result<String> {
    let line = output(Command::new("git").arg("rev-parse").args(arguments))?;
    Ok(String::from_utf8_lossy(&line).trim_end_matches('\n').into())
}

fn output(git: &mut Command) -> Result<Vec<u8>> {
    let output = git
        .output()
        .map_err(|error| Error::new(format_args!("cannot run git: {error}")))?;
    if !output.status.success() {
        let reason = String::from_utf8_lossy(&output.stderr);
        return Err(Error::new("cannot read a revision from Git").with_note(reason.trim_end()));
    }
    Ok(output.stdout)
}

//! What tests reach on disk: the inputs of their renders, helpers and snapshots.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::{fs, io};

use dicta::unstable::ytt::targets::{Flag, Scope, Target};
use dicta::unstable::ytt::testing::{Surroundings, TestRun};
use dicta::ytt::{File, Project};
use dicta::{Error, Host, Result};

use super::{TestFlags, discovery};
use crate::disk;
use crate::limit_flags::LimitFlags;
use crate::render::{InputFlags, OpenedFiles};
use crate::targets::{self, TargetFile};

pub(super) struct ProjectOnDisk {
    targets: Option<TargetFile>,
    shows_values: bool,
    limits: LimitFlags,
    opened: Mutex<OpenedFiles>,
}

impl ProjectOnDisk {
    pub(super) fn new(targets: Option<TargetFile>, flags: &TestFlags) -> Self {
        Self {
            targets,
            shows_values: flags.show_values,
            limits: flags.limits.clone(),
            opened: Mutex::default(),
        }
    }

    /// Where `dicta.toml` is, or else the working folder.
    pub(super) fn folder(&self) -> &Path {
        self.targets
            .as_ref()
            .map_or(Path::new(""), |file| &file.folder)
    }

    fn all_targets(&self) -> &[Target] {
        self.targets.as_ref().map_or(&[], |file| file.targets.all())
    }

    /// The directories that targets render, by their paths from the project's folder.
    pub(super) fn roots(&self) -> Vec<String> {
        let flags = self.all_targets().iter().flat_map(Target::flags);
        let inputs = flags.filter(|flag| flag.name() == "file");
        let paths = inputs
            .filter_map(|flag| flag.value(self.folder()))
            .map(PathBuf::from);
        let directories = paths.filter(|path| path.is_dir());
        directories
            .map(|path| discovery::path_from(self.folder(), &path))
            .collect()
    }

    /// Makes every target's code count, so that one without tests shows as not reached.
    pub(super) fn cover_targets(&self, run: &TestRun) {
        for target in self.all_targets() {
            let covered = self
                .project(Some(target.name()), &Target::default())
                .and_then(|(project, host)| run.cover(&host, &project));

            if let Err(error) = covered {
                let message = format!("the coverage leaves out the target `{}`", target.name());
                crate::console::show(&Error::warning(message).with_note(error));
            }
        }
    }

    /// Writes a snapshot, and gives its path from the working folder.
    pub(super) fn write_snapshot(&self, path: &str, text: &str) -> Result<PathBuf> {
        let path = self.snapshot_path(path)?;
        if let Some(directory) = path.parent() {
            fs::create_dir_all(directory).map_err(|error| {
                Error::new(format_args!("cannot make {}: {error}", directory.display()))
            })?;
        }
        disk::write_whole(&path, text.as_bytes())?;
        Ok(path)
    }

    /// A link among the snapshots would let a diff show any file, and `--update` replace it.
    fn snapshot_path(&self, path: &str) -> Result<PathBuf> {
        let path = self.folder().join(path);

        // They are `snapshots/FILE/TEST.yml`.
        match path.ancestors().take(3).find(|part| part.is_symlink()) {
            Some(link) => Err(
                Error::new(format_args!("{} is a symbolic link", link.display()))
                    .with_help("snapshots are plain files beside their tests"),
            ),
            None => Ok(path),
        }
    }

    fn flags(&self, name: Option<&str>, more: &Target) -> Result<InputFlags> {
        let argument = |flag: &Flag| OsString::from(flag.argument(self.folder()));
        let arguments: Vec<_> = more.flags().iter().map(argument).collect();
        let has_files = more.flags().iter().any(|flag| flag.name() == "file");

        match (&self.targets, name) {
            (Some(file), Some(name)) => {
                file.flags(file.targets.get(name)?, Scope::Input, &arguments)
            }
            (None, Some(name)) => Err(TargetFile::missing(name)),
            _ if has_files => targets::flags_of(more, self.folder(), Scope::Input, &[]),
            (Some(file), None) if file.targets.find("default").is_some() => {
                self.flags(Some("default"), more)
            }
            _ => Err(Error::new("render: there is nothing to render")
                .with_help("give `target=\"NAME\"` or `file=[\"PATH\"]`")),
        }
    }
}

impl Surroundings for ProjectOnDisk {
    fn project(&self, target: Option<&str>, more: &Target) -> Result<(Project, Host)> {
        let mut flags = self.flags(target, more)?;
        flags.show_values |= self.shows_values;

        let mut opened = self.opened.lock().unwrap_or_else(PoisonError::into_inner);
        let project = flags.project_reusing(&mut opened)?;
        Ok((project, self.limits.or(&flags.limits).host()))
    }

    fn files(&self) -> Vec<File> {
        discovery::project_files(self.folder())
    }

    fn snapshot(&self, path: &str) -> Result<Option<Vec<u8>>> {
        let path = self.snapshot_path(path)?;
        match fs::metadata(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
            _ => disk::read(&path).map(Some),
        }
    }
}

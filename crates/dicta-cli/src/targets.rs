//! Finding `dicta.toml`, and turning one of its targets into flags and a project.

use std::env;
use std::error::Error as _;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::{Args, Command};
use dicta::unstable::ytt::targets::{FILE_NAME, Flag, Scope, Target, Targets};
use dicta::{Error, Result};

use crate::disk;
use crate::render::{InputFlags, parse_as_go};

/// A `dicta.toml` that has been read.
pub(crate) struct TargetFile {
    pub targets: Targets,
    /// Where its paths start. It is empty for the working folder.
    pub folder: PathBuf,
}

impl TargetFile {
    /// The file in the working folder, or else the nearest above it.
    pub(crate) fn find() -> Result<Option<Self>> {
        // Without a working folder, there is nothing above it either.
        let working_folder = env::current_dir().unwrap_or_default();

        // A relative path keeps the names in messages short, and the same on every machine.
        let mut folder = PathBuf::new();
        for _ in working_folder.ancestors() {
            if let Some(file) = Self::in_folder(&folder)? {
                return Ok(Some(file));
            }
            folder.push("..");
        }
        Ok(None)
    }

    /// Like [`TargetFile::find`], for a user who has named a target.
    pub(crate) fn require(target: &str) -> Result<Self> {
        Self::find()?.ok_or_else(|| Self::missing(target))
    }

    /// The error for a target that is named where there is no file.
    pub(crate) fn missing(target: &str) -> Error {
        Error::new(format_args!("there is no target `{target}`"))
            .with_note(format_args!("no {FILE_NAME} is in this folder or above it"))
    }

    /// The file in this very folder, if it has one.
    pub(crate) fn in_folder(folder: &Path) -> Result<Option<Self>> {
        let path = folder.join(FILE_NAME);
        if !path.is_file() {
            return Ok(None);
        }
        Ok(Some(Self {
            targets: Targets::read(&disk::source(&path)?)?,
            folder: folder.to_owned(),
        }))
    }

    /// What the target `name` renders. [`InputFlags::project`] goes on from there.
    pub(crate) fn inputs(&self, name: &str) -> Result<InputFlags> {
        self.flags(self.targets.get(name)?, Scope::Input, &[])
    }

    /// The flags of a command, as if the target's stood in front of `command_line`.
    ///
    /// Only the keys for inputs and those of `scope` count, so no command but `render` can be made
    /// to write.
    pub(crate) fn flags<T: Args>(
        &self,
        target: &Target,
        scope: Scope,
        command_line: &[OsString],
    ) -> Result<T> {
        flags_of(target, &self.folder, scope, command_line)
    }
}

/// Like [`TargetFile::flags`], for any target whose paths start at `folder`.
pub(crate) fn flags_of<T: Args>(
    target: &Target,
    folder: &Path,
    scope: Scope,
    command_line: &[OsString],
) -> Result<T> {
    let is_heeded = |flag: &&Flag| flag.scope() == Scope::Input || flag.scope() == scope;
    let own: Vec<&Flag> = target.flags().iter().filter(is_heeded).collect();
    let argument = |flag: &Flag| OsString::from(flag.argument(folder));

    let mut arguments: Vec<OsString> = own.iter().map(|flag| argument(flag)).collect();
    arguments.extend_from_slice(command_line);
    parse(&arguments).map_err(|usage| {
        // Trying each flag alone finds the line to point at.
        for flag in own {
            if let Err(usage) = parse::<T>(&[argument(flag)]) {
                let name = flag.name();
                return flag.error(format_args!("bad value for `{name}`: {}", reason(&usage)));
            }
        }
        Error::new(reason(&usage))
    })
}

fn parse<T: Args>(arguments: &[OsString]) -> Result<T, clap::Error> {
    let command = T::augment_args(Command::new("dicta"));
    T::from_arg_matches_mut(&mut parse_as_go(command, arguments)?)
}

/// What is wrong with a flag, without clap's advice on the command line.
fn reason(usage: &clap::Error) -> String {
    if let Some(cause) = usage.source() {
        return cause.to_string();
    }
    if let Some(choices) = usage.get(clap::error::ContextKind::ValidValue) {
        return format!("expected one of {choices}");
    }
    usage.kind().to_string()
}

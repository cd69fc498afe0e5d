//! `dicta.toml`, which gives names to a project's command lines.
//!
//! ```
//! use dicta::unstable::ytt::targets::Targets;
//!
//! let source = dicta::Source::new("dicta.toml", "[target.web]\nfile = ['config']");
//! let targets = Targets::read(&source)?;
//! let flag = &targets.get("web")?.flags()[0];
//! assert_eq!(flag.argument("..".as_ref()).replace('\\', "/"), "--file=../config");
//! # Ok::<(), dicta::Error>(())
//! ```

mod arguments;
mod keys;
mod read;

use std::fmt;
use std::path::Path;

use dicta_core::{Diagnostic, Location, did_you_mean};

use crate::{Error, Result, Source};
pub use keys::Scope;
use keys::{KEYS, Key};

/// What the file is called.
pub const FILE_NAME: &str = "dicta.toml";

/// The names of all the keys that a target can have.
pub fn key_names() -> impl Iterator<Item = &'static str> {
    KEYS.iter().map(|key| key.name)
}

/// The targets of one file.
#[derive(Clone, Debug)]
pub struct Targets {
    source: Source,
    targets: Vec<Target>,
}

impl Targets {
    /// Reads the file. The error has all of its faults.
    pub fn read(source: &Source) -> Result<Self> {
        Ok(Self {
            source: source.clone(),
            targets: read::targets(&source.0).map_err(Error)?,
        })
    }

    /// All of them, in the order of the file.
    pub fn all(&self) -> &[Target] {
        &self.targets
    }

    /// The one with this name, if there is one.
    pub fn find(&self, name: &str) -> Option<&Target> {
        self.targets.iter().find(|target| target.name == name)
    }

    /// The one with this name. The error says which there are.
    pub fn get(&self, name: &str) -> Result<&Target> {
        if let Some(target) = self.find(name) {
            return Ok(target);
        }

        let names: Vec<&str> = self.targets.iter().map(Target::name).collect();
        let help = match did_you_mean(name, &names) {
            Some(suggestion) => suggestion,
            None if names.is_empty() => format!("add a table `[target.{name}]`"),
            None => format!("it has `{}`", names.join("`, `")),
        };
        let message = format!("there is no target `{name}` in {}", self.source.name());
        Err(Error(Diagnostic::error(message).help(help)))
    }
}

/// A command line with a name.
#[derive(Clone, Debug, Default)]
pub struct Target {
    name: String,
    flags: Vec<Flag>,
}

impl Target {
    /// What `--target` calls it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The flags that it stands for, in the order of the file. A list gives one for each item.
    pub fn flags(&self) -> &[Flag] {
        &self.flags
    }
}

/// One flag of a target.
#[derive(Clone)]
pub struct Flag {
    key: &'static Key,
    /// A switch has none.
    value: Option<String>,
    /// The flag of a test has none.
    location: Option<Location>,
}

impl Flag {
    /// Its long name, without the dashes.
    pub fn name(&self) -> &'static str {
        self.key.name
    }

    /// The commands that heed it.
    pub fn scope(&self) -> Scope {
        self.key.scope
    }

    /// Its value, with a path in it leading through `folder`, where the file is. A switch has none.
    pub fn value(&self, folder: &Path) -> Option<String> {
        let value = self.value.as_deref()?;
        Some(self.key.meaning.start_at(folder, value))
    }

    /// The file or folder that it names, as it is written.
    pub fn path(&self) -> Option<&Path> {
        self.key.meaning.path(self.value.as_deref()?).map(Path::new)
    }

    /// It as one argument of a command line.
    pub fn argument(&self, folder: &Path) -> String {
        match self.value(folder) {
            Some(value) => format!("--{}={value}", self.key.name),
            None => format!("--{}", self.key.name),
        }
    }

    /// An error at its line.
    pub fn error(&self, message: impl fmt::Display) -> Error {
        Error(Diagnostic::error(message.to_string()).or_at(|| self.location.clone()))
    }
}

/// It shows no value, since they may be secret.
impl fmt::Debug for Flag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "--{}", self.key.name)
    }
}

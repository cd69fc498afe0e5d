//! `dicta init`: writes a starter project, all of it or none.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use dicta::unstable::escape_controls;
use dicta::{Error, Result};

use crate::console;
use crate::disk::HeldSignals;

/// Each path with its contents.
macro_rules! starter {
    ($($path:literal),*) => { &[$(($path, include_str!(concat!("starter/", $path)))),*] };
}

const STARTER: &[(&str, &str)] = starter![
    "dicta.toml",
    "config/schema.yml",
    "config/app.yml",
    "envs/production.yml",
    "tests/app_test.star"
];

const NEXT_STEPS: &str = "  \
  dicta render                   print the default target
  dicta check                    look for mistakes in all the code and every target
  dicta test                     run tests/app_test.star
  dicta diff default production  see how production differs, and why";

#[derive(clap::Args)]
pub(crate) struct InitFlags {
    /// Where the project goes; it is made if it is missing [default: the working directory]
    directory: Option<PathBuf>,
}

pub(crate) fn run(flags: &InitFlags) -> Result<ExitCode> {
    let root = flags.directory.as_deref().unwrap_or(Path::new(""));
    check_room(root)?;

    let _signals = HeldSignals::new();
    let mut made = Made::default();
    for (name, contents) in STARTER {
        let path = root.join(name);
        if let Err(error) = made.file(&path, contents) {
            made.undo();
            let message = format!("cannot write {}: {error}", path.display());
            return Err(Error::new(message).with_note("nothing was written"));
        }
    }

    for path in &made.files {
        console::inform(&escape_controls(&format!("wrote {}", path.display())));
    }
    let place = match &flags.directory {
        Some(directory) => format!(", in {}", directory.display()),
        None => String::new(),
    };
    console::inform(&format!("\nNext{}:\n{NEXT_STEPS}", escape_controls(&place)));
    Ok(ExitCode::SUCCESS)
}

fn check_room(root: &Path) -> Result<()> {
    let refuse = |path: &Path, why| {
        Err(Error::new(format_args!("{} {why}", path.display()))
            .with_note("nothing was written")
            .with_help("name a new directory, as in `dicta init shop`"))
    };

    for (name, _) in STARTER {
        // A link that leads nowhere is in the way too.
        let path = root.join(name);
        if path.symlink_metadata().is_ok() {
            return refuse(&path, "exists already");
        }
    }

    // Whatever is in there would be rendered with the starter's templates.
    let templates = root.join("config");
    if fs::read_dir(&templates).is_ok_and(|mut entries| entries.next().is_some()) {
        return refuse(&templates, "is not empty");
    }
    Ok(())
}

/// What has been made so far, so that a failure can take it back.
#[derive(Default)]
struct Made {
    directories: Vec<PathBuf>,
    files: Vec<PathBuf>,
}

impl Made {
    fn file(&mut self, path: &Path, contents: &str) -> io::Result<()> {
        let parents: Vec<&Path> = path.ancestors().skip(1).collect();
        for parent in parents.into_iter().rev() {
            if !parent.as_os_str().is_empty() && !parent.is_dir() {
                fs::create_dir(parent)?;
                self.directories.push(parent.to_owned());
            }
        }

        // Unlike a rename, this cannot replace a file that has appeared since the check.
        let mut file = File::create_new(path)?;
        self.files.push(path.to_owned());
        file.write_all(contents.as_bytes())
    }

    /// The error that led here is the one to report, so later ones are dropped.
    fn undo(&self) {
        for file in &self.files {
            let _ = fs::remove_file(file);
        }
        for directory in self.directories.iter().rev() {
            let _ = fs::remove_dir(directory);
        }
    }
}

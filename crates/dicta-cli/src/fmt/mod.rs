//! `dicta fmt`: prints files in ytt's layout, or formats them in place.

mod embedded;
mod ignored;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use dicta::unstable::ytt::first_format_loss;
use dicta::unstable::{HostExt, escape_controls};
use dicta::ytt::Formatter;
use dicta::{Error, Host, Result, Source};

use crate::limit_flags::LimitFlags;
use crate::render::file_names;
use crate::render::inputs::{AccessFlags, Argument, Inputs, LocalFile, Place, is_yaml_name};
use crate::{console, disk};
use embedded::Embedded;

#[derive(clap::Args)]
pub(crate) struct FmtFlags {
    /// Files and directories; the same as -f
    #[arg(value_name = "PATH", value_parser = file_names::parser())]
    paths: Vec<String>,

    /// A file, a directory, a URL, or - for standard input (repeatable)
    #[arg(short, long = "file", value_name = "PATH", value_parser = file_names::parser())]
    files: Vec<String>,

    /// Rewrite the files, keeping their meaning and comments; for -, print the result
    #[arg(short, long)]
    write: bool,

    /// List the files that --write would change, and fail if there are any
    #[arg(long)]
    check: bool,

    /// Refuse scalars that YAML can read in more than one way
    #[arg(short, long)]
    strict: bool,

    /// Name each file on standard error
    #[arg(long)]
    debug: bool,

    #[command(flatten)]
    access: AccessFlags,

    #[command(flatten)]
    limits: LimitFlags,
}

pub(crate) fn run(flags: &FmtFlags) -> Result<ExitCode> {
    if flags.write && flags.check {
        return Err(Error::new("--write and --check cannot be used together"));
    }

    let mut formatter = Formatter::new();
    if flags.strict {
        formatter = formatter.with_strict_yaml();
    }
    let job = Job {
        flags,
        formatter,
        // The limits are for the whole command, and not for each file.
        host: flags.limits.host().into_one_run(),
    };

    if !flags.write && !flags.check {
        job.print()
    } else if job.arguments().eq(["-"]) {
        job.format_standard_input()
    } else {
        job.format_in_place()
    }
}

struct Job<'a> {
    flags: &'a FmtFlags,
    formatter: Formatter,
    host: Host,
}

impl Job<'_> {
    fn arguments(&self) -> impl Iterator<Item = &String> {
        self.flags.files.iter().chain(&self.flags.paths)
    }

    fn announce(&self, name: &str) {
        if self.flags.debug {
            console::inform(&format!("formatting {}", escape_controls(name)));
        }
    }

    /// Prints what `ytt fmt` prints, or nothing if any file fails.
    fn print(&self) -> Result<ExitCode> {
        let mut inputs = Inputs::new(self.flags.access.clone());
        let mut text = String::new();
        for argument in self.arguments() {
            let files = inputs.open(argument)?;
            for file in files.iter().filter(|file| is_yaml_name(file.path())) {
                self.announce(file.path());
                let source = Source::from_bytes(file.path(), file.read()?)?;
                text += &self.formatter.format_as_ytt(&self.host, &source)?;

                // The text is whole, so a limit that the search hits costs only the warning.
                if let Ok(Some(loss)) = first_format_loss(&self.host, &source) {
                    console::show(&loss.with_help("`--write` loses nothing, and also takes `-`"));
                }
            }
        }
        console::write(text.as_bytes())
    }

    /// `--write -` and `--check -`. Nothing is printed if the text cannot be formatted.
    fn format_standard_input(&self) -> Result<ExitCode> {
        const NAME: &str = "<stdin>";
        let original = disk::read(Path::new("-"))?;
        self.announce(NAME);

        let formatted = self.formatter.format_file(&self.host, NAME, &original)?;
        if self.flags.write {
            return console::write(&formatted.unwrap_or(original));
        }
        if formatted.is_none() {
            return Ok(ExitCode::SUCCESS);
        }
        console::write(format!("{NAME}\n").as_bytes())?;
        Ok(ExitCode::FAILURE)
    }

    /// `--write` and `--check`. It goes on after a file that fails, so that one run reports them
    /// all.
    fn format_in_place(&self) -> Result<ExitCode> {
        let files = self.local_files()?;
        let embedded = Embedded::find(&files);
        let mut changed = String::new();
        let mut has_failed = false;

        for LocalFile { path, .. } in files.iter().filter(|file| is_yaml_name(&file.name)) {
            let left_alone = format!("{} was left as it is", path.display());
            if let Some(reader) = embedded.reader_of(path) {
                let reason = format!("{} reads its text with `data.read`", reader.display());
                console::show(&Error::warning(left_alone).with_note(reason));
                continue;
            }

            match self.format_file(path) {
                Ok(Verdict::Untidy) => changed += &format!("{}\n", console::path_text(path)),
                Ok(Verdict::Tidy) => {}
                Err(error) => {
                    let ends_the_run = error.limit().is_some();
                    console::show(&error.with_note(left_alone));
                    has_failed = true;
                    if ends_the_run {
                        break;
                    }
                }
            }
        }

        console::write(changed.as_bytes())?;
        if has_failed || (self.flags.check && !changed.is_empty()) {
            return Ok(ExitCode::FAILURE);
        }
        Ok(ExitCode::SUCCESS)
    }

    /// The files that the arguments name.
    fn local_files(&self) -> Result<Vec<LocalFile>> {
        if self.arguments().next().is_none() {
            return Err(Error::new("no files to format")
                .with_help("name them, as in `dicta fmt --check config/`"));
        }

        let mut files = Vec::new();
        for argument in self.arguments() {
            let path = local_path(argument)?;
            if path.is_dir() {
                files.extend(ignored::own_files(&path)?);
                continue;
            }

            files.push(LocalFile::at(&path)?);
            if !is_yaml_name(argument) {
                console::show(&Error::warning(format!(
                    "{argument} is not a .yml or .yaml file"
                )));
            }
        }
        Ok(files)
    }

    fn format_file(&self, path: &Path) -> Result<Verdict> {
        let name = path.to_string_lossy();
        let original = disk::read(path)?;
        self.announce(&name);

        let Some(formatted) = self.formatter.format_file(&self.host, &name, &original)? else {
            return Ok(Verdict::Tidy);
        };
        if self.flags.write {
            disk::write_whole(path, &formatted)?;
        }
        Ok(Verdict::Untidy)
    }
}

/// How a file was found.
enum Verdict {
    Tidy,
    Untidy,
}

fn local_path(argument: &str) -> Result<PathBuf> {
    // A shell's `*.yml` can bring a name with a `=`, which must not be taken for a renaming.
    let path = file_names::to_path(argument);
    if path.exists() {
        return Ok(path);
    }
    match Argument::parse(argument).map(|argument| argument.place) {
        Ok(Place::Local(path)) => Ok(path),
        _ => Err(Error::new(
            "--write and --check work only on files and directories, or on `-` alone",
        )),
    }
}

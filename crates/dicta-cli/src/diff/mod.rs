//! `dicta diff`: finds the two sides, and prints what differs between them.

mod git;
mod revision;

use std::io;
use std::path::Path;
use std::process::ExitCode;

use anstream::{AutoStream, ColorChoice};
use dicta::unstable::ytt::diff::{Options, Side, compare};
use dicta::{Error, Result};

use crate::limit_flags::LimitFlags;
use crate::targets::TargetFile;
use crate::{console, disk};

const EXAMPLES: &str = "\
Examples:
  dicta diff staging production                 two targets of dicta.toml
  dicta diff production@main production         what your edits would change
  dicta diff old.yml new.yml --format markdown  rendered files, for a pull request

The exit status is 0 if the sides are the same, 1 if they differ, and 2 for an error.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct DiffFlags {
    /// A target, TARGET@REVISION, a file of rendered YAML, or - for standard input
    old: String,

    /// The same, for the side after the change
    new: String,

    /// How to write the report
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,

    /// Show the values of Secrets and those from the environment, and data values in errors
    #[arg(long)]
    show_values: bool,

    /// Also pair resources that have the same kind and name in different namespaces
    #[arg(long)]
    across_namespaces: bool,

    #[command(flatten)]
    limits: LimitFlags,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Markdown,
}

pub(crate) fn run(flags: &DiffFlags) -> ExitCode {
    // As with `diff`, 1 says that the sides differ, so trouble needs a status of its own.
    flags.report().unwrap_or_else(|error| {
        console::show(&error);
        ExitCode::from(2)
    })
}

impl DiffFlags {
    fn report(&self) -> Result<ExitCode> {
        if self.old == "-" && self.new == "-" {
            return Err(Error::new("standard input can be read only once"));
        }
        let (old, new) = (self.side(&self.old)?, self.side(&self.new)?);
        let diff = compare(&old, &new, &self.limits.host(), self.options())?;

        let is_plain = AutoStream::choice(&io::stdout()) == ColorChoice::Never;
        let report = match self.format {
            Format::Markdown => diff.to_markdown(),
            Format::Text if is_plain => diff.to_text(),
            Format::Text => diff.to_text().lines().map(console::diff_line).collect(),
        };
        console::write(report.as_bytes())?;
        Ok(ExitCode::from(u8::from(!diff.is_empty())))
    }

    fn options(&self) -> Options {
        Options {
            shows_values: self.show_values,
            crosses_namespaces: self.across_namespaces,
        }
    }

    /// A target wins over a file of its name, and a file over a revision.
    fn side(&self, argument: &str) -> Result<Side> {
        // Only a side that needs `dicta.toml` fails on a broken one.
        let found = TargetFile::find();
        if let Ok(Some(file)) = &found
            && file.targets.find(argument).is_some()
        {
            return self.render(file, argument);
        }

        let path = Path::new(argument);
        if disk::is_standard_input(path) || (path.exists() && !path.is_dir()) {
            return Side::read(&disk::source(path)?, &self.limits.host(), self.options());
        }

        if let Some((target, revision)) = argument.split_once('@') {
            let side = revision::within(revision, target, |file| self.render(file, target))?;
            return Ok(side.at_revision(revision));
        }

        let error = match found?.map(|file| file.targets.get(argument).err()) {
            Some(Some(unknown)) => unknown,
            _ => TargetFile::missing(argument),
        };
        Err(error.with_note("nor is there a file of that name"))
    }

    fn render(&self, file: &TargetFile, target: &str) -> Result<Side> {
        let mut inputs = file.inputs(target)?;
        inputs.show_values |= self.show_values;

        let host = self.limits.or(&inputs.limits).host();
        let host = host.on_warning(console::show);
        Side::render(&inputs.project()?, &host, self.options())
    }
}

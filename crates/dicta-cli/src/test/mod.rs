//! `dicta test`: finds a project's tests, has them run, and writes what they give.

mod coverage;
mod discovery;
mod junit;
mod report;
mod surroundings;

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;

use dicta::unstable::ytt::testing::{FILE_SUFFIX, Outcome, Settings, TestRun};
use dicta::{Error, Result};

use crate::limit_flags::LimitFlags;
use crate::targets::TargetFile;
use crate::{console, disk};
use surroundings::ProjectOnDisk;

const EXAMPLES: &str = "\
Examples:
  dicta test                      run each test_* function of each tests/**/*_test.star
  dicta test -k production        only those with `production` in their name or path
  dicta test --update             store new and changed snapshots
  dicta test --coverage           list the lines and overlays that no test reached";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct TestFlags {
    /// Files of tests, or directories to search for *_test.star [default: tests]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,

    /// Run only the tests that have TEXT in their FILE::NAME (repeatable)
    #[arg(short = 'k', value_name = "TEXT")]
    filters: Vec<String>,

    /// Write the snapshots that are missing or different
    #[arg(long)]
    update: bool,

    /// List the template lines and overlays that no test reached
    #[arg(long)]
    coverage: bool,

    /// Write the coverage to FILE in LCOV's format
    #[arg(long, value_name = "FILE")]
    lcov: Option<PathBuf>,

    /// Write the results to FILE as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,

    /// Let failures show data values, a Secret's values and those from the environment
    #[arg(long)]
    show_values: bool,

    #[command(flatten)]
    limits: LimitFlags,
}

pub(crate) fn run(flags: &TestFlags) -> Result<ExitCode> {
    let project = Arc::new(ProjectOnDisk::new(TargetFile::find()?, flags));
    let files = discovery::test_files(project.folder(), &flags.paths)?;

    let measures_coverage = flags.coverage || flags.lcov.is_some();
    let settings = Settings {
        filters: flags.filters.clone(),
        roots: project.roots(),
        updates_snapshots: flags.update,
        shows_values: flags.show_values,
        measures_coverage,
    };
    let run = TestRun::new(&flags.limits.host(), project.clone(), settings);
    let outcomes = run.run(files);

    let mut report = report::failures(&outcomes);
    report += &write_snapshots(&project, &outcomes)?;
    if measures_coverage && !outcomes.is_empty() {
        project.cover_targets(&run);
        let files = run.coverage();
        if flags.coverage {
            report += &coverage::listing(&files);
        }
        write_if_asked(flags.lcov.as_deref(), || coverage::lcov(&files))?;
    }
    console::write((report + &report::summary(&outcomes)).as_bytes())?;
    write_if_asked(flags.junit.as_deref(), || junit::xml(&outcomes))?;

    if outcomes.is_empty() {
        return Err(nothing_found(flags));
    }
    let has_passed = outcomes.iter().all(|outcome| outcome.failure.is_none());
    Ok(if has_passed {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    })
}

/// Writes the snapshots that `--update` has changed, and gives a line for each.
fn write_snapshots(project: &ProjectOnDisk, outcomes: &[Outcome]) -> Result<String> {
    let mut lines = String::new();
    for (path, text) in outcomes.iter().flat_map(|outcome| &outcome.snapshots) {
        let written = project.write_snapshot(path, text)?;
        lines += &report::safe(&format!("wrote {}\n", written.display()));
    }
    Ok(lines)
}

fn write_if_asked(path: Option<&Path>, text: impl FnOnce() -> String) -> Result<()> {
    match path {
        Some(path) => disk::write_whole(path, text().as_bytes()),
        None => Ok(()),
    }
}

/// A run without tests fails, or a renamed folder would pass for ever.
fn nothing_found(flags: &TestFlags) -> Error {
    let error = Error::new("no test was found");
    if !flags.filters.is_empty() {
        return error.with_help("-k looks for its text in each test's FILE::NAME");
    }
    error.with_help(format_args!(
        "a test is a function `test_*` in a file such as tests/app{FILE_SUFFIX}"
    ))
}

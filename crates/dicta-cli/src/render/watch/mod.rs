//! `--watch`: renders again when an input changes, and shows the difference.

mod changes;
mod diff;

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::path::{self, Path, PathBuf};
use std::process::ExitCode;

use dicta::{Cancel, Error, Result};

use super::flags::Destination;
use super::inputs::{Argument, Place};
use super::links::clean;
use super::{Job, Output};
use crate::console;
use changes::Watcher;

/// Runs until it is interrupted or its output is closed.
pub(super) fn run(mut job: Job<'_>) -> Result<ExitCode> {
    let roots = watched_paths(&job)?;
    check_output_is_outside(&job, &roots)?;
    let watcher = Watcher::start(roots)
        .map_err(|error| Error::new(format_args!("cannot start a thread to watch: {error}")))?;

    let mut last_good = None;
    loop {
        let cancel = watcher.cancel();
        match render_once(&mut job, &cancel) {
            Ok(output) => {
                if let Err(error) = show(last_good.as_ref(), &output) {
                    return console::write_failed(&error);
                }
                last_good = Some(output);
            }
            // A newer change has stopped this render, perhaps in an endless loop.
            Err(_) if cancel.is_cancelled() => {}
            Err(error) => console::show(&error),
        }

        status("watching for changes");
        status(&describe(&watcher.wait()));
    }
}

/// Renders the inputs as they are now, and writes any files.
fn render_once(job: &mut Job<'_>, cancel: &Cancel) -> Result<Output> {
    let files = job.files()?;
    let project = job.project(files)?;
    let output = job.render(&job.host().with_cancel(cancel), &project)?;
    job.deliver(output)
}

/// Prints the first output whole, and each later one as its difference from the last.
fn show(last: Option<&Output>, output: &Output) -> io::Result<()> {
    let mut stdout = io::stdout().lock();
    match last.map(|last| diff::between(last, output)) {
        None => stdout.write_all(&output.stream)?,
        Some(difference) if difference.is_empty() => status("the output is the same"),
        Some(difference) => stdout.write_all(difference.as_bytes())?,
    }
    stdout.flush()
}

fn describe(changed: &BTreeSet<PathBuf>) -> String {
    let names: Vec<_> = changed
        .iter()
        .map(|path| console::path_text(path))
        .collect();
    if names.len() <= 2 {
        format!("{} changed", names.join(" and "))
    } else {
        format!("{} and {} other files changed", names[0], names.len() - 1)
    }
}

/// The inputs that are on disk. URLs and standard input are read only once.
fn watched_paths(job: &Job<'_>) -> Result<Vec<PathBuf>> {
    let templates = job.flags.input.files.iter().map(String::as_str);
    let mut roots = Vec::new();
    for argument in templates.chain(job.flags.input.values.file_arguments()) {
        if let Place::Local(path) = Argument::parse(argument)?.place {
            roots.push(path);
        }
    }

    if roots.is_empty() {
        return Err(Error::new(
            "--watch needs an input that is a file or a directory",
        ));
    }
    Ok(roots)
}

/// Output among the inputs would set off render after render.
fn check_output_is_outside(job: &Job<'_>, roots: &[PathBuf]) -> Result<()> {
    let Destination::Directory(directory) = &job.plan.destination else {
        return Ok(());
    };

    let output = real_path(directory.path());
    match roots
        .iter()
        .find(|root| output.starts_with(real_path(root)))
    {
        None => Ok(()),
        Some(root) => Err(Error::new(format_args!(
            "cannot watch {}: the output would be written into it",
            root.display()
        ))
        .with_help("put the output directory outside the inputs")),
    }
}

/// `path` from the root, with links resolved as far as it exists.
fn real_path(path: &Path) -> PathBuf {
    let absolute = clean(&path::absolute(path).unwrap_or_else(|_| path.to_owned()));
    for existing in absolute.ancestors() {
        if let Ok(real) = existing.canonicalize()
            && let Ok(rest) = absolute.strip_prefix(existing)
        {
            return real.join(rest);
        }
    }
    absolute
}

fn status(text: &str) {
    console::inform(&format!("dicta: {text}"));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn more_than_two_changed_files_are_counted() {
        let described = |names: &[&str]| describe(&names.iter().map(PathBuf::from).collect());
        assert_eq!(described(&["a", "b"]), "a and b changed");
        assert_eq!(described(&["a", "b", "c"]), "a and 2 other files changed");
    }
}

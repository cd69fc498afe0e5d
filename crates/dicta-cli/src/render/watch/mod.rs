//! `--watch`: renders again when an input changes, and shows the difference.

mod changes;
mod diff;

use std::io::{self, Write};
use std::path::{self, Path, PathBuf};

use dicta_core::{Cancel, Diagnostic};
use dicta_ytt::{Message, Rendered};

use super::flags::Destination;
use super::inputs::{Argument, Place};
use super::links::clean;
use super::{Job, print_message};
use crate::console::{self, Outcome};
use changes::Watcher;

/// Runs until it is interrupted or its output is closed.
pub(super) fn run(mut job: Job<'_>) -> Outcome {
    let roots = watched_paths(&job)?;
    let cancel = Cancel::new();
    let watcher = Watcher::start(roots, cancel.clone());
    let mut last: Option<Rendered> = None;
    loop {
        match render_once(&mut job, &cancel) {
            // A newer change has stopped this render, perhaps in an endless loop.
            Err(_) if cancel.is_cancelled() => {}
            Err(error) => console::report(&error),
            Ok((rendered, first_text)) => {
                let text = last.as_ref().map_or(first_text, |last| {
                    diff::between(last, &rendered).into_bytes()
                });
                if last.is_some() && text.is_empty() {
                    status("the output is the same");
                }
                let mut stdout = io::stdout().lock();
                if let Err(error) = stdout.write_all(&text).and_then(|()| stdout.flush()) {
                    return console::output_failed(error);
                }
                last = Some(rendered);
            }
        }
        status("watching for changes");
        let changed: Vec<_> = watcher
            .wait()
            .iter()
            .map(|path| path.display().to_string())
            .collect();
        status(&match changed.as_slice() {
            [first, _, _, ..] => format!("{first} and {} other files changed", changed.len() - 1),
            few => format!("{} changed", few.join(" and ")),
        });
    }
}

/// Renders and writes any files. Also returns what a run without `--watch` would print.
fn render_once(job: &mut Job<'_>, cancel: &Cancel) -> Result<(Rendered, Vec<u8>), Diagnostic> {
    let files = job.files()?;
    let rendered = job.render(files, job.flags.limits.limits().with_cancel(cancel))?;
    let text = match &job.plan.destination {
        Destination::Folder(folder) => folder
            .write(&rendered.files, job.inputs.local_paths())?
            .into_bytes(),
        _ => rendered.stream.clone(),
    };
    Ok((rendered, text))
}

fn watched_paths(job: &Job<'_>) -> Result<Vec<PathBuf>, Diagnostic> {
    let mut roots = Vec::new();
    for argument in job
        .flags
        .files
        .iter()
        .map(String::as_str)
        .chain(job.flags.values.file_arguments())
    {
        if let Place::Local(path) = Argument::parse(argument)?.place {
            roots.push(path.to_owned());
        }
    }
    if roots.is_empty() {
        return Err(Diagnostic::error(
            "--watch needs an input that is a file or a folder",
        ));
    }
    if let Destination::Folder(folder) = &job.plan.destination
        && let Some(root) = roots
            .iter()
            .find(|root| real_path(folder.path()).starts_with(real_path(root)))
    {
        let message = format!(
            "cannot watch {}: the output would be written into it",
            root.display()
        );
        return Err(Diagnostic::error(message).help("put the output folder outside the inputs"));
    }
    Ok(roots)
}

/// `path` from the root, with links resolved as far as it exists.
fn real_path(path: &Path) -> PathBuf {
    let absolute = clean(&path::absolute(path).unwrap_or_else(|_| path.to_owned()));
    let resolve = |existing: &Path| {
        Some(
            existing
                .canonicalize()
                .ok()?
                .join(absolute.strip_prefix(existing).ok()?),
        )
    };
    absolute
        .ancestors()
        .find_map(resolve)
        .unwrap_or(absolute.clone())
}

fn status(text: &str) {
    print_message(Message::Debug(&format!("dicta: {text}")));
}

//! `dicta diff`.

mod files;
mod masking;
mod properties;
mod revisions;
mod targets;

use crate::project::{Project, Run};

/// The report of a run that must have found a difference.
#[track_caller]
fn differences(run: Run) -> String {
    assert_eq!(run.status, Some(1), "{}{}", run.stdout, run.stderr);
    run.stdout
}

/// The message of a run that must have failed.
#[track_caller]
fn trouble(run: Run) -> String {
    assert_eq!((run.status, &*run.stdout), (Some(2), ""), "{}", run.stderr);
    run.stderr
}

fn diff_files(old: &str, new: &str, flags: &[&str]) -> Run {
    Project::new(&[("old.yml", old), ("new.yml", new)])
        .run(&[&["diff", "old.yml", "new.yml"], flags].concat())
}

/// The lines of a report that name a field.
fn fields(report: &str) -> Vec<&str> {
    let indented = report.lines().filter_map(|line| line.strip_prefix("  "));
    indented.filter(|line| !line.starts_with(' ')).collect()
}

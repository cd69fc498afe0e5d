//! `dicta check`

mod formats;
mod rules;
#[cfg(feature = "schemas")]
mod schemas;
mod targets;

use serde_json::Value;

use crate::project::Project;

/// The findings of `dicta check` with `args`.
fn findings(project: &Project, args: &[&str]) -> Vec<Value> {
    let run = project.run(&[&["check", "--format", "json"], args].concat());
    assert!(run.status == Some(0) || !run.stdout.is_empty(), "{run:?}");

    let lines = run.stdout.lines();
    lines
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

/// Each finding as `file:line code`.
fn places(project: &Project, args: &[&str]) -> Vec<String> {
    let brief = |finding: &Value| {
        let [file, code] = ["file", "code"].map(|key| finding[key].as_str().unwrap_or("-"));
        format!("{file}:{} {code}", finding["line"])
    };
    findings(project, args).iter().map(brief).collect()
}

//! Histories beyond [`Project::explain`]: several paths in one render, JSON, and a page of all.

use dicta_ytt::Task;

use crate::ytt::{Format, Project};
use crate::{Host, Result};

/// The history of the field at each of `paths`: as JSON if that is the `format`, and else as text.
pub fn fields(project: &Project, host: &Host, paths: &[String], format: Format) -> Result<Vec<u8>> {
    histories(project, host, Task::Render, paths, format)
}

/// Like [`fields`], for data values. Only files with schema or data values are run.
pub fn values(project: &Project, host: &Host, paths: &[String], format: Format) -> Result<Vec<u8>> {
    histories(project, host, Task::InspectValues, paths, format)
}

/// The documents as one HTML page that needs no other resource, with the history of each field.
///
/// A Secret's values and the text of values files are masked, unless the project
/// [shows its values](Project::with_shown_values).
pub fn page(project: &Project, host: &Host) -> Result<Vec<u8>> {
    let request = project.request(Task::Page, dicta_ytt::Format::Yaml);
    Ok(project.run(host, request)?.stream)
}

fn histories(
    project: &Project,
    host: &Host,
    task: Task,
    paths: &[String],
    format: Format,
) -> Result<Vec<u8>> {
    // A request without paths would give the output instead.
    if paths.is_empty() {
        return Err(crate::Error::new("there is no path to explain"));
    }

    let mut request = project.request(task, format.in_engine());
    request.explain = paths.to_vec();
    Ok(project.run(host, request)?.stream)
}

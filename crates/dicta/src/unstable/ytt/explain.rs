//! What `--explain` can do beyond [`Project::explain`]: several paths in one render, and JSON.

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

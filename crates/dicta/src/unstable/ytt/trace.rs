//! The traced output: rendered documents in which every field says where its value came from.

pub use dicta_ytt::trace::{Action, Content, DataValue, Field, Links, Step, Trace, Tracing};
use dicta_ytt::{Format, Task};

use crate::ytt::Project;
use crate::{Host, Result};

/// Renders `project`, and keeps what `tracing` asks for. Text templates are run, but left out.
///
/// ```
/// use dicta::unstable::ytt::trace::{Tracing, trace};
///
/// let project = dicta::ytt::Project::new().with_file("app.yml", "name: web\nport: #@ 8000 + 80");
/// let traced = trace(&project, &dicta::Host::new(), Tracing::Places)?;
/// let port = traced.documents[0].get("port").unwrap();
/// assert_eq!(port.source().unwrap().to_string(), "app.yml:2:1");
/// # Ok::<(), dicta::Error>(())
/// ```
pub fn trace(project: &Project, host: &Host, tracing: Tracing) -> Result<Trace> {
    let mut request = project.request(Task::Render, Format::Yaml);
    request.tracing = Some(tracing);

    let rendered = project.run(host, request)?;
    Ok(rendered.trace.expect("a trace was asked for"))
}

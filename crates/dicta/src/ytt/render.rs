//! Rendering, inspecting and explaining a project.

use dicta_ytt::{Message, Rendered, Request, Task};
use serde::de::DeserializeOwned;

use super::{Project, documents};
use crate::{Error, Host, Result};

/// How documents are written, as `-o` chooses it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// One stream of YAML documents.
    #[default]
    Yaml,
    /// One JSON value for each document, with sorted keys and nothing between them.
    Json,
    /// Each node after the file and line that it came from.
    Positions,
}

/// What [`Project::inspect`] shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Inspection {
    /// The paths of the files that a render would use.
    Files,
    /// The final data values.
    Values,
    /// The schema as an OpenAPI 3.0 document.
    OpenApiSchema,
    /// The schema as JSON Schema 2020-12, for a values file. Its text is JSON in every [`Format`].
    JsonSchema,
    /// The schema as a table of values for a README. It is Markdown in every [`Format`].
    MarkdownSchema,
}

impl Project {
    /// The stream of YAML documents that `dicta render` prints.
    pub fn render(&self, host: &Host) -> Result<String> {
        into_text(self.render_as(host, Format::Yaml)?)
    }

    /// What `dicta render` prints in any format.
    ///
    /// ```
    /// use dicta::ytt::{Format, Project};
    ///
    /// let project = Project::new().with_file("a.yml", "port: #@ 8000 + 80");
    /// assert_eq!(project.render_as(&dicta::Host::new(), Format::Json)?, br#"{"port":8080}"#);
    /// # Ok::<(), dicta::Error>(())
    /// ```
    pub fn render_as(&self, host: &Host, format: Format) -> Result<Vec<u8>> {
        let request = self.request(Task::Render, format.in_engine());
        Ok(self.run(host, request)?.stream)
    }

    /// Each document as a value. A float stays a float, but a whole one also fits an integer type.
    ///
    /// ```
    /// let template = "#@ for n in [1, 2]:\n--- #@ [n, n * n]\n#@ end";
    /// let project = dicta::ytt::Project::new().with_file("a.yml", template);
    /// assert_eq!(project.render_documents::<(u8, u8)>(&dicta::Host::new())?, [(1, 1), (2, 4)]);
    /// # Ok::<(), dicta::Error>(())
    /// ```
    pub fn render_documents<T: DeserializeOwned>(&self, host: &Host) -> Result<Vec<T>> {
        let request = self.request(Task::Render, dicta_ytt::Format::Data);
        let rendered = self.run(host, request)?;
        rendered
            .documents
            .into_iter()
            .map(documents::read)
            .collect()
    }

    /// The path and the output of each template, text templates included, as `--output-files`
    /// gives.
    ///
    /// A path is that of an input unless a file mark has changed it.
    ///
    /// ```
    /// let project = dicta::ytt::Project::new().with_file("motd.txt", "(@= str(6 * 7) @) users");
    /// let files = project.render_files(&dicta::Host::new())?;
    /// assert_eq!(files, [("motd.txt".into(), b"42 users".into())]);
    /// # Ok::<(), dicta::Error>(())
    /// ```
    pub fn render_files(&self, host: &Host) -> Result<Vec<(String, Vec<u8>)>> {
        let request = self.request(Task::Render, dicta_ytt::Format::Files);
        let files = self.run(host, request)?.files;
        Ok(files
            .into_iter()
            .map(|file| (file.path, file.bytes))
            .collect())
    }

    /// What the command's inspecting flags print. Only files with schema or data values are run.
    pub fn inspect(&self, host: &Host, inspection: Inspection, format: Format) -> Result<Vec<u8>> {
        let request = self.request(inspection.task(), format.in_engine());
        Ok(self.run(host, request)?.stream)
    }

    /// What [`Project::inspect`] shows, as a value.
    ///
    /// ```
    /// use std::collections::HashMap;
    /// use dicta::ytt::{Inspection, Project};
    ///
    /// let project = Project::new().with_file("schema.yml", "#@data/values-schema\n---\nport: 80");
    /// let values: HashMap<String, u16> =
    ///     project.inspect_document(&dicta::Host::new(), Inspection::Values)?;
    /// assert_eq!(values["port"], 80);
    /// # Ok::<(), dicta::Error>(())
    /// ```
    pub fn inspect_document<T: DeserializeOwned>(
        &self,
        host: &Host,
        inspection: Inspection,
    ) -> Result<T> {
        let request = self.request(inspection.task(), dicta_ytt::Format::Data);
        let document = self.run(host, request)?.documents.pop();

        // A document with nothing in it is left out of every output.
        documents::read(document.unwrap_or_else(|| match inspection {
            Inspection::Files => dicta_core::Data::List(Vec::new()),
            _ => dicta_core::Data::Dict(dicta_core::Dict::new()),
        }))
    }

    /// How the field at `path` got its value, as `--explain` tells it to a person.
    ///
    /// A path is written as `spec.replicas` or `Deployment/web:spec.ports[name=http].port`.
    ///
    /// ```
    /// let project = dicta::ytt::Project::new().with_file("app.yml", "port: #@ 8000 + 80");
    /// assert!(project.explain(&dicta::Host::new(), "port")?.contains("app.yml:1"));
    /// # Ok::<(), dicta::Error>(())
    /// ```
    pub fn explain(&self, host: &Host, path: &str) -> Result<String> {
        self.history(host, Task::Render, path)
    }

    /// Like [`Project::explain`], for the data value at `path`.
    pub fn explain_value(&self, host: &Host, path: &str) -> Result<String> {
        self.history(host, Task::InspectValues, path)
    }

    fn history(&self, host: &Host, task: Task, path: &str) -> Result<String> {
        let mut request = self.request(task, dicta_ytt::Format::Yaml);
        request.explain = vec![path.into()];
        into_text(self.run(host, request)?.stream)
    }

    pub(crate) fn request(&self, task: Task, format: dicta_ytt::Format) -> Request {
        Request {
            task,
            format,
            debug: self.on_debug.is_some(),
            foreign: Some(&crate::load::OtherLanguages),
            ..self.request.clone()
        }
    }

    pub(crate) fn run(&self, host: &Host, request: Request) -> Result<Rendered> {
        if let Some(error) = &self.error {
            return Err(error.clone());
        }

        let meter = host.meter();
        let host = host.clone();
        let on_debug = self.on_debug.clone();
        let listener = move |message: Message<'_>| {
            match message {
                Message::Print(line) => host.print(line)?,
                Message::Warning(warning) => host.warn(warning),
                Message::Debug(line) => {
                    if let Some(on_debug) = &on_debug {
                        on_debug(line);
                    }
                }
            }
            Ok(())
        };
        dicta_ytt::render(&meter, request, listener).map_err(Error)
    }
}

impl Format {
    pub(crate) fn in_engine(self) -> dicta_ytt::Format {
        match self {
            Self::Yaml => dicta_ytt::Format::Yaml,
            Self::Json => dicta_ytt::Format::Json,
            Self::Positions => dicta_ytt::Format::Positions,
        }
    }
}

impl Inspection {
    fn task(self) -> Task {
        match self {
            Self::Files => Task::InspectFiles,
            Self::Values => Task::InspectValues,
            Self::OpenApiSchema => Task::OpenApiSchema,
            Self::JsonSchema => Task::JsonSchema,
            Self::MarkdownSchema => Task::MarkdownSchema,
        }
    }
}

fn into_text(stream: Vec<u8>) -> Result<String> {
    String::from_utf8(stream).map_err(Error::new)
}

//! ytt: YAML templates with data values, schemas, overlays and libraries.
//!
//! ```
//! use dicta::{Host, ytt::Project};
//!
//! let project = Project::new()
//!     .with_file("values.yml", "#@data/values\n---\nport: 80")
//!     .with_file("app.yml", "#@ load('@ytt:data', 'data')\nport: #@ data.values.port + 1");
//! assert_eq!(project.with_value("port", 8079).render(&Host::new())?, "port: 8080\n");
//! # Ok::<(), dicta::Error>(())
//! ```

use std::fmt;

use dicta_core::Source;
use dicta_ytt::{Format, InputFile, Message, Rendered, Request, ValuesInput};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::data::{from_data, to_data};
use crate::{Error, Host, Result};

/// The inputs of a render. Templates see these files, and not those of the [`Host`].
///
/// A clone shares the files, so one project can be rendered with many sets of values, on any thread.
#[derive(Clone, Default)]
#[must_use]
pub struct Project {
    request: Request,
    /// The first value that could not be serialized.
    fault: Option<Error>,
}

impl Project {
    /// A project with no files.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a file, as `-f` does. Documents are written in the order of their files.
    pub fn with_file(mut self, path: &str, contents: impl Into<Vec<u8>>) -> Self {
        self.request.files.push(InputFile::new(path, contents));
        self
    }

    /// Adds a mark such as `notes.yml:exclude=true`, as `--file-mark` does.
    pub fn with_file_mark(mut self, mark: &str) -> Self {
        self.request.file_marks.push(mark.into());
        self
    }

    /// Sets the data value at a dotted path such as `server.port`, as `--data-value-yaml` does.
    /// It wins over [`Project::with_values`].
    pub fn with_value(self, path: &str, value: impl Serialize) -> Self {
        self.with_input(&value, |value| ValuesInput::Value {
            key: path.into(),
            value,
            yaml: true,
        })
    }

    /// Lays a struct or a map over the data values, as `--data-values-file` does.
    pub fn with_values(self, values: impl Serialize) -> Self {
        self.with_input(&values, |yaml| ValuesInput::File {
            library: None,
            file: InputFile::new("<values>", yaml),
        })
    }

    /// Allows plain `#` comments in templates, as `--ignore-unknown-comments` does.
    pub fn with_plain_comments(mut self) -> Self {
        self.request.options.ignore_unknown_comments = true;
        self
    }

    /// The stream of YAML documents that `dicta render` prints.
    pub fn render(&self, host: &Host) -> Result<String> {
        String::from_utf8(self.run(host, Format::Yaml)?.stream).map_err(Error::new)
    }

    /// Each of those documents as a value.
    ///
    /// ```
    /// let project = dicta::ytt::Project::new().with_file("a.yml", "#@ for n in [1, 2]:\n--- #@ [n, n * n]\n#@ end");
    /// assert_eq!(project.render_documents::<(u8, u8)>(&dicta::Host::new())?, [(1, 1), (2, 4)]);
    /// # Ok::<(), dicta::Error>(())
    /// ```
    pub fn render_documents<T: DeserializeOwned>(&self, host: &Host) -> Result<Vec<T>> {
        let documents = dicta_yaml::read_data(
            &Source::new("<output>", self.render(host)?),
            &dicta_core::Meter::default(),
        )
        .map_err(Error)?;
        documents.into_iter().map(from_data).collect()
    }

    /// The path and the output of each template, text templates included, as `--output-files` gives.
    ///
    /// A path is that of an input unless a file mark has changed it.
    ///
    /// ```
    /// let project = dicta::ytt::Project::new().with_file("motd.txt", "(@= str(6 * 7) @) users");
    /// assert_eq!(project.render_files(&dicta::Host::new())?, [("motd.txt".into(), b"42 users".into())]);
    /// # Ok::<(), dicta::Error>(())
    /// ```
    pub fn render_files(&self, host: &Host) -> Result<Vec<(String, Vec<u8>)>> {
        Ok(self
            .run(host, Format::Files)?
            .files
            .into_iter()
            .map(|file| (file.path, file.bytes))
            .collect())
    }

    fn with_input(
        mut self,
        value: &impl Serialize,
        input: impl FnOnce(Vec<u8>) -> ValuesInput,
    ) -> Self {
        match to_data(value).and_then(|data| {
            dicta_yaml::to_exact_yaml(&data, &dicta_core::Meter::default()).map_err(Error)
        }) {
            Ok(yaml) => self.request.values.push(input(yaml.into_bytes())),
            Err(fault) => self.fault = self.fault.or(Some(fault)),
        }
        self
    }

    fn run(&self, host: &Host, format: Format) -> Result<Rendered> {
        self.fault.clone().map_or(Ok(()), Err)?;
        let (limits, host) = (host.limits().clone(), host.clone());
        let request = Request {
            format,
            limits,
            foreign: Some(&dicta_load::OtherLanguages),
            ..self.request.clone()
        };
        let listener = move |message: Message<'_>| match message {
            Message::Print(line) => drop(host.print(line)),
            Message::Warning(warning) => host.warn(warning),
            Message::Debug(_) => {}
        };
        dicta_ytt::render(request, listener).map_err(Error)
    }
}

impl fmt::Debug for Project {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let files: Vec<_> = self.request.files.iter().map(|file| &file.path).collect();
        f.debug_struct("Project")
            .field("files", &files)
            .finish_non_exhaustive()
    }
}

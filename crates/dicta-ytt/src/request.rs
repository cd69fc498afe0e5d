//! What a caller asks for, and what it gets back.

use std::io;
use std::sync::{Arc, Weak};

use dicta_core::{Data, Diagnostic, Result, Source, decode, secret};

use crate::Cache;
use crate::testing::OutputTree;
use crate::trace::{Trace, Tracing};

/// Everything that a render depends on, but for its limits.
#[derive(Clone, Default)]
pub struct Request {
    /// The input files, in the order in which their documents are written.
    pub files: Vec<InputFile>,
    /// Marks in the form `path:key=value`, applied in order.
    pub file_marks: Vec<String>,
    /// Data values from outside the files. They apply kind by kind, and in this order within a
    /// kind.
    pub values: Vec<ValuesInput>,
    /// What to produce.
    pub task: Task,
    /// How to write it.
    pub format: Format,
    /// How to read the files.
    pub options: Options,
    /// What to carry from the input into the output.
    pub keep: Keep,
    /// Paths such as `spec.replicas` or `Deployment/web:spec.replicas`, whose histories replace the
    /// output. They are written as text, unless the format is JSON.
    pub explain: Vec<String>,
    /// Makes [`Task::Render`] give [`Rendered::trace`] in place of the output.
    pub tracing: Option<Tracing>,
    /// Whether to send [`Message::Debug`].
    pub debug: bool,
    /// Whether messages may show data values, and what is computed from them.
    pub shows_values: bool,
    /// Whether a stream's documents and modules are left allocated, since freeing them takes time.
    pub skips_cleanup: bool,
    /// Files that other renders have compiled, to which this one adds its own.
    pub cache: Option<Cache>,
    /// The other languages that `load` can take names from.
    pub foreign: Option<&'static dyn dicta_starlark::Foreign>,
}

pub(crate) type Read = dyn Fn() -> io::Result<Vec<u8>> + Send + Sync;

/// A file that templates can see.
#[derive(Clone)]
pub struct InputFile {
    /// The path by which templates know it, with `/` between its parts.
    pub path: String,
    /// The path that file marks match, which differs from `path` once the file is renamed.
    pub original_path: String,
    /// Whether excerpts mask its values as they do those of a values file.
    pub is_confidential: bool,
    /// Where its user has it, which messages show in place of `path`.
    pub given_path: Option<String>,
    read: Arc<Read>,
}

impl InputFile {
    /// A file that is in memory.
    pub fn new(path: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Self {
        let bytes = bytes.into();
        Self::lazy(path, move || Ok(bytes.clone()))
    }

    /// A file that is read only if the render needs it, perhaps more than once and on another
    /// thread.
    pub fn lazy(
        path: impl Into<String>,
        read: impl Fn() -> io::Result<Vec<u8>> + Send + Sync + 'static,
    ) -> Self {
        let path = path.into();
        Self {
            original_path: path.clone(),
            given_path: None,
            path,
            is_confidential: false,
            read: Arc::new(read),
        }
    }

    /// What it has in common with its clones, and with no other file.
    pub(crate) fn reader(&self) -> Weak<Read> {
        Arc::downgrade(&self.read)
    }

    /// What messages call it.
    pub fn shown_path(&self) -> &str {
        self.given_path.as_deref().unwrap_or(&self.path)
    }

    /// The file as a source, with its line ends made `\n`.
    pub(crate) fn read_source(&self) -> Result<Arc<Source>> {
        let text = decode(self.shown_path(), self.read()?)?;
        Ok(Source::shown_as(&self.path, self.given_path.clone(), text))
    }

    /// The file's bytes.
    pub fn read(&self) -> Result<Vec<u8>> {
        // The reader is the host's code, whose messages need no marks.
        let _plain = secret::marking(false);
        (self.read)().map_err(|error| {
            Diagnostic::error(format!("cannot read {}: {error}", self.shown_path()))
        })
    }
}

/// Data values from outside the files.
#[derive(Clone)]
pub struct ValuesInput {
    /// The values themselves.
    pub kind: ValuesKind,
    /// The library that they are for, such as `@db` or `@app~blue@db`.
    pub library: Option<String>,
    /// What messages and histories call them.
    pub label: Label,
    /// Whether they apply after all others, whatever their kind.
    pub comes_last: bool,
}

/// The forms that data values come in, in the order in which they apply.
///
/// A `key` is a dotted path. It and a `prefix` may start with a library, as in `@lib:key`.
#[derive(Clone)]
pub enum ValuesKind {
    /// A file of plain YAML.
    File(InputFile),
    /// Variables such as `PREFIX_db__host`, which sets `db.host`.
    Environment {
        /// Variables without it are passed over.
        prefix: String,
        /// Each name with its value.
        variables: Vec<(String, Vec<u8>)>,
        /// How the values are read.
        notation: Notation,
    },
    /// One value.
    Value {
        /// Where it goes.
        key: String,
        /// The value as it was written.
        value: Vec<u8>,
        /// How it is read.
        notation: Notation,
    },
    /// A file's bytes as one string.
    Contents {
        /// Where the string goes.
        key: String,
        /// The file.
        file: InputFile,
    },
}

/// How the text of a value is read. Within one kind of input, text applies before YAML.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Notation {
    /// It is a string, whatever it looks like.
    Text,
    /// It is a YAML document.
    Yaml,
}

/// The names of an input. Only the caller knows whether its user gave a flag or called a method.
#[derive(Clone, Copy, Debug)]
pub struct Label {
    /// What a value's history says that it was changed by.
    pub agent: &'static str,
    /// What stands in place of a file's name, for a value that is in no file.
    pub source_name: &'static str,
}

impl From<ValuesKind> for ValuesInput {
    fn from(kind: ValuesKind) -> Self {
        let (agent, source_name) = match kind {
            ValuesKind::File(_) => ("values file", "<values>"),
            ValuesKind::Environment { .. } => ("environment variable", "<environment>"),
            ValuesKind::Value { .. } | ValuesKind::Contents { .. } => ("given value", "<value>"),
        };
        Self {
            kind,
            library: None,
            label: Label { agent, source_name },
            comes_last: false,
        }
    }
}

/// Splits `@lib:rest` into `@lib` and `rest`.
pub fn split_library(argument: &str) -> (Option<&str>, &str) {
    match argument.split_once(':') {
        Some((library, rest)) if library.starts_with('@') => (Some(library), rest),
        _ => (None, argument),
    }
}

/// What a render produces.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Task {
    /// The documents of all the templates.
    #[default]
    Render,
    /// Those documents as one HTML page, with the history of each field.
    Page,
    /// The paths of the files that would be used.
    InspectFiles,
    /// The final data values.
    InspectValues,
    /// The schema as an OpenAPI 3.0 document.
    OpenApiSchema,
    /// The schema as a JSON Schema 2020-12 document, whose text is always JSON.
    JsonSchema,
    /// The schema as a Markdown table of values.
    MarkdownSchema,
}

/// How the result is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Format {
    /// One stream of YAML documents.
    #[default]
    Yaml,
    /// One JSON value for each document, with nothing between them.
    Json,
    /// Each node with the place that it came from.
    Positions,
    /// One output file for each template, in [`Rendered::files`]. The inspecting tasks give none.
    Files,
    /// Each document as a value, in [`Rendered::documents`].
    Data,
    /// The documents as they are, for a test, in [`Rendered::tree`].
    Tree,
}

/// How files are read. A template can change these for a library.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Options {
    /// Allows `#` comments that are neither `#@` nor `#!` in templates.
    pub ignore_unknown_comments: bool,
    /// Lets a repeated key replace the earlier one in templates.
    pub implicit_map_key_overrides: bool,
    /// Refuses scalars that YAML reads in surprising ways.
    pub strict: bool,
    /// Does not run the validations of data values.
    pub skip_validation: bool,
}

/// What ytt drops and dicta can keep.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Keep {
    /// Ordinary `#` comments.
    pub comments: bool,
    /// Custom tags such as `!Ref`.
    pub tags: bool,
    /// The spelling of scalars that no code computed.
    pub scalars: bool,
}

/// The result of a render.
#[derive(Clone, Debug, Default)]
pub struct Rendered {
    /// The text of the result; empty for [`Format::Files`] and [`Format::Data`].
    pub stream: Vec<u8>,
    /// The values of [`Format::Data`].
    pub documents: Vec<Data>,
    /// The output files of [`Format::Files`], in the order in which ytt writes them.
    pub files: Vec<OutputFile>,
    /// What [`Request::tracing`] asks for.
    pub trace: Option<Trace>,
    /// The result of [`Format::Tree`].
    pub tree: Option<Arc<OutputTree>>,
}

/// A rendered template.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OutputFile {
    /// The template's path. A file mark can make it anything, so check it before writing there.
    pub path: String,
    /// What it rendered to.
    pub bytes: Vec<u8>,
}

/// Something that a render says while it runs.
#[derive(Debug)]
pub enum Message<'a> {
    /// A line from a template's `print`, without its line break.
    Print(&'a [u8]),
    /// Something that the user may not have meant.
    Warning(&'a Diagnostic),
    /// A line that tells what the render is doing.
    Debug(&'a str),
}

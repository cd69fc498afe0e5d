//! Putting a project together. What can then be done with it is in `render.rs`.

use std::fmt;
use std::sync::Arc;

use dicta_core::Meter;
use dicta_ytt::Request;
use serde::Serialize;

use super::{File, Values};
use crate::data::to_data;
use crate::{Error, Result};

type DebugListener = dyn Fn(&str) + Send + Sync;

/// The inputs of a render. Templates see these files, and not those of the [`Host`](crate::Host).
///
/// A clone shares the files, so one project can be rendered with many sets of values, on any
/// thread.
#[derive(Clone, Default)]
#[must_use]
pub struct Project {
    /// Each way to render fills in its own task and format.
    pub(crate) request: Request,
    pub(crate) on_debug: Option<Arc<DebugListener>>,
    /// The first value that could not be serialized. A builder cannot fail, so the render does.
    pub(super) error: Option<Error>,
}

impl Project {
    /// A project with no files.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a file, as `-f` does. Documents are written in the order of their files.
    pub fn with_file(self, path: &str, contents: impl Into<Vec<u8>>) -> Self {
        self.with_files([File::new(path, contents)])
    }

    /// Adds files, which may be [read only when they are needed](File::lazy).
    pub fn with_files(mut self, files: impl IntoIterator<Item = File>) -> Self {
        let inputs = files.into_iter().map(|file| file.0);
        self.request.files.extend(inputs);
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
        self.with_serialized(&value, |yaml| Values::yaml(path, yaml))
    }

    /// Lays a struct or a map over the data values, as `--data-values-file` does.
    pub fn with_values(self, values: impl Serialize) -> Self {
        self.with_serialized(&values, |yaml| Values::file(File::new("<values>", yaml)))
    }

    /// Adds data values from text, from a file or from the environment.
    pub fn with_values_from(mut self, values: Values) -> Self {
        self.request.values.push(values.0);
        self
    }

    /// Skips the validations of data values, as `--dangerous-data-values-disable-validation` does.
    /// Their types are still checked.
    pub fn without_validation(mut self) -> Self {
        self.request.options.skip_validation = true;
        self
    }

    /// Allows plain `#` comments in templates, as `--ignore-unknown-comments` does.
    pub fn with_plain_comments(mut self) -> Self {
        self.request.options.ignore_unknown_comments = true;
        self
    }

    /// Lets a repeated key replace the earlier one, as `--implicit-map-key-overrides` does.
    pub fn with_key_overrides(mut self) -> Self {
        self.request.options.implicit_map_key_overrides = true;
        self
    }

    /// Refuses scalars that YAML can read in more than one way, as `--strict` does.
    pub fn with_strict_yaml(mut self) -> Self {
        self.request.options.strict = true;
        self
    }

    /// Carries plain `#` comments into YAML output, and allows them in templates, as
    /// `--keep-comments` does.
    pub fn with_kept_comments(mut self) -> Self {
        self.request.keep.comments = true;
        self
    }

    /// Keeps custom tags such as `!Ref` in YAML output, as `--keep-tags` does.
    pub fn with_kept_tags(mut self) -> Self {
        self.request.keep.tags = true;
        self
    }

    /// Writes scalars that no code computed as their author spelled them, as `--keep-scalars` does.
    pub fn with_kept_scalars(mut self) -> Self {
        self.request.keep.scalars = true;
        self
    }

    /// Lets errors and warnings show data values, as `--show-values` does. Without this they give
    /// a value's type and length, since values hold secrets and messages end up in logs.
    pub fn with_shown_values(mut self) -> Self {
        self.request.shows_values = true;
        self
    }

    fn with_serialized(
        mut self,
        value: &impl Serialize,
        from_yaml: impl FnOnce(String) -> Values,
    ) -> Self {
        match to_yaml(value) {
            Ok(yaml) => self.with_values_from(from_yaml(yaml)),
            Err(error) => {
                self.error.get_or_insert(error);
                self
            }
        }
    }
}

/// Going through text gives each value a line for messages to point at.
fn to_yaml(value: &impl Serialize) -> Result<String> {
    // No run has begun, and the value is the host's own. Reading the text is part of the run.
    let unlimited = Meter::default();
    dicta_yaml::to_exact_yaml(&to_data(value)?, &unlimited).map_err(Error)
}

impl fmt::Debug for Project {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let files: Vec<_> = self.request.files.iter().map(|file| &file.path).collect();
        f.debug_struct("Project")
            .field("files", &files)
            .finish_non_exhaustive()
    }
}

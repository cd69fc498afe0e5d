//! Data values in the forms in which users write them.

use std::fmt;

use dicta_ytt::{Notation, ValuesInput, ValuesKind};

use super::File;

/// Data values from outside a project's files, for
/// [`Project::with_values_from`](super::Project::with_values_from).
///
/// As with ytt's flags, the kinds apply in the order of the constructors here, however they were
/// added. Within one kind, the last wins. A `path` is dotted, as in `server.port`. It and a
/// `prefix` may start with a library, as in `@db:port`.
///
/// ```
/// use dicta::ytt::{File, Format, Inspection, Project, Values};
///
/// let project = Project::new()
///     .with_values_from(Values::yaml("db.port", "5432"))
///     .with_values_from(Values::environment("APP", [("APP_db__host", "pg")]))
///     .with_values_from(Values::file(File::new("base.yml", "db: {host: localhost, port: 1}")));
/// let values = project.inspect(&dicta::Host::new(), Inspection::Values, Format::Json)?;
/// assert_eq!(values, br#"{"db":{"host":"pg","port":5432}}"#);
/// # Ok::<(), dicta::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Values(pub(crate) ValuesInput);

impl Values {
    /// A file of plain YAML, as with `--data-values-file`. Its maps merge, and all else replaces.
    pub fn file(file: File) -> Self {
        Self(ValuesKind::File(file.0).into())
    }

    /// Strings from pairs such as those of [`std::env::vars`], as with `--data-values-env`.
    ///
    /// With the prefix `APP`, the variable `APP_db__host` sets `db.host`. Others are passed over.
    pub fn environment(
        prefix: &str,
        variables: impl IntoIterator<Item = (impl Into<String>, impl Into<Vec<u8>>)>,
    ) -> Self {
        Self::variables(prefix, variables, Notation::Text)
    }

    /// Like [`Values::environment`], with each value read as YAML, as with
    /// `--data-values-env-yaml`.
    pub fn yaml_environment(
        prefix: &str,
        variables: impl IntoIterator<Item = (impl Into<String>, impl Into<Vec<u8>>)>,
    ) -> Self {
        Self::variables(prefix, variables, Notation::Yaml)
    }

    /// One string, as with `--data-value`.
    pub fn text(path: &str, text: impl Into<Vec<u8>>) -> Self {
        Self::single(path, text.into(), Notation::Text)
    }

    /// One value that is written in YAML, as with `--data-value-yaml`.
    pub fn yaml(path: &str, yaml: impl Into<Vec<u8>>) -> Self {
        Self::single(path, yaml.into(), Notation::Yaml)
    }

    /// The bytes of a file as one string, as with `--data-value-file`.
    pub fn contents(path: &str, file: File) -> Self {
        let kind = ValuesKind::Contents {
            key: path.into(),
            file: file.0,
        };
        Self(kind.into())
    }

    /// Gives the values to a library: `@db`, `@~alias`, or `@app@db` for one inside another.
    pub fn for_library(mut self, library: &str) -> Self {
        self.0.library = Some(library.into());
        self
    }

    fn single(path: &str, value: Vec<u8>, notation: Notation) -> Self {
        let kind = ValuesKind::Value {
            key: path.into(),
            value,
            notation,
        };
        Self(kind.into())
    }

    fn variables(
        prefix: &str,
        variables: impl IntoIterator<Item = (impl Into<String>, impl Into<Vec<u8>>)>,
        notation: Notation,
    ) -> Self {
        // A project keeps no more of the environment than it was asked to read.
        let (_, own_prefix) = dicta_ytt::split_library(prefix);
        let variables = variables
            .into_iter()
            .map(|(name, value)| (name.into(), value.into()))
            .filter(|(name, _): &(String, _)| name.starts_with(own_prefix))
            .collect();

        let kind = ValuesKind::Environment {
            prefix: prefix.into(),
            variables,
            notation,
        };
        Self(kind.into())
    }
}

/// It shows no value, since they hold secrets.
impl fmt::Debug for Values {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Values").finish_non_exhaustive()
    }
}

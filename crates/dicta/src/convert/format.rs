//! The formats, with their names and extensions.

/// A way to write data as text. That of a language needs the language's feature.
///
/// ```
/// use dicta::convert::Format;
///
/// assert_eq!(Format::from_extension("yml"), Some(Format::Yaml));
/// assert_eq!(Format::Yaml.name(), "yaml");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// JSON, with integers of any size.
    Json,
    /// YAML with the scalars of version 1.1, as ytt reads it.
    Yaml,
    /// TOML. Dates and times are read as text.
    Toml,
    /// A Starlark expression. A module is read as its public globals.
    #[cfg(feature = "starlark")]
    Starlark,
    /// A Tcl list or dictionary.
    #[cfg(feature = "tcl")]
    Tcl,
    /// A CIF expression. A model is read as its constants.
    #[cfg(feature = "cif")]
    Cif,
    /// An SP-Lang rule that needs no arguments.
    #[cfg(feature = "splang")]
    Splang,
}

impl Format {
    /// All that this build has.
    pub const ALL: &[Self] = &[
        Self::Json,
        Self::Yaml,
        Self::Toml,
        #[cfg(feature = "starlark")]
        Self::Starlark,
        #[cfg(feature = "tcl")]
        Self::Tcl,
        #[cfg(feature = "cif")]
        Self::Cif,
        #[cfg(feature = "splang")]
        Self::Splang,
    ];

    /// The format whose files have this extension, in either case and without its dot.
    pub fn from_extension(extension: &str) -> Option<Self> {
        let is_same = |known: &&str| known.eq_ignore_ascii_case(extension);
        let mut formats = Self::ALL.iter().copied();
        formats.find(|format| format.extensions().iter().any(is_same))
    }

    /// Its name, in lower case.
    pub fn name(self) -> &'static str {
        self.extensions()[0]
    }

    /// The extensions of its files. The first is its name.
    pub fn extensions(self) -> &'static [&'static str] {
        match self {
            Self::Json => &["json", "jsonl", "ndjson"],
            Self::Yaml => &["yaml", "yml"],
            Self::Toml => &["toml"],
            #[cfg(feature = "starlark")]
            Self::Starlark => &["starlark", "star", "bzl"],
            #[cfg(feature = "tcl")]
            Self::Tcl => &["tcl"],
            #[cfg(feature = "cif")]
            Self::Cif => &["cif"],
            #[cfg(feature = "splang")]
            Self::Splang => &["splang"],
        }
    }

    /// Whether one file can hold several values; see
    /// [`with_all_documents`](super::Conversion::with_all_documents).
    pub fn has_documents(self) -> bool {
        matches!(self, Self::Json | Self::Yaml)
    }
}

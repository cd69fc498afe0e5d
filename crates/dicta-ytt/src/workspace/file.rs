//! One input file, and the role that its name and its marks give it.

use std::sync::{Arc, OnceLock};

use dicta_core::{Source, decode, decode_keeping_line_ends};
use dicta_starlark::Result;

use crate::InputFile;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Language {
    Yaml,
    Text,
    Starlark,
    /// Only `data.read` has a use for it.
    Data,
}

pub(crate) struct File {
    pub(super) input: InputFile,
    /// The language and whether the file is a template, if a mark says so.
    pub(super) marked_type: Option<(Language, bool)>,
    pub(super) marked_for_output: Option<bool>,
    source: OnceLock<Result<Arc<Source>>>,
}

impl File {
    pub(super) fn new(input: InputFile) -> Self {
        Self {
            input,
            marked_type: None,
            marked_for_output: None,
            source: OnceLock::new(),
        }
    }

    pub(crate) fn path(&self) -> &str {
        &self.input.path
    }

    pub(crate) fn input(&self) -> &InputFile {
        &self.input
    }

    /// The bytes as they are, for `data.read` and for plain text.
    pub(crate) fn bytes(&self) -> Result<Vec<u8>> {
        self.input.read()
    }

    /// The decoded text. The line ends of a text template are part of its output, so they stay.
    pub(crate) fn source(&self) -> Result<Arc<Source>> {
        let decode = if self.language() == Language::Text {
            decode_keeping_line_ends
        } else {
            decode
        };
        self.source
            .get_or_init(|| {
                Ok(Source::new(
                    self.path(),
                    decode(self.path(), self.bytes()?)?,
                ))
            })
            .clone()
    }

    pub(super) fn has_source(&self, source: &Arc<Source>) -> bool {
        matches!(self.source.get(), Some(Ok(own)) if Arc::ptr_eq(own, source))
    }

    pub(crate) fn language(&self) -> Language {
        match (self.marked_type, self.path().rsplit_once('.')) {
            (Some((language, _)), _) => language,
            (_, Some((_, "yml" | "yaml"))) => Language::Yaml,
            (_, Some((_, "txt"))) => Language::Text,
            (_, Some((_, "star"))) => Language::Starlark,
            _ => Language::Data,
        }
    }

    /// Whether `load` can take names from it.
    pub(crate) fn is_module(&self) -> bool {
        let name = self.path().rsplit('/').next().unwrap_or_default();
        self.language() == Language::Starlark
            || name
                .rsplit_once('.')
                .is_some_and(|(stem, _)| stem.ends_with(".lib"))
    }

    pub(crate) fn is_template(&self) -> bool {
        self.marked_type
            .map_or_else(|| self.renders_by_default(), |(_, is_template)| is_template)
    }

    /// Whether what it renders is part of the output, unless it turns out to hold data values.
    pub(crate) fn is_for_output(&self) -> bool {
        self.marked_for_output
            .unwrap_or_else(|| self.is_template() || self.renders_by_default())
    }

    /// Whether its `#@` comments or `(@ @)` tags are code.
    pub(crate) fn may_hold_code(&self) -> bool {
        self.is_template() || self.is_module()
    }

    fn renders_by_default(&self) -> bool {
        !self.is_module() && matches!(self.language(), Language::Yaml | Language::Text)
    }
}

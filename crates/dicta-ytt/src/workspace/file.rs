//! One input file, and the role that its name and its marks give it.

use std::sync::{Arc, OnceLock};

use dicta_core::{Source, decode, decode_keeping_line_ends};
use dicta_starlark::Result;

use super::cache::CachedFile;
use crate::InputFile;
use crate::coverage::Coverage;

/// What a file is written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Language {
    Yaml,
    Text,
    Starlark,
    /// Only `data.read` has a use for it.
    Data,
}

/// What a `type` mark says that a file is.
#[derive(Clone, Copy)]
pub(super) struct FileType {
    pub language: Language,
    pub is_template: bool,
}

/// An input, with what its marks say and its text once that is read.
pub(crate) struct File {
    pub(super) input: InputFile,
    pub(super) marked_type: Option<FileType>,
    pub(super) marked_for_output: Option<bool>,
    /// Files are compiled on several threads, and origins rely on there being one copy.
    source: OnceLock<Result<Arc<Source>>>,
    /// What it shares with other renders.
    pub(super) cached: Option<Arc<CachedFile>>,
}

impl File {
    pub(super) fn new(input: InputFile) -> Self {
        Self {
            input,
            marked_type: None,
            marked_for_output: None,
            source: OnceLock::new(),
            cached: None,
        }
    }

    pub(crate) fn path(&self) -> &str {
        &self.input.path
    }

    /// What messages call it.
    pub(crate) fn shown_path(&self) -> &str {
        self.input.shown_path()
    }

    pub(crate) fn input(&self) -> &InputFile {
        &self.input
    }

    /// The bytes as they are, for `data.read` and for plain text.
    pub(crate) fn bytes(&self) -> Result<Vec<u8>> {
        match &self.cached {
            Some(cached) => cached.bytes.get_or_init(|| self.input.read()).clone(),
            None => self.input.read(),
        }
    }

    /// The decoded text. The line ends of a text template are part of its output, so they stay.
    pub(crate) fn source(&self) -> Result<Arc<Source>> {
        self.source_cell()
            .get_or_init(|| self.read_source())
            .clone()
    }

    fn source_cell(&self) -> &OnceLock<Result<Arc<Source>>> {
        self.cached
            .as_ref()
            .map_or(&self.source, |cached| &cached.source)
    }

    /// Where its program counts the lines that it runs, if it does.
    pub(crate) fn coverage(&self) -> Option<&Coverage> {
        self.cached.as_ref()?.coverage.as_deref()
    }

    fn read_source(&self) -> Result<Arc<Source>> {
        let bytes = self.bytes()?;
        let text = match self.language() {
            Language::Text => decode_keeping_line_ends(self.shown_path(), bytes)?,
            _ => decode(self.shown_path(), bytes)?,
        };
        let given_path = self.input.given_path.clone();
        Ok(Source::shown_as(self.path(), given_path, text))
    }

    pub(crate) fn source_if_read(&self) -> Option<&Arc<Source>> {
        self.source.get()?.as_ref().ok()
    }

    pub(super) fn has_source(&self, source: &Arc<Source>) -> bool {
        matches!(self.source_cell().get(), Some(Ok(own)) if Arc::ptr_eq(own, source))
    }

    pub(crate) fn language(&self) -> Language {
        if let Some(marked) = self.marked_type {
            return marked.language;
        }
        match self.path().rsplit_once('.') {
            Some((_, "yml" | "yaml")) => Language::Yaml,
            Some((_, "txt")) => Language::Text,
            Some((_, "star")) => Language::Starlark,
            _ => Language::Data,
        }
    }

    /// Whether `load` can take names from it: it is Starlark, or named like `helpers.lib.yml`.
    pub(crate) fn is_module(&self) -> bool {
        if self.language() == Language::Starlark {
            return true;
        }
        let name = self.path().rsplit('/').next().unwrap_or_default();
        name.rsplit_once('.')
            .is_some_and(|(stem, _)| stem.ends_with(".lib"))
    }

    /// Whether it is run for what it renders, and not only loaded or copied.
    pub(crate) fn is_template(&self) -> bool {
        match self.marked_type {
            Some(marked) => marked.is_template,
            None => self.renders_by_default(),
        }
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

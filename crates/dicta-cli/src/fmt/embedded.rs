//! YAML files whose bytes a template puts into its output, so that even their layout has meaning.

use std::fs;
use std::path::{Path, PathBuf};

use crate::render::inputs::{LocalFile, is_yaml_name};

/// Each path that `data.read` is given as a literal, with the file that reads it.
pub(crate) struct Embedded(Vec<(PathBuf, PathBuf)>);

impl Embedded {
    pub(crate) fn find(files: &[LocalFile]) -> Self {
        let can_hold_code =
            |name: &str| is_yaml_name(name) || name.ends_with(".star") || name.ends_with(".txt");
        let mut found = Vec::new();
        for file in files
            .iter()
            .filter(|file| file.kind.is_file() && can_hold_code(&file.name))
        {
            // A file that cannot be read is reported when its own turn comes.
            let text = fs::read(&file.path)
                .ok()
                .and_then(|bytes| dicta_core::decode(&file.name, bytes).ok());
            found.extend(
                paths_read(&text.unwrap_or_default()).map(|path| (path.into(), file.path.clone())),
            );
        }
        Embedded(found)
    }

    /// A file that may embed `path`. Where a library's root is depends on the render's flags, so
    /// the end of the path decides.
    pub(crate) fn reader_of(&self, path: &Path) -> Option<&Path> {
        self.0
            .iter()
            .find(|(read, _)| path.ends_with(read))
            .map(|(_, reader)| reader.as_path())
    }
}

/// The literal arguments of `data.read`, but for those whose text is decoded at once.
fn paths_read(code: &str) -> impl Iterator<Item = &str> {
    code.match_indices("data.read(").filter_map(|(at, call)| {
        let argument = code[at + call.len()..].trim_start();
        let quote = argument
            .chars()
            .next()
            .filter(|c| matches!(c, '"' | '\''))?;
        let path = argument[1..].split(quote).next()?.trim_start_matches('/');
        (is_yaml_name(path) && !code[..at].ends_with("yaml.decode(")).then_some(path)
    })
}

//! YAML files whose bytes a template puts into its output, so that even their layout has meaning.

use std::path::{Path, PathBuf};

use dicta::unstable::ytt::embedded_paths;

use crate::disk;
use crate::render::inputs::{LocalFile, is_yaml_name};

/// The calls of `data.read` that name a YAML file.
pub(super) struct Embedded(Vec<Embedding>);

struct Embedding {
    /// As the call has it.
    path: PathBuf,
    /// The file that has the call.
    reader: PathBuf,
}

impl Embedded {
    pub(super) fn find(files: &[LocalFile]) -> Self {
        let mut found = Vec::new();
        for file in files.iter().filter(|file| can_hold_code(file)) {
            // A file that cannot be read is reported when its own turn comes.
            let Ok(source) = disk::source(&file.path) else {
                continue;
            };
            for path in embedded_paths(&source) {
                if is_yaml_name(path) {
                    found.push(Embedding {
                        path: path.into(),
                        reader: file.path.clone(),
                    });
                }
            }
        }
        Embedded(found)
    }

    /// A file that may embed `path`. Where a library's root is depends on the render's flags, so
    /// the end of the path decides.
    pub(super) fn reader_of(&self, path: &Path) -> Option<&Path> {
        let embedding = self.0.iter().find(|found| path.ends_with(&found.path))?;
        Some(&embedding.reader)
    }
}

fn can_hold_code(file: &LocalFile) -> bool {
    let name = &file.name;
    file.kind.is_file() && (is_yaml_name(name) || name.ends_with(".star") || name.ends_with(".txt"))
}

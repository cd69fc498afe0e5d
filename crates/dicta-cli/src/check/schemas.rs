//! From the paths of `--schemas` to the library's schemas.

use dicta::Result;
use dicta::unstable::ytt::check::Subject;
#[cfg(feature = "schemas")]
use {
    crate::render::inputs::{LocalFile, is_yaml_name},
    dicta::unstable::ytt::check::Schemas,
    dicta::ytt::File,
    std::collections::HashMap,
    std::path::{Path, PathBuf},
    std::sync::Arc,
};

/// The schemas that have been opened, by their paths, since most targets name the same.
#[derive(Default)]
pub(super) struct SchemaPaths {
    #[cfg(feature = "schemas")]
    opened: HashMap<Vec<String>, Arc<Schemas>>,
}

impl SchemaPaths {
    #[cfg(feature = "schemas")]
    pub(super) fn give_to(&mut self, subject: &mut Subject, paths: &[String]) -> Result<()> {
        if !self.opened.contains_key(paths) {
            let mut files = Vec::new();
            for path in paths {
                files.extend(files_at(Path::new(path))?);
            }
            let schemas = Schemas::new(files, &subject.host)?;
            self.opened.insert(paths.to_vec(), Arc::new(schemas));
        }

        subject.schemas = self.opened.get(paths).cloned();
        Ok(())
    }

    #[cfg(not(feature = "schemas"))]
    pub(super) fn give_to(&mut self, _: &mut Subject, _: &[String]) -> Result<()> {
        Err(dicta::Error::new(
            "cannot use --schemas: dicta was built without its `schemas` feature",
        ))
    }
}

/// The file at `path`, whatever its name, or the JSON and YAML files under it.
#[cfg(feature = "schemas")]
fn files_at(path: &Path) -> Result<Vec<File>> {
    let lazy = |path: PathBuf| File::lazy(path.display().to_string(), move || std::fs::read(&path));
    if !path.is_dir() {
        return Ok(vec![lazy(LocalFile::at(path)?.path)]);
    }

    let may_be_schema = |file: &LocalFile| {
        (file.name.ends_with(".json") || is_yaml_name(&file.name)) && file.path.is_file()
    };
    let files = LocalFile::under(path)?.into_iter().filter(may_be_schema);
    Ok(files.map(|file| lazy(file.path)).collect())
}

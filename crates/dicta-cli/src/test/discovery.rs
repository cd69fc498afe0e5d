//! Finding the files of tests, and the files that they may load.

use std::fs;
use std::path::{self, Component, Path, PathBuf};

use dicta::unstable::ytt::FileExt;
use dicta::unstable::ytt::testing::FILE_SUFFIX;
use dicta::ytt::File;
use dicta::{Error, Result};

use crate::disk;
use crate::render::inputs::LocalFile;

/// The files that `paths` name, or else those under `tests`. Their paths start at `folder`.
pub(super) fn test_files(folder: &Path, paths: &[PathBuf]) -> Result<Vec<File>> {
    let usual = [folder.join("tests")];
    let paths = if paths.is_empty() && usual[0].is_dir() {
        &usual
    } else {
        paths
    };

    let mut found = Vec::new();
    for path in paths {
        if path.is_dir() {
            let all = LocalFile::under(path)?.into_iter();
            let is_test =
                |file: &LocalFile| file.name.ends_with(FILE_SUFFIX) && file.path.is_file();
            found.extend(all.filter(is_test).map(|file| file.path));
        } else if path
            .extension()
            .is_some_and(|extension| extension == "star")
        {
            found.push(path.clone());
        } else {
            let problem = if path.exists() {
                "is not a .star file"
            } else {
                "does not exist"
            };
            return Err(Error::new(format_args!("{} {problem}", path.display())));
        }
    }

    // Two arguments may lead to one file, and its tests must run once.
    let mut files: Vec<File> = Vec::new();
    for path in found {
        let name = path_from(folder, &path);
        if files.iter().all(|file| file.path() != name) {
            let given = path.strip_prefix(".").unwrap_or(&path).to_string_lossy();
            files.push(File::new(name, disk::read(&path)?).with_given_path(given));
        }
    }
    Ok(files)
}

/// The way from `folder` to `path`, with `/` between its parts.
pub(super) fn path_from(folder: &Path, path: &Path) -> String {
    let (from, to) = (parts(folder), parts(path));
    let common = from.iter().zip(&to).take_while(|(a, b)| a == b).count();

    let mut steps = vec![".."; from.len() - common];
    steps.extend(to[common..].iter().map(String::as_str));
    steps.join("/")
}

/// The names from the root down to `path`.
fn parts(path: &Path) -> Vec<String> {
    let absolute = path::absolute(Path::new(".").join(path)).unwrap_or_default();
    let mut names = Vec::new();
    for part in absolute.components() {
        match part {
            Component::Normal(name) => names.push(name.to_string_lossy().into_owned()),
            Component::ParentDir => drop(names.pop()),
            _ => {}
        }
    }
    names
}

/// The plain files under `folder`, but for what is hidden or was downloaded or built.
pub(super) fn project_files(folder: &Path) -> Vec<File> {
    let mut files = Vec::new();
    let mut waiting = vec![(String::new(), Path::new(".").join(folder))];

    while let Some((prefix, directory)) = waiting.pop() {
        // What cannot be listed is missed only by a test that loads it, and that says so.
        for entry in fs::read_dir(directory).into_iter().flatten().flatten() {
            let name = entry.file_name().to_string_lossy().into_owned();
            let (Ok(kind), path) = (entry.file_type(), entry.path()) else {
                continue;
            };

            if name.starts_with('.') || name == "node_modules" {
                continue;
            } else if kind.is_file() {
                let name = format!("{prefix}{name}");
                let given = folder.join(&name).to_string_lossy().into_owned();
                let file = File::lazy(name, move || disk::read_source_file(&path));
                files.push(file.with_given_path(given));
            } else if kind.is_dir() && !path.join("CACHEDIR.TAG").exists() {
                waiting.push((format!("{prefix}{name}/"), path));
            }
        }
    }
    files.sort_by(|left, right| left.path().cmp(right.path()));
    files
}

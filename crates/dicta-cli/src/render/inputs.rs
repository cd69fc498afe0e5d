//! From an argument of `-f` to the files that it names.

use std::fs::{self, FileType};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use dicta_core::{Diagnostic, Dict};
use dicta_ytt::InputFile;

use super::links;
use crate::disk;
use crate::limit_flags::{parse_duration, parse_size};

#[derive(clap::Args, Clone)]
#[command(next_help_heading = "Links and URLs")]
pub(crate) struct AccessFlags {
    /// Follow symbolic links that lead to PATH or into it (repeatable, or with commas)
    #[arg(long, value_name = "PATH", value_delimiter = ',')]
    pub allow_symlink_destination: Vec<String>,

    /// Follow symbolic links wherever they lead
    #[arg(long)]
    pub dangerous_allow_all_symlink_destinations: bool,

    /// Give up on a URL after DURATION
    #[arg(long, value_name = "DURATION", value_parser = parse_duration, default_value = "60s")]
    pub url_timeout: Duration,

    /// Refuse a URL that gives more than SIZE
    #[arg(long, value_name = "SIZE", value_parser = parse_size, default_value = "256M")]
    pub url_size_limit: usize,
}

/// An argument of `-f`: a place, perhaps after `name=`.
pub(crate) struct Argument<'a> {
    name: Option<&'a str>,
    pub place: Place<'a>,
}

pub(crate) enum Place<'a> {
    Stdin,
    Url(&'a str),
    Local(&'a Path),
}

impl<'a> Argument<'a> {
    pub(crate) fn parse(text: &'a str) -> Result<Self, Diagnostic> {
        let is_url = |text: &str| text.starts_with("http://") || text.starts_with("https://");
        let (name, place) = match text.split_once('=') {
            Some((name, place)) if !is_url(text) => {
                (Some(name).filter(|name| !name.is_empty()), place)
            }
            _ => (None, text),
        };
        let place = match place {
            "-" => Place::Stdin,
            _ if is_url(place) => Place::Url(place),
            _ if place.contains('=') => {
                return Err(Diagnostic::error(format!("`{text}` has more than one `=`"))
                    .help("write NAME=PATH to rename a file"));
            }
            _ => Place::Local(Path::new(place)),
        };
        Ok(Argument { name, place })
    }
}

/// A file on disk that an argument names.
pub(crate) struct LocalFile {
    /// Its path within the folder that was named, or else its base name.
    pub name: String,
    pub path: PathBuf,
    /// What it is, without following a link.
    pub kind: FileType,
}

/// The file at `path`, or all the files under it in the order of their names.
pub(crate) fn list(path: &Path, is_folder: bool) -> Result<Vec<LocalFile>, Diagnostic> {
    if !is_folder {
        let name = path
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned();
        let kind = fs::symlink_metadata(path)
            .map_err(|error| cannot_read(path, &error))?
            .file_type();
        return Ok(vec![LocalFile {
            name,
            path: path.to_owned(),
            kind,
        }]);
    }
    let mut files = Vec::new();
    let mut folders = vec![(String::new(), path.to_owned())];
    while let Some((prefix, folder)) = folders.pop() {
        for entry in fs::read_dir(&folder).map_err(|error| cannot_read(&folder, &error))? {
            let entry = entry.map_err(|error| cannot_read(&folder, &error))?;
            let (name, path) = (
                prefix.clone() + &entry.file_name().to_string_lossy(),
                entry.path(),
            );
            match entry
                .file_type()
                .map_err(|error| cannot_read(&path, &error))?
            {
                kind if kind.is_dir() => folders.push((name + "/", path)),
                kind => files.push(LocalFile { name, path, kind }),
            }
        }
    }
    files.sort_unstable_by(|a, b| a.name.cmp(&b.name));
    Ok(files)
}

pub(crate) fn is_yaml_name(name: &str) -> bool {
    name.ends_with(".yml") || name.ends_with(".yaml")
}

fn cannot_read(path: &Path, error: &io::Error) -> Diagnostic {
    Diagnostic::error(format!("cannot read {}: {error}", path.display()))
}

/// The bytes of a URL, a pipe or standard input, which are fetched only once.
type Fetched = Arc<OnceLock<io::Result<Vec<u8>>>>;

/// Opens the arguments of one command line.
pub(crate) struct Inputs {
    access: AccessFlags,
    fetched: Dict<String, Fetched>,
    stdin_is_taken: bool,
    local_paths: Vec<PathBuf>,
}

impl Inputs {
    pub(crate) fn new(access: AccessFlags) -> Self {
        Inputs {
            access,
            fetched: Dict::default(),
            stdin_is_taken: false,
            local_paths: Vec::new(),
        }
    }

    /// Gets ready to open the same arguments again. What was fetched is kept.
    pub(crate) fn start_over(&mut self) {
        self.stdin_is_taken = false;
        self.local_paths.clear();
    }

    /// The files and folders on disk that have been opened.
    pub(crate) fn local_paths(&self) -> &[PathBuf] {
        &self.local_paths
    }

    pub(crate) fn open(&mut self, argument: &str) -> Result<Vec<InputFile>, Diagnostic> {
        let Argument { name, place } = Argument::parse(argument)?;
        let mut file = match place {
            Place::Stdin => self.stdin()?,
            Place::Url(url) => self.url(url)?,
            Place::Local(path) => {
                let is_folder = path.is_dir();
                if is_folder && path.is_symlink() {
                    links::check(path, &self.access)?;
                }
                self.local_paths.push(path.to_owned());
                let files = list(path, is_folder)?
                    .into_iter()
                    .map(|file| self.local(file));
                let mut files = files.collect::<Result<Vec<_>, _>>()?;
                // As in ytt, a name before a folder has no effect.
                if is_folder {
                    return Ok(files);
                }
                files.remove(0)
            }
        };
        if let Some(name) = name {
            name.clone_into(&mut file.path);
        }
        Ok(vec![file])
    }

    fn local(
        &mut self,
        LocalFile {
            name,
            path,
            mut kind,
        }: LocalFile,
    ) -> Result<InputFile, Diagnostic> {
        if kind.is_symlink() {
            links::check(&path, &self.access)?;
            kind = fs::metadata(&path).map_or(kind, |target| target.file_type());
        } else if !kind.is_file() && !links::is_pipe(kind) {
            return Err(Diagnostic::error(format!(
                "{} is not a file, a folder or a pipe",
                path.display()
            )));
        }
        self.local_paths.push(path.clone());
        if kind.is_file() {
            return Ok(InputFile::lazy(name, move || fs::read(&path)));
        }
        Ok(
            self.fetch_once(path.to_string_lossy().into_owned(), name, move || {
                fs::read(&path)
            }),
        )
    }

    fn stdin(&mut self) -> Result<InputFile, Diagnostic> {
        if std::mem::replace(&mut self.stdin_is_taken, true) {
            return Err(Diagnostic::error("standard input can be read only once")
                .help("use `-` in one flag only"));
        }
        let read =
            || disk::read(Path::new("-")).map_err(|error| io::Error::other(error.message.clone()));
        let file = self.fetch_once("-".into(), "stdin.yml".into(), read);
        // Read it even if no template does, so that the program that writes it can finish.
        file.read()?;
        Ok(file)
    }

    #[cfg(feature = "urls")]
    fn url(&mut self, url: &str) -> Result<InputFile, Diagnostic> {
        let (owned, access) = (url.to_owned(), self.access.clone());
        let name = super::url::file_name(url).to_owned();
        Ok(self.fetch_once(url.to_owned(), name, move || {
            super::url::fetch(&owned, &access)
        }))
    }

    #[cfg(not(feature = "urls"))]
    fn url(&mut self, url: &str) -> Result<InputFile, Diagnostic> {
        Err(Diagnostic::error(format!(
            "cannot fetch {url}: dicta was built without its `urls` feature"
        )))
    }

    fn fetch_once(
        &mut self,
        key: String,
        name: String,
        fetch: impl Fn() -> io::Result<Vec<u8>> + Send + Sync + 'static,
    ) -> InputFile {
        let slot = self.fetched.get_or_insert_with(key, Fetched::default);
        if slot.get().is_some_and(Result::is_err) {
            *slot = Fetched::default();
        }
        let slot = slot.clone();
        InputFile::lazy(name, move || match slot.get_or_init(&fetch) {
            Ok(bytes) => Ok(bytes.clone()),
            Err(error) => Err(io::Error::new(error.kind(), error.to_string())),
        })
    }
}

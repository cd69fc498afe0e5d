//! From an argument of `-f` to the files that it names.

use std::collections::HashMap;
use std::fs::{self, FileType};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use dicta::unstable::ytt::FileExt;
use dicta::ytt::File;
use dicta::{Error, Result};

use super::{file_names, links, url_text};
use crate::disk;
use crate::limit_flags::{parse_duration, parse_size};

#[derive(clap::Args, Clone, PartialEq, Eq, Hash)]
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
    Local(PathBuf),
}

impl<'a> Argument<'a> {
    pub(crate) fn parse(text: &'a str) -> Result<Self> {
        let is_url = |text: &str| text.starts_with("http://") || text.starts_with("https://");

        // A `=` in a URL belongs to its query.
        let (name, place) = match text.split_once('=') {
            Some(("", place)) => (None, place),
            Some((name, place)) if !is_url(text) => (Some(name), place),
            _ => (None, text),
        };

        let place = if place == "-" {
            Place::Stdin
        } else if is_url(place) {
            Place::Url(place)
        } else if text.contains("://") && !Path::new(place).exists() {
            let shown = url_text::without_secrets(text);
            return Err(Error::new(format_args!("cannot read {shown}"))
                .with_help("a URL must start with http:// or https://"));
        } else if place.contains('=') {
            return Err(Error::new(format_args!("`{text}` has more than one `=`"))
                .with_help("write NAME=PATH to rename a file"));
        } else {
            Place::Local(file_names::to_path(place))
        };
        Ok(Argument { name, place })
    }
}

/// A file on disk that an argument names.
pub(crate) struct LocalFile {
    /// Its path within the directory that was named, or else its base name.
    pub name: String,
    pub path: PathBuf,
    /// What it is, without following a link.
    pub kind: FileType,
}

impl LocalFile {
    /// The file at `path`, which is not a directory.
    pub(crate) fn at(path: &Path) -> Result<Self> {
        let metadata = fs::symlink_metadata(path).map_err(|error| cannot_read(path, &error))?;
        let name = path.file_name().unwrap_or_default();
        Ok(LocalFile {
            name: file_names::to_text(name),
            path: path.to_owned(),
            kind: metadata.file_type(),
        })
    }

    /// All the files under `root`, in the order of their names. Links are listed but not entered.
    pub(crate) fn under(root: &Path) -> Result<Vec<Self>> {
        let mut files = Vec::new();
        let mut waiting = vec![(String::new(), root.to_owned())];

        while let Some((prefix, directory)) = waiting.pop() {
            let unreadable = |error| cannot_read(&directory, &error);
            for entry in fs::read_dir(&directory).map_err(unreadable)? {
                let entry = entry.map_err(unreadable)?;
                let file_name = entry.file_name();
                let name = prefix.clone() + &file_names::to_text(&file_name);
                let path = entry.path();
                let kind = entry
                    .file_type()
                    .map_err(|error| cannot_read(&path, &error))?;

                // Emacs marks a file that is being edited with such a link, which leads nowhere.
                let is_lock = kind.is_symlink()
                    && file_name.as_encoded_bytes().starts_with(b".#")
                    && !path.exists();
                if is_lock || disk::is_scratch_name(&file_name) {
                    continue;
                }

                if kind.is_dir() {
                    waiting.push((name + "/", path));
                } else {
                    files.push(LocalFile { name, path, kind });
                }
            }
        }

        // ytt sorts whole paths as bytes, which puts `a.yml` before `a/b.yml`.
        files.sort_unstable_by(|left, right| left.path.as_os_str().cmp(right.path.as_os_str()));
        Ok(files)
    }
}

pub(crate) fn is_yaml_name(name: &str) -> bool {
    name.ends_with(".yml") || name.ends_with(".yaml")
}

fn cannot_read(path: &Path, error: &io::Error) -> Error {
    Error::new(format_args!("cannot read {}: {error}", path.display()))
}

/// All of standard input. It is kept, since each target of a command may name it.
fn standard_input() -> io::Result<Vec<u8>> {
    static KEPT: OnceLock<Vec<u8>> = OnceLock::new();
    if let Some(bytes) = KEPT.get() {
        return Ok(bytes.clone());
    }

    let mut bytes = Vec::new();
    io::stdin().read_to_end(&mut bytes)?;
    Ok(KEPT.get_or_init(|| bytes).clone())
}

/// The bytes of a URL, a pipe or standard input, which are fetched only once.
type Fetched = Arc<OnceLock<io::Result<Vec<u8>>>>;

/// Opens the arguments of one command line.
pub(crate) struct Inputs {
    access: AccessFlags,
    /// By URL or path.
    fetched: HashMap<String, Fetched>,
    stdin_is_taken: bool,
    local_paths: Vec<PathBuf>,
}

impl Inputs {
    pub(crate) fn new(access: AccessFlags) -> Self {
        Inputs {
            access,
            fetched: HashMap::new(),
            stdin_is_taken: false,
            local_paths: Vec::new(),
        }
    }

    /// Gets ready to open the same arguments again. What was fetched is kept.
    pub(super) fn start_over(&mut self) {
        self.stdin_is_taken = false;
        self.local_paths.clear();
    }

    /// The files and directories on disk that have been opened.
    pub(super) fn local_paths(&self) -> &[PathBuf] {
        &self.local_paths
    }

    /// The files that `argument` names. Only standard input is read before a render asks for it.
    pub(crate) fn open(&mut self, argument: &str) -> Result<Vec<File>> {
        let Argument { name, place } = Argument::parse(argument)?;
        let mut file = match place {
            Place::Stdin => self.stdin()?,
            Place::Url(url) => self.url(url)?,
            // As in ytt, a name before a directory has no effect.
            Place::Local(path) if path.is_dir() => return self.directory(&path),
            Place::Local(path) => self.local(LocalFile::at(&path)?)?,
        };

        if let Some(name) = name {
            file = file.with_path(name);
        }
        Ok(vec![file])
    }

    fn directory(&mut self, path: &Path) -> Result<Vec<File>> {
        if path.is_symlink() {
            links::check(path, &self.access)?;
        }
        self.local_paths.push(path.to_owned());

        let files = LocalFile::under(path)?;
        files.into_iter().map(|file| self.local(file)).collect()
    }

    fn local(&mut self, file: LocalFile) -> Result<File> {
        let LocalFile {
            name,
            path,
            mut kind,
        } = file;
        if kind.is_symlink() {
            links::check(&path, &self.access)?;
            if let Ok(target) = fs::metadata(&path) {
                kind = target.file_type();
            }
        } else if !kind.is_file() && !links::is_pipe(kind) {
            return Err(Error::new(format_args!(
                "{} is not a file, a directory or a pipe",
                path.display()
            )));
        }
        self.local_paths.push(path.clone());

        if kind.is_file() {
            let given = path.strip_prefix(".").unwrap_or(&path);
            let given = given.to_string_lossy().into_owned();
            let read = move || crate::disk::read_source_file(&path);
            return Ok(File::lazy(name, read).with_given_path(given));
        }
        // A pipe gives its bytes only once, and a render may ask twice.
        let key = path.to_string_lossy().into_owned();
        Ok(self.fetch_once(key, name, move || fs::read(&path)))
    }

    fn stdin(&mut self) -> Result<File> {
        if self.stdin_is_taken {
            return Err(Error::new("standard input can be read only once")
                .with_help("use `-` in one flag only"));
        }
        self.stdin_is_taken = true;

        let file = self.fetch_once("-".into(), "stdin.yml".into(), standard_input);
        // Read it even if no template does, so that the program that writes it can finish.
        file.read()?;

        // What comes through a pipe has often just been decrypted.
        Ok(file.confidential())
    }

    #[cfg(feature = "urls")]
    fn url(&mut self, url: &str) -> Result<File> {
        let name = url_text::file_name(url).to_owned();
        let access = self.access.clone();
        let url = url.to_owned();
        Ok(self.fetch_once(url.clone(), name, move || super::url::fetch(&url, &access)))
    }

    #[cfg(not(feature = "urls"))]
    fn url(&mut self, url: &str) -> Result<File> {
        let url = url_text::without_secrets(url);
        Err(Error::new(format_args!(
            "cannot fetch {url}: dicta was built without its `urls` feature"
        )))
    }

    fn fetch_once(
        &mut self,
        key: String,
        name: String,
        fetch: impl Fn() -> io::Result<Vec<u8>> + Send + Sync + 'static,
    ) -> File {
        // A failure is not kept, so that the next render of `--watch` tries again.
        let slot = self.fetched.entry(key).or_default();
        if slot.get().is_some_and(Result::is_err) {
            *slot = Fetched::default();
        }

        let slot = slot.clone();
        File::lazy(name, move || match slot.get_or_init(&fetch) {
            Ok(bytes) => Ok(bytes.clone()),
            Err(error) => Err(io::Error::new(error.kind(), error.to_string())),
        })
    }
}

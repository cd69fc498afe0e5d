//! `dicta fmt`: prints files in ytt's layout, or formats them in place.

mod embedded;

use std::path::Path;
use std::process::ExitCode;
use std::sync::Arc;

use dicta_core::{Diagnostic, Encoding, Source, sniff_encoding};
use dicta_yaml::{Documents, check_strict};
use dicta_ytt::Message;

use crate::console::{self, Outcome};
use crate::disk;
use crate::render::inputs::{self, AccessFlags, Argument, Inputs, LocalFile, Place, is_yaml_name};
use crate::render::print_message;
use embedded::Embedded;

#[derive(clap::Args)]
pub(crate) struct FmtFlags {
    /// Files and folders; the same as -f
    #[arg(value_name = "PATH")]
    paths: Vec<String>,

    /// A file, a folder, a URL, or - for standard input (repeatable)
    #[arg(short, long = "file", value_name = "PATH")]
    files: Vec<String>,

    /// Rewrite the files, keeping their meaning and comments
    #[arg(short, long)]
    write: bool,

    /// List the files that --write would change, and fail if there are any
    #[arg(long)]
    check: bool,

    /// Refuse scalars that YAML can read in more than one way
    #[arg(short, long)]
    strict: bool,

    /// Name each file on standard error
    #[arg(long)]
    debug: bool,

    #[command(flatten)]
    access: AccessFlags,
}

pub(crate) fn run(flags: &FmtFlags) -> Outcome {
    match (flags.write, flags.check) {
        (false, false) => flags.print(),
        (true, true) => Err(Diagnostic::error(
            "--write and --check cannot be used together",
        )),
        _ => flags.format_in_place(),
    }
}

impl FmtFlags {
    fn arguments(&self) -> impl Iterator<Item = &String> {
        self.files.iter().chain(&self.paths)
    }

    fn source(&self, name: &str, bytes: Vec<u8>) -> Result<Arc<Source>, Diagnostic> {
        if self.debug {
            print_message(Message::Debug(&format!("formatting {name}")));
        }
        let source = Source::from_bytes(name, bytes)?;
        if self.strict {
            Documents::new(&source, &dicta_core::Meter::default())
                .try_for_each(|document| check_strict(&source, &document?.root))?;
        }
        Ok(source)
    }

    fn print(&self) -> Outcome {
        let mut inputs = Inputs::new(self.access.clone());
        let mut out = String::new();
        for argument in self.arguments() {
            for file in inputs
                .open(argument)?
                .iter()
                .filter(|file| is_yaml_name(&file.path))
            {
                out += &dicta_yaml::format_as_ytt(
                    &self.source(&file.path, file.read()?)?,
                    &dicta_core::Meter::default(),
                )?;
            }
        }
        console::print(out.as_bytes())
    }

    /// Goes on after a file that fails, so that one run reports them all.
    fn format_in_place(&self) -> Outcome {
        let files = self.local_files()?;
        let embedded = Embedded::find(&files);
        let mut changed = String::new();
        let mut failed = false;
        for LocalFile { path, .. } in files.iter().filter(|file| is_yaml_name(&file.name)) {
            let left_alone = format!("{} was left as it is", path.display());
            if let Some(reader) = embedded.reader_of(path) {
                let reason = format!("{} reads its text with `data.read`", reader.display());
                console::report(&Diagnostic::warning(left_alone).note(reason));
                continue;
            }
            match self.format_file(path) {
                Ok(true) => changed += &format!("{}\n", path.display()),
                Ok(false) => {}
                Err(error) => {
                    console::report(&error.note(left_alone));
                    failed = true;
                }
            }
        }
        console::print(changed.as_bytes())?;
        Ok(if failed || (self.check && !changed.is_empty()) {
            ExitCode::FAILURE
        } else {
            ExitCode::SUCCESS
        })
    }

    /// The files that the arguments name. Links inside a folder are passed over.
    fn local_files(&self) -> Result<Vec<LocalFile>, Diagnostic> {
        if self.arguments().next().is_none() {
            return Err(Diagnostic::error("no files to format")
                .help("name them, as in `dicta fmt --check config/`"));
        }
        let mut files = Vec::new();
        for argument in self.arguments() {
            let path = match Argument::parse(argument) {
                _ if Path::new(argument).exists() => Path::new(argument),
                Ok(Argument {
                    place: Place::Local(path),
                    ..
                }) => path,
                _ => {
                    return Err(Diagnostic::error(
                        "--write and --check work only on files and folders",
                    ));
                }
            };
            let is_folder = path.is_dir();
            files.extend(
                inputs::list(path, is_folder)?
                    .into_iter()
                    .filter(|file| file.kind.is_file() || !is_folder),
            );
            if !is_folder && !is_yaml_name(argument) {
                console::report(&Diagnostic::warning(format!(
                    "{argument} is not a .yml or .yaml file"
                )));
            }
        }
        Ok(files)
    }

    /// Returns whether the file was not yet formatted.
    fn format_file(&self, path: &Path) -> Result<bool, Diagnostic> {
        let original = disk::read(path)?;
        let source = self.source(&path.to_string_lossy(), original.clone())?;
        let formatted = dicta_yaml::format(&source, &dicta_core::Meter::default())?;
        let differs = formatted != source.text();
        if differs && self.write {
            disk::write_whole(path, &encode_like(&original, formatted))?;
        }
        Ok(differs)
    }
}

/// `text` with the encoding, byte-order mark and line ends of `original`.
fn encode_like(original: &[u8], text: String) -> Vec<u8> {
    let (encoding, mark_length) = sniff_encoding(original);
    let encode = |text: &str| match encoding {
        Encoding::Utf8 => text.as_bytes().to_vec(),
        Encoding::Utf16Le => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        Encoding::Utf16Be => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    };
    let crlf = encode("\r\n");
    let has_crlf = original.windows(crlf.len()).any(|window| window == crlf);
    [
        &original[..mark_length],
        &encode(&if has_crlf {
            text.replace('\n', "\r\n")
        } else {
            text
        }),
    ]
    .concat()
}

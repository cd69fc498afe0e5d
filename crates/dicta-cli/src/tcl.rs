//! `dicta tcl`: runs a script as `tclsh` does.

use std::ffi::OsString;
use std::io::{self, BufWriter, IsTerminal, Read};
use std::path::Path;
use std::process::ExitCode;
use std::{env, fs};

use dicta::tcl::Interp;
use dicta::unstable::tcl::max_file_bytes;
use dicta::unstable::{Files, HostExt};
use dicta::{Host, Result, Source};

use crate::limit_flags::LimitFlags;
use crate::{disk, prompt};

const EXAMPLES: &str = "\
Examples:
  dicta tcl report.tcl sales.csv
  dicta tcl -c 'puts [dict get {a 1 b 2} b]'
  TCLLIBPATH=/usr/share/tcltk dicta tcl uses-tcllib.tcl";

/// The buffer of standard output, unless a person is watching it.
const OUTPUT_BUFFER_BYTES: usize = 32 << 10;

#[derive(clap::Args)]
#[command(
    override_usage = "dicta tcl [OPTIONS] [FILE | -c SCRIPT] [ARG]...",
    after_help = EXAMPLES
)]
pub(crate) struct TclFlags {
    /// Run SCRIPT instead of a file
    #[arg(short = 'c', value_name = "SCRIPT", allow_hyphen_values = true)]
    script: Option<String>,

    /// The script's file (- for standard input), then the words that it finds in $argv.
    /// With none, a terminal gets a REPL
    #[arg(value_name = "ARG", trailing_var_arg = true)]
    words: Vec<OsString>,

    #[command(flatten)]
    limits: LimitFlags,
}

pub(crate) fn run(flags: &TclFlags) -> Result<ExitCode> {
    let host = host(&flags.limits);
    let mut args = &flags.words[..];
    let source = if let Some(script) = &flags.script {
        Source::new("<script>", script)
    } else if let Some(file) = args.split_off_first() {
        disk::source(Path::new(file))?
    } else if prompt::is_wanted() {
        return prompt::tcl::run(interpreter("dicta", args)?, &host);
    } else {
        disk::source(Path::new("-"))?
    };

    let mut interp = interpreter(source.name(), args)?;
    let status = interp.run_program(&host, &source);

    // The process is about to end, which frees the script's data faster than dropping it would.
    std::mem::forget(interp);
    Ok(ExitCode::from(status? as u8))
}

/// A host with the user's files and time zones.
fn host(limits: &LimitFlags) -> Host {
    let host = limits.host().with_system_time_zones();
    let max_bytes = max_file_bytes(&host) as u64;
    host.with_file_system(ScriptFiles { max_bytes })
}

/// An interpreter with all that the process has, for the script `name`.
fn interpreter(name: &str, args: &[OsString]) -> Result<Interp> {
    let variables = env::vars_os().map(|(name, value)| (text(&name), text(&value)));
    let directory = env::current_dir().unwrap_or_default();
    let interp = Interp::new()
        .with_environment(variables)
        .with_arguments(name, args.iter().map(text))
        .with_working_directory(directory.to_string_lossy())
        .with_exit()
        .with_stdin(io::stdin())
        .with_stderr(io::stderr());

    let mut interp = if io::stdout().is_terminal() {
        interp.with_stdout(io::stdout())
    } else {
        interp.with_stdout(BufWriter::with_capacity(OUTPUT_BUFFER_BYTES, io::stdout()))
    };

    interp.set("auto_path", env::var("TCLLIBPATH").unwrap_or_default())?;
    interp.set("tcl_interactive", false)?;
    Ok(interp)
}

fn text(word: &OsString) -> String {
    word.to_string_lossy().into_owned()
}

/// The user's files. Of one that is too large for the run, only enough is read to show that.
struct ScriptFiles {
    max_bytes: u64,
}

impl Files for ScriptFiles {
    fn read(&self, path: &str) -> io::Result<Vec<u8>> {
        let file = fs::File::open(path)?;
        let enough = self.max_bytes + 1;

        // A pipe or a device has no size. Growing by steps would hold up to three times as much as
        // is read, whereas room that is never filled costs nothing.
        let room = match file.metadata() {
            Ok(metadata) if metadata.is_file() => metadata.len().min(enough),
            _ => enough,
        };
        let mut bytes = Vec::new();
        bytes.try_reserve_exact(room as usize)?;

        file.take(enough).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    fn exists(&self, path: &str) -> bool {
        Path::new(path).exists()
    }

    fn list(&self, directory: &str) -> io::Result<Vec<String>> {
        let mut names = Vec::new();
        for entry in fs::read_dir(directory)? {
            names.push(text(&entry?.file_name()));
        }
        names.sort();
        Ok(names)
    }
}

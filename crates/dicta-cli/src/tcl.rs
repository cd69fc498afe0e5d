//! `dicta tcl`: runs a script as `tclsh` does.

use std::ffi::OsString;
use std::io::{self, BufWriter, IsTerminal, Read};
use std::path::Path;
use std::process::ExitCode;
use std::sync::Arc;
use std::{env, fs};

use dicta_core::{Diagnostic, Files, Limits, Meter, Source};
use dicta_tcl::{Interp, Value};

use crate::console::Outcome;
use crate::limit_flags::LimitFlags;
use crate::{disk, prompt};

#[derive(clap::Args)]
#[command(
    override_usage = "dicta tcl [OPTIONS] [FILE | -c SCRIPT] [ARG]...",
    after_help = "Examples:\n  dicta tcl report.tcl sales.csv\n  dicta tcl -c 'puts [dict get {a 1 b 2} b]'\n  \
                  TCLLIBPATH=/usr/share/tcltk dicta tcl uses-tcllib.tcl"
)]
pub(crate) struct TclFlags {
    /// Run SCRIPT instead of a file
    #[arg(short = 'c', value_name = "SCRIPT", allow_hyphen_values = true)]
    script: Option<String>,

    /// The script's file (- for standard input), then the words that it finds in $argv.
    /// With none, a terminal gets a prompt
    #[arg(value_name = "ARG", trailing_var_arg = true)]
    words: Vec<OsString>,

    #[command(flatten)]
    limits: LimitFlags,
}

/// The user's files. Of one that is too large for the run, only enough is read to show that.
struct ScriptFiles {
    largest: usize,
}

impl Files for ScriptFiles {
    fn read(&self, path: &str) -> io::Result<Vec<u8>> {
        let (file, most) = (fs::File::open(path)?, self.largest as u64 + 1);
        // Growing by steps would hold up to three times as much. Room that is not filled costs nothing.
        let size = file
            .metadata()
            .ok()
            .filter(fs::Metadata::is_file)
            .map_or(most, |metadata| metadata.len());
        let mut bytes = Vec::new();
        bytes.try_reserve_exact(size.min(most) as usize)?;
        file.take(most).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    fn exists(&self, path: &str) -> bool {
        Path::new(path).exists()
    }

    fn list(&self, folder: &str) -> io::Result<Vec<String>> {
        let names = fs::read_dir(folder)?
            .map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned()));
        let mut names = names.collect::<io::Result<Vec<_>>>()?;
        names.sort();
        Ok(names)
    }
}

fn text(word: &OsString) -> String {
    word.to_string_lossy().into_owned()
}

/// An interpreter with the process's files, environment and streams, and with `argv0` and `argv` set.
pub(crate) fn interpreter(
    limits: &Limits,
    name: &str,
    args: &[OsString],
) -> Result<Interp, Diagnostic> {
    let mut interp = Interp::default();
    let files = ScriptFiles {
        largest: limits
            .memory
            .unwrap_or(usize::MAX)
            .min(Limits::MAX_VALUE_BYTES),
    };
    interp.grant_files(
        Arc::new(files),
        &env::current_dir().unwrap_or_default().to_string_lossy(),
    );
    interp.grant_environment(env::vars_os().map(|(name, value)| (text(&name), text(&value))));
    interp.grant_exit();
    let clock = dicta_core::Clock::default().with_system_zones();
    interp.grant_clock(clock.with_time(std::time::SystemTime::now));
    interp.set_stdin(io::stdin());
    interp.set_stderr(io::stderr());
    if io::stdout().is_terminal() {
        interp.set_stdout(io::stdout());
    } else {
        interp.set_stdout(BufWriter::with_capacity(32 << 10, io::stdout()));
    }
    interp.set_variable("argv0", name)?;
    interp.set_variable("argc", args.len())?;
    interp.set_variable(
        "argv",
        args.iter()
            .map(|arg| Value::from(text(arg)))
            .collect::<Value>(),
    )?;
    interp.set_variable("auto_path", env::var("TCLLIBPATH").unwrap_or_default())?;
    interp.set_variable("tcl_interactive", false)?;
    interp.set_meter(&Meter::new(limits));
    Ok(interp)
}

pub(crate) fn run(flags: &TclFlags) -> Outcome {
    let (source, args) = match (&flags.script, &flags.words[..]) {
        (Some(script), args) => (Source::new("<script>", script), args),
        (None, [file, args @ ..]) => (disk::read_source(Path::new(file))?, args),
        (None, none) if prompt::is_wanted() => {
            let limits = flags.limits.limits();
            let interp = interpreter(&limits, "dicta", none)?;
            return Ok(crate::console::finish(prompt::tcl::run(
                interp,
                &flags.limits.host(),
            )));
        }
        (None, none) => (disk::read_source(Path::new("-"))?, none),
    };
    let mut interp = interpreter(&flags.limits.limits(), source.name(), args)?;
    let outcome = interp.eval_source(&source);
    let status = interp.exit_status().unwrap_or(0);
    // The process is about to end, which frees the script's data faster than dropping it would.
    std::mem::forget(interp);
    outcome.map(|_| ExitCode::from(status as u8))
}

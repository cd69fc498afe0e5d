//! `dicta star`: runs a Starlark program.

mod printed;

use std::ffi::OsString;
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use dicta::convert::Format;
use dicta::starlark::{Engine, Module};
use dicta::unstable::HostExt;
use dicta::{Host, Result, Source};

use crate::limit_flags::LimitFlags;
use crate::{console, disk, prompt};
use printed::Printed;

const EXAMPLES: &str = "\
Examples:
  dicta star build.star
  dicta star -c 'print(sorted([3, 1, 2]))'
  dicta star services.star -o yaml
  dicta star --recursion --time-limit 2s --memory-limit 64M untrusted.star";

#[derive(clap::Args, Debug)]
#[command(after_help = EXAMPLES)]
pub(crate) struct StarFlags {
    /// The program, or `-` for standard input; with none, a terminal gets a REPL
    file: Option<PathBuf>,

    /// Run PROGRAM instead of a file
    #[arg(
        short = 'c',
        long = "command",
        value_name = "PROGRAM",
        conflicts_with = "file",
        allow_hyphen_values = true
    )]
    program: Option<String>,

    /// Write the public data globals in this format; `print` then goes to standard error
    #[arg(short, long, value_name = "FORMAT")]
    output: Option<OutputFormat>,

    /// Allow recursion and `while`
    #[arg(long)]
    recursion: bool,

    /// Allow assigning a global again, and `if`, `for` and `while` at top level
    #[arg(long)]
    globalreassign: bool,

    /// Use the language of 2020, as ytt does
    #[arg(long)]
    classic: bool,

    /// Flags of starlark-go for features that are always on
    #[arg(long, hide = true, aliases = ["set", "lambda", "nesteddef"], action = clap::ArgAction::Count)]
    float: u8,

    #[command(flatten)]
    limits: LimitFlags,
}

#[derive(clap::ValueEnum, Clone, Copy, Debug)]
enum OutputFormat {
    Json,
    Yaml,
}

impl From<OutputFormat> for Format {
    fn from(format: OutputFormat) -> Self {
        match format {
            OutputFormat::Json => Self::Json,
            OutputFormat::Yaml => Self::Yaml,
        }
    }
}

/// Lets the dialect flags of `dicta star` have one dash, as they do in starlark-go.
pub(crate) fn with_go_flags(mut args: Vec<OsString>) -> Vec<OsString> {
    const FLAGS: [&str; 7] = [
        "-recursion",
        "-globalreassign",
        "-classic",
        "-float",
        "-set",
        "-lambda",
        "-nesteddef",
    ];

    if args.get(1).is_some_and(|command| command == "star") {
        for arg in args.iter_mut().take_while(|arg| *arg != "--") {
            if let Some(flag) = FLAGS.iter().find(|flag| arg == **flag) {
                *arg = format!("-{flag}").into();
            }
        }
    }
    args
}

impl StarFlags {
    fn engine(&self) -> Engine {
        let mut engine = Engine::new();
        if self.classic {
            engine = engine.with_classic_dialect();
        }
        if self.recursion {
            engine = engine.with_recursion();
        }
        if self.globalreassign {
            engine = engine.with_global_reassign();
        }
        engine
    }
}

pub(crate) fn run(flags: &StarFlags) -> Result<ExitCode> {
    let engine = flags.engine();
    let host = flags.limits.host().with_file_system(disk::Disk);

    let source = match (&flags.program, &flags.file) {
        (Some(program), _) => Source::new("<command>", program),
        (None, None) if flags.output.is_none() && prompt::is_wanted() => {
            return prompt::star::run(engine, host);
        }
        (None, file) => disk::source(file.as_deref().unwrap_or(Path::new("-")))?,
    };

    let printed = match flags.output {
        Some(_) => Printed::on_stderr(),
        None => Printed::on_stdout(),
    };
    let host = printed.attach_to(host).into_one_run();
    let program = engine.compile_source(&host, &source)?;
    let result = engine.run(&host, &program);

    // What was printed comes before the report of an error. If printing failed, that is the cause.
    if let Err(error) = printed.finish() {
        return console::write_failed(&error);
    }

    // The process is about to end, so freeing the values would only take time.
    let module = ManuallyDrop::new(result?);
    match flags.output {
        Some(format) => console::write(export(&module, &host, format.into())?.as_bytes()),
        None => Ok(ExitCode::SUCCESS),
    }
}

/// The module's data in `format`. If only JSON cannot hold it, the error says so.
fn export(module: &Module, host: &Host, format: Format) -> Result<String> {
    module.export(host, format).map_err(|error| {
        if error.limit().is_none()
            && format != Format::Yaml
            && module.export(host, Format::Yaml).is_ok()
        {
            error.with_help("`-o yaml` can")
        } else {
            error
        }
    })
}

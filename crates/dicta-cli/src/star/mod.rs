//! `dicta star`: runs a Starlark program.

mod export;
mod printed;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;

use dicta::starlark::Engine;
use dicta::unstable::HostExt;
use dicta_core::{Meter, Source};
use dicta_starlark::{Dialect, Program, Thread};

use crate::console::{self, Outcome};
use crate::limit_flags::LimitFlags;
use crate::{disk, prompt};
use export::Format;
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
    /// The program, or `-` for standard input; with none, a terminal gets a prompt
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
    output: Option<Format>,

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

    fn dialect(&self) -> Dialect {
        Dialect {
            classic: self.classic,
            recursion: self.recursion,
            global_reassign: self.globalreassign,
            end_blocks: false,
        }
    }
}

pub(crate) fn run(flags: &StarFlags) -> Outcome {
    let source = match (&flags.program, &flags.file) {
        (Some(program), _) => Source::new("<command>", program),
        (None, None) if flags.output.is_none() && prompt::is_wanted() => {
            let host = flags.limits.host().with_file_system(disk::Disk);
            return Ok(console::finish(prompt::star::run(flags.engine(), host)));
        }
        (None, file) => disk::read_source(file.as_deref().unwrap_or(Path::new("-")))?,
    };
    let meter = Meter::new(&flags.limits.limits());
    let program = Program::from_source(&source, flags.dialect(), &meter)?;
    let mut thread = Thread::new(flags.dialect(), meter);
    let printed = Printed::attach(&mut thread, flags.output.is_some());
    let loader = dicta_load::Loader::new(Arc::new(disk::Disk));

    let result = thread.run(&program, &loader);
    if let Err(error) = printed.finish() {
        return console::output_failed(error);
    }
    let globals = result?;
    let outcome = match flags.output {
        Some(format) => console::print(&format.write(&thread.public_data(&globals)?)?),
        None => Ok(ExitCode::SUCCESS),
    };
    // The process is about to end, so freeing the values would only take time.
    std::mem::forget((thread, loader, globals));
    outcome
}

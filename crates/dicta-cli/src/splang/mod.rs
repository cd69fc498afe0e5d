//! `dicta splang`: evaluates a rule once, on JSON events, or on lines of text.

mod input;
mod output;
mod stream;

use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::{fs, thread};

use dicta_core::{Diagnostic, Files, Meter, Source};
use dicta_splang::{Environment, Mode, Rule, Runner, Section};

use crate::console::{self, Outcome};
use crate::disk;
use crate::limit_flags::LimitFlags;

const EXAMPLES: &str = "\
Examples:
  dicta splang rule.yaml --arg port=22                  evaluate once
  dicta splang rule.yaml --type                         check, and print the type
  dicta splang alert.yaml --events day.jsonl --filter   keep the events that match
  tail -f auth.log | dicta splang sshd.yaml --lines -   parse lines into JSON";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// The rule. Its folder is the library, for includes and schemas
    #[arg(value_name = "RULE.yaml")]
    rule: PathBuf,

    /// Set an argument; an event's field of the same name wins
    #[arg(long = "arg", value_name = "NAME=JSON", value_parser = named)]
    arguments: Vec<(String, String)>,

    /// Check the rule and print its type, without evaluating it
    #[arg(long = "type")]
    print_type: bool,

    /// Evaluate the rule on each object of a JSON Lines file (- for standard input)
    #[arg(long, value_name = "FILE")]
    events: Option<PathBuf>,

    /// Print, unchanged, the events for which the rule is true
    #[arg(long, requires = "events", conflicts_with = "lines")]
    filter: bool,

    /// Apply the rule, a parser, to each line of a file (- for standard input)
    #[arg(long, value_name = "FILE", conflicts_with = "events")]
    lines: Option<PathBuf>,

    /// Supply the JSON object for `!LOOKUP NAME`
    #[arg(long = "lookup", value_name = "NAME=FILE", value_parser = named)]
    lookups: Vec<(String, String)>,

    /// Use this RFC 3339 time for `!NOW`, and for the year of dates that have none
    #[arg(long, value_name = "TIME", value_parser = rfc3339)]
    now: Option<String>,

    /// Use N threads [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,

    #[command(flatten)]
    limits: LimitFlags,
}

fn named(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text
        .split_once('=')
        .filter(|(name, _)| !name.is_empty())
        .ok_or("expected a name and `=`")?;
    Ok((name.to_owned(), value.to_owned()))
}

fn rfc3339(text: &str) -> Result<String, String> {
    Environment::new()
        .set_now(text)
        .map(|()| text.to_owned())
        .map_err(|error| error.message.clone())
}

pub(crate) fn run(args: &Args) -> Outcome {
    let (mode, section, input) = match (&args.events, &args.lines) {
        (Some(path), _) => (
            if args.filter {
                Mode::Filter
            } else {
                Mode::Events
            },
            Section::Predicate,
            Some(path),
        ),
        (_, Some(path)) => (Mode::Lines, Section::Parse, Some(path)),
        _ => (Mode::Once, Section::Either, None),
    };
    let lookup_paths = args.lookups.iter().map(|(_, path)| Path::new(path));
    let paths = [&args.rule]
        .into_iter()
        .chain(input)
        .map(PathBuf::as_path)
        .chain(lookup_paths);
    if paths.filter(|path| *path == Path::new("-")).count() > 1 {
        return Err(Diagnostic::error(
            "standard input (`-`) can be read only once",
        ));
    }

    let meter = Meter::new(&args.limits.limits());
    let rule = Rule::compile(
        &disk::read_source(&args.rule)?,
        &Folder::of(&args.rule),
        section,
        &meter,
    )?;
    if args.print_type {
        return console::print((rule.types().join("\n") + "\n").as_bytes());
    }
    let environment = environment(args, &meter)?;
    let mut runner = Runner::new(&rule, mode, &environment, &meter)?;
    let Some(path) = input else {
        let mut out = Vec::new();
        runner.run_once(&mut out)?;
        return console::print(&out);
    };
    drop(runner);
    let threads = args
        .threads
        .or_else(|| thread::available_parallelism().ok())
        .map_or(1, NonZeroUsize::get);
    stream::run(
        stream::Job {
            rule,
            mode,
            environment,
        },
        input::Input::open(path)?,
        threads,
        &meter,
    )
}

fn environment(args: &Args, meter: &Meter) -> Result<Environment, Diagnostic> {
    let mut environment = Environment::new();
    for (name, json) in &args.arguments {
        environment
            .set_argument_json(name, &Source::new(format!("--arg {name}"), json), meter)
            .map_err(|error| {
                let hint =
                    format!("the value is JSON, so text needs quotes: --arg '{name}=\"text\"'");
                if error.limit.is_some() {
                    error
                } else {
                    error.help(hint)
                }
            })?;
    }
    for (name, path) in &args.lookups {
        environment.set_lookup_json(name, &disk::read_source(Path::new(path))?, meter)?;
    }
    if let Some(time) = &args.now {
        environment.set_now(time)?;
    }
    // There is nowhere left to report a failure to write here.
    environment.on_debug(|line| drop(writeln!(io::stderr(), "debug: {line}")));
    Ok(environment)
}

/// The files in the rule's folder. The compiler keeps names inside it, and this keeps links.
struct Folder(PathBuf);

impl Folder {
    fn of(rule: &Path) -> Folder {
        Folder(Path::new(".").join(rule).with_file_name(""))
    }
}

impl Files for Folder {
    fn read(&self, path: &str) -> io::Result<Vec<u8>> {
        let real = fs::canonicalize(path)?;
        if !real.starts_with(fs::canonicalize(&self.0)?) {
            return Err(io::Error::other(
                "it is a link to a file outside the rule's folder",
            ));
        }
        fs::read(real)
    }
}

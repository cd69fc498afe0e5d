//! `dicta splang`: evaluates a rule once, on JSON events, or on lines of text.

mod screen;

use std::fs::{self, File};
use std::io::{self, Read};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use dicta::splang::Rule;
use dicta::unstable::splang::{Mode, RuleExt, Stream, StreamError, check_time};
use dicta::unstable::{Files, HostExt};
use dicta::{Error, Host, Result, Source};

use crate::limit_flags::LimitFlags;
use crate::{console, disk};
use screen::Screen;

const EXAMPLES: &str = "\
Examples:
  dicta splang rule.yaml --arg port=22                  evaluate once
  dicta splang rule.yaml --type                         check, and print the type
  dicta splang alert.yaml --events day.jsonl --filter   keep the events that match
  tail -f auth.log | dicta splang sshd.yaml --lines -   parse lines into JSON";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct SplangFlags {
    /// The rule. Includes and schemas are read from its directory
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

    /// Stop the clock at TIME (RFC 3339), for `!NOW` and for dates without a year
    #[arg(long, value_name = "TIME", value_parser = rfc3339)]
    now: Option<String>,

    /// Use N threads [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,

    #[command(flatten)]
    limits: LimitFlags,
}

fn named(text: &str) -> Result<(String, String), &'static str> {
    match text.split_once('=') {
        Some((name, value)) if !name.is_empty() => Ok((name.to_owned(), value.to_owned())),
        _ => Err("expected a name and `=`"),
    }
}

fn rfc3339(text: &str) -> Result<String> {
    check_time(text)?;
    Ok(text.to_owned())
}

pub(crate) fn run(flags: &SplangFlags) -> Result<ExitCode> {
    flags.check_standard_input()?;
    let host = flags.host();

    let source = disk::source(&flags.rule)?;
    let rule = match flags.log() {
        Some((mode, _)) => Rule::for_mode(&host, &source, mode)?,
        None => Rule::from_source(&host, &source)?,
    };
    if flags.print_type {
        let types = rule.types().join("\n") + "\n";
        return console::write(types.as_bytes());
    }

    let rule = flags.supply(rule, &host)?;
    match flags.log() {
        Some((mode, path)) => run_on_log(Stream::new(&host, &rule, mode)?, path),
        None => console::write(&rule.evaluate_to_json(&host)?),
    }
}

impl SplangFlags {
    /// The log to run the rule on, and how.
    fn log(&self) -> Option<(Mode, &Path)> {
        match (&self.events, &self.lines) {
            (Some(path), _) if self.filter => Some((Mode::Filter, path)),
            (Some(path), _) => Some((Mode::Events, path)),
            (None, Some(path)) => Some((Mode::Lines, path)),
            (None, None) => None,
        }
    }

    fn check_standard_input(&self) -> Result<()> {
        let mut paths = vec![self.rule.as_path()];
        if let Some((_, log)) = self.log() {
            paths.push(log);
        }
        paths.extend(self.lookups.iter().map(|(_, path)| Path::new(path)));

        paths.retain(|path| disk::is_standard_input(path));
        if paths.len() > 1 {
            return Err(Error::new("standard input (`-`) can be read only once"));
        }
        Ok(())
    }

    fn host(&self) -> Host {
        let mut host = self.limits.host();
        if let Some(threads) = self.threads {
            host = host.with_threads(threads.get());
        }
        host.with_system_time_zones()
            .with_file_system(RuleDirectory::of(&self.rule))
            .on_print(|line| console::inform(&format!("debug: {line}")))
            .into_one_run()
    }

    /// Gives `rule` its arguments, its lookups and its time.
    fn supply(&self, mut rule: Rule, host: &Host) -> Result<Rule> {
        for (name, json) in &self.arguments {
            let json = Source::new(format!("--arg {name}"), json);
            let supplied = rule.with_argument_json(host, name, &json);
            rule = supplied.map_err(|error| suggest_quotes(error, name))?;
        }
        for (name, path) in &self.lookups {
            rule = rule.with_lookup_json(host, name, &disk::source(Path::new(path))?)?;
        }
        if let Some(time) = &self.now {
            rule = rule.with_now(time)?;
        }
        Ok(rule)
    }
}

fn suggest_quotes(error: Error, name: &str) -> Error {
    if error.limit().is_some() {
        return error;
    }
    error.with_help(format!(
        "the value is JSON, so text needs quotes: --arg '{name}=\"text\"'"
    ))
}

fn run_on_log(stream: Stream<'_>, path: &Path) -> Result<ExitCode> {
    let (name, input) = open_log(path)?;
    let screen = Screen::new();
    let ended = stream
        .on_errors(|errors| screen.show_errors(errors, &name))
        .on_progress(|totals| screen.show_progress(totals))
        .run(&name, input, &screen);

    match ended {
        Ok(totals) if totals.failed_lines() == 0 => Ok(ExitCode::SUCCESS),
        Ok(totals) => {
            let failed = totals.failed_lines();
            Err(Error::new(format!(
                "{failed} of {} lines failed",
                totals.lines()
            )))
        }
        Err(StreamError::Run(error)) => Err(error),
        Err(StreamError::Write(error)) => console::write_failed(&error),
    }
}

/// The name by which messages call the log, and its bytes.
fn open_log(path: &Path) -> Result<(String, Box<dyn Read + Send>)> {
    if disk::is_standard_input(path) {
        return Ok(("<stdin>".to_owned(), Box::new(io::stdin())));
    }
    let name = path.display().to_string();
    match File::open(path) {
        Ok(file) => Ok((name, Box::new(file))),
        Err(error) => Err(Error::new(format!("cannot read {name}: {error}"))),
    }
}

/// The files in the rule's directory. The compiler keeps names inside it, and this keeps links.
struct RuleDirectory(PathBuf);

impl RuleDirectory {
    fn of(rule: &Path) -> Self {
        // Without the `.`, a bare file name would leave an empty path, which cannot be resolved.
        Self(Path::new(".").join(rule).with_file_name(""))
    }
}

impl Files for RuleDirectory {
    fn read(&self, path: &str) -> io::Result<Vec<u8>> {
        let real = fs::canonicalize(path)?;
        if !real.starts_with(fs::canonicalize(&self.0)?) {
            return Err(io::Error::other(
                "it is a link to a file outside the rule's directory",
            ));
        }
        fs::read(real)
    }
}

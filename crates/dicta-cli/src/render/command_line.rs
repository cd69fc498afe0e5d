//! ytt's own command line: the program under the name `ytt`, `dicta -f …`, and Go's flag syntax.

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{
    Arg, ArgAction, ArgMatches, Args, Command, CommandFactory, FromArgMatches, Parser, Subcommand,
};
use dicta::unstable::ytt::targets::Scope;
use dicta::ytt::YTT_VERSION;
use dicta::{Error, Result};

use super::{RenderFlags, usage_hints};
use crate::fmt::{self, FmtFlags};
use crate::targets::TargetFile;
use crate::{console, manual};

/// Renders YAML templates. This is dicta, standing in for ytt.
#[derive(Parser)]
#[command(name = "ytt", args_conflicts_with_subcommands = true)]
struct Ytt {
    #[command(subcommand)]
    command: Option<YttCommand>,

    /// Print the version of ytt that dicta matches
    #[arg(long)]
    version: bool,

    #[command(flatten)]
    flags: RenderFlags,
}

#[derive(Subcommand)]
enum YttCommand {
    /// Print the completion script for a shell
    Completion { shell: clap_complete::Shell },
    /// Format YAML templates
    Fmt(FmtFlags),
    /// Render templates; the same as giving no command
    #[command(aliases = ["t", "tpl"])]
    Template(Box<RenderFlags>),
    /// Print the version of ytt that dicta matches
    Version,
    #[command(hide = true)]
    Website,
}

/// Runs the command line if it is one of ytt's, whose flags and exit status follow ytt's rules.
pub(crate) fn run_if_ytt(arguments: &[OsString]) -> Option<Result<ExitCode>> {
    let (program, arguments) = arguments.split_first()?;
    // ytt is released under names such as `ytt-linux-amd64`.
    let name = Path::new(program).file_name().unwrap_or_default();
    if name.as_encoded_bytes().starts_with(b"ytt") {
        return Some(parse_and_run(Ytt::command(), arguments, run_as_ytt));
    }

    let (first, rest) = arguments.split_first()?;
    match first.to_str()? {
        "render" | "template" => Some(run_render(rest)),
        "fmt" => Some(run_fmt(rest)),
        "version" if rest.is_empty() => Some(print_both_versions()),
        // These are about dicta as a whole, though they are flags.
        "-h" | "--help" | "-V" | "--version" => None,
        flag if flag.starts_with('-') => Some(run_render(arguments)),
        _ => None,
    }
}

fn run_render(arguments: &[OsString]) -> Result<ExitCode> {
    let command = RenderFlags::augment_args(Command::new("dicta render"))
        .about("Render ytt templates")
        .after_help(manual::RENDER_EXAMPLES);
    parse_and_run(command, arguments, |flags| {
        let flags = with_target(flags, arguments)?;
        // ytt takes this for an empty project, and so its status is 0.
        if arguments.is_empty() && flags.input.files.is_empty() {
            let warning = Error::warning("there is nothing to render");
            console::show(
                &warning.with_help("name the templates, as in `dicta render -f config/`"),
            );
        }
        super::run(&flags)
    })
}

/// Puts the flags of the target that is meant, if any is, in front of those that were given.
fn with_target(flags: RenderFlags, arguments: &[OsString]) -> Result<RenderFlags> {
    if let Some(name) = &flags.target {
        let file = TargetFile::require(name)?;
        return file.flags(file.targets.get(name)?, Scope::Render, arguments);
    }

    // A command line that names its inputs must mean the same in any folder.
    if !flags.input.files.is_empty() || flags.bulk_in.is_some() {
        return Ok(flags);
    }
    let Some(file) = TargetFile::find()? else {
        return Ok(flags);
    };
    match file.targets.find("default") {
        Some(target) => file.flags(target, Scope::Render, arguments),
        None => Ok(flags),
    }
}

/// Renders under the name `ytt`, which knows nothing of `dicta.toml`.
fn render_as_ytt(flags: &RenderFlags) -> Result<ExitCode> {
    if flags.target.is_some() {
        return Err(Error::new("--target does not work under the name `ytt`")
            .with_help("use `dicta render --target NAME`"));
    }
    super::run(flags)
}

fn run_fmt(arguments: &[OsString]) -> Result<ExitCode> {
    let command = FmtFlags::augment_args(Command::new("dicta fmt"))
        .about("Format YAML templates")
        .after_help(manual::FMT_EXAMPLES);
    parse_and_run(command, arguments, |flags| fmt::run(&flags))
}

fn print_both_versions() -> Result<ExitCode> {
    let own = env!("CARGO_PKG_VERSION");
    console::write(format!("dicta {own}, matching ytt version {YTT_VERSION}\n").as_bytes())
}

fn run_as_ytt(ytt: Ytt) -> Result<ExitCode> {
    match ytt.command {
        None if !ytt.version => render_as_ytt(&ytt.flags),
        None | Some(YttCommand::Version) => {
            console::write(format!("ytt version {YTT_VERSION}\n").as_bytes())
        }
        Some(YttCommand::Template(flags)) => render_as_ytt(&flags),
        Some(YttCommand::Fmt(flags)) => fmt::run(&flags),
        Some(YttCommand::Completion { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Ytt::command(), "ytt", &mut script);
            console::write(&script)
        }
        Some(YttCommand::Website) => Err(Error::new("dicta does not include ytt's website")),
    }
}

fn parse_and_run<T: FromArgMatches>(
    command: Command,
    arguments: &[OsString],
    run: impl FnOnce(T) -> Result<ExitCode>,
) -> Result<ExitCode> {
    let parsed = parse_as_go(command, arguments);
    match parsed.and_then(|mut matches| T::from_arg_matches_mut(&mut matches)) {
        Ok(flags) => run(flags),
        Err(usage) => {
            if let Some(error) = usage_hints::explain(&usage) {
                return Err(error);
            }

            // There is nowhere left to report a failure to write here.
            let _ = usage.print();

            // clap would exit with 2, where ytt has 1. It also hands over `--help` as an error.
            if usage.use_stderr() {
                Ok(ExitCode::FAILURE)
            } else {
                Ok(ExitCode::SUCCESS)
            }
        }
    }
}

/// Parses flags as Go does.
pub(crate) fn parse_as_go(
    command: Command,
    arguments: &[OsString],
) -> Result<ArgMatches, clap::Error> {
    parse_flags(command, arguments).map_err(|error| without_stray_value(error, arguments))
}

/// A data value with a space and no quotes leaves a stray word, which clap would quote.
fn without_stray_value(mut error: clap::Error, arguments: &[OsString]) -> clap::Error {
    let gives_value = |flag: &str| flag.starts_with("-v") || flag.starts_with("--data-value");
    let has_values = arguments
        .iter()
        .any(|each| gives_value(&each.to_string_lossy()));
    let context = match error.kind() {
        ErrorKind::UnknownArgument => ContextKind::InvalidArg,
        ErrorKind::InvalidSubcommand | ErrorKind::ArgumentConflict => {
            ContextKind::InvalidSubcommand
        }
        _ => return error,
    };

    if has_values
        && let Some(ContextValue::String(stray)) = error.get(context)
        && !stray.starts_with('-')
        && let Some(position) = arguments.iter().position(|each| each == stray.as_str())
    {
        let stand_in = format!("{} {}>", usage_hints::HIDDEN_WORD, position + 1);
        error.insert(context, ContextValue::String(stand_in));
    }
    error
}

fn parse_flags(command: Command, arguments: &[OsString]) -> Result<ArgMatches, clap::Error> {
    let command = with_each_flag(command, allow_leading_dash).no_binary_name(true);
    if !arguments.iter().any(sets_a_switch) {
        return command.try_get_matches_from(arguments);
    }

    // Switches that take a value clutter the help, so they are declared only for a line that
    // needs them.
    match command.clone().try_get_matches_from(arguments) {
        Err(error) if error.kind() != ErrorKind::DisplayHelp => {
            with_each_flag(command, allow_explicit_value).try_get_matches_from(arguments)
        }
        parsed => parsed,
    }
}

/// Changes the flags of `command` and its subcommands, and lets a repeated flag take its last
/// value.
fn with_each_flag(command: Command, change: fn(Arg) -> Arg) -> Command {
    command
        .args_override_self(true)
        .mut_args(change)
        .mut_subcommands(|inner| with_each_flag(inner, change))
}

/// Go takes the next argument as a flag's value whatever it looks like.
fn allow_leading_dash(flag: Arg) -> Arg {
    if flag.get_action().takes_values() && !flag.is_positional() {
        flag.allow_hyphen_values(true)
    } else {
        flag
    }
}

/// Lets a switch be written as `--strict=false`.
fn allow_explicit_value(flag: Arg) -> Arg {
    if !matches!(flag.get_action(), ArgAction::SetTrue) {
        return flag;
    }
    flag.action(ArgAction::Set)
        .num_args(0..=1)
        .require_equals(true)
        .default_value("false")
        .default_missing_value("true")
        .value_parser(|text: &str| go_bool(text).ok_or("expected true or false"))
}

/// Whether `argument` looks like `--flag=true`.
fn sets_a_switch(argument: &OsString) -> bool {
    let pair = argument.to_str().and_then(|text| text.split_once('='));
    pair.is_some_and(|(flag, value)| flag.starts_with('-') && go_bool(value).is_some())
}

/// The spellings that Go's flags accept.
fn go_bool(text: &str) -> Option<bool> {
    match text {
        "1" | "t" | "T" | "true" | "True" | "TRUE" => Some(true),
        "0" | "f" | "F" | "false" | "False" | "FALSE" => Some(false),
        _ => None,
    }
}

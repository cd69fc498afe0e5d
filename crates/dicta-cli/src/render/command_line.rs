//! ytt's own command line: the program under the name `ytt`, `dicta -f …`, and Go's flag syntax.

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use clap::error::ErrorKind;
use clap::{Arg, ArgAction, Args, Command, CommandFactory, FromArgMatches, Parser, Subcommand};
use dicta_core::Diagnostic;
use dicta_ytt::YTT_VERSION;

use super::RenderFlags;
use crate::console::{self, Outcome};
use crate::fmt::{self, FmtFlags};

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
pub(crate) fn run_if_ytt(arguments: &[OsString]) -> Option<Outcome> {
    let [program, rest @ ..] = arguments else {
        return None;
    };
    let render = |flags: RenderFlags| super::run(&flags);
    if Path::new(program)
        .file_stem()
        .is_some_and(|name| name == "ytt")
    {
        return Some(parse_and_run(Ytt::command(), rest, run_as_ytt));
    }
    let render_command =
        || RenderFlags::augment_args(Command::new("dicta render")).about("Render ytt templates");
    Some(match rest.first()?.to_str()? {
        "render" | "template" => parse_and_run(render_command(), &rest[1..], render),
        "fmt" => {
            let command =
                FmtFlags::augment_args(Command::new("dicta fmt")).about("Format YAML templates");
            parse_and_run(command, &rest[1..], |flags| fmt::run(&flags))
        }
        "version" if rest.len() == 1 => {
            let version = format!(
                "dicta {}, matching ytt version {YTT_VERSION}\n",
                env!("CARGO_PKG_VERSION")
            );
            console::print(version.as_bytes())
        }
        "-h" | "--help" | "-V" | "--version" => return None,
        flag if flag.starts_with('-') => parse_and_run(render_command(), rest, render),
        _ => return None,
    })
}

fn run_as_ytt(ytt: Ytt) -> Outcome {
    match ytt.command {
        None if !ytt.version => super::run(&ytt.flags),
        None | Some(YttCommand::Version) => {
            console::print(format!("ytt version {YTT_VERSION}\n").as_bytes())
        }
        Some(YttCommand::Template(flags)) => super::run(&flags),
        Some(YttCommand::Fmt(flags)) => fmt::run(&flags),
        Some(YttCommand::Completion { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Ytt::command(), "ytt", &mut script);
            console::print(&script)
        }
        Some(YttCommand::Website) => Err(Diagnostic::error("dicta does not include ytt's website")),
    }
}

fn parse_and_run<T: FromArgMatches>(
    command: Command,
    arguments: &[OsString],
    run: impl FnOnce(T) -> Outcome,
) -> Outcome {
    let mut command = with_each_flag(command, allow_leading_dash).no_binary_name(true);
    // Switches that take a value clutter the help, so they are declared only for a line that needs them.
    let spare = arguments
        .iter()
        .any(sets_a_switch)
        .then(|| with_each_flag(command.clone(), allow_explicit_value));
    let parsed = command
        .try_get_matches_from_mut(arguments)
        .or_else(|error| match spare {
            Some(spare) if error.kind() != ErrorKind::DisplayHelp => {
                spare.try_get_matches_from(arguments)
            }
            _ => Err(error),
        });
    match parsed.and_then(|mut matches| T::from_arg_matches_mut(&mut matches)) {
        Ok(flags) => run(flags),
        Err(usage) => {
            // There is nowhere left to report a failure to write here.
            let _ = usage.print();
            Ok(if usage.use_stderr() {
                ExitCode::FAILURE
            } else {
                ExitCode::SUCCESS
            })
        }
    }
}

/// Changes the flags of `command` and its subcommands, and lets a repeated flag take its last value.
fn with_each_flag(command: Command, change: fn(Arg) -> Arg) -> Command {
    command
        .args_override_self(true)
        .mut_args(change)
        .mut_subcommands(|inner| with_each_flag(inner, change))
}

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

fn sets_a_switch(argument: &OsString) -> bool {
    let pair = argument.to_str().and_then(|text| text.split_once('='));
    pair.is_some_and(|(flag, value)| flag.starts_with('-') && go_bool(value).is_some())
}

fn go_bool(text: &str) -> Option<bool> {
    match text {
        "1" | "t" | "T" | "true" | "True" | "TRUE" => Some(true),
        "0" | "f" | "F" | "false" | "False" | "FALSE" => Some(false),
        _ => None,
    }
}

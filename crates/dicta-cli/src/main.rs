//! The `dicta` command: flags, files and the terminal, and no language logic.

#![forbid(unsafe_code)]
// The shared modules serve all the languages, so a build of one leaves some of them unused.
#![cfg_attr(
    not(all(
        feature = "ytt",
        feature = "starlark",
        feature = "tcl",
        feature = "splang",
        feature = "cif"
    )),
    allow(dead_code)
)]

mod available_memory;
mod bug_report;
#[cfg(feature = "ytt")]
mod check;
#[cfg(feature = "cif")]
mod cif;
mod console;
mod convert;
#[cfg(feature = "ytt")]
mod diff;
mod disk;
#[cfg(feature = "ytt")]
mod fmt;
#[cfg(feature = "ytt")]
mod init;
mod limit_flags;
mod manual;
#[cfg(any(feature = "starlark", feature = "tcl"))]
mod prompt;
#[cfg(feature = "ytt")]
mod render;
#[cfg(feature = "splang")]
mod splang;
#[cfg(feature = "starlark")]
mod star;
#[cfg(feature = "ytt")]
mod targets;
#[cfg(feature = "tcl")]
mod tcl;
#[cfg(feature = "ytt")]
mod test;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Renders ytt configuration, and runs Starlark, Tcl, SP-Lang and CIF.
#[derive(Parser)]
#[command(name = "dicta", version, after_help = manual::examples())]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Render ytt templates; `dicta -f …` does the same
    #[cfg(feature = "ytt")]
    #[command(after_help = manual::RENDER_EXAMPLES)]
    Render(Box<render::RenderFlags>),
    /// Find the faults in ytt templates, also where no render reaches
    #[cfg(feature = "ytt")]
    #[command(after_help = check::EXAMPLES)]
    Check(Box<check::CheckFlags>),
    /// Format YAML templates
    #[cfg(feature = "ytt")]
    #[command(after_help = manual::FMT_EXAMPLES)]
    Fmt(fmt::FmtFlags),
    /// Run the tests of a ytt project
    #[cfg(feature = "ytt")]
    Test(test::TestFlags),
    /// Show what differs between two targets, revisions or rendered files, and why
    #[cfg(feature = "ytt")]
    Diff(diff::DiffFlags),
    /// Start a ytt project, with targets and a test
    #[cfg(feature = "ytt")]
    Init(init::InitFlags),
    /// Run a Starlark program
    #[cfg(feature = "starlark")]
    Star(star::StarFlags),
    /// Run a Tcl script
    #[cfg(feature = "tcl")]
    Tcl(tcl::TclFlags),
    /// Check an SP-Lang rule, and run it once, on JSON events, or on lines of a log
    #[cfg(feature = "splang")]
    Splang(splang::SplangFlags),
    /// Check, evaluate, simulate or explore a CIF model
    #[cfg(feature = "cif")]
    Cif(cif::CifFlags),
    /// Move data between JSON, YAML, TOML, Starlark, Tcl, CIF and SP-Lang
    Convert(convert::ConvertFlags),
    /// Print the completion script for a shell
    #[command(after_help = manual::COMPLETIONS_EXAMPLES)]
    Completions {
        /// The shell that will read the script
        shell: clap_complete::Shell,
    },
    /// Print the man page
    #[command(after_help = manual::MAN_EXAMPLES)]
    Man,
}

fn run(command: Command) -> dicta::Result<ExitCode> {
    match command {
        #[cfg(feature = "ytt")]
        Command::Render(flags) => render::run(&flags),
        #[cfg(feature = "ytt")]
        Command::Check(flags) => check::run(&flags),
        #[cfg(feature = "ytt")]
        Command::Fmt(flags) => fmt::run(&flags),
        #[cfg(feature = "ytt")]
        Command::Test(flags) => test::run(&flags),
        #[cfg(feature = "ytt")]
        Command::Diff(flags) => Ok(diff::run(&flags)),
        #[cfg(feature = "ytt")]
        Command::Init(flags) => init::run(&flags),
        #[cfg(feature = "starlark")]
        Command::Star(flags) => star::run(&flags),
        #[cfg(feature = "tcl")]
        Command::Tcl(flags) => tcl::run(&flags),
        #[cfg(feature = "splang")]
        Command::Splang(flags) => splang::run(&flags),
        #[cfg(feature = "cif")]
        Command::Cif(flags) => Ok(cif::run(&flags)),
        Command::Convert(flags) => convert::run(&flags),
        Command::Completions { shell } => manual::completions(shell, Cli::command()),
        Command::Man => manual::man(Cli::command()),
    }
}

fn main() -> ExitCode {
    bug_report::ask_for_one_on_panic();

    let arguments: Vec<_> = std::env::args_os().collect();

    #[cfg(feature = "ytt")]
    if let Some(result) = render::run_if_ytt(&arguments) {
        return console::finish(result);
    }

    #[cfg(feature = "starlark")]
    let arguments = star::with_go_flags(arguments);
    console::finish(run(Cli::parse_from(arguments).command))
}

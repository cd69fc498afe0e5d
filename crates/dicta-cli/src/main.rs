//! The `dicta` command: flags, files and the terminal, and no language logic.

#![forbid(unsafe_code)]
// The shared modules serve all the languages, so a build of one leaves some of them unused.
#![cfg_attr(
    not(all(feature = "ytt", feature = "starlark", feature = "tcl", feature = "splang", feature = "cif")),
    allow(dead_code)
)]

mod console;
mod disk;
mod limit_flags;

// ytt
#[cfg(feature = "ytt")]
mod fmt;
#[cfg(feature = "ytt")]
mod render;

// Starlark
#[cfg(feature = "starlark")]
mod star;

// Tcl
#[cfg(feature = "tcl")]
mod tcl;

// SP-Lang
#[cfg(feature = "splang")]
mod splang;

// CIF
#[cfg(feature = "cif")]
mod cif;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Renders ytt configuration, and runs Starlark, Tcl, SP-Lang and CIF.
#[derive(Parser)]
#[command(name = "dicta", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    // ytt
    /// Render ytt templates; `dicta -f …` does the same
    #[cfg(feature = "ytt")]
    Render(Box<render::RenderFlags>),
    /// Format YAML templates
    #[cfg(feature = "ytt")]
    Fmt(fmt::FmtFlags),
    // Starlark
    /// Run a Starlark program
    #[cfg(feature = "starlark")]
    Star(star::StarFlags),
    // Tcl
    /// Run a Tcl script
    #[cfg(feature = "tcl")]
    Tcl(tcl::TclFlags),

    // SP-Lang
    /// Check an SP-Lang rule, and run it once, on JSON events, or on lines of a log
    #[cfg(feature = "splang")]
    Splang(splang::Args),

    // CIF
    /// Check, evaluate, simulate or explore a CIF model
    #[cfg(feature = "cif")]
    Cif(cif::CifFlags),
}

fn run(command: Command) -> console::Outcome {
    match command {
        // ytt
        #[cfg(feature = "ytt")]
        Command::Render(flags) => render::run(&flags),
        #[cfg(feature = "ytt")]
        Command::Fmt(flags) => fmt::run(&flags),
        // Starlark
        #[cfg(feature = "starlark")]
        Command::Star(flags) => star::run(&flags),
        // Tcl
        #[cfg(feature = "tcl")]
        Command::Tcl(flags) => tcl::run(&flags),

        // SP-Lang
        #[cfg(feature = "splang")]
        Command::Splang(args) => splang::run(&args),

        // CIF
        #[cfg(feature = "cif")]
        Command::Cif(flags) => Ok(cif::run(&flags)),
    }
}

fn main() -> ExitCode {
    #[cfg(feature = "ytt")]
    if let Some(outcome) = render::run_if_ytt(&std::env::args_os().collect::<Vec<_>>()) {
        return console::finish(outcome);
    }
    let args = std::env::args_os().collect::<Vec<_>>();
    #[cfg(feature = "starlark")]
    let args = star::with_go_flags(args);
    console::finish(Cli::try_parse_from(args).map_or_else(|usage| usage.exit(), |cli| run(cli.command)))
}

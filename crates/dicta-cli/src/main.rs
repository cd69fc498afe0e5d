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

// Tcl

// SP-Lang
#[cfg(feature = "splang")]
mod splang;

// CIF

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

    // Tcl

    // SP-Lang
    /// Check an SP-Lang rule, and run it once, on JSON events, or on lines of a log
    #[cfg(feature = "splang")]
    Splang(splang::Args),

    // CIF
}

fn run(command: Command) -> console::Outcome {
    match command {
        // ytt
        #[cfg(feature = "ytt")]
        Command::Render(flags) => render::run(&flags),
        #[cfg(feature = "ytt")]
        Command::Fmt(flags) => fmt::run(&flags),
        // Starlark

        // Tcl

        // SP-Lang
        #[cfg(feature = "splang")]
        Command::Splang(args) => splang::run(&args),

        // CIF
    }
}

fn main() -> ExitCode {
    #[cfg(feature = "ytt")]
    if let Some(outcome) = render::run_if_ytt(&std::env::args_os().collect::<Vec<_>>()) {
        return console::finish(outcome);
    }
    console::finish(Cli::try_parse().map_or_else(|usage| usage.exit(), |cli| run(cli.command)))
}

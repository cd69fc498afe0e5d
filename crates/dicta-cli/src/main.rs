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

// Starlark

// Tcl

// SP-Lang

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

    // Starlark

    // Tcl

    // SP-Lang

    // CIF
}

fn run(command: Command) -> console::Outcome {
    match command {
        // ytt

        // Starlark

        // Tcl

        // SP-Lang

        // CIF
    }
}

fn main() -> ExitCode {
    console::finish(Cli::try_parse().map_or_else(|usage| usage.exit(), |cli| run(cli.command)))
}

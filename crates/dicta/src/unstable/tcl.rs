//! What a REPL and a command line need of Tcl.

use dicta_core::Limits;

use crate::Host;
use crate::tcl::Interp;

/// Whether `input` has an open brace, bracket or quote, or a last backslash, and so needs another
/// line before it can run. Any other mistake is left for the run to report.
pub fn is_unfinished(input: &str) -> bool {
    // Only with its line break does a last backslash continue the line.
    !dicta_tcl::is_complete(&format!("{input}\n"))
}

/// The size of the largest file that a script can read under `host`. Reading one byte more of a
/// file is enough for the run to refuse it.
pub fn max_file_bytes(host: &Host) -> usize {
    let memory = host.limits().memory.unwrap_or(usize::MAX);
    memory.min(Limits::MAX_VALUE_BYTES)
}

/// More that an [`Interp`] can tell.
pub trait InterpExt {
    /// Where the word that ends `before` starts, and all the names that could stand there:
    /// commands, subcommands or global variables.
    fn candidates(&self, before: &str) -> (usize, Vec<String>);
}

impl InterpExt for Interp {
    fn candidates(&self, before: &str) -> (usize, Vec<String>) {
        let is_in_name = |c: char| c.is_alphanumeric() || c == '_' || c == ':';
        let earlier = before.trim_end_matches(is_in_name);
        let start = earlier.len();

        // The words between the start of the innermost command and the one being typed.
        let command_start = earlier.rfind(['[', '{', ';', '\n']).map_or(0, |at| at + 1);
        let command = earlier[command_start..].trim();
        let commands = self.engine.command_names();
        if command.is_empty() {
            return (start, commands);
        }

        // The subcommands of `dict` are the commands in `tcl::dict`, and so on.
        let namespace = format!("tcl::{command}::");
        let subcommands: Vec<String> = commands
            .iter()
            .filter_map(|name| name.strip_prefix(&namespace))
            .map(str::to_owned)
            .collect();
        if subcommands.is_empty() {
            (start, self.engine.global_names())
        } else {
            (start, subcommands)
        }
    }
}

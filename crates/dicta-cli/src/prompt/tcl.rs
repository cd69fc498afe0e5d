//! Tcl at the prompt.

use std::process::ExitCode;

use dicta::unstable::HostExt;
use dicta::{Host, Result, Source};
use dicta_tcl::Interp;

use super::{Language, Reply, converse, word_start};

pub(crate) fn run(mut interp: Interp, host: &Host) -> Result<ExitCode> {
    interp.set_variable("tcl_interactive", true)?;
    converse(Tcl(interp), host)
}

struct Tcl(Interp);

impl Language for Tcl {
    const NAME: &str = "tcl";

    fn is_unfinished(&self, input: &str) -> bool {
        // With its line break, a last backslash continues the line.
        !dicta_tcl::is_complete(&format!("{input}\n"))
    }

    fn candidates(&mut self, before: &str) -> (usize, Vec<String>) {
        const OPENS_COMMAND: [char; 4] = ['[', '{', ';', '\n'];
        let start = word_start(before, |c| c.is_alphanumeric() || c == '_' || c == ':');
        let command = before[..start]
            .rsplit(OPENS_COMMAND)
            .next()
            .unwrap_or_default()
            .trim();
        let commands = self.0.command_names();
        if command.is_empty() {
            return (start, commands);
        }
        // The subcommands of `dict` are the commands in `tcl::dict`, and so on.
        let namespace = format!("tcl::{command}::");
        let subcommands: Vec<_> = commands
            .iter()
            .filter_map(|name| name.strip_prefix(&namespace).map(str::to_owned))
            .collect();
        (
            start,
            if subcommands.is_empty() {
                self.0.global_names()
            } else {
                subcommands
            },
        )
    }

    fn run(&mut self, host: &Host, input: &Source) -> Result<Reply> {
        self.0.set_meter(&host.start_meter());
        let input = &dicta_core::Source::new(input.name(), input.text());
        let result = self.0.eval_source(input)?.to_string();
        Ok(match self.0.exit_status() {
            Some(status) => Reply::Exit(status as u8),
            None if result.is_empty() => Reply::Nothing,
            None => Reply::Value(result),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn completes_commands_subcommands_and_variables() {
        let mut prompt = Tcl(Interp::default());
        prompt
            .run(&Host::new(), &Source::new("", "set total 1"))
            .unwrap();
        for (before, start, name) in [
            ("puts [lre", 6, "lreverse"),
            ("dict ge", 5, "get"),
            ("puts $to", 6, "total"),
        ] {
            let (found, names) = prompt.candidates(before);
            assert!(
                found == start && names.contains(&name.into()),
                "{before}: {found} {names:?}"
            );
        }
    }

    #[test]
    fn open_braces_and_a_last_backslash_ask_for_more() {
        let prompt = Tcl(Interp::default());
        assert!(prompt.is_unfinished("proc f {} {") && prompt.is_unfinished("list a \\"));
        assert!(!prompt.is_unfinished("proc f {} {\n}"));
    }
}

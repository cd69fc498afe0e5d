//! Tcl in the REPL.

use std::process::ExitCode;

use dicta::tcl::Interp;
use dicta::unstable::tcl::{InterpExt, is_unfinished};
use dicta::{Host, Result, Source};

use super::{Language, Reply, converse};

pub(crate) fn run(mut interp: Interp, host: &Host) -> Result<ExitCode> {
    interp.set("tcl_interactive", true)?;
    converse(interp, host)
}

impl Language for Interp {
    const NAME: &str = "tcl";

    fn is_unfinished(&self, input: &str) -> bool {
        is_unfinished(input)
    }

    fn candidates(&mut self, before: &str) -> (usize, Vec<String>) {
        InterpExt::candidates(self, before)
    }

    fn run(&mut self, host: &Host, input: &Source) -> Result<Reply> {
        let result: String = self.run_source(host, input)?;
        Ok(match self.exit_status() {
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
    fn an_input_shows_its_result_unless_that_is_empty() {
        let mut interp = Interp::new().with_exit();
        let mut reply =
            |input| Language::run(&mut interp, &Host::new(), &Source::new("", input)).unwrap();
        assert!(matches!(reply("set a 3"), Reply::Value(text) if text == "3"));
        assert!(matches!(reply("list"), Reply::Nothing));
        assert!(matches!(reply("exit $a"), Reply::Exit(3)));
    }
}

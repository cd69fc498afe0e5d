//! Starlark in the REPL.

use std::io::{self, Write};
use std::process::ExitCode;

use dicta::starlark::Engine;
use dicta::unstable::HostExt;
use dicta::unstable::starlark::Session;
use dicta::{Host, Result, Source};

use super::{Language, Reply, converse, word_start};

pub(crate) fn run(engine: Engine, host: Host) -> Result<ExitCode> {
    let host = host.on_print_bytes(|line| io::stdout().write_all(&[line, b"\n"].concat()));
    let language = Starlark {
        session: Session::new(engine),
        host: host.clone(),
    };
    converse(language, &host)
}

struct Starlark {
    session: Session,
    /// For what is asked while the user types. Each run is given its own.
    host: Host,
}

impl Language for Starlark {
    const NAME: &str = "star";

    fn is_unfinished(&self, input: &str) -> bool {
        self.session.is_unfinished(&self.host, input)
    }

    fn candidates(&mut self, before: &str) -> (usize, Vec<String>) {
        let start = word_start(before, |c| c.is_alphanumeric() || c == '_' || c == '.');
        let Some((owner, _)) = before[start..].rsplit_once('.') else {
            return (start, self.session.names(&self.host));
        };

        let attributes = self.session.attributes(&self.host, owner);
        (start + owner.len() + 1, attributes.unwrap_or_default())
    }

    fn run(&mut self, host: &Host, input: &Source) -> Result<Reply> {
        let shown = self.session.run(host, input)?;
        Ok(shown.map_or(Reply::Nothing, Reply::Value))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn starlark_after(input: &str) -> Starlark {
        let mut starlark = Starlark {
            session: Session::new(Engine::new()),
            host: Host::new(),
        };
        starlark.run(&Host::new(), &Source::new("", input)).unwrap();
        starlark
    }

    #[test]
    fn completes_globals_and_attributes() {
        let mut starlark = starlark_after("config = struct(server = struct(host = 'a', port = 1))");

        let (start, names) = starlark.candidates("len(con");
        assert_eq!(start, 4);
        assert!(names.contains(&"config".into()) && names.contains(&"json".into()));

        let fields = vec!["host".into(), "port".into()];
        assert_eq!(starlark.candidates("1 + config.server.p"), (18, fields));
        assert_eq!(starlark.candidates("f().x"), (4, vec![]));
    }

    #[test]
    fn shows_every_value_but_none() {
        let mut starlark = starlark_after("x = 'a'");
        let mut enter = |text| starlark.run(&Host::new(), &Source::new("", text)).unwrap();
        assert!(matches!(enter("x"), Reply::Value(text) if text == "\"a\""));
        assert!(matches!(enter("None"), Reply::Nothing));
    }

    #[test]
    fn an_open_block_asks_for_more() {
        let starlark = starlark_after("");
        assert!(starlark.is_unfinished("def f():") && !starlark.is_unfinished("f()"));
    }
}

//! Starlark at the prompt.

use std::sync::Arc;

use dicta_core::{Diagnostic, Limits, Meter, Source};
use dicta_load::Loader;
use dicta_starlark::{Dialect, Environment, Session, Thread, syntax};

use super::{Language, Reply, converse, word_start};
use crate::console::{self, Outcome};
use crate::disk::Disk;

pub(crate) fn run(dialect: Dialect, limits: Limits) -> Outcome {
    converse(Starlark::new(dialect), limits)
}

struct Starlark {
    session: Session,
    thread: Thread,
}

/// A new one for each input, so that a file is read again after it has been edited.
fn loader() -> Loader {
    Loader::new(Arc::new(Disk))
}

impl Starlark {
    fn new(dialect: Dialect) -> Self {
        let mut thread = Thread::new(dialect, Meter::default());
        thread.set_print(|line| console::print(&[line, b"\n"].concat()).map(drop));
        Self {
            session: Session::default(),
            thread,
        }
    }

    /// The attributes of what a dotted name such as `config.server` stands for.
    fn attributes(&self, dotted: &str) -> Option<Vec<String>> {
        let mut names = dotted.split('.');
        let first = names.next()?;
        let root = self
            .session
            .get(first)
            .or_else(|| loader().predeclared(first))?;
        let value = names.try_fold(root, |value, name| self.thread.attr(&value, name).ok())?;
        Some(self.thread.attr_names(&value))
    }
}

impl Language for Starlark {
    const NAME: &str = "star";

    fn is_unfinished(&self, input: &str) -> bool {
        syntax::needs_more_input(input, self.thread.dialect(), &Meter::default())
    }

    fn candidates(&mut self, before: &str) -> (usize, Vec<String>) {
        let start = word_start(before, |c| c.is_alphanumeric() || c == '_' || c == '.');
        match before[start..].rsplit_once('.') {
            Some((dotted, _)) => (
                start + dotted.len() + 1,
                self.attributes(dotted).unwrap_or_default(),
            ),
            None => (start, self.session.names(self.thread.dialect(), &loader())),
        }
    }

    fn run(&mut self, input: &Arc<Source>, meter: Meter) -> Result<Reply, Diagnostic> {
        self.thread.set_meter(meter);
        let value = self.session.run(&mut self.thread, input, &loader())?;
        if value.is_none() {
            Ok(Reply::Nothing)
        } else {
            self.thread.repr(&value).map(Reply::Value)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn completes_globals_and_attributes() {
        let mut prompt = Starlark::new(Dialect::default());
        let input = Source::new("", "config = struct(server = struct(host = 'a', port = 1))");
        prompt.run(&input, Meter::default()).unwrap();
        let (start, names) = prompt.candidates("len(con");
        assert!(start == 4 && names.contains(&"config".into()) && names.contains(&"json".into()));
        assert_eq!(
            prompt.candidates("1 + config.server.p"),
            (18, vec!["host".into(), "port".into()])
        );
        assert_eq!(prompt.candidates("f().x"), (4, vec![]));
    }
}

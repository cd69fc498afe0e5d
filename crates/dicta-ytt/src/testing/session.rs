//! One run of a test's file, and then of its function.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use dicta_core::{Charge, Diagnostic, Meter, Result, Span, secret};
use dicta_starlark::{Globals, Namespace, Thread, Value, error};

use super::secrets::{KnownSecrets, Secrets};
use super::{Outcome, Shared, expect, helpers, render};
use crate::context::Context;
use crate::render::{context_for, thread_for};
use crate::{InputFile, Message, Options, Request, library};

/// More than this would bury the failure that it is shown with.
const MAX_PRINTED_BYTES: usize = 1 << 20;

/// What a test keeps while it runs. Its context carries it to `render` and `expect`.
pub(crate) struct Session {
    pub(super) shared: Arc<Shared>,
    /// The path of the test's file.
    pub(super) file: String,
    /// The test's name, once its file has run.
    pub(super) test: RefCell<Option<String>>,
    /// Whether other tests keep the other cores busy.
    pub(super) has_one_thread: bool,
    pub(super) secrets: RefCell<KnownSecrets>,
    /// The names of the snapshots that the test has taken.
    pub(super) snapshot_names: RefCell<Vec<String>>,
    pub(super) new_snapshots: RefCell<Vec<(String, String)>>,
    pub(super) snapshots_memory: RefCell<Charge>,
    /// The first check that failed, with its diff. It fails the test even if code catches it.
    failed_check: RefCell<Option<(Diagnostic, String)>>,
    printed: RefCell<Vec<u8>>,
    has_printed_too_much: Cell<bool>,
}

/// The names of the tests in `file`, or the outcome that says why it does not load.
pub(super) fn test_names(
    shared: &Arc<Shared>,
    file: &InputFile,
) -> Result<Vec<String>, Box<Outcome>> {
    let mut names = Vec::new();
    let outcome = Session::new(shared, file, false).run(file, |_, globals| {
        let tests = globals.iter().filter(|(name, value)| is_test(name, value));
        for (name, test) in tests {
            check_defined_once(name, test)?;
            names.push(name.to_owned());
        }
        Ok(())
    });

    match outcome.failure {
        None => Ok(names),
        Some(_) => Err(Box::new(outcome)),
    }
}

/// A second `def` of a name replaces the first, which would then never run.
fn check_defined_once(name: &str, test: &Value) -> Result<()> {
    let Some(function) = test.as_function() else {
        return Ok(());
    };
    let source = function.location().source;
    let opening = format!("def {name}(");
    let starts = source
        .text()
        .match_indices(&opening)
        .map(|(start, _)| start);
    let mut definitions =
        starts.filter(|&start| start == 0 || source.text()[..start].ends_with('\n'));

    match definitions.nth(1) {
        Some(start) => Err(error!("the test `{name}` is defined twice")
            .or_at(|| Some(source.locate(Span::at(start))))),
        None => Ok(()),
    }
}

fn is_test(name: &str, value: &Value) -> bool {
    name.starts_with("test_") && value.is_callable()
}

pub(super) fn run_test(
    shared: &Arc<Shared>,
    file: &InputFile,
    name: &str,
    has_one_thread: bool,
) -> Outcome {
    let session = Session::new(shared, file, has_one_thread);
    let outcome = session.run(file, |thread, globals| {
        let function = globals.get(name);
        let function = function.ok_or_else(|| error!("`{name}` is no longer defined"))?;

        session.test.replace(Some(name.into()));
        let called = thread.call(function, &[], &[]);
        let place = || function.as_function().map(|function| function.location());
        called.map(drop).map_err(|error| error.or_at(place))
    });

    Outcome {
        name: Some(name.into()),
        ..outcome
    }
}

impl Session {
    fn new(shared: &Arc<Shared>, file: &InputFile, has_one_thread: bool) -> Rc<Self> {
        Rc::new(Self {
            shared: shared.clone(),
            file: file.path.clone(),
            test: RefCell::default(),
            has_one_thread,
            secrets: RefCell::default(),
            snapshot_names: RefCell::default(),
            new_snapshots: RefCell::default(),
            snapshots_memory: RefCell::default(),
            failed_check: RefCell::default(),
            printed: RefCell::default(),
            has_printed_too_much: Cell::new(false),
        })
    }

    /// The session of the test that `thread` runs.
    pub(super) fn of(thread: &Thread) -> Rc<Self> {
        let session = Context::of(thread).state.test.get().cloned();
        session.expect("only a test can load `@dicta:test`")
    }

    /// The module `@dicta:test`.
    pub(crate) fn module() -> Globals {
        Globals::from_iter([
            ("expect", Namespace::new("expect", expect::FUNCTIONS).into()),
            ("render", Value::builtin(render::FUNCTION)),
        ])
    }

    /// Runs `file`, and then `next` on its globals.
    fn run(
        self: &Rc<Self>,
        file: &InputFile,
        next: impl FnOnce(&mut Thread, &Globals) -> Result<()>,
    ) -> Outcome {
        let _marking = secret::marking(true);
        let result = self.context(file).and_then(|context| {
            let mut thread = thread_for(&context);
            let options = Options {
                ignore_unknown_comments: true,
                ..Options::default()
            };
            let result = library::run_first_file(&mut thread, options)
                .and_then(|globals| next(&mut thread, &globals));

            // The thread frees cycles when it goes, once the context has let go of them.
            context.state.annotations.clear();
            context.state.builders.take();
            result
        });
        self.outcome(result)
    }

    fn context(self: &Rc<Self>, file: &InputFile) -> Result<Rc<Context>> {
        let settings = &self.shared.settings;
        let mut request = Request {
            files: helpers::files_for(&self.shared, file),
            foreign: settings.foreign,
            cache: Some(self.shared.cache.clone()),
            ..Request::default()
        };

        let meter = Meter::new(&settings.limits);
        let context = context_for(&meter, &mut request, false, self.listener())?;
        context.state.test.get_or_init(|| self.clone());
        Ok(context)
    }

    /// Keeps what is printed, to show it if the test fails.
    pub(super) fn listener(self: &Rc<Self>) -> impl Fn(Message<'_>) -> std::io::Result<()> + use<> {
        let session = self.clone();
        move |message| {
            if let Message::Print(line) = message {
                let mut printed = session.printed.borrow_mut();
                if printed.len() + line.len() < MAX_PRINTED_BYTES {
                    printed.extend_from_slice(line);
                    printed.push(b'\n');
                } else if !session.has_printed_too_much.replace(true) {
                    printed.extend_from_slice(b"(more was printed)\n");
                }
            }
            Ok(())
        }
    }

    /// Records that the test has failed at the call that `thread` is in, whatever code does next.
    pub(super) fn fail(
        &self,
        thread: &Thread,
        error: Diagnostic,
        difference: String,
    ) -> Diagnostic {
        let placed = error.clone().or_at(|| thread.location());
        self.failed_check
            .borrow_mut()
            .get_or_insert((placed, difference));
        error
    }

    pub(super) fn has_failed(&self) -> bool {
        self.failed_check.borrow().is_some()
    }

    /// What a log must not show.
    pub(super) fn hidden_in_logs(&self) -> Secrets {
        match self.shared.settings.shows_values {
            true => Secrets::default(),
            false => self.secrets.borrow().collect(),
        }
    }

    fn outcome(&self, result: Result<()>) -> Outcome {
        let mut outcome = Outcome {
            file: self.file.clone(),
            ..Outcome::default()
        };

        // An error that has come all the way out also has its call stack.
        let (mut failure, difference) = match (result, self.failed_check.take()) {
            (Ok(()), None) => {
                outcome.snapshots = self.new_snapshots.take();
                return outcome;
            }
            (Err(error), None) => (error, String::new()),
            (Err(error), Some((check, difference))) if error.message == check.message => {
                (error, difference)
            }
            (_, Some(failed_check)) => failed_check,
        };

        let secrets = self.hidden_in_logs();
        secrets.clear_error(&mut failure);
        outcome.failure = Some(failure);
        outcome.difference = secrets.clear_text(&difference);
        outcome.printed = secrets.clear_text(&String::from_utf8_lossy(&self.printed.borrow()));
        outcome
    }
}

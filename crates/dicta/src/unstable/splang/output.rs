//! Writes the results of batches in the order of the input, and tells the host of their errors.

use std::fmt;
use std::io::{self, Write};
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use dicta_core::{Diagnostic, Severity};

use super::batch::Results;
use crate::Error;

pub(super) type OnErrors<'a> = Box<dyn FnMut(&[LineError]) + Send + 'a>;
pub(super) type OnProgress<'a> = Box<dyn FnMut(Totals) + Send + 'a>;

/// How much of a log has been run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Totals {
    lines: u64,
    failed_lines: u64,
}

impl Totals {
    /// All the lines, with those that are blank or have failed.
    pub fn lines(&self) -> u64 {
        self.lines
    }

    /// The lines that had an error.
    pub fn failed_lines(&self) -> u64 {
        self.failed_lines
    }
}

/// Why a [`Stream`](super::Stream) ended before its input did.
#[derive(Debug)]
pub enum StreamError {
    /// A limit was hit, or the input could not be read.
    Run(Error),
    /// The output could not be written.
    Write(io::Error),
}

impl fmt::Display for StreamError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Run(error) => error.fmt(f),
            Self::Write(error) => write!(f, "cannot write the results: {error}"),
        }
    }
}

impl std::error::Error for StreamError {}

/// An error or a warning about one line of a log, after which the run goes on.
#[derive(Debug)]
pub struct LineError {
    line: u64,
    column: Option<usize>,
    cause: Error,
    is_first: bool,
}

impl LineError {
    /// The line, counted from 1.
    pub fn line(&self) -> u64 {
        self.line
    }

    /// The column, counted in characters from 1, if the line's own text is wrong.
    pub fn column(&self) -> Option<usize> {
        self.column
    }

    /// What is wrong. Its location, if it has one, is in the rule.
    pub fn cause(&self) -> &Error {
        &self.cause
    }

    /// Whether the line still has a result. Only a run's first warning is reported.
    pub fn is_warning(&self) -> bool {
        self.cause.0.severity == Severity::Warning
    }

    /// The error as it is shown for the log `input_name`.
    ///
    /// A log can have millions, so its report is one line, and only a run's first has advice.
    pub fn summary(&self, input_name: &str) -> Error {
        let mut place = format!("{input_name}:{}", self.line);
        if let Some(column) = self.column {
            place = format!("{place}:{column}");
        }

        let cause = &self.cause.0;
        if self.is_warning() {
            return Error(Diagnostic::warning(format!("{place}: {}", cause.message)));
        }
        let mut summary = Diagnostic::error(format!("{place}: {}", cause.one_line()));
        if self.is_first {
            summary.help.clone_from(&cause.help);
        }
        Error(summary)
    }
}

/// The one place through which all threads write, each when its batch's turn has come.
pub(super) struct Output<'a> {
    input_name: &'a str,
    state: Mutex<State<'a>>,
    turn_changed: Condvar,
    /// It is set under the lock, but threads look at it after each line without taking that.
    is_closed: AtomicBool,
}

struct State<'a> {
    writer: &'a mut (dyn Write + Send),
    on_errors: OnErrors<'a>,
    on_progress: OnProgress<'a>,
    /// The batch whose turn it is.
    turn: u64,
    totals: Totals,
    has_warned: bool,
    /// Why the output was closed.
    early_end: Option<StreamError>,
}

impl<'a> Output<'a> {
    pub(super) fn new(
        input_name: &'a str,
        writer: &'a mut (dyn Write + Send),
        on_errors: OnErrors<'a>,
        on_progress: OnProgress<'a>,
    ) -> Self {
        let state = State {
            writer,
            on_errors,
            on_progress,
            turn: 0,
            totals: Totals::default(),
            has_warned: false,
            early_end: None,
        };
        Self {
            input_name,
            state: Mutex::new(state),
            turn_changed: Condvar::new(),
            is_closed: AtomicBool::new(false),
        }
    }

    /// A panic in the host's own code closes the output, after which a poisoned lock does no harm.
    fn lock(&self) -> MutexGuard<'_, State<'a>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    #[inline]
    pub(super) fn is_closed(&self) -> bool {
        self.is_closed.load(Ordering::Relaxed)
    }

    /// Waits for the turn of `batch`, and writes and empties `results`. It breaks if the run ends.
    pub(super) fn write(&self, batch: u64, results: &mut Results) -> ControlFlow<()> {
        let must_wait = |state: &mut State<'_>| state.turn != batch && !self.is_closed();
        let waited = self.turn_changed.wait_while(self.lock(), must_wait);
        let mut state = waited.unwrap_or_else(PoisonError::into_inner);
        if self.is_closed() {
            return ControlFlow::Break(());
        }

        // Each batch is flushed, so that a result appears as soon as its line has arrived.
        let written = state
            .writer
            .write_all(&results.text)
            .and_then(|()| state.writer.flush());
        state.report_errors(results);
        state.totals.lines += results.lines;
        results.clear();

        let early_end = match (written, results.fatal.take()) {
            (Ok(()), None) => return ControlFlow::Continue(()),
            (Err(error), _) => StreamError::Write(error),
            (Ok(()), Some(fatal)) => {
                let line = state.totals.lines + 1;
                let note = format!("the run stopped at {}:{line}", self.input_name);
                StreamError::Run(Error(fatal.note(note)))
            }
        };
        self.close_locked(state, Some(early_end));
        ControlFlow::Break(())
    }

    /// Gives the turn to the next batch, once all of this one is written.
    pub(super) fn pass_turn(&self) {
        self.lock().turn += 1;
        self.turn_changed.notify_all();
    }

    pub(super) fn report_progress(&self) {
        // A thread that is about to read must not wait for one whose write is blocked.
        if let Ok(mut state) = self.state.try_lock() {
            let totals = state.totals;
            (state.on_progress)(totals);
        }
    }

    /// Lets the write under way finish, and allows no other. Only the first reason is kept.
    pub(super) fn close(&self, reason: Option<StreamError>) {
        self.close_locked(self.lock(), reason);
    }

    fn close_locked(&self, mut state: MutexGuard<'_, State<'a>>, reason: Option<StreamError>) {
        if !self.is_closed() {
            state.early_end = reason;
            self.is_closed.store(true, Ordering::Relaxed);
        }
        self.turn_changed.notify_all();
    }

    pub(super) fn finish(self) -> Result<Totals, StreamError> {
        let mut state = self.lock();
        match state.early_end.take() {
            Some(reason) => Err(reason),
            None => Ok(state.totals),
        }
    }
}

impl State<'_> {
    fn report_errors(&mut self, results: &mut Results) {
        let mut errors = Vec::new();
        for (index, failure) in results.errors.drain(..) {
            let error = LineError {
                line: self.totals.lines + index + 1,
                column: failure.column,
                cause: Error(failure.error),
                is_first: self.totals.failed_lines == 0,
            };
            if !error.is_warning() {
                self.totals.failed_lines += 1;
                errors.push(error);
            } else if !self.has_warned {
                self.has_warned = true;
                errors.push(error);
            }
        }

        if !errors.is_empty() {
            (self.on_errors)(&errors);
        }
    }
}

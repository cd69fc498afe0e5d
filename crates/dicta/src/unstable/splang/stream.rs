//! Runs a rule over a log on several threads.
//!
//! Each thread takes a batch, runs it, and writes its results when its turn comes. No thread holds
//! more than one batch, so memory does not grow with the input.

use std::io::{Read, Write};
use std::ops::ControlFlow;
use std::{fmt, thread};

use dicta_core::{Clock, Diagnostic, LimitError, Meter, parallel};
use dicta_splang::Runner;

use super::batch::{Lines, Results, too_long};
use super::feed::{Batch, Feed};
use super::input::Content;
use super::output::{OnErrors, OnProgress, Output};
use super::{LineError, Mode, StreamError, Totals};
use crate::splang::Rule;
use crate::{Error, Host, Result};

/// A run of a rule over a log, with one line of output for each of the input's, in the same order.
///
/// ```
/// use dicta::unstable::splang::{Mode, Stream};
/// use dicta::{Host, splang::Rule};
///
/// let host = Host::new();
/// let rule = Rule::compile(&host, "double.yaml", "!MUL [!ARG n, 2]")?;
/// let log = "{\"n\": 21}\n{\"n\": \"x\"}\n".as_bytes();
///
/// let mut results = Vec::new();
/// let totals = Stream::new(&host, &rule, Mode::Events)?.run("log", log, &mut results)?;
/// assert_eq!(results, b"42\nnull\n");
/// assert_eq!(totals.failed_lines(), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[must_use]
pub struct Stream<'a> {
    host: &'a Host,
    job: Job<'a>,
    on_errors: OnErrors<'a>,
    on_progress: OnProgress<'a>,
}

/// What each thread needs to run the rule.
struct Job<'a> {
    rule: &'a Rule,
    mode: Mode,
    clock: Clock,
}

impl Job<'_> {
    fn runner<'r>(&'r self, meter: &'r Meter) -> Result<Runner<'r>, Diagnostic> {
        let Rule {
            engine,
            environment,
        } = self.rule;
        Runner::new(
            engine,
            self.mode.in_engine(),
            environment,
            &self.clock,
            meter,
        )
    }
}

impl<'a> Stream<'a> {
    /// Fails if the rule does not suit `mode`, or lacks one of its lookups.
    pub fn new(host: &'a Host, rule: &'a Rule, mode: Mode) -> Result<Self> {
        let job = Job {
            rule,
            mode,
            clock: host.clock(),
        };
        job.runner(&host.meter()).map_err(Error)?;
        Ok(Self {
            host,
            job,
            on_errors: Box::new(|_| {}),
            on_progress: Box::new(|_| {}),
        })
    }

    /// Gives `report` the errors of single lines, in the order of the input, several at a time.
    pub fn on_errors(self, report: impl FnMut(&[LineError]) + Send + 'a) -> Self {
        Self {
            on_errors: Box::new(report),
            ..self
        }
    }

    /// Gives `report` the totals so far, between batches of lines and while the input is quiet.
    pub fn on_progress(self, report: impl FnMut(Totals) + Send + 'a) -> Self {
        Self {
            on_progress: Box::new(report),
            ..self
        }
    }

    /// Runs to the end of `input`, which is UTF-8 or UTF-16 and which messages call `input_name`.
    ///
    /// Besides the host's threads, one more only reads. A run that ends early does not wait for it:
    /// it drops `input` once the read under way returns.
    pub fn run(
        self,
        input_name: &str,
        input: impl Read + Send + 'static,
        mut output: impl Write + Send,
    ) -> Result<Totals, StreamError> {
        self.run_dynamic(input_name, Box::new(input), &mut output)
    }

    /// It is not generic, so that it is compiled once, and with this crate's optimisation.
    fn run_dynamic(
        self,
        input_name: &str,
        input: Box<dyn Read + Send>,
        output: &mut (dyn Write + Send),
    ) -> Result<Totals, StreamError> {
        let feed = Feed::start(input).map_err(|error| {
            StreamError::Run(Error::new(format_args!("cannot start a thread: {error}")))
        })?;
        let output = Output::new(input_name, output, self.on_errors, self.on_progress);
        let run = Run {
            job: self.job,
            input_name,
            feed,
            output,
        };

        let meter = self.host.meter();
        let helpers = parallel::threads_in_order(&meter) - 1;
        parallel::with_helpers(
            &meter,
            helpers,
            || run.work(&meter),
            |meter| run.work(meter),
        );

        let totals = run.output.finish()?;
        run.feed.finish();
        Ok(totals)
    }
}

impl fmt::Debug for Stream<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Stream")
            .field("mode", &self.job.mode)
            .finish_non_exhaustive()
    }
}

/// What the threads share.
struct Run<'a> {
    job: Job<'a>,
    input_name: &'a str,
    feed: Feed,
    output: Output<'a>,
}

impl Run<'_> {
    /// Takes batches until the input or the run ends.
    fn work(&self, meter: &Meter) {
        let _guard = CloseOnPanic(&self.output);
        let mut results = Results::default();
        while let Some(batch) = self.feed.next(|| self.keep_waiting(meter)) {
            if self.run_batch(batch, &mut results, meter).is_break() {
                return;
            }
        }
    }

    fn keep_waiting(&self, meter: &Meter) -> bool {
        match meter.check() {
            // Memory is for the thread that takes it to report, with the line that it has reached.
            Ok(()) | Err(LimitError::Memory(_)) => {}
            Err(limit) => self
                .output
                .close(Some(StreamError::Run(Error(limit.into())))),
        }
        if self.output.is_closed() {
            return false;
        }
        self.output.report_progress();
        true
    }

    fn run_batch(&self, batch: Batch, results: &mut Results, meter: &Meter) -> ControlFlow<()> {
        match batch.content {
            Ok(Content::Lines(length)) => {
                let lines = Lines::decode(&batch.buffer[..length]);
                self.run_lines(batch.number, &lines, results, meter)?;
            }
            Ok(Content::TooLong) => results.finish_line(Err(too_long()), self.job.mode),
            Err(error) => {
                let message = format!("cannot read {}: {error}", self.input_name);
                results.fatal = Some(Diagnostic::error(message));
            }
        }
        self.feed.reuse(batch.buffer);

        self.output.write(batch.number, results)?;
        self.output.pass_turn();
        ControlFlow::Continue(())
    }

    fn run_lines(
        &self,
        batch: u64,
        lines: &Lines<'_>,
        results: &mut Results,
        meter: &Meter,
    ) -> ControlFlow<()> {
        // Values borrow from the lines, so each batch needs a runner of its own.
        let mut runner = self.job.runner(meter).expect("`Stream::new` has made one");
        results.run_lines(&mut runner, self.job.mode, lines, |results| {
            if results.must_be_written() || self.output.is_closed() {
                self.output.write(batch, results)?;
            }
            ControlFlow::Continue(())
        })
    }
}

/// Without it, the other threads would wait for ever for the turn of one that has panicked.
struct CloseOnPanic<'o, 'a>(&'o Output<'a>);

impl Drop for CloseOnPanic<'_, '_> {
    fn drop(&mut self) {
        if thread::panicking() {
            self.0.close(None);
        }
    }
}

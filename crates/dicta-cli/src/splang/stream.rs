//! Runs a rule over a log on several threads.
//!
//! Each thread reads a batch, runs it, and writes its results when its turn comes. No thread holds
//! more than one batch, so memory does not grow with the input, and nothing waits in a queue.

use std::borrow::Cow;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use dicta_core::{Diagnostic, LimitError, Limits, Meter};
use dicta_splang::{Environment, LineError, Mode, Rule, Runner};

use super::input::{Batch, Input, LONGEST_LINE};
use super::output::{Output, Results};
use crate::console::Outcome;

/// A thread that holds this much output, or this many faults, writes before its batch is done.
const MOST_HELD_BYTES: usize = 1 << 20;
const MOST_HELD_FAULTS: usize = 1000;

const MOST_THREADS: usize = 256;
const TICK: Duration = Duration::from_millis(100);
const PROGRESS_DELAY: Duration = Duration::from_secs(1);

pub(crate) struct Job {
    pub rule: Rule,
    pub mode: Mode,
    pub environment: Environment,
}

struct Shared {
    job: Job,
    /// The input, and the number of its next batch.
    input: Mutex<(Input, u64)>,
    output: Output,
    /// As the user gave them.
    limits: Limits,
}

pub(crate) fn run(job: Job, input: Input, threads: usize, meter: &Meter) -> Outcome {
    let limits = meter.limits().clone();
    // One meter must count it all, or where a run stops would depend on how threads share it.
    let threads = if limits.steps.is_some() || limits.memory.is_some() {
        1
    } else {
        threads.min(MOST_THREADS)
    };
    let output = Output::new(input.name.clone());
    let shared = Arc::new(Shared {
        job,
        input: Mutex::new((input, 0)),
        output,
        limits,
    });

    // The threads are not joined: when the run ends early, one may be waiting for a quiet pipe.
    let (sender, ends) = mpsc::channel();
    for index in 0..threads {
        let (shared, sender, remaining) = (shared.clone(), sender.clone(), meter.remaining());
        let spawned = thread::Builder::new().spawn(move || {
            if let Err(end) = shared.work(&Meter::new(&remaining)) {
                let _ = sender.send(end);
            }
        });
        match spawned {
            Err(error) if index == 0 => {
                return Err(Diagnostic::error(format!("cannot start a thread: {error}")));
            }
            _ => {}
        }
    }
    drop(sender);

    let started = Instant::now();
    let early = loop {
        match ends.recv_timeout(TICK) {
            Ok(end) => break Some(end),
            Err(RecvTimeoutError::Disconnected) => break None,
            Err(RecvTimeoutError::Timeout) => match meter.check() {
                Err(limit) => break Some(Err(limit.into())),
                Ok(()) if started.elapsed() >= PROGRESS_DELAY => shared.output.show_progress(),
                Ok(()) => {}
            },
        }
    };
    shared.output.close(early)
}

impl Shared {
    /// Takes batches until the input ends. An `Err` says how the run ends before that.
    fn work(&self, meter: &Meter) -> Result<(), Outcome> {
        let (mut buffer, mut results) = (Vec::new(), Results::default());
        loop {
            let (batch, number) = {
                let (input, next_number) =
                    &mut *self.input.lock().expect("no thread panics while it reads");
                *next_number += 1;
                (input.next(&mut buffer), *next_number - 1)
            };
            match batch {
                Ok(None) => return Ok(()),
                Ok(Some(Batch::Lines(bytes))) => {
                    self.run_batch(bytes, number, &mut results, meter)?
                }
                Ok(Some(Batch::TooLong)) => self.finish_line(Err(too_long()), &mut results),
                Err(error) => results.fatal = Some(error),
            }
            self.output.write(number, &mut results, true)?;
            results.text.shrink_to(2 * MOST_HELD_BYTES);
        }
    }

    fn run_batch(
        &self,
        bytes: &[u8],
        number: u64,
        results: &mut Results,
        meter: &Meter,
    ) -> Result<(), Outcome> {
        let Job {
            rule,
            mode,
            environment,
        } = &self.job;
        let text =
            str::from_utf8(bytes).map_or_else(|_| String::from_utf8_lossy(bytes), Cow::Borrowed);
        // Line breaks are kept when bytes are replaced, so the two have the same lines.
        let mut damaged_lines =
            matches!(text, Cow::Owned(_)).then(|| bytes.split(|byte| *byte == b'\n'));
        let mut runner = Runner::new(rule, *mode, environment, meter).map_err(Err)?;
        if !text.contains('\n') && text.trim_end().contains('\r') {
            let error = Diagnostic::warning(
                "a carriage return alone does not end a line; convert the file to LF or CRLF",
            );
            results.faults.push((
                results.lines,
                LineError {
                    error,
                    column: None,
                },
            ));
        }
        for line in lines(&text) {
            let damage = damaged_lines
                .as_mut()
                .and_then(Iterator::next)
                .and_then(not_utf8);
            let outcome = match damage {
                _ if line.len() > LONGEST_LINE => Err(too_long()),
                Some(fault) if *mode != Mode::Lines => Err(fault),
                None if *mode != Mode::Lines && line.trim_ascii_start().is_empty() => Ok(()),
                _ => {
                    results
                        .faults
                        .extend(damage.map(|fault| (results.lines, replaced(fault))));
                    runner.run_line(line, &mut results.text)
                }
            };
            self.finish_line(outcome, results);
            if results.fatal.is_some()
                || results.text.len() > MOST_HELD_BYTES
                || results.faults.len() > MOST_HELD_FAULTS
            {
                self.output.write(number, results, false)?;
            }
        }
        Ok(())
    }

    #[inline]
    fn finish_line(&self, outcome: Result<(), LineError>, results: &mut Results) {
        if let Err(mut fault) = outcome {
            if let Some(limit) = fault
                .error
                .limit
                .and_then(|limit| self.whole_run_limit(limit))
            {
                fault.error.message = limit.to_string();
                results.fatal = Some(fault.error);
                return;
            }
            results.faults.push((results.lines, fault));
            if self.job.mode != Mode::Filter {
                results.text.extend_from_slice(b"null\n");
            }
        }
        results.lines += 1;
    }

    /// The user's own limit behind `hit`, of which a thread had only what was left. A value that is
    /// too deep or too large fails its line alone.
    fn whole_run_limit(&self, hit: LimitError) -> Option<LimitError> {
        match hit {
            LimitError::Steps(_) => self.limits.steps.map(LimitError::Steps),
            LimitError::Memory(_) => self.limits.memory.map(LimitError::Memory),
            LimitError::Time(_) => self.limits.time.map(LimitError::Time),
            LimitError::Cancelled => Some(hit),
            _ => None,
        }
    }
}

/// The lines, without their breaks, and without the byte-order marks of files that were joined.
fn lines(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let (line, rest) = match memchr::memchr(b'\n', text.as_bytes()) {
            Some(end) => (&text[..end], &text[end + 1..]),
            None => (Some(text).filter(|last| !last.is_empty())?, ""),
        };
        text = rest;
        let line = line.strip_suffix('\r').unwrap_or(line);
        Some(line.strip_prefix('\u{feff}').unwrap_or(line))
    })
}

fn too_long() -> LineError {
    LineError {
        error: Diagnostic::error(format!(
            "the line is longer than {} MiB",
            LONGEST_LINE >> 20
        )),
        column: None,
    }
}

fn not_utf8(line: &[u8]) -> Option<LineError> {
    let chunk = line.utf8_chunks().next()?;
    let error = Diagnostic::error(format!(
        "byte 0x{:02X} is not valid UTF-8",
        chunk.invalid().first()?
    ))
    .help("the file may be in a legacy code page such as Windows-1252; convert it to UTF-8");
    Some(LineError {
        error,
        column: Some(chunk.valid().chars().count() + 1),
    })
}

fn replaced(fault: LineError) -> LineError {
    let message = format!(
        "{}; such bytes are read as U+FFFD, here and on later lines",
        fault.error.message
    );
    LineError {
        error: Diagnostic::warning(message),
        ..fault
    }
}

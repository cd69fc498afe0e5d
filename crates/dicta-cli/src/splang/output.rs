//! Writes the results of batches in the order of the input, with their faults and the progress.

use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;
use std::sync::{Condvar, Mutex, MutexGuard};

use dicta_core::{Diagnostic, Severity};
use dicta_splang::LineError;
use indicatif::{ProgressBar, ProgressStyle};

use crate::console::{self, Outcome};

/// What a thread has for the user, from one batch or from a part of one.
#[derive(Default)]
pub(crate) struct Results {
    pub text: Vec<u8>,
    /// Each with its line's index among `lines`.
    pub faults: Vec<(u64, LineError)>,
    pub lines: u64,
    /// What ends the run after these lines.
    pub fatal: Option<Diagnostic>,
}

pub(crate) struct Output {
    input_name: String,
    state: Mutex<State>,
    turn_changed: Condvar,
}

#[derive(Default)]
struct State {
    /// The batch whose turn it is.
    turn: u64,
    lines: u64,
    failed_lines: u64,
    has_warned: bool,
    is_closed: bool,
    progress: Option<ProgressBar>,
}

impl Output {
    pub(crate) fn new(input_name: String) -> Output {
        Output {
            input_name,
            state: Mutex::default(),
            turn_changed: Condvar::new(),
        }
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().expect("no thread panics while it writes")
    }

    /// Waits for the turn of `batch`, and empties `results`. An `Err` says how the run ends.
    pub(crate) fn write(
        &self,
        batch: u64,
        results: &mut Results,
        is_last_part: bool,
    ) -> Result<(), Outcome> {
        // After the run is closed no turn comes, and the process is about to end.
        let waited = self
            .turn_changed
            .wait_while(self.lock(), |state| state.turn != batch || state.is_closed);
        let mut state = waited.expect("no thread panics while it writes");
        let messages = self.describe(results, &mut state);
        let print = || {
            let mut stdout = io::stdout().lock();
            let written = stdout
                .write_all(&results.text)
                .and_then(|()| stdout.flush());
            // There is nowhere left to report a failure to write here.
            let _ = io::stderr().write_all(messages.as_bytes());
            written
        };
        let shares_screen =
            || !messages.is_empty() || !results.text.is_empty() && io::stdout().is_terminal();
        let written = match state.progress.as_ref().filter(|_| shares_screen()) {
            Some(progress) => progress.suspend(print),
            None => print(),
        };
        results.text.clear();
        state.lines += std::mem::take(&mut results.lines);
        let end = match (written, results.fatal.take()) {
            (Err(error), _) => Err(console::output_failed(error)),
            (_, Some(fatal)) => Err(Err(fatal.note(format!(
                "the run stopped at {}:{}",
                self.input_name,
                state.lines + 1
            )))),
            _ => Ok(()),
        };
        state.is_closed = end.is_err();
        if is_last_part {
            state.turn += 1;
            drop(state);
            self.turn_changed.notify_all();
        }
        end
    }

    /// A line for each error, with advice for the first, and a line for the first warning.
    fn describe(&self, results: &mut Results, state: &mut State) -> String {
        let mut messages = String::new();
        for (index, LineError { error, column }) in results.faults.drain(..) {
            let column = column.map_or(String::new(), |column| format!(":{column}"));
            let place = format!("{}:{}{column}", self.input_name, state.lines + index + 1);
            if error.severity == Severity::Error {
                messages += &format!("error: {place}: {}\n", error.one_line());
                messages.extend(
                    error
                        .help
                        .iter()
                        .filter(|_| state.failed_lines == 0)
                        .map(|help| format!("  = help: {}\n", help.message)),
                );
                state.failed_lines += 1;
            } else if !std::mem::replace(&mut state.has_warned, true) {
                messages += &format!("warning: {place}: {}\n", error.message);
            }
        }
        messages
    }

    /// Shows the count of lines so far, if standard error is a terminal.
    pub(crate) fn show_progress(&self) {
        let mut state = self.lock();
        let lines = state.lines;
        let progress = state.progress.get_or_insert_with(|| {
            let style = ProgressStyle::with_template("{spinner} {human_pos} lines");
            ProgressBar::new_spinner().with_style(style.expect("the template is valid"))
        });
        progress.set_position(lines);
        progress.tick();
    }

    /// Lets the write under way finish, and allows no other. `early` is how the run ended, if that
    /// was before the end of its input.
    pub(crate) fn close(&self, early: Option<Outcome>) -> Outcome {
        let mut state = self.lock();
        state.is_closed = true;
        if let Some(progress) = state.progress.take() {
            progress.finish_and_clear();
        }
        early.transpose()?;
        match state.failed_lines {
            0 => Ok(ExitCode::SUCCESS),
            failed => Err(Diagnostic::error(format!(
                "{failed} of {} lines failed",
                state.lines
            ))),
        }
    }
}

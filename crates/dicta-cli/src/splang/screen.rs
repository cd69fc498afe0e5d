//! Shares the terminal between the results, the errors of single lines and the progress.

use std::io::{self, IsTerminal, Write};
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use dicta::unstable::Layout;
use dicta::unstable::splang::{LineError, Totals};
use indicatif::{ProgressBar, ProgressStyle};

use crate::console;

/// A shorter run shows no progress.
const PROGRESS_DELAY: Duration = Duration::from_secs(1);

/// As a writer, it is standard output.
pub(super) struct Screen {
    started: Instant,
    /// It draws nothing unless standard error is a terminal.
    progress: OnceLock<ProgressBar>,
}

impl Screen {
    pub(super) fn new() -> Self {
        Self {
            started: Instant::now(),
            progress: OnceLock::new(),
        }
    }

    pub(super) fn show_progress(&self, totals: Totals) {
        if self.started.elapsed() < PROGRESS_DELAY {
            return;
        }
        let progress = self.progress.get_or_init(|| {
            let style = ProgressStyle::with_template("{spinner} {human_pos} lines");
            ProgressBar::new_spinner().with_style(style.expect("the template is valid"))
        });
        progress.set_position(totals.lines());
        progress.tick();
    }

    pub(super) fn show_errors(&self, errors: &[LineError], input_name: &str) {
        let report = |error: &LineError| console::render(&error.summary(input_name), Layout::Plain);
        let reports: Vec<String> = errors.iter().map(report).collect();
        self.hiding_progress(|| console::inform(&reports.join("\n")));
    }

    fn hiding_progress<T>(&self, write: impl FnOnce() -> T) -> T {
        match self.progress.get() {
            Some(progress) => progress.suspend(write),
            None => write(),
        }
    }
}

impl Write for &Screen {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let write = || io::stdout().write_all(bytes);
        if self.progress.get().is_some() && io::stdout().is_terminal() {
            self.hiding_progress(write)?;
        } else {
            write()?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush()
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        if let Some(progress) = self.progress.get() {
            progress.finish_and_clear();
        }
    }
}

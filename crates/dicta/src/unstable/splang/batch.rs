//! Runs a rule on the lines of one batch.

use std::borrow::Cow;
use std::ops::ControlFlow;

use dicta_core::{Diagnostic, LimitError};
use dicta_splang::{LineError, Runner};

use super::Mode;
use super::input::MAX_LINE_BYTES;

/// A thread that holds this much output, or this many errors, writes before its batch is done.
const MAX_HELD_BYTES: usize = 1 << 20;
const MAX_HELD_ERRORS: usize = 1000;

/// What a thread has for the user, from one batch or from a part of one.
#[derive(Default)]
pub(super) struct Results {
    pub(super) text: Vec<u8>,
    /// Errors and warnings, each with its line's index among `lines`.
    pub(super) errors: Vec<(u64, LineError)>,
    pub(super) lines: u64,
    /// What ends the run after these lines.
    pub(super) fatal: Option<Diagnostic>,
}

impl Results {
    /// Adds the results for each line of `batch`.
    ///
    /// After each line, `go_on` gets them, and may write them out or end the batch.
    #[inline]
    pub(super) fn run_lines<'a>(
        &mut self,
        runner: &mut Runner<'a>,
        mode: Mode,
        batch: &'a Lines<'_>,
        mut go_on: impl FnMut(&mut Self) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let text = &*batch.text;
        // Such a file is one long line, of which a parser would silently read only the start.
        if !text.contains('\n') && text.trim_end().contains('\r') {
            let message =
                "a carriage return alone does not end a line; convert the file to LF or CRLF";
            self.warn(message.to_owned(), None);
        }

        // Line breaks are kept when bytes are replaced, so the bytes have the same lines.
        let mut damaged_lines = batch
            .damaged
            .map(|bytes| bytes.split(|byte| *byte == b'\n'));
        for line in split_lines(text) {
            let damage = match &mut damaged_lines {
                Some(lines) => lines.next().and_then(not_utf8),
                None => None,
            };
            let result = self.run_line(runner, mode, line, damage);
            self.finish_line(result, mode);
            go_on(self)?;
        }
        ControlFlow::Continue(())
    }

    #[inline(always)]
    fn run_line<'a>(
        &mut self,
        runner: &mut Runner<'a>,
        mode: Mode,
        line: &'a str,
        damage: Option<LineError>,
    ) -> Result<(), LineError> {
        if line.len() > MAX_LINE_BYTES {
            return Err(too_long());
        }

        // JSON must be UTF-8, but a line of text is still worth parsing with a byte replaced.
        let is_json = mode != Mode::Lines;
        match damage {
            Some(damage) if is_json => return Err(damage),
            Some(LineError { error, column }) => {
                let remedy = "such bytes are read as U+FFFD, here and on later lines";
                self.warn(format!("{}; {remedy}", error.message), column);
            }
            None if is_json && line.trim_ascii_start().is_empty() => return Ok(()),
            None => {}
        }
        runner.run_line(line, &mut self.text)
    }

    #[inline]
    pub(super) fn finish_line(&mut self, result: Result<(), LineError>, mode: Mode) {
        if let Err(failure) = result {
            if failure.error.limit.is_some_and(ends_the_run) {
                self.fatal = Some(failure.error);
                return;
            }
            self.errors.push((self.lines, failure));
            // The output keeps one line for each of the input's, except from a filter.
            if mode != Mode::Filter {
                self.text.extend_from_slice(b"null\n");
            }
        }
        self.lines += 1;
    }

    fn warn(&mut self, message: String, column: Option<usize>) {
        let error = Diagnostic::warning(message);
        self.errors.push((self.lines, LineError { error, column }));
    }

    /// Whether they cannot wait for the end of the batch.
    #[inline]
    pub(super) fn must_be_written(&self) -> bool {
        self.fatal.is_some()
            || self.text.len() > MAX_HELD_BYTES
            || self.errors.len() > MAX_HELD_ERRORS
    }

    /// Empties them once they are written, and gives back the room that a huge result took.
    pub(super) fn clear(&mut self) {
        self.text.clear();
        self.text.shrink_to(2 * MAX_HELD_BYTES);
        self.errors.clear();
        self.lines = 0;
    }
}

/// The lines of a batch as text, with U+FFFD for what is not UTF-8.
pub(super) struct Lines<'b> {
    text: Cow<'b, str>,
    /// The bytes, if any of them had to be replaced.
    damaged: Option<&'b [u8]>,
}

impl<'b> Lines<'b> {
    pub(super) fn decode(bytes: &'b [u8]) -> Self {
        // This check is several times as fast as the one in `from_utf8_lossy`.
        match str::from_utf8(bytes) {
            Ok(text) => Self {
                text: text.into(),
                damaged: None,
            },
            Err(_) => Self {
                text: String::from_utf8_lossy(bytes),
                damaged: Some(bytes),
            },
        }
    }
}

/// A value that is too deep or too large fails its line alone.
fn ends_the_run(limit: LimitError) -> bool {
    !matches!(limit, LimitError::Depth(_) | LimitError::TooLarge)
}

/// The lines, without their breaks, and without the byte-order marks of files that were joined.
fn split_lines(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let (line, rest) = match memchr::memchr(b'\n', text.as_bytes()) {
            Some(end) => (&text[..end], &text[end + 1..]),
            None if text.is_empty() => return None,
            None => (text, ""),
        };
        text = rest;
        let line = line.strip_suffix('\r').unwrap_or(line);
        Some(line.strip_prefix('\u{feff}').unwrap_or(line))
    })
}

pub(super) fn too_long() -> LineError {
    let message = format!("the line is longer than {} MiB", MAX_LINE_BYTES >> 20);
    LineError {
        error: Diagnostic::error(message),
        column: None,
    }
}

/// The error for the first byte of `line` that is not UTF-8, if there is one.
fn not_utf8(line: &[u8]) -> Option<LineError> {
    let chunk = line.utf8_chunks().next()?;
    let byte = chunk.invalid().first()?;
    let error = Diagnostic::error(format!("byte 0x{byte:02X} is not valid UTF-8"))
        .help("the file may be in a legacy code page such as Windows-1252; convert it to UTF-8");
    Some(LineError {
        error,
        column: Some(chunk.valid().chars().count() + 1),
    })
}

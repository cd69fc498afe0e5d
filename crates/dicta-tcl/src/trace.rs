//! The way that an error takes outwards, as `errorInfo` text and as a [`Diagnostic`].

use std::fmt::Write;

use dicta_core::{Diagnostic, Frame, Location};

use crate::exception::{ERROR, Stop};
use crate::{Exception, Value};

/// The most of a command or a name that a trace quotes, in bytes.
const MAX_QUOTE_BYTES: usize = 150;
/// The most of a message that dicta makes or reports. One may quote a value of any size.
pub(crate) const MAX_MESSAGE_BYTES: usize = 64 << 10;

/// What an error gathers as it leaves commands, scripts and procedures.
#[derive(Default)]
pub(crate) struct Trace {
    /// What `errorInfo` starts with, if that is not the message.
    pub given_info: Option<Value>,
    /// Whether `given_info` already stands for the command that is failing.
    pub command_is_logged: bool,
    /// The rest of `errorInfo`.
    info: String,
    /// The line, within the script that was last left, of the command that failed.
    pub line: usize,
    /// Where the run stood in the procedure that is being left.
    pub location: Option<Location>,
    /// The procedures that have been left, innermost first.
    frames: Vec<Frame>,
    pub help: Option<Box<dyn FnOnce() -> Option<String>>>,
    /// The error that a host command reported.
    pub cause: Option<Diagnostic>,
}

impl Trace {
    /// The bytes that the trace adds to `errorInfo`.
    pub(crate) fn length(&self) -> usize {
        let given = self.given_info.as_ref().and_then(Value::kept_text);
        self.info.len() + given.map_or(0, str::len)
    }
}

/// The start of a name or a value, for a message to quote.
pub(crate) fn abridged(text: &str) -> String {
    cut(text, MAX_QUOTE_BYTES)
}

/// `text`, or its first `most` bytes and an ellipsis.
pub(crate) fn cut(text: &str, most: usize) -> String {
    if text.len() <= most {
        return text.into();
    }
    format!("{}...", &text[..text.floor_char_boundary(most)])
}

impl Exception {
    /// Records that the error came out of `command`, which is on `line` of its script.
    pub(crate) fn log_command(&mut self, command: &str, line: usize) {
        // From here on, a "wrong # args" is no longer about the call that an ensemble has made.
        self.usage_words.clear();
        let trace = &mut self.trace;
        trace.line = line;
        if trace.command_is_logged {
            trace.command_is_logged = false;
            return;
        }

        let is_first = trace.info.is_empty() && trace.given_info.is_none();
        let how = if is_first {
            "while executing"
        } else {
            "invoked from within"
        };
        let _ = write!(trace.info, "\n    {how}\n\"{}\"", abridged(command));
    }

    /// Records that an error came out of a script, which `what` describes.
    pub(crate) fn log_script(mut self, what: std::fmt::Arguments<'_>) -> Self {
        if self.status() == ERROR {
            let what = abridged(&what.to_string());
            let line = self.trace.line.max(1);
            let _ = write!(self.trace.info, "\n    ({what} line {line})");
        }
        self
    }

    /// Records that an error came out of the procedure or sourced file `name`.
    pub(crate) fn log_frame(mut self, name: &str) -> Self {
        if self.status() == ERROR {
            let location = self.trace.location.take();
            self.trace.frames.push(Frame {
                name: abridged(name),
                location,
            });
        }
        self
    }

    pub(crate) fn error_info(&self) -> Value {
        let start = self.trace.given_info.as_ref().unwrap_or(self.value());
        Value::from(start.quoted() + &self.trace.info)
    }
}

impl From<Exception> for Diagnostic {
    fn from(mut exception: Exception) -> Self {
        let trace = std::mem::take(&mut exception.trace);
        let mut frames = trace.frames;
        if trace.location.is_some() {
            frames.push(Frame {
                name: Frame::TOP_LEVEL.into(),
                location: trace.location,
            });
        }

        let cause = match (trace.cause, exception.stop) {
            (Some(cause), _) => cause,
            (None, Some(Stop::Limit(limit))) => Diagnostic::from(limit),
            (None, _) => Diagnostic::error(exception.value().quoted()),
        };

        // A script that was put together at run time has no place, so an outer frame's stands in.
        let mut diagnostic = cause
            .or_at(|| frames.iter().find_map(|frame| frame.location.clone()))
            .maybe_help(trace.help.and_then(|help| help()));
        diagnostic.stack.extend(frames);
        diagnostic
    }
}

//! The one form in which every language reports a fault.

use std::fmt;
use std::ops::{Deref, DerefMut};

use crate::{LimitError, Location, render};

/// Whether a diagnostic stops the run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    /// It does.
    Error,
    /// It does not.
    Warning,
}

/// A further fact about a fault, shown with its own excerpt if it has a place.
#[derive(Clone, Debug)]
pub struct Note {
    /// The fact.
    pub message: String,
    /// What it is about.
    pub location: Option<Location>,
}

/// A call that was under way.
#[derive(Clone, Debug)]
pub struct Frame {
    /// The function or procedure that was running.
    pub name: String,
    /// Where in it the run stood.
    pub location: Option<Location>,
}

/// A fault or a warning. It is one pointer wide, so that results stay small.
#[derive(Clone)]
pub struct Diagnostic(Box<Details>);

/// The fields of a [`Diagnostic`].
#[derive(Clone, Debug)]
pub struct Details {
    /// Whether the run stops.
    pub severity: Severity,
    /// What is wrong, starting in lower case and without a full stop.
    pub message: String,
    /// Where it is wrong.
    pub location: Option<Location>,
    /// Further facts and places.
    pub notes: Vec<Note>,
    /// What to do next.
    pub help: Vec<String>,
    /// The calls under way, innermost first.
    pub stack: Vec<Frame>,
    /// The limit that was hit, if that is the fault.
    pub limit: Option<LimitError>,
    /// Other faults that the same run found, shown after this one.
    pub others: Vec<Diagnostic>,
}

impl Diagnostic {
    /// An error that has no place yet.
    #[cold]
    pub fn error(message: impl Into<String>) -> Self {
        Self(Box::new(Details {
            severity: Severity::Error,
            message: message.into(),
            location: None,
            notes: Vec::new(),
            help: Vec::new(),
            stack: Vec::new(),
            limit: None,
            others: Vec::new(),
        }))
    }

    /// A warning that has no place yet.
    pub fn warning(message: impl Into<String>) -> Self {
        let mut warning = Self::error(message);
        warning.severity = Severity::Warning;
        warning
    }

    /// The first of `all` with the rest as its `others`, unless there are none.
    pub fn combine(all: impl IntoIterator<Item = Self>) -> Option<Self> {
        let mut all = all.into_iter();
        let mut first = all.next()?;
        first.others.extend(all);
        Some(first)
    }

    /// Sets the place.
    pub fn at(mut self, location: Location) -> Self {
        self.location = Some(location);
        self
    }

    /// Sets the place, unless there is one.
    pub fn or_at(mut self, location: impl FnOnce() -> Option<Location>) -> Self {
        if self.location.is_none() {
            self.location = location();
        }
        self
    }

    /// Adds a fact.
    pub fn note(self, message: impl Into<String>) -> Self {
        self.note_at(None, message)
    }

    /// Adds a fact about another place.
    pub fn note_at(
        mut self,
        location: impl Into<Option<Location>>,
        message: impl Into<String>,
    ) -> Self {
        self.notes.push(Note {
            message: message.into(),
            location: location.into(),
        });
        self
    }

    /// Adds what to do next.
    pub fn help(self, help: impl Into<String>) -> Self {
        self.maybe_help(Some(help.into()))
    }

    /// Adds what to do next, if there is anything; see [`did_you_mean`](crate::did_you_mean).
    pub fn maybe_help(mut self, help: Option<String>) -> Self {
        self.0.help.extend(help);
        self
    }

    /// Adds the next call outwards.
    pub fn frame(mut self, name: impl Into<String>, location: impl Into<Option<Location>>) -> Self {
        self.stack.push(Frame {
            name: name.into(),
            location: location.into(),
        });
        self
    }

    /// The whole report, with source excerpts, and without a last line break.
    pub fn render(&self, color: bool) -> String {
        render::report(self, color)
    }

    /// One line: `file:line:col: message`.
    pub fn one_line(&self) -> String {
        let warning = if self.severity == Severity::Warning {
            "warning: "
        } else {
            ""
        };
        match &self.location {
            Some(location) => format!("{location}: {warning}{}", self.message),
            None => format!("{warning}{}", self.message),
        }
    }
}

impl Deref for Diagnostic {
    type Target = Details;

    fn deref(&self) -> &Details {
        &self.0
    }
}

impl DerefMut for Diagnostic {
    fn deref_mut(&mut self) -> &mut Details {
        &mut self.0
    }
}

impl From<LimitError> for Diagnostic {
    #[cold]
    fn from(limit: LimitError) -> Self {
        let mut error = Self::error(limit.to_string());
        error.limit = Some(limit);
        error
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(false))
    }
}

/// The same as `Display`, so that `unwrap` shows the report.
impl fmt::Debug for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Diagnostic {}

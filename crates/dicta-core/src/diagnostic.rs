//! The one form in which every language reports an error.

use std::fmt;
use std::ops::{Deref, DerefMut};

use crate::render::{self, Style};
use crate::{LimitError, Location, Setting};

/// The result of anything that can fail.
pub type Result<T, E = Diagnostic> = std::result::Result<T, E>;

/// Whether a diagnostic stops the run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    /// It does.
    Error,
    /// It does not.
    Warning,
}

/// A further fact about an error, shown with its own excerpt if it has a place.
#[derive(Clone, Debug)]
pub struct Note {
    /// The fact.
    pub message: String,
    /// What it is about.
    pub location: Option<Location>,
}

/// What to do next.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Help {
    /// The advice, which must make sense without the setting's name.
    pub message: String,
    /// The setting that does it. Its name is shown in brackets after the message.
    pub setting: Option<Setting>,
}

/// A call that was under way.
#[derive(Clone, Debug)]
pub struct Frame {
    /// The function or procedure that was running.
    pub name: String,
    /// Where in it the run stood.
    pub location: Option<Location>,
}

/// An error or a warning. It is one pointer wide, so that results stay small.
#[derive(Clone)]
pub struct Diagnostic(Box<Details>);

impl Frame {
    /// The name of the code outside every function, in every language.
    pub const TOP_LEVEL: &str = "<toplevel>";
}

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
    pub help: Vec<Help>,
    /// The calls under way, innermost first.
    pub stack: Vec<Frame>,
    /// The limit that was hit, if that is the error.
    pub limit: Option<LimitError>,
    /// Other errors that the same run found, shown after this one.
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
        if let Some(message) = help {
            self.0.help.push(Help {
                message,
                setting: None,
            });
        }
        self
    }

    /// Adds what to do next, where that takes a flag of the command or a method of the library.
    pub fn help_with(mut self, setting: Setting, help: impl Into<String>) -> Self {
        self.0.help.push(Help {
            message: help.into(),
            setting: Some(setting),
        });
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

    /// The whole report, without a last line break.
    pub fn render(&self, style: Style) -> String {
        render::report(self, style)
    }

    /// One line: `file:line:col: message`.
    pub fn one_line(&self) -> String {
        render::one_line(self, Style::default())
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
        f.write_str(&self.render(Style::default()))
    }
}

/// The same as `Display`, so that `unwrap` shows the report.
impl fmt::Debug for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Diagnostic {}

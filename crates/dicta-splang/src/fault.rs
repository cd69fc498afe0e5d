//! How compiling and evaluating fail.

use dicta_core::{Diagnostic, LimitError, Location, did_you_mean};

/// The deepest nesting of a rule, a type or a value.
pub(crate) const MAX_DEPTH: usize = 256;

/// How much of a user's value a message shows, in characters.
const MAX_SHOWN_CHARS: usize = 60;

pub(crate) type Result<T, E = Fault> = std::result::Result<T, E>;

/// Why an expression has no value. It becomes a [`Diagnostic`] on its way out of the crate.
#[derive(Debug)]
pub(crate) enum Fault {
    /// A parser did not match. That is common, so it carries nothing.
    NoMatch,
    Error(Diagnostic),
}

impl Fault {
    #[cold]
    pub(crate) fn new(message: impl Into<String>) -> Fault {
        Fault::Error(Diagnostic::error(message))
    }

    /// The error for passing [`MAX_DEPTH`]. It counts as a limit, so that `!TRY` cannot catch it.
    #[cold]
    pub(crate) fn too_deep(what: &str) -> Fault {
        let mut error =
            Diagnostic::error(format!("{what} nests more than {MAX_DEPTH} levels deep"));
        error.limit = Some(LimitError::Depth(MAX_DEPTH));
        Fault::Error(error)
    }

    /// Changes the diagnostic, if there is one.
    pub(crate) fn map(self, change: impl FnOnce(Diagnostic) -> Diagnostic) -> Fault {
        match self {
            Fault::NoMatch => self,
            Fault::Error(error) => Fault::Error(change(error)),
        }
    }

    /// Gives the fault a place, unless it has one.
    #[inline(never)]
    pub(crate) fn at(self, location: &Location) -> Fault {
        self.map(|error| error.or_at(|| Some(location.clone())))
    }

    pub(crate) fn help(self, help: impl Into<String>) -> Fault {
        self.map(|error| error.help(help))
    }

    /// Adds "did you mean", if one of `known` is near `name`.
    pub(crate) fn suggest<S: AsRef<str>>(
        self,
        name: &str,
        known: impl IntoIterator<Item = S>,
    ) -> Fault {
        self.map(|error| error.maybe_help(did_you_mean(name, known)))
    }

    /// A rule cannot catch these.
    pub(crate) fn is_limit(&self) -> bool {
        matches!(self, Fault::Error(error) if error.limit.is_some())
    }
}

impl From<LimitError> for Fault {
    #[cold]
    fn from(limit: LimitError) -> Fault {
        Fault::Error(limit.into())
    }
}

impl From<Diagnostic> for Fault {
    fn from(error: Diagnostic) -> Fault {
        Fault::Error(error)
    }
}

impl From<Fault> for Diagnostic {
    fn from(fault: Fault) -> Diagnostic {
        match fault {
            Fault::NoMatch => Diagnostic::error("the parser does not match"),
            Fault::Error(error) => error,
        }
    }
}

/// A user's text for a message: quoted, escaped and cut short.
pub(crate) fn quoted(text: &str) -> String {
    match text.char_indices().nth(MAX_SHOWN_CHARS) {
        Some((end, _)) => format!("{:?}…", &text[..end]),
        None => format!("{text:?}"),
    }
}

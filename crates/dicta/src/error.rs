//! The one error type.

use std::fmt;

use dicta_core::{Diagnostic, LimitError};

/// The result of anything that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A fault in a program or its data, or a limit that it hit.
///
/// `Display` gives one line. `Debug`, and so `unwrap`, gives the whole [report](Error::report).
/// The wording of both may improve from one release to the next.
///
/// ```
/// # #[cfg(feature = "starlark")] {
/// let error = dicta::starlark::eval::<i32>(&dicta::Host::new(), "1 + replcas").unwrap_err();
/// assert_eq!(error.to_string(), "<eval>:1:5: undefined: replcas");
/// assert_eq!(error.location().map(|place| place.column()), Some(5));
/// # }
/// ```
#[derive(Clone)]
pub struct Error(pub(crate) Diagnostic);

impl Error {
    /// An error for a closure or an object to return. The script's place is added on the way out.
    ///
    /// ```
    /// let error = "x".parse::<u16>().map_err(dicta::Error::new).unwrap_err();
    /// assert_eq!(error.message(), "invalid digit found in string");
    /// ```
    pub fn new(message: impl fmt::Display) -> Self {
        Self(Diagnostic::error(message.to_string()))
    }

    /// What is wrong, without its place.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Where it is wrong, if that is in a source.
    pub fn location(&self) -> Option<Location> {
        self.0.location.clone().map(Location)
    }

    /// The calls that were under way, innermost first, through every language.
    pub fn stack(&self) -> Vec<Frame> {
        self.0.stack.iter().cloned().map(Frame).collect()
    }

    /// The limit that stopped the run, if one did.
    pub fn limit(&self) -> Option<Limit> {
        self.0.limit.map(|limit| match limit {
            LimitError::Steps(_) => Limit::Steps,
            LimitError::Time(_) => Limit::Time,
            LimitError::Depth(_) => Limit::Depth,
            LimitError::Cancelled => Limit::Cancelled,
            _ => Limit::Memory,
        })
    }

    /// What the `dicta` command would show: the message, the source line, hints and the call stack.
    pub fn report(&self) -> String {
        self.0.render(false)
    }

    /// The [report](Error::report) with ANSI colours.
    pub fn colored_report(&self) -> String {
        self.0.render(true)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.one_line())
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.report())
    }
}

impl std::error::Error for Error {}

/// The kind of limit that stopped a run. See [`Host`](crate::Host).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Limit {
    /// It took too many steps.
    Steps,
    /// It needed too much memory, in all or for one value.
    Memory,
    /// It lasted too long.
    Time,
    /// Its calls nested too deep.
    Depth,
    /// It was [cancelled](crate::Cancel).
    Cancelled,
}

/// A place in a source. It displays as `file:line:column`.
#[derive(Clone, Debug)]
pub struct Location(dicta_core::Location);

impl Location {
    /// The name that the source was given, or the path by which it was loaded.
    pub fn file(&self) -> &str {
        self.0.source.name()
    }

    /// The line, counted from 1.
    pub fn line(&self) -> usize {
        self.0.line_col().0
    }

    /// The column, counted in characters from 1.
    pub fn column(&self) -> usize {
        self.0.line_col().1
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A call that was under way. See [`Error::stack`].
#[derive(Clone, Debug)]
pub struct Frame(dicta_core::Frame);

impl Frame {
    /// The function, procedure or rule that was running.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// Where in it the run stood.
    pub fn location(&self) -> Option<Location> {
        self.0.location.clone().map(Location)
    }
}

//! The one error type.

use std::fmt;

use dicta_core::{Diagnostic, Layout, LimitError, Setting, Style};

/// The result of anything that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A mistake in a program or its data, or a limit that it hit.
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

    /// Like [`Error::new`], for something that is reported as a warning.
    pub fn warning(message: impl fmt::Display) -> Self {
        Self(Diagnostic::warning(message.to_string()))
    }

    /// Adds a further fact, which the [report](Error::report) shows.
    #[must_use]
    pub fn with_note(self, note: impl fmt::Display) -> Self {
        Self(self.0.note(note.to_string()))
    }

    /// Adds what to do next, which the [report](Error::report) shows.
    ///
    /// ```
    /// let error = dicta::Error::new("unknown service").with_help("add it to services.star");
    /// assert!(error.report().contains("help: add it to services.star"));
    /// ```
    #[must_use]
    pub fn with_help(self, help: impl fmt::Display) -> Self {
        Self(self.0.help(help.to_string()))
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
        self.0.render(library_style(Layout::Plain))
    }

    /// The [report](Error::report) with ANSI colours.
    pub fn colored_report(&self) -> String {
        self.0.render(library_style(Layout::Colored))
    }
}

fn library_style(layout: Layout) -> Style {
    Style {
        layout,
        setting_name: method_name,
    }
}

/// The method with which an embedder changes a setting.
fn method_name(setting: Setting) -> Option<&'static str> {
    Some(match setting {
        Setting::StepLimit => "Host::with_step_limit",
        Setting::MemoryLimit => "Host::with_memory_limit",
        Setting::TimeLimit => "Host::with_time_limit",
        Setting::Clock => "Host::with_clock",

        Setting::TypedValue => "Project::with_value",
        Setting::FileMark => "Project::with_file_mark",
        Setting::OutputFiles => "Project::render_files",
        Setting::PlainComments => "Project::with_plain_comments",
        Setting::KeepComments => "Project::with_kept_comments",
        Setting::KeepTags => "Project::with_kept_tags",
        Setting::ShownValues => "Project::with_shown_values",
        Setting::UpdateSnapshots => "Settings::updates_snapshots",

        Setting::Recursion => "Engine::with_recursion",
        Setting::GlobalReassign => "Engine::with_global_reassign",

        Setting::Events => "Rule::evaluate",
        Setting::Lines => "Rule::parse",
        Setting::Lookup => "Rule::with_lookup",

        Setting::InitialValue => "Model::with_initial",

        Setting::AllDocuments => "Conversion::with_all_documents",
    })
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
        self.0.source.shown_name()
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

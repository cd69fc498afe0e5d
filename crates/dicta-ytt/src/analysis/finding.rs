//! What a check reports, and the rule that it reports it under.

use dicta_core::{Diagnostic, Location, Severity};

/// One kind of fault. Each is a constant, in the file that finds it.
#[derive(Debug, PartialEq, Eq)]
pub struct Rule {
    /// The name in reports and in `allow`, such as `unused-load`.
    pub code: &'static str,
    /// That of its findings, unless one is less sure than the rest.
    pub severity: Severity,
    /// What it finds, in one line.
    pub summary: &'static str,
    /// Why that is worth mending.
    pub reason: &'static str,
    /// The paths and texts of a small project that breaks it.
    pub example: &'static [(&'static str, &'static str)],
}

/// One fault in a project.
#[derive(Clone, Debug)]
pub struct Finding {
    /// The rule that it breaks.
    pub rule: &'static Rule,
    /// Its severity, place, message and help.
    pub diagnostic: Diagnostic,
    /// The name that was probably meant where the place has a misspelt one.
    pub near_name: Option<String>,
}

impl Finding {
    /// A finding that `diagnostic` describes. It gets the rule's severity.
    pub fn new(rule: &'static Rule, mut diagnostic: Diagnostic) -> Self {
        diagnostic.severity = rule.severity;
        Self {
            rule,
            diagnostic,
            near_name: None,
        }
    }

    /// A finding with a message and a place.
    pub fn at(rule: &'static Rule, place: Location, message: impl Into<String>) -> Self {
        Self::new(rule, Diagnostic::error(message).at(place))
    }

    /// Adds what to do next.
    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.diagnostic = self.diagnostic.help(help);
        self
    }

    /// Suggests whichever of `candidates` is near enough to `name` to have been meant.
    pub fn suggest<S: AsRef<str>>(
        self,
        name: &str,
        candidates: impl IntoIterator<Item = S>,
    ) -> Self {
        match dicta_core::nearest(name, candidates) {
            Some(near) => self.instead(near.as_ref()),
            None => self,
        }
    }

    /// Suggests `near` for the name at its place.
    pub fn instead(mut self, near: &str) -> Self {
        self.near_name = Some(near.to_owned());
        self.help(format!("did you mean `{near}`?"))
    }

    /// The rule's code.
    pub fn code(&self) -> &'static str {
        self.rule.code
    }

    /// Whether it is an error or a warning.
    pub fn severity(&self) -> Severity {
        self.diagnostic.severity
    }

    /// Where it is, unless it is about the project as a whole.
    pub fn place(&self) -> Option<&Location> {
        self.diagnostic.location.as_ref()
    }
}

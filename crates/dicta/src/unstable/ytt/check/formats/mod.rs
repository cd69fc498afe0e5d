//! A report for people, for programs and for pull requests. In each, a user's text stays text.

mod github;
mod json;
mod sarif;

use dicta_core::Severity;
use dicta_ytt::analysis::Finding;

use super::Report;
use crate::Error;

impl Report {
    /// Each finding as an error or a warning to show, with its code after its message.
    pub fn to_errors(&self) -> impl Iterator<Item = Error> {
        self.findings.iter().map(|finding| {
            let mut diagnostic = finding.diagnostic.clone();
            diagnostic.message = format!("{} [{}]", diagnostic.message, finding.code());
            Error(diagnostic)
        })
    }
}

/// A finding's place in a file. Lines and columns count from 1, and the end is past the last
/// character.
struct Region<'f> {
    file: &'f str,
    line: usize,
    column: usize,
    end_line: usize,
    end_column: usize,
}

impl<'f> Region<'f> {
    fn of(finding: &'f Finding) -> Option<Self> {
        let place = finding
            .place()
            .filter(|place| is_file(place.source.shown_name()))?;
        let (line, column) = place.line_col();
        let (end_line, end_column) = place.source.line_col(place.span.end.max(place.span.start));
        Some(Self {
            file: place.source.shown_name().trim_start_matches("./"),
            line,
            column,
            end_line,
            end_column,
        })
    }
}

/// A value from a flag or the environment has a name such as `(data-value arg)` or `<value>`.
pub(super) fn is_file(source_name: &str) -> bool {
    let is_between = |open, close| source_name.starts_with(open) && source_name.ends_with(close);
    !is_between('(', ')') && !is_between('<', '>')
}

/// All three formats have the same two words.
fn severity_name(severity: Severity) -> &'static str {
    match severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
    }
}

/// The message with its notes and hints, a line each, for where there is no other room for them.
fn full_message(finding: &Finding) -> String {
    let diagnostic = &finding.diagnostic;
    let mut lines = vec![diagnostic.message.clone()];

    for note in &diagnostic.notes {
        lines.push(match &note.location {
            Some(place) => format!("note: {place}: {}", note.message),
            None => format!("note: {}", note.message),
        });
    }
    for help in &diagnostic.help {
        lines.push(format!("help: {}", help.message));
    }
    lines.join("\n")
}

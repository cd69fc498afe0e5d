//! Silencing a rule, for a target or for one line.

use dicta_ytt::analysis::Finding;

use super::Subject;

/// Whether the target allows the finding's rule, or a comment on the line above does.
pub(super) fn is_allowed(subject: &Subject, finding: &Finding) -> bool {
    if subject
        .allowed
        .iter()
        .any(|rule| rule.code == finding.code())
    {
        return true;
    }
    let Some(place) = finding.place() else {
        return false;
    };

    // Several such comments can stand one above the other.
    let source = &place.source;
    let lines_above = (1..source.line(place.span.start)).rev();
    lines_above
        .map_while(|line| allowed_codes(&source.text()[source.line_span(line).range()]))
        .flatten()
        .any(|code| code == finding.code())
}

/// The words after `#! dicta: allow`. In Starlark, a plain `#` does too.
fn allowed_codes(line: &str) -> Option<impl Iterator<Item = &str>> {
    let comment = line.trim_start().strip_prefix('#')?;
    let comment = comment.strip_prefix('!').unwrap_or(comment);
    let request = comment.trim_start().strip_prefix("dicta:")?;
    let codes = request.trim_start().strip_prefix("allow ")?;
    Some(codes.trim_end().split([' ', ',']))
}

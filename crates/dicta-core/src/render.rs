//! Drawing a [`Diagnostic`] with excerpts of the user's own lines.

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use crate::{Diagnostic, Frame, Location, Severity};

/// A longer line is generated or hostile, and is named but not shown.
const LONGEST_SHOWN_LINE: usize = 2000;
/// How many calls are shown at each end of a long stack.
const FRAMES_AT_EACH_END: usize = 8;

pub(crate) fn report(diagnostic: &Diagnostic, color: bool) -> String {
    let level = match diagnostic.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
    };
    let mut main = excerpt(
        Group::with_title(level.primary_title(&diagnostic.message)),
        &diagnostic.location,
    );
    let mut placed = Vec::new();
    for note in &diagnostic.notes {
        if note.location.is_some() {
            placed.push(excerpt(
                Group::with_title(Level::NOTE.secondary_title(&note.message)),
                &note.location,
            ));
        } else {
            main = main.element(Level::NOTE.message(&note.message));
        }
    }
    main = main.elements(diagnostic.help.iter().map(|help| Level::HELP.message(help)));
    placed.insert(0, main);

    let mut text = if color {
        Renderer::styled()
    } else {
        Renderer::plain()
    }
    .render(&placed);
    push_stack(&mut text, &diagnostic.stack);
    for other in &diagnostic.others {
        text.push_str("\n\n");
        text.push_str(&report(other, color));
    }
    text
}

/// Adds the first line of `location` to `group`, underlined.
fn excerpt<'a>(group: Group<'a>, location: &'a Option<Location>) -> Group<'a> {
    let Some(Location { source, span }) = location else {
        return group;
    };
    let (line, column) = source.line_col(span.start);
    let line_range = source.line_span(line).range();
    if line_range.is_empty() || line_range.len() > LONGEST_SHOWN_LINE {
        return group.element(Origin::path(source.name()).line(line).char_column(column));
    }
    let text = &source.text()[line_range.clone()];
    let within =
        |offset: u32| text.floor_char_boundary((offset as usize).saturating_sub(line_range.start));
    let underline =
        AnnotationKind::Primary.span(within(span.start)..within(span.end.max(span.start)));
    group.element(
        Snippet::source(text)
            .path(source.name())
            .line_start(line)
            .annotation(underline),
    )
}

/// A stack of one call says no more than the excerpt does.
fn push_stack(text: &mut String, stack: &[Frame]) {
    if stack.len() < 2 {
        return;
    }
    text.push_str("\ncall stack, innermost first:");
    let hidden = FRAMES_AT_EACH_END..stack.len().saturating_sub(FRAMES_AT_EACH_END);
    for (depth, frame) in stack.iter().enumerate() {
        if hidden.len() > 1 && hidden.contains(&depth) {
            if depth == hidden.start {
                text.push_str(&format!("\n  ... {} more calls", hidden.len()));
            }
        } else if let Some(location) = &frame.location {
            text.push_str(&format!("\n  {location}: in {}", frame.name));
        } else {
            text.push_str(&format!("\n  in {}", frame.name));
        }
    }
}

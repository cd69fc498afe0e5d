//! Writing a [`Diagnostic`] out, for a person or for a program.

use std::fmt::Write;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use crate::{Diagnostic, Frame, LimitError, Location, Setting, Severity};
use crate::{escape_controls, escape_controls_in_lines};

/// A longer line is generated or hostile, and is named but not shown.
const MAX_SHOWN_LINE_BYTES: usize = 2000;
/// How many calls are shown at each end of a long stack.
const FRAMES_AT_EACH_END: usize = 8;
/// More errors than this would only push the first ones off the screen.
const MAX_SHOWN_ERRORS: usize = 20;

/// How a report is written.
#[derive(Clone, Copy, Debug)]
pub struct Style {
    /// Its form.
    pub layout: Layout,
    /// What the reader calls each setting: a flag, a method, or nothing if they cannot change it.
    pub setting_name: fn(Setting) -> Option<&'static str>,
}

impl Default for Style {
    fn default() -> Self {
        Self {
            layout: Layout::Plain,
            setting_name: |_| None,
        }
    }
}

/// The form of a report.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// With excerpts of the user's own lines.
    Plain,
    /// The same, with ANSI colours.
    Colored,
    /// `file:line:col: message`, with all else indented, so that editors and CI can pick it out.
    Short,
    /// Only that first line, and only for the first error.
    OneLine,
}

impl Style {
    /// `text`, followed by the setting's name if it has one.
    fn naming(self, text: &str, setting: Option<Setting>) -> String {
        let text = escape_controls_in_lines(text);
        match setting.and_then(self.setting_name) {
            Some(name) => format!("{text} ({name})"),
            None => text.into_owned(),
        }
    }

    fn title(self, diagnostic: &Diagnostic) -> String {
        let setting = diagnostic.limit.and_then(LimitError::setting);
        self.naming(&diagnostic.message, setting)
    }
}

pub(crate) fn report(diagnostic: &Diagnostic, style: Style) -> String {
    let separator = match style.layout {
        Layout::Plain | Layout::Colored => "\n\n",
        Layout::Short => "\n",
        Layout::OneLine => return one_line(diagnostic, style),
    };
    let mut all = Vec::new();
    flatten(diagnostic, &mut all);

    // One error takes little more room than the line that says that it is missing.
    let left_out = match all.len().saturating_sub(MAX_SHOWN_ERRORS) {
        1 => 0,
        // An editor or a script reads the short layout, and wants them all.
        _ if style.layout == Layout::Short => 0,
        count => count,
    };
    let mut parts: Vec<String> = all[..all.len() - left_out]
        .iter()
        .map(|one| match style.layout {
            Layout::Plain => with_excerpts(one, style, Renderer::plain()),
            Layout::Colored => with_excerpts(one, style, Renderer::styled()),
            Layout::Short | Layout::OneLine => short(one, style),
        })
        .collect();
    if left_out > 0 {
        parts.push(format!("... and {left_out} more errors"));
    }
    parts.join(separator)
}

fn flatten<'a>(diagnostic: &'a Diagnostic, all: &mut Vec<&'a Diagnostic>) {
    all.push(diagnostic);
    for other in &diagnostic.others {
        flatten(other, all);
    }
}

pub(crate) fn one_line(diagnostic: &Diagnostic, style: Style) -> String {
    let place = place_prefix(diagnostic.location.as_ref());
    let title = style.title(diagnostic);
    match diagnostic.severity {
        Severity::Error => format!("{place}{title}"),
        Severity::Warning => format!("{place}warning: {title}"),
    }
}

fn place_prefix(location: Option<&Location>) -> String {
    match location {
        Some(location) => format!("{}: ", escape_controls(&location.to_string())),
        None => String::new(),
    }
}

fn short(diagnostic: &Diagnostic, style: Style) -> String {
    let mut text = one_line(diagnostic, style);
    push_stack(&mut text, &diagnostic.stack, |frame| {
        match &frame.location {
            Some(location) => format!("in {} at {location}", frame.name),
            None => format!("in {}", frame.name),
        }
    });
    for note in &diagnostic.notes {
        let place = place_prefix(note.location.as_ref());
        let message = escape_controls_in_lines(&note.message).replace('\n', "\n    ");
        let _ = write!(text, "\n  note: {place}{message}");
    }
    for help in &diagnostic.help {
        let help = style.naming(&help.message, help.setting);
        let _ = write!(text, "\n  help: {help}");
    }
    text
}

fn with_excerpts(diagnostic: &Diagnostic, style: Style, renderer: Renderer) -> String {
    let level = match diagnostic.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
    };
    let title = Group::with_title(level.primary_title(style.title(diagnostic)));
    let mut main = excerpt(title, diagnostic.location.as_ref());

    // A note about another place has an excerpt of its own, after the main one.
    let mut groups = Vec::new();
    for note in &diagnostic.notes {
        let message = escape_controls_in_lines(&note.message);
        if note.location.is_some() {
            let title = Group::with_title(Level::NOTE.secondary_title(message));
            groups.push(excerpt(title, note.location.as_ref()));
        } else {
            main = main.element(Level::NOTE.message(message));
        }
    }
    for help in &diagnostic.help {
        main = main.element(Level::HELP.message(style.naming(&help.message, help.setting)));
    }
    groups.insert(0, main);

    let mut text = renderer.render(&groups);

    // A stack of one call says no more than the excerpt does.
    if diagnostic.stack.len() > 1 {
        text.push_str("\ncall stack, innermost first:");
        push_stack(&mut text, &diagnostic.stack, |frame| {
            format!("{}in {}", place_prefix(frame.location.as_ref()), frame.name)
        });
    }
    text
}

/// Adds the first line of `location` to `group`, underlined.
fn excerpt<'a>(group: Group<'a>, location: Option<&'a Location>) -> Group<'a> {
    let Some(Location { source, span }) = location else {
        return group;
    };
    let name = escape_controls(source.shown_name());
    let (line, column) = source.line_col(span.start);
    let line_range = source.line_span(line).range();
    if line_range.is_empty() || line_range.len() > MAX_SHOWN_LINE_BYTES {
        return group.element(Origin::path(name).line(line).char_column(column));
    }

    let text = &source.text()[line_range.clone()];
    let within_line =
        |offset: u32| text.floor_char_boundary((offset as usize).saturating_sub(line_range.start));
    let underline = within_line(span.start)..within_line(span.end.max(span.start));

    // The renderer draws the other control characters as pictures. These have none, and their
    // stand-in is as long as they are, so that the underline stays in its place.
    let text = text.replace(
        |character| matches!(character, '\u{80}'..='\u{9F}'),
        "\u{B7}",
    );
    let snippet = Snippet::source(text).path(name).line_start(line);
    group.element(snippet.annotation(AnnotationKind::Primary.span(underline)))
}

/// Adds a line for each call, but leaves out the middle of a long stack.
fn push_stack(text: &mut String, stack: &[Frame], describe: impl Fn(&Frame) -> String) {
    let hidden = stack.len().saturating_sub(2 * FRAMES_AT_EACH_END);
    let push_frames = |text: &mut String, frames: &[Frame]| {
        for frame in frames {
            let _ = write!(text, "\n  {}", escape_controls(&describe(frame)));
        }
    };

    // One call takes no more room than the line that says that it is missing.
    if hidden <= 1 {
        push_frames(text, stack);
        return;
    }
    push_frames(text, &stack[..FRAMES_AT_EACH_END]);
    let _ = write!(text, "\n  ... {hidden} more calls");
    push_frames(text, &stack[FRAMES_AT_EACH_END + hidden..]);
}

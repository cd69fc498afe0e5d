//! The report for a person: each failure, and then the counts.

use std::io;

use anstream::{AutoStream, ColorChoice};
use clap::builder::styling::{AnsiColor, Style};
use dicta::unstable::ytt::testing::Outcome;
use dicta::unstable::{Layout, escape_controls, escape_controls_in_lines};

use crate::console;

/// `text` without anything that a terminal would obey.
pub(super) fn safe(text: &str) -> String {
    escape_controls_in_lines(text).into_owned()
}

fn layout() -> Layout {
    match AutoStream::choice(&io::stdout()) {
        ColorChoice::Never => Layout::Plain,
        _ => Layout::Colored,
    }
}

fn paint(layout: Layout, style: Style, text: &str) -> String {
    match layout {
        Layout::Colored => format!("{style}{text}{style:#}"),
        _ => text.into(),
    }
}

pub(super) fn failures(outcomes: &[Outcome]) -> String {
    let layout = layout();
    let mut report = String::new();
    for outcome in outcomes.iter().filter(|outcome| outcome.failure.is_some()) {
        let title = match &outcome.name {
            Some(name) => format!("{}::{name}", outcome.file),
            None => outcome.file.clone(),
        };
        let failed = paint(layout, AnsiColor::Red.on_default().bold(), "FAILED");
        report += &format!(
            "{failed} {}\n{}\n",
            escape_controls(&title),
            details(outcome, layout)
        );
    }
    report
}

/// A failure with its line, its diff and what the test printed.
pub(super) fn details(outcome: &Outcome, layout: Layout) -> String {
    let Some(failure) = &outcome.failure else {
        return String::new();
    };

    // The margin keeps a user's line from passing for a command to a CI runner's log.
    let breaks_in_message = failure.message().matches('\n').count();
    let mut text =
        console::render(failure, layout).replacen('\n', "\n  | ", breaks_in_message) + "\n";

    if !outcome.difference.is_empty() {
        text.push('\n');
    }
    for line in safe(&outcome.difference).lines() {
        let style = match line.as_bytes().first() {
            Some(b'+') => AnsiColor::Green.on_default(),
            Some(b'-') => AnsiColor::Red.on_default(),
            Some(b'@') => AnsiColor::Cyan.on_default(),
            _ => Style::new(),
        };
        text += &format!("  | {}\n", paint(layout, style, line));
    }

    if !outcome.printed.is_empty() {
        text += "\nprinted:\n";
    }
    for line in safe(&outcome.printed).lines() {
        text += &format!("  | {line}\n");
    }
    text
}

pub(super) fn summary(outcomes: &[Outcome]) -> String {
    let failed = outcomes
        .iter()
        .filter(|outcome| outcome.failure.is_some())
        .count();
    let passed = outcomes.len() - failed;

    let color = if failed == 0 && passed > 0 {
        AnsiColor::Green
    } else {
        AnsiColor::Red
    };
    let counts = format!("{passed} passed, {failed} failed");
    paint(layout(), color.on_default().bold(), &counts) + "\n"
}

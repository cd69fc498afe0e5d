//! Standard output, standard error and the exit status.

use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::process::ExitCode;

use clap::builder::styling::AnsiColor;
use dicta::unstable::{ErrorExt, Layout, Setting, Style, escape_controls};
use dicta::{Error, Result};

/// Reports the error, if there is one, and gives the exit status.
pub(crate) fn finish(result: Result<ExitCode>) -> ExitCode {
    result.unwrap_or_else(|error| {
        show(&error);
        ExitCode::FAILURE
    })
}

/// Shows an error or a warning on standard error, in colour if the terminal and `NO_COLOR` allow it.
pub(crate) fn show(error: &Error) {
    let layout = match anstream::AutoStream::choice(&io::stderr()) {
        anstream::ColorChoice::Never => Layout::Plain,
        _ => Layout::Colored,
    };
    inform(&render(error, layout));
}

/// Like [`show`] for a person, but in the short form for a program that reads standard error.
pub(crate) fn show_short_if_piped(error: &Error) {
    if io::stderr().is_terminal() {
        show(error);
    } else {
        inform(&render(error, Layout::Short));
    }
}

/// An error's report, in which hints name flags.
pub(crate) fn render(error: &Error, layout: Layout) -> String {
    error.render(Style {
        layout,
        setting_name: flag_name,
    })
}

/// A line of a diff in the colour of its sign, with a line break.
pub(crate) fn diff_line(line: &str) -> String {
    let color = match line.as_bytes().first() {
        Some(b'+') => AnsiColor::Green,
        Some(b'-') => AnsiColor::Red,
        Some(b'@') => AnsiColor::Cyan,
        _ => return format!("{line}\n"),
    };
    let style = color.on_default();
    format!("{style}{line}{style:#}\n")
}

/// Tells the user something that is not a result.
pub(crate) fn inform(line: &str) {
    // There is nowhere left to report a failure to write here.
    let _ = writeln!(io::stderr(), "{line}");
}

/// A path for a line of output. Whoever named the file must not control the terminal.
pub(crate) fn path_text(path: &Path) -> String {
    escape_controls(&path.to_string_lossy()).into_owned()
}

/// Writes a whole result to standard output.
pub(crate) fn write(bytes: &[u8]) -> Result<ExitCode> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(bytes).and_then(|()| stdout.flush()) {
        Ok(()) => Ok(ExitCode::SUCCESS),
        Err(error) => write_failed(&error),
    }
}

/// A reader that has seen enough is no error; a full disk is.
pub(crate) fn write_failed(error: &io::Error) -> Result<ExitCode> {
    match error.kind() {
        io::ErrorKind::BrokenPipe => Ok(ExitCode::SUCCESS),
        _ => Err(Error::new(format_args!(
            "cannot write to standard output: {error}"
        ))),
    }
}

/// The flag with which the user changes a setting.
fn flag_name(setting: Setting) -> Option<&'static str> {
    Some(match setting {
        Setting::StepLimit => "--step-limit",
        Setting::MemoryLimit => "--memory-limit",
        Setting::TimeLimit => "--time-limit",
        // The command gives a clock to all code that may have one.
        Setting::Clock => return None,

        Setting::TypedValue => "--data-value-yaml",
        Setting::FileMark => "--file-mark",
        Setting::OutputFiles => "--output-files DIRECTORY",
        Setting::PlainComments => "--ignore-unknown-comments",
        Setting::KeepComments => "--keep-comments",
        Setting::KeepTags => "--keep-tags",
        Setting::ShownValues => "--show-values",
        Setting::UpdateSnapshots => "--update",

        Setting::Recursion => "--recursion",
        Setting::GlobalReassign => "--globalreassign",

        Setting::Events => "--events FILE",
        Setting::Lines => "--lines FILE",
        Setting::Lookup => "--lookup NAME=FILE",

        Setting::InitialValue => "--init NAME:VALUE",

        Setting::AllDocuments => "--all-documents",
    })
}

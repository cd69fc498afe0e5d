//! Shows diagnostics: with excerpts to a person, and as `file:line:col: message` to a program.

use std::io::{self, BufWriter, IsTerminal, Write};

use dicta_core::Diagnostic;

use crate::console;

/// How many calls are shown at each end of a long stack.
const FRAMES_AT_EACH_END: usize = 8;

pub fn report(diagnostic: &Diagnostic) {
    if io::stderr().is_terminal() {
        return console::report(diagnostic);
    }
    let mut stderr = BufWriter::new(io::stderr().lock());
    // There is nowhere left to report a failure to write here.
    let _ = write_lines(diagnostic, &mut stderr).and_then(|()| stderr.flush());
}

/// Only a fault's own line is not indented, so that editors and CI can pick it out.
fn write_lines(diagnostic: &Diagnostic, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "{}", diagnostic.one_line())?;
    let stack = &diagnostic.stack;
    let hidden = FRAMES_AT_EACH_END..stack.len().saturating_sub(FRAMES_AT_EACH_END);
    for (depth, frame) in stack.iter().enumerate() {
        match &frame.location {
            _ if depth == hidden.start && !hidden.is_empty() => {
                writeln!(out, "  ... {} more calls", hidden.len())?
            }
            _ if hidden.contains(&depth) => {}
            Some(location) => writeln!(out, "  in {} at {location}", frame.name)?,
            None => writeln!(out, "  in {}", frame.name)?,
        }
    }
    for note in &diagnostic.notes {
        let place = note
            .location
            .as_ref()
            .map_or(String::new(), |location| format!("{location}: "));
        writeln!(
            out,
            "  note: {place}{}",
            note.message.replace('\n', "\n    ")
        )?;
    }
    diagnostic
        .help
        .iter()
        .try_for_each(|help| writeln!(out, "  help: {help}"))?;
    diagnostic
        .others
        .iter()
        .try_for_each(|other| write_lines(other, out))
}

/// Tells the user something that is neither a result nor a fault.
pub fn inform(line: &str) {
    let _ = writeln!(io::stderr(), "{line}");
}

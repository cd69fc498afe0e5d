//! Standard output, standard error and the exit status.

use std::io::{self, Write};
use std::process::ExitCode;

use dicta_core::Diagnostic;

/// How a subcommand ends: with a status, or with a fault in the input that is still to be reported.
pub type Outcome = Result<ExitCode, Diagnostic>;

/// Reports the fault, if there is one, and gives the exit status.
pub fn finish(outcome: Outcome) -> ExitCode {
    outcome.unwrap_or_else(|fault| {
        report(&fault);
        ExitCode::FAILURE
    })
}

/// Shows a diagnostic on standard error, in colour if the terminal and `NO_COLOR` allow it.
pub fn report(diagnostic: &Diagnostic) {
    let color = anstream::AutoStream::choice(&io::stderr()) != anstream::ColorChoice::Never;
    // There is nowhere left to report a failure to write here.
    let _ = writeln!(io::stderr(), "{}", diagnostic.render(color));
}

/// Writes a whole result to standard output.
pub fn print(bytes: &[u8]) -> Outcome {
    let mut stdout = io::stdout().lock();
    stdout
        .write_all(bytes)
        .and_then(|()| stdout.flush())
        .map_or_else(output_failed, |()| Ok(ExitCode::SUCCESS))
}

/// A reader that has seen enough is no fault; a full disk is.
pub fn output_failed(error: io::Error) -> Outcome {
    match error.kind() {
        io::ErrorKind::BrokenPipe => Ok(ExitCode::SUCCESS),
        _ => Err(Diagnostic::error(format!(
            "cannot write to standard output: {error}"
        ))),
    }
}

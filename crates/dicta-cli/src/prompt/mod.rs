//! The REPL of `dicta star` and `dicta tcl`: line editing, history, completion and Ctrl-C.

mod editing;
#[cfg(feature = "starlark")]
pub(crate) mod star;
#[cfg(feature = "tcl")]
pub(crate) mod tcl;

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::{Arc, Mutex, PoisonError};
use std::{env, fs};

use dicta::{Cancel, Error, Host, Limit, Result, Source};
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Editor};

use crate::console;
use editing::Editing;

const MAX_HISTORY_ENTRIES: usize = 1000;

/// A language as the REPL needs it.
trait Language {
    /// The subcommand, which also names the prompt and its history.
    const NAME: &str;

    /// Whether `input` needs another line before it can run.
    fn is_unfinished(&self, input: &str) -> bool;

    /// Where the word that ends `before` starts, and all that could stand there.
    fn candidates(&mut self, before: &str) -> (usize, Vec<String>);

    /// Runs one input, with all of the host's limits to itself.
    fn run(&mut self, host: &Host, input: &Source) -> Result<Reply>;
}

/// What an input has led to.
enum Reply {
    Nothing,
    /// Text to show.
    Value(String),
    /// The code asked to end the process with this status.
    #[cfg(feature = "tcl")]
    Exit(u8),
}

/// Whether someone is there to type. A program that is piped in runs whole instead.
pub(crate) fn is_wanted() -> bool {
    io::stdin().is_terminal()
}

/// Reads, runs and shows inputs until the user leaves.
fn converse<L: Language>(language: L, host: &Host) -> Result<ExitCode> {
    let interrupt = Interrupt::install()?;
    let mut editor = editor(language).map_err(terminal_failed)?;

    // The REPL is as useful without a history, so trouble with its file is not reported.
    let history = history_file(L::NAME);
    if let Some(file) = &history {
        let _ = editor.load_history(file);
    }

    let version = env!("CARGO_PKG_VERSION");
    console::inform(&format!(
        "dicta {version}. Tab completes, Ctrl-C stops running code, Ctrl-D leaves."
    ));

    let mut inputs = 0;
    loop {
        let input = match editor.readline(&format!("{}> ", L::NAME)) {
            Ok(input) if !input.trim().is_empty() => input,
            Ok(_) | Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => return Ok(ExitCode::SUCCESS),
            Err(error) => return Err(terminal_failed(error)),
        };

        // It is saved before it runs, since it may end the process.
        let is_new = editor.add_history_entry(input.trim_end()).unwrap_or(false);
        if is_new && let Some(file) = &history {
            let _ = editor.append_history(file);
        }

        inputs += 1;
        let source = Source::new(format!("<input {inputs}>"), input);
        let host = host.clone().with_cancel(&interrupt.arm());
        let language = editor.helper_mut().expect("the helper was set").language();
        match language.run(&host, &source) {
            Ok(Reply::Nothing) => {}
            Ok(Reply::Value(text)) => {
                console::write((text + "\n").as_bytes())?;
            }
            #[cfg(feature = "tcl")]
            Ok(Reply::Exit(status)) => return Ok(status.into()),
            Err(error) => show(&error),
        }
    }
}

fn editor<L: Language>(language: L) -> rustyline::Result<Editor<Editing<L>, FileHistory>> {
    let config = Config::builder()
        .max_history_size(MAX_HISTORY_ENTRIES)?
        .completion_type(CompletionType::List)
        // Otherwise the prompt would erase output that has no line break.
        .check_cursor_position(true)
        .build();

    let mut editor = Editor::with_config(config)?;
    editor.set_helper(Some(Editing::new(language)));
    Ok(editor)
}

fn show(error: &Error) {
    if error.limit() == Some(Limit::Cancelled) {
        // Ends the line on which the terminal has shown ^C.
        console::inform("");
    }
    console::show(error);
}

/// Turns Ctrl-C into the cancelling of the input that is running.
#[derive(Clone, Default)]
struct Interrupt(Arc<Mutex<Cancel>>);

impl Interrupt {
    /// While a line is edited the terminal sends no signal, so this only ever stops running code.
    fn install() -> Result<Self> {
        let interrupt = Self::default();
        let handler = interrupt.clone();
        ctrlc::set_handler(move || handler.trigger()).map_err(terminal_failed)?;
        Ok(interrupt)
    }

    /// The handle for the next input. It is a new one, because a handle stays cancelled.
    fn arm(&self) -> Cancel {
        let cancel = Cancel::new();
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = cancel.clone();
        cancel
    }

    fn trigger(&self) {
        self.0
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .cancel();
    }
}

fn terminal_failed(error: impl std::fmt::Display) -> Error {
    Error::new(format_args!("cannot use the terminal: {error}"))
}

/// Where the history of the language `name` is kept. Its directory is made if need be.
fn history_file(name: &str) -> Option<PathBuf> {
    // By the XDG convention, a relative path in the variable is ignored.
    let state = match env::var_os("XDG_STATE_HOME").map(PathBuf::from) {
        Some(chosen) if chosen.is_absolute() => chosen,
        _ => env::home_dir()?.join(".local/state"),
    };

    let directory = state.join("dicta");
    fs::create_dir_all(&directory).ok()?;
    Some(directory.join(format!("{name}_history")))
}

/// Where the run of `is_part` characters that ends `text` starts.
#[cfg(feature = "starlark")]
fn word_start(text: &str, is_part: impl Fn(char) -> bool) -> usize {
    text.trim_end_matches(is_part).len()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_interrupt_stops_only_the_input_that_is_running() {
        let interrupt = Interrupt::default();
        let first = interrupt.arm();
        interrupt.trigger();
        let second = interrupt.arm();
        assert!(first.is_cancelled() && !second.is_cancelled());
    }
}

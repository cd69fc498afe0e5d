//! The prompt of `dicta star` and `dicta tcl`: line editing, history, completion and Ctrl-C.

mod editing;
#[cfg(feature = "starlark")]
pub(crate) mod star;
#[cfg(feature = "tcl")]
pub(crate) mod tcl;

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use std::{env, fs};

use dicta_core::{Cancel, Diagnostic, LimitError, Limits, Meter, Source};
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Editor};

use crate::console::{self, Outcome};
use editing::Editing;

const HISTORY_ENTRIES: usize = 1000;

/// A language as the prompt needs it.
trait Language {
    /// The subcommand, which also names the prompt and its history.
    const NAME: &str;

    /// Whether `input` needs another line before it can run.
    fn is_unfinished(&self, input: &str) -> bool;

    /// Where the word that ends `before` starts, and all that could stand there.
    fn candidates(&mut self, before: &str) -> (usize, Vec<String>);

    fn run(&mut self, input: &Arc<Source>, meter: Meter) -> Result<Reply, Diagnostic>;
}

enum Reply {
    Nothing,
    Value(String),
    #[cfg(feature = "tcl")]
    Exit(u8),
}

/// Whether someone is there to type. A program that is piped in runs whole instead.
pub(crate) fn is_wanted() -> bool {
    io::stdin().is_terminal()
}

/// Each input is one evaluation, with all of `limits` to itself.
fn converse<L: Language>(language: L, limits: Limits) -> Outcome {
    let cancel = Cancel::new();
    let limits = limits.with_cancel(&cancel);
    let interrupt = cancel.clone();
    // While a line is edited the terminal sends no signal, so this only ever stops running code.
    ctrlc::set_handler(move || interrupt.cancel()).map_err(terminal_failed)?;

    let config = Config::builder()
        .max_history_size(HISTORY_ENTRIES)
        .map_err(terminal_failed)?;
    // The prompt would erase output that has no line break, unless it looks where the cursor is.
    let config = config
        .completion_type(CompletionType::List)
        .check_cursor_position(true)
        .build();
    let mut editor: Editor<_, FileHistory> =
        Editor::with_config(config).map_err(terminal_failed)?;
    editor.set_helper(Some(Editing::new(language)));
    // The prompt is as useful without a history, so trouble with its file is not reported.
    let history = history_file(L::NAME).inspect(|file| drop(editor.load_history(file)));

    eprintln!(
        "dicta {}. Tab completes, Ctrl-C stops running code, Ctrl-D leaves.",
        env!("CARGO_PKG_VERSION")
    );
    let mut inputs = 0;
    loop {
        let input = match editor.readline(&format!("{}> ", L::NAME)) {
            Ok(input) if !input.trim().is_empty() => input,
            Ok(_) | Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => return Ok(ExitCode::SUCCESS),
            Err(error) => return Err(terminal_failed(error)),
        };
        if let (Ok(true), Some(file)) = (editor.add_history_entry(input.trim_end()), &history) {
            let _ = editor.append_history(file);
        }
        inputs += 1;
        cancel.reset();
        let language = editor.helper_mut().expect("the helper was set").language();
        match language.run(
            &Source::new(format!("<input {inputs}>"), input),
            Meter::new(&limits),
        ) {
            Ok(Reply::Nothing) => {}
            Ok(Reply::Value(text)) => drop(console::print((text + "\n").as_bytes())?),
            #[cfg(feature = "tcl")]
            Ok(Reply::Exit(status)) => return Ok(status.into()),
            Err(fault) => {
                if fault.limit == Some(LimitError::Cancelled) {
                    // Ends the line on which the terminal has shown ^C.
                    eprintln!();
                }
                console::report(&fault);
            }
        }
    }
}

fn terminal_failed(error: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::error(format!("cannot use the terminal: {error}"))
}

fn history_file(name: &str) -> Option<PathBuf> {
    let chosen = env::var_os("XDG_STATE_HOME")
        .map(PathBuf::from)
        .filter(|folder| folder.is_absolute());
    let folder = chosen
        .or_else(|| Some(env::home_dir()?.join(".local/state")))?
        .join("dicta");
    fs::create_dir_all(&folder).ok()?;
    Some(folder.join(format!("{name}_history")))
}

/// Where the run of `is_part` characters that ends `text` starts.
fn word_start(text: &str, is_part: impl Fn(char) -> bool) -> usize {
    text.trim_end_matches(is_part).len()
}

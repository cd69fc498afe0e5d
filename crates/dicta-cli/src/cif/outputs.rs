//! The streams and files that a simulation prints to.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufWriter, IsTerminal, Stdout, Write};

use dicta::cif::PrintTarget;
use dicta::{Error, Result};

use crate::console;

pub(super) struct Outputs {
    stdout: BufWriter<Stdout>,
    /// Whether a person waits for each line.
    is_watched: bool,
    /// Kept apart, since a reader that has left is no error.
    stdout_error: Option<io::Error>,
    files: BTreeMap<String, BufWriter<File>>,
}

impl Outputs {
    pub(super) fn new() -> Self {
        Self {
            stdout: BufWriter::new(io::stdout()),
            is_watched: io::stdout().is_terminal(),
            stdout_error: None,
            files: BTreeMap::new(),
        }
    }

    pub(super) fn print(&mut self, target: PrintTarget<'_>, line: &str) -> Result<()> {
        match target {
            PrintTarget::File(path) => {
                let file = self.file(path)?;
                writeln!(file, "{line}").map_err(|error| write_error(path, &error))
            }
            PrintTarget::Stderr => {
                // Both streams may go to one place, where the lines must keep their order.
                self.flush_stdout()?;
                console::inform(line);
                Ok(())
            }
            _ => {
                writeln!(self.stdout, "{line}").map_err(|error| self.stdout_failed(error))?;
                if self.is_watched {
                    self.flush_stdout()?;
                }
                Ok(())
            }
        }
    }

    /// The file at `path`, which is written anew when a run first uses it.
    pub(super) fn file(&mut self, path: &str) -> Result<&mut BufWriter<File>> {
        if !self.files.contains_key(path) {
            let file = File::create(path).map_err(|error| write_error(path, &error))?;
            self.files.insert(path.to_owned(), BufWriter::new(file));
        }
        Ok(self.files.get_mut(path).expect("it was just added"))
    }

    /// Writes out all that is buffered. An error in one place does not cost another its text.
    pub(super) fn flush(&mut self) -> Result<()> {
        let mut result = self.flush_stdout();
        for (path, file) in &mut self.files {
            let flushed = file.flush().map_err(|error| write_error(path, &error));
            result = result.and(flushed);
        }
        result
    }

    /// Why standard output could not be written, if it could not.
    pub(super) fn stdout_error(&self) -> Option<&io::Error> {
        self.stdout_error.as_ref()
    }

    fn flush_stdout(&mut self) -> Result<()> {
        self.stdout
            .flush()
            .map_err(|error| self.stdout_failed(error))
    }

    fn stdout_failed(&mut self, error: io::Error) -> Error {
        write_error("to standard output", self.stdout_error.insert(error))
    }
}

fn write_error(place: &str, error: &io::Error) -> Error {
    Error::new(format!("cannot write {place}: {error}"))
}

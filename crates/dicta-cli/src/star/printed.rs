//! Where the lines of `print` go.

use std::io::{self, BufWriter, IsTerminal, LineWriter, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use dicta::Host;
use dicta::unstable::HostExt;

/// A stream that a host prints to. Clones share it.
#[derive(Clone)]
pub(super) struct Printed(Arc<Mutex<Stream>>);

struct Stream {
    out: Box<dyn Write + Send>,
    /// The run reports only that it was stopped, and a closed pipe must be told from a full disk.
    failure: Option<io::Error>,
}

impl Printed {
    /// A terminal sees each line at once.
    pub(super) fn on_stdout() -> Self {
        let stdout = io::stdout();
        if stdout.is_terminal() {
            Self::new(stdout)
        } else {
            Self::new(BufWriter::new(stdout))
        }
    }

    pub(super) fn on_stderr() -> Self {
        Self::new(LineWriter::new(io::stderr()))
    }

    fn new(out: impl Write + Send + 'static) -> Self {
        Self(Arc::new(Mutex::new(Stream {
            out: Box::new(out),
            failure: None,
        })))
    }

    /// `host`, printing here. A line that cannot be written stops its run.
    pub(super) fn attach_to(&self, host: Host) -> Host {
        let printed = self.clone();
        host.on_print_bytes(move |line| printed.stream().write_line(line))
    }

    /// Writes what is still buffered, and tells whether everything was written.
    pub(super) fn finish(self) -> io::Result<()> {
        let mut stream = self.stream();
        match stream.failure.take() {
            Some(error) => Err(error),
            None => stream.out.flush(),
        }
    }

    fn stream(&self) -> MutexGuard<'_, Stream> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Stream {
    fn write_line(&mut self, line: &[u8]) -> io::Result<()> {
        let written = self
            .out
            .write_all(line)
            .and_then(|()| self.out.write_all(b"\n"));
        if let Err(error) = written {
            let kind = error.kind();
            self.failure = Some(error);
            return Err(kind.into());
        }
        Ok(())
    }
}

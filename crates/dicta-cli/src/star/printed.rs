//! Where the lines of `print` go.

use std::cell::RefCell;
use std::io::{self, BufWriter, IsTerminal, LineWriter, Write};
use std::rc::Rc;

use dicta_core::Diagnostic;
use dicta_starlark::Thread;

pub(crate) struct Printed(Rc<RefCell<Stream>>);

struct Stream {
    out: Box<dyn Write>,
    failure: Option<io::Error>,
}

impl Printed {
    /// Takes what `thread` prints. A terminal sees each line at once.
    pub(crate) fn attach(thread: &mut Thread, to_stderr: bool) -> Printed {
        let out: Box<dyn Write> = match io::stdout() {
            _ if to_stderr => Box::new(LineWriter::new(io::stderr())),
            stdout if stdout.is_terminal() => Box::new(stdout),
            stdout => Box::new(BufWriter::new(stdout)),
        };
        let stream = Rc::new(RefCell::new(Stream { out, failure: None }));
        let printed = Printed(stream.clone());
        thread.set_print(move |line| {
            let Stream { out, failure } = &mut *stream.borrow_mut();
            *failure = out
                .write_all(line)
                .and_then(|()| out.write_all(b"\n"))
                .err();
            // This only stops the program; `finish` gives the reason.
            failure
                .as_ref()
                .map_or(Ok(()), |error| Err(Diagnostic::error(error.to_string())))
        });
        printed
    }

    /// Writes what is still buffered, and tells whether everything was written.
    pub(crate) fn finish(self) -> io::Result<()> {
        let Stream { out, failure } = &mut *self.0.borrow_mut();
        failure.take().map_or_else(|| out.flush(), Err)
    }
}

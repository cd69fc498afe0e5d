//! The streams that a host has granted, and the files that a script has opened to read.

use std::cell::RefCell;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::rc::Rc;

use dicta_core::{Charge, Dict, Encoding, sniff_encoding};

use crate::exception::error;
use crate::value::TextBuilder;
use crate::{Exception, Result, budget};

/// An interrupted read counts as enough steps to check the limits: the signal may have been a
/// cancellation.
const INTERRUPTION_STEPS: usize = 1024;

pub(crate) struct Channels {
    pub stdout: Box<dyn Write>,
    pub stderr: Box<dyn Write>,
    pub readers: Dict<String, InputChannel>,
    /// Whether `stdout` is flushed after each `puts`.
    pub is_unbuffered: bool,
    /// How many files have been opened, to name the next.
    pub opened: usize,
}

impl Default for Channels {
    fn default() -> Self {
        Self {
            stdout: Box::new(io::sink()),
            stderr: Box::new(io::sink()),
            readers: Dict::from_iter([("stdin".into(), InputChannel::new(io::empty()))]),
            is_unbuffered: false,
            opened: 0,
        }
    }
}

fn write_failed(channel: &str, fault: io::Error) -> Exception {
    match fault.kind() {
        // The reader has seen enough, as `head` has.
        io::ErrorKind::BrokenPipe => Exception::exit(0),
        _ => error("POSIX EIO", format!("error writing \"{channel}\": {fault}")),
    }
}

impl Channels {
    pub(crate) fn flush(&mut self) -> Result<()> {
        self.stdout
            .flush()
            .map_err(|fault| write_failed("stdout", fault))
    }

    /// Writes to `stdout` or `stderr`, keeping the two in order.
    pub(crate) fn write(&mut self, channel: &str, text: &str, ending: &str) -> Result<()> {
        // The host may be keeping what is written.
        budget::text(text.len())?;
        let is_stderr = channel == "stderr";
        if is_stderr {
            self.flush()?;
        }
        let output = if is_stderr {
            &mut self.stderr
        } else {
            &mut self.stdout
        };

        let failed = |cause| write_failed(channel, cause);
        output.write_all(text.as_bytes()).map_err(failed)?;
        output.write_all(ending.as_bytes()).map_err(failed)?;
        if is_stderr || self.is_unbuffered {
            output.flush().map_err(failed)?;
        }
        Ok(())
    }
}

/// UTF-8 input in which CRLF and CR read as a line feed, and a stray byte as its Latin-1 character.
pub(crate) struct InputChannel {
    input: BufReader<Box<dyn Read>>,
    /// Whether a carriage return came last, so that a line feed is to be passed over.
    after_return: bool,
    has_started: bool,
    pub is_at_end: bool,
    /// The buffer, and the contents of a file.
    pub held: Charge,
}

impl InputChannel {
    pub(crate) fn new(input: impl Read + 'static) -> Self {
        let input = BufReader::new(Box::new(input) as Box<dyn Read>);
        Self {
            held: Charge::new(input.capacity()),
            input,
            after_return: false,
            has_started: false,
            is_at_end: false,
        }
    }

    /// Whether the next read may have to wait.
    pub(crate) fn is_drained(&self) -> bool {
        self.input.buffer().is_empty()
    }

    fn buffer(&mut self) -> Result<&[u8]> {
        while let Err(fault) = self.input.fill_buf() {
            if fault.kind() != io::ErrorKind::Interrupted {
                return Err(error("POSIX EIO", format!("error reading: {fault}")));
            }
            budget::steps(INTERRUPTION_STEPS)?;
        }
        Ok(self.input.buffer())
    }

    /// Passes a byte-order mark, and refuses UTF-16 instead of misreading it.
    fn start(&mut self) -> Result<()> {
        match sniff_encoding(self.buffer()?) {
            (Encoding::Utf8, mark) => self.input.consume(mark),
            // Without a mark, zero bytes are taken as data.
            (_, 0) => {}
            _ => {
                return Err(error(
                    "POSIX EILSEQ",
                    "the input is UTF-16; convert it to UTF-8",
                ));
            }
        }
        self.has_started = true;
        Ok(())
    }

    /// Reads a line, and drops its ending.
    pub(crate) fn read_line(&mut self) -> Result {
        self.read(usize::MAX, true)
    }

    /// Reads `count` characters, or as many as are left.
    pub(crate) fn read_chars(&mut self, count: usize) -> Result {
        self.read(count, false)
    }

    /// Reads up to `most` characters, or to the end of the line if `one_line`.
    fn read(&mut self, mut most: usize, one_line: bool) -> Result {
        if !self.has_started {
            self.start()?;
        }
        self.is_at_end = false;

        let mut text = TextBuilder::default();
        while most > 0 {
            // The line feed of a CRLF is passed only now, so that a read never waits to see one.
            let skips_line_feed = std::mem::take(&mut self.after_return);
            let Some(&first) = self.buffer()?.first() else {
                self.is_at_end = true;
                break;
            };

            match first {
                b'\n' if skips_line_feed => self.input.consume(1),
                b'\n' | b'\r' => {
                    self.input.consume(1);
                    self.after_return = first == b'\r';
                    if one_line {
                        break;
                    }
                    text.push("\n")?;
                    most -= 1;
                }
                _ if first.is_ascii() => most -= self.read_plain(most, &mut text)?,
                _ => {
                    self.read_wide(first, &mut text)?;
                    most -= 1;
                }
            }
        }
        Ok(text.finish())
    }

    /// Reads up to `most` characters of ASCII that are in the buffer and on this line, and gives
    /// their number.
    fn read_plain(&mut self, most: usize, text: &mut TextBuilder) -> Result<usize> {
        let is_plain = |byte: &&u8| byte.is_ascii() && !matches!(byte, b'\n' | b'\r');
        let buffer = self.input.buffer();
        let length = buffer.iter().take(most).take_while(is_plain).count();

        text.push(&String::from_utf8_lossy(&buffer[..length]))?;
        self.input.consume(length);
        Ok(length)
    }

    /// Reads the character that starts with the byte `first`, which is not ASCII.
    fn read_wide(&mut self, first: u8, text: &mut TextBuilder) -> Result<()> {
        // The first byte tells the length. The others may lie beyond the end of the buffer.
        let length = first.leading_ones() as usize;
        let mut bytes = vec![first];
        self.input.consume(1);
        while bytes.len() < length
            && let Some(&continuation @ 0x80..=0xbf) = self.buffer()?.first()
        {
            bytes.push(continuation);
            self.input.consume(1);
        }

        if let Ok(character) = str::from_utf8(&bytes) {
            return text.push(character);
        }
        for stray in bytes {
            text.push_char(char::from(stray))?;
        }
        Ok(())
    }
}

/// Output that is kept in memory, where it counts towards the memory limit.
#[derive(Clone, Default)]
pub struct Captured(Rc<RefCell<(Vec<u8>, Charge)>>);

impl Captured {
    /// What has been written since the last call.
    pub fn take(&self) -> String {
        String::from_utf8_lossy(&self.0.take().0).into_owned()
    }
}

impl Write for Captured {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let (kept, held) = &mut *self.0.borrow_mut();
        kept.extend_from_slice(bytes);
        held.grow(bytes.len());
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

//! Reads a log in batches of whole lines, as UTF-8, and as soon as they arrive.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;

use dicta_core::{Diagnostic, Encoding, sniff_encoding};

/// The longest line, in bytes. A longer one is passed over without being held.
pub(crate) const LONGEST_LINE: usize = 8 << 20;

/// Large enough that locks and system calls cost little, and small enough to stay in the cache.
const BATCH_SIZE: usize = 128 << 10;

/// A byte that is never UTF-8.
const INVALID: u8 = 0xff;

pub(crate) struct Input {
    pub name: String,
    /// Absent after the end.
    reader: Option<Box<dyn Read + Send>>,
    is_sniffed: bool,
    /// What was read beyond the last batch.
    carried: Vec<u8>,
}

pub(crate) enum Batch<'b> {
    /// One or more lines. Only the input's last can lack its line break.
    Lines(&'b [u8]),
    /// One line, longer than [`LONGEST_LINE`].
    TooLong,
}

impl Input {
    pub(crate) fn open(path: &Path) -> Result<Input, Diagnostic> {
        let (name, reader): (_, io::Result<Box<dyn Read + Send>>) = match path == Path::new("-") {
            true => ("<stdin>".to_owned(), Ok(Box::new(io::stdin()))),
            false => (
                path.display().to_string(),
                File::open(path).map(|file| Box::new(file) as _),
            ),
        };
        let reader = reader.map_err(|error| cannot_read(&name, &error))?;
        Ok(Input {
            name,
            reader: Some(reader),
            is_sniffed: false,
            carried: Vec::new(),
        })
    }

    /// The next lines, in `buffer`. It waits only until it has one.
    pub(crate) fn next<'b>(
        &mut self,
        buffer: &'b mut Vec<u8>,
    ) -> Result<Option<Batch<'b>>, Diagnostic> {
        self.fill(buffer).map_err(|error| {
            self.reader = None;
            self.carried.clear();
            cannot_read(&self.name, &error)
        })
    }

    fn fill<'b>(&mut self, buffer: &'b mut Vec<u8>) -> io::Result<Option<Batch<'b>>> {
        if !std::mem::replace(&mut self.is_sniffed, true) {
            self.reader = self.reader.take().map(as_utf8).transpose()?;
        }
        // The buffer keeps its length from batch to batch, so that it is not cleared each time.
        let mut filled = self.carried.len();
        buffer.resize(filled + BATCH_SIZE, 0);
        buffer.shrink_to(2 * buffer.len());
        buffer[..filled].copy_from_slice(&self.carried);
        self.carried.clear();
        let (mut searched, mut too_long) = (0, false);
        loop {
            let search = if too_long {
                memchr::memchr
            } else {
                memchr::memrchr
            };
            if let Some(at) = search(b'\n', &buffer[searched..filled]) {
                let end = searched + at + 1;
                self.carried.extend_from_slice(&buffer[end..filled]);
                return Ok(Some(if too_long {
                    Batch::TooLong
                } else {
                    Batch::Lines(&buffer[..end])
                }));
            }
            // One more byte may be the `\r` of a line break.
            too_long |= filled > LONGEST_LINE + 1;
            searched = if too_long { 0 } else { filled };
            buffer.resize(buffer.len().max(searched + BATCH_SIZE), 0);
            filled = searched + self.read(&mut buffer[searched..searched + BATCH_SIZE])?;
            if filled == searched {
                return Ok(if too_long {
                    Some(Batch::TooLong)
                } else {
                    (filled > 0).then(|| Batch::Lines(&buffer[..filled]))
                });
            }
        }
    }

    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self
            .reader
            .as_mut()
            .map_or(Ok(0), |reader| read_some(reader, buffer))?;
        if count == 0 {
            // A terminal would otherwise wait for the end of input once for each thread.
            self.reader = None;
        }
        Ok(count)
    }
}

fn cannot_read(name: &str, error: &io::Error) -> Diagnostic {
    Diagnostic::error(format!("cannot read {name}: {error}"))
}

fn read_some(reader: &mut dyn Read, buffer: &mut [u8]) -> io::Result<usize> {
    loop {
        match reader.read(buffer) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            outcome => return outcome,
        }
    }
}

/// Looks at the first bytes, without waiting beyond the first line, and decodes as they show.
fn as_utf8(mut reader: Box<dyn Read + Send>) -> io::Result<Box<dyn Read + Send>> {
    let (mut start, mut length) = ([0; 4], 0);
    while length < start.len() && !start[..length].contains(&b'\n') {
        match read_some(&mut reader, &mut start[length..])? {
            0 => {
                reader = Box::new(io::empty());
                break;
            }
            count => length += count,
        }
    }
    let (encoding, mark) = sniff_encoding(&start[..length]);
    let bytes = Box::new(Cursor::new(start[mark..length].to_vec()).chain(reader));
    let unit = match encoding {
        Encoding::Utf8 => return Ok(bytes),
        Encoding::Utf16Le => u16::from_le_bytes,
        Encoding::Utf16Be => u16::from_be_bytes,
    };
    Ok(Box::new(Utf16 {
        bytes,
        unit,
        undecoded: Vec::new(),
        decoded: Cursor::default(),
    }))
}

/// UTF-16 as UTF-8. What is not a character becomes [`INVALID`], and is then treated as such.
struct Utf16 {
    bytes: Box<dyn Read + Send>,
    unit: fn([u8; 2]) -> u16,
    undecoded: Vec<u8>,
    decoded: Cursor<Vec<u8>>,
}

impl Utf16 {
    /// Decodes what one read gives, and tells whether there may be more.
    fn decode_more(&mut self) -> io::Result<bool> {
        let held = self.undecoded.len();
        self.undecoded.resize(held + BATCH_SIZE, 0);
        let count = read_some(&mut self.bytes, &mut self.undecoded[held..])?;
        self.undecoded.truncate(held + count);
        let mut units = self.undecoded.as_chunks().0;
        if let Some((last, before)) = units.split_last()
            && (0xd800..0xdc00).contains(&(self.unit)(*last))
        {
            // Its other half is still to come.
            units = before;
        }
        let mut text = Vec::with_capacity(units.len());
        for character in char::decode_utf16(units.iter().copied().map(self.unit)) {
            match character {
                Ok(character) => {
                    text.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes())
                }
                Err(_) => text.push(INVALID),
            }
        }
        self.undecoded.drain(..units.len() * 2);
        if count == 0 && !std::mem::take(&mut self.undecoded).is_empty() {
            text.push(INVALID);
        }
        self.decoded = Cursor::new(text);
        Ok(count > 0)
    }
}

impl Read for Utf16 {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.decoded.position() == self.decoded.get_ref().len() as u64
            && self.decode_more()?
        {}
        self.decoded.read(buffer)
    }
}

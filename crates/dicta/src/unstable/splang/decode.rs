//! Turns a log into UTF-8 while it is read, whichever encoding its first bytes show.

use std::io::{self, Cursor, Read};
use std::ops::Range;

use dicta_core::{Encoding, sniff_encoding};

use super::input::READ_BYTES;

/// A byte that is never UTF-8.
const INVALID: u8 = 0xff;

/// The first halves of UTF-16's pairs.
const HIGH_SURROGATES: Range<u16> = 0xd800..0xdc00;

/// Enough to tell the encodings apart.
const SNIFFED_BYTES: usize = 4;

pub(super) type Bytes = Box<dyn Read + Send>;

/// Reads once, or again if a signal got in the way.
pub(super) fn read_some(reader: &mut dyn Read, buffer: &mut [u8]) -> io::Result<usize> {
    loop {
        match reader.read(buffer) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            result => return result,
        }
    }
}

/// Looks at the first bytes, without waiting beyond the first line, and decodes as they show.
pub(super) fn as_utf8(mut reader: Bytes) -> io::Result<Bytes> {
    let mut start = [0; SNIFFED_BYTES];
    let mut length = 0;
    while length < start.len() && !start[..length].contains(&b'\n') {
        let count = read_some(&mut reader, &mut start[length..])?;
        if count == 0 {
            // A terminal that is read again would wait for a second end of input.
            reader = Box::new(io::empty());
            break;
        }
        length += count;
    }

    let (encoding, mark_length) = sniff_encoding(&start[..length]);
    let bytes = Box::new(Cursor::new(start[mark_length..length].to_vec()).chain(reader));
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
    bytes: Bytes,
    unit: fn([u8; 2]) -> u16,
    /// The start of a character whose end is still to be read.
    undecoded: Vec<u8>,
    decoded: Cursor<Vec<u8>>,
}

impl Utf16 {
    /// Decodes what one read gives, and tells whether there may be more.
    fn decode_more(&mut self) -> io::Result<bool> {
        let held = self.undecoded.len();
        self.undecoded.resize(held + READ_BYTES, 0);
        let count = read_some(&mut self.bytes, &mut self.undecoded[held..])?;
        self.undecoded.truncate(held + count);

        // Half of a unit, or of a pair, waits for the next read.
        let (mut units, _) = self.undecoded.as_chunks();
        if let Some((last, before)) = units.split_last()
            && HIGH_SURROGATES.contains(&(self.unit)(*last))
        {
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
        self.undecoded.drain(..size_of_val(units));

        let is_cut_short = count == 0 && !self.undecoded.is_empty();
        if is_cut_short {
            self.undecoded.clear();
            text.push(INVALID);
        }
        self.decoded = Cursor::new(text);
        Ok(count > 0)
    }

    fn is_drained(&self) -> bool {
        self.decoded.position() == self.decoded.get_ref().len() as u64
    }
}

impl Read for Utf16 {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // One read may hold no whole character, and giving nothing would mean the end.
        while self.is_drained() {
            if !self.decode_more()? {
                break;
            }
        }
        self.decoded.read(buffer)
    }
}

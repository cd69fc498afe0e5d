//! Cuts a log into batches of whole lines, as soon as they arrive.

use std::io;

use super::decode::{Bytes, read_some};

/// A longer line is passed over without being held.
pub(super) const MAX_LINE_BYTES: usize = 8 << 20;

/// Large enough that locks and system calls cost little, and small enough to stay in the cache.
pub(super) const READ_BYTES: usize = 128 << 10;

pub(super) struct Input {
    /// Absent after the end, since a terminal that is read again would wait for a second one.
    reader: Option<Bytes>,
    /// What was read beyond the last batch.
    carried: Vec<u8>,
}

/// What a batch's buffer holds.
pub(super) enum Content {
    /// This many bytes of lines. Only the input's last line can lack its line break.
    Lines(usize),
    /// Nothing: it stands for one line that is longer than [`MAX_LINE_BYTES`].
    TooLong,
}

impl Input {
    pub(super) fn new(reader: Bytes) -> Self {
        Self {
            reader: Some(reader),
            carried: Vec::new(),
        }
    }

    /// Reads the next lines into `buffer`, unless the input has ended. It waits only for one.
    pub(super) fn next(&mut self, buffer: &mut Vec<u8>) -> io::Result<Option<Content>> {
        // The buffer keeps its length from batch to batch, so that it is not cleared each time.
        let mut filled = self.carried.len();
        buffer.resize(filled + READ_BYTES, 0);
        buffer.shrink_to(2 * buffer.len());
        buffer[..filled].copy_from_slice(&self.carried);
        self.carried.clear();

        let mut searched = 0;
        loop {
            if let Some(last_break) = memchr::memrchr(b'\n', &buffer[searched..filled]) {
                let end = searched + last_break + 1;
                self.carried.extend_from_slice(&buffer[end..filled]);
                return Ok(Some(Content::Lines(end)));
            }
            searched = filled;

            // One more byte may be the `\r` of a line break.
            if filled > MAX_LINE_BYTES + 1 {
                self.skip_rest_of_line(&mut buffer[..READ_BYTES])?;
                return Ok(Some(Content::TooLong));
            }

            buffer.resize(buffer.len().max(filled + READ_BYTES), 0);
            match self.read(&mut buffer[filled..filled + READ_BYTES])? {
                0 if filled == 0 => return Ok(None),
                0 => return Ok(Some(Content::Lines(filled))),
                count => filled += count,
            }
        }
    }

    fn skip_rest_of_line(&mut self, scratch: &mut [u8]) -> io::Result<()> {
        loop {
            let count = self.read(scratch)?;
            if count == 0 {
                return Ok(());
            }
            if let Some(line_break) = memchr::memchr(b'\n', &scratch[..count]) {
                self.carried
                    .extend_from_slice(&scratch[line_break + 1..count]);
                return Ok(());
            }
        }
    }

    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Some(reader) = &mut self.reader else {
            return Ok(0);
        };
        let count = read_some(reader, buffer)?;
        if count == 0 {
            self.reader = None;
        }
        Ok(count)
    }
}

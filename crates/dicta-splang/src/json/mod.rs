//! JSON, straight to and from values.
//!
//! The reader is our own because a general one cannot do all that events need at once: borrow
//! strings from the line, check but skip the fields that a rule does not read, and keep integers
//! of up to 256 bits exact.

mod read;
mod write;

pub(crate) use read::Reader;
pub(crate) use write::{write, write_unquoted};

/// The length of the run of bytes that a JSON string holds as they are: all but `"`, `\` and
/// control characters. It looks at eight bytes at a time.
#[inline]
fn plain_length(bytes: &[u8]) -> usize {
    const ONES: u64 = u64::from_ne_bytes([1; 8]);
    let (words, tail) = bytes.as_chunks::<8>();
    for (index, word) in words.iter().enumerate() {
        let word = u64::from_le_bytes(*word);
        // The lowest byte under `limit` gets its top bit set; bytes above that one may be wrong.
        let under = |word: u64, limit: u8| word.wrapping_sub(ONES * u64::from(limit)) & !word;
        let equal = |byte: u8| under(word ^ (ONES * u64::from(byte)), 1);
        let special = (under(word, b' ') | equal(b'"') | equal(b'\\')) & (ONES << 7);
        if special != 0 {
            return index * 8 + special.trailing_zeros() as usize / 8;
        }
    }
    words.len() * 8 + tail.iter().take_while(|byte| !matches!(byte, ..b' ' | b'"' | b'\\')).count()
}

//! JSON, straight to and from values.
//!
//! The reader is our own because a general one cannot do all that events need at once: borrow
//! strings from the line, check but skip the fields that a rule does not read, and keep integers
//! of up to 256 bits exact.

mod read;
mod write;

pub(crate) use read::Reader;
pub(crate) use write::Writer;

/// The length of the run of bytes that a JSON string holds as they are: all but `"`, `\` and
/// control characters. It looks at eight bytes at a time.
#[inline(always)]
fn plain_length(bytes: &[u8]) -> usize {
    let mut at = 0;
    while let Some(word) = bytes[at..].first_chunk() {
        if let Some(special) = first_special(*word) {
            return at + special;
        }
        at += word.len();
    }
    // The last bytes are looked at together with some that are known to be plain.
    match (
        bytes.last_chunk::<8>(),
        bytes.first_chunk::<4>().zip(bytes.last_chunk::<4>()),
    ) {
        (Some(word), _) => bytes.len() - 8 + first_special(*word).unwrap_or(8),
        (_, Some((&[a, b, c, d], &[e, f, g, h])))
            if first_special([a, b, c, d, e, f, g, h]).is_none() =>
        {
            bytes.len()
        }
        _ => bytes
            .iter()
            .take_while(|byte| !matches!(byte, ..b' ' | b'"' | b'\\'))
            .count(),
    }
}

#[inline(always)]
fn first_special(word: [u8; 8]) -> Option<usize> {
    const ONES: u64 = u64::from_ne_bytes([1; 8]);
    let word = u64::from_le_bytes(word);
    // The lowest byte under `limit` gets its top bit set; bytes above that one may be wrong.
    let under = |word: u64, limit: u8| word.wrapping_sub(ONES * u64::from(limit)) & !word;
    // Flipping bit 1 moves `"` to just above the control characters, and keeps them below it.
    let special =
        (under(word ^ (ONES * 2), b'!') | under(word ^ (ONES * u64::from(b'\\')), 1)) & (ONES << 7);
    (special != 0).then(|| special.trailing_zeros() as usize / 8)
}

//! Finding the next byte that a JSON string cannot hold as it is, eight bytes at a time.
//!
//! Most strings are a few bytes long, for which this beats setting up a vector search.

/// The length of the run of plain bytes that starts `bytes`. All are plain but `"`, `\` and the
/// control characters.
#[inline(always)]
pub fn plain_length(bytes: &[u8]) -> usize {
    let mut at = 0;
    while let Some(word) = bytes[at..].first_chunk() {
        if let Some(special) = first_special(*word) {
            return at + special;
        }
        at += word.len();
    }

    // The last word overlaps bytes that are known to be plain, which cannot change the answer.
    if let Some(word) = bytes.last_chunk::<8>() {
        return bytes.len() - word.len() + first_special(*word).unwrap_or(word.len());
    }

    // Four to seven bytes make a word from two halves that overlap.
    if let (Some(head), Some(tail)) = (bytes.first_chunk::<4>(), bytes.last_chunk::<4>()) {
        let mut word = [0; 8];
        word[..4].copy_from_slice(head);
        word[4..].copy_from_slice(tail);
        if first_special(word).is_none() {
            return bytes.len();
        }
    }
    bytes.iter().take_while(|byte| !is_special(**byte)).count()
}

#[inline(always)]
pub(super) fn is_special(byte: u8) -> bool {
    matches!(byte, ..b' ' | b'"' | b'\\')
}

#[inline(always)]
fn first_special(word: [u8; 8]) -> Option<usize> {
    let word = u64::from_le_bytes(word);

    // Flipping bit 1 moves `"` to just above the control characters, and keeps them below it.
    let quotes_and_controls = mark_below(word ^ repeated(0b10), b'!');
    let backslashes = mark_below(word ^ repeated(b'\\'), 1);

    let marks = (quotes_and_controls | backslashes) & repeated(0x80);
    (marks != 0).then(|| marks.trailing_zeros() as usize / 8)
}

/// Sets the top bit of the first byte that is below `limit`. Later bytes may be marked wrongly,
/// since the subtraction borrows from them.
#[inline(always)]
const fn mark_below(word: u64, limit: u8) -> u64 {
    word.wrapping_sub(repeated(limit)) & !word
}

#[inline(always)]
const fn repeated(byte: u8) -> u64 {
    u64::from_ne_bytes([byte; 8])
}

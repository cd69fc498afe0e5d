//! Short words, such as most keys and options, kept in the value itself.
//!
//! They need no allocation, and hash and compare as one integer.

use super::{Repr, Value};
use crate::unicode::is_blank;

/// Up to eight bytes of UTF-8, none of them zero, and then zeros.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Short(u64);

/// Up to eight bytes as a little-endian integer, in a few loads whatever their number.
#[inline]
pub(super) fn pack(bytes: &[u8]) -> Option<u64> {
    let length = bytes.len();
    if length > size_of::<u64>() {
        return None;
    }

    // The first four bytes and the last four cover them all. Where they overlap, they agree.
    if let (Some(first), Some(last)) = (bytes.first_chunk(), bytes.last_chunk()) {
        let low = u64::from(u32::from_le_bytes(*first));
        let high = u64::from(u32::from_le_bytes(*last));
        return Some(low | high << (8 * (length - size_of::<u32>())));
    }
    if length == 0 {
        return Some(0);
    }

    // Likewise the first, the middle and the last of up to three.
    let in_place = |at: usize| u64::from(bytes[at]) << (8 * at);
    Some(in_place(0) | in_place(length / 2) | in_place(length - 1))
}

impl Short {
    /// A value in itself has nowhere to cache a form. So a text that could be a number, a list of
    /// several items or an expression is not made one, unless it is a single byte.
    #[inline]
    pub(crate) fn new(bytes: &[u8]) -> Option<Self> {
        let packed = pack(bytes)?;
        let is_word = match bytes {
            [] => false,
            [only] => *only != 0,
            [first, rest @ ..] => {
                (first.is_ascii_alphabetic() || !first.is_ascii())
                    && rest.iter().all(|&byte| byte != 0 && !is_blank(byte))
            }
        };
        // In little-endian order, the integer's own bytes are the text.
        is_word.then_some(Self(packed.to_le()))
    }

    /// The same as [`pack`] gives for the text.
    #[inline]
    pub(crate) fn packed(self) -> u64 {
        u64::from_le(self.0)
    }

    #[inline]
    pub(crate) fn bytes(&self) -> &[u8] {
        // No byte of the text is zero, so the zeros at the top are all padding.
        let padding = self.packed().leading_zeros() as usize / 8;
        &bytemuck::bytes_of(&self.0)[..size_of::<u64>() - padding]
    }

    #[inline]
    pub(crate) fn as_str(&self) -> &str {
        str::from_utf8(self.bytes()).unwrap_or_default()
    }
}

impl Value {
    /// The texts of `values` in a row, if all are short words or integers and the whole is short
    /// too. Keys such as `key$i` are then made without a buffer.
    #[inline]
    pub(super) fn concatenate_short(values: &[Value]) -> Option<Value> {
        let mut joined = 0u128;
        let mut length = 0;
        for value in values {
            let (packed, added) = match &value.0 {
                Repr::Short(short) => (short.packed(), short.bytes().len()),
                Repr::Int(int) => {
                    let mut buffer = itoa::Buffer::new();
                    let digits = buffer.format(*int).as_bytes();
                    (pack(digits)?, digits.len())
                }
                _ => return None,
            };

            if length + added > size_of::<u128>() {
                return None;
            }
            joined |= u128::from(packed) << (8 * length);
            length += added;
        }

        let bytes = &joined.to_le_bytes()[..length];
        match Short::new(bytes) {
            Some(short) => Some(Value(Repr::Short(short))),
            None => str::from_utf8(bytes).ok().map(Value::from),
        }
    }
}

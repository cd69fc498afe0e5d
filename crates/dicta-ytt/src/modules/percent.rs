//! Percent-encoding (RFC 3986, section 2.1).
//!
//! The RFC lets each part of a URL hold some punctuation as it is, and leaves it open whether to
//! encode the rest. The sets here are the choices that ytt's output shows.

use std::fmt;

/// The characters that need no escape in some place: the RFC's unreserved ones, and these.
#[derive(Clone, Copy)]
pub(super) struct Unescaped(pub &'static [u8]);

impl Unescaped {
    pub(super) const PATH_SEGMENT: Self = Self(b"$&+:=@");

    pub(super) fn contains(self, byte: u8) -> bool {
        byte.is_ascii_alphanumeric() || b"-._~".contains(&byte) || self.0.contains(&byte)
    }

    /// Whether `text` has only these characters, and escapes.
    pub(super) fn covers(self, text: &str) -> bool {
        text.bytes().all(|byte| byte == b'%' || self.contains(byte))
    }

    /// `bytes` with an escape for each that is not one of these characters.
    pub(super) fn encode(self, bytes: &[u8]) -> String {
        const DIGITS: &[u8; 16] = b"0123456789ABCDEF";
        let digit = |value: u8| char::from(DIGITS[usize::from(value)]);

        let mut text = String::with_capacity(bytes.len());
        for &byte in bytes {
            if self.contains(byte) {
                text.push(char::from(byte));
            } else {
                text.extend(['%', digit(byte / 16), digit(byte % 16)]);
            }
        }
        text
    }
}

/// A `%` that two hexadecimal digits do not follow.
pub(super) struct BrokenEscape;

impl fmt::Display for BrokenEscape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a `%` must have two hexadecimal digits after it; write `%25` for the sign")
    }
}

/// The bytes that `text` stands for.
pub(super) fn decode(text: &[u8]) -> Result<Vec<u8>, BrokenEscape> {
    let mut pieces = text.split(|&byte| byte == b'%');
    let mut bytes = pieces.next().unwrap_or_default().to_vec();

    // Each later piece came after a `%`.
    for piece in pieces {
        bytes.push(escaped_byte(piece)?);
        bytes.extend_from_slice(&piece[2..]);
    }
    Ok(bytes)
}

/// The byte of the escape whose digits `after_sign` starts with.
pub(super) fn escaped_byte(after_sign: &[u8]) -> Result<u8, BrokenEscape> {
    let digit = |at: usize| char::from(*after_sign.get(at)?).to_digit(16);
    match (digit(0), digit(1)) {
        (Some(high), Some(low)) => Ok((high * 16 + low) as u8),
        _ => Err(BrokenEscape),
    }
}

/// Encodes a name or a value in a query as HTML forms do, with `+` for a space.
pub(super) fn encode_form(bytes: &[u8]) -> String {
    Unescaped(b" ").encode(bytes).replace(' ', "+")
}

/// The reverse of [`encode_form`].
pub(super) fn decode_form(text: &[u8]) -> Result<Vec<u8>, BrokenEscape> {
    let plus_as_space = |&byte: &u8| if byte == b'+' { b' ' } else { byte };
    decode(&text.iter().map(plus_as_space).collect::<Vec<_>>())
}

//! Reading text as people save it: with a byte-order mark, in UTF-16, or with CRLF line ends.

use crate::{Diagnostic, Source, Span};

/// How a file's characters are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// UTF-8, or something that has to be refused.
    Utf8,
    /// UTF-16, low byte first.
    Utf16Le,
    /// UTF-16, high byte first.
    Utf16Be,
}

/// The encoding that a file's first bytes show, and the length of its byte-order mark.
pub fn sniff_encoding(start: &[u8]) -> (Encoding, usize) {
    match start {
        [0xef, 0xbb, 0xbf, ..] => (Encoding::Utf8, 3),
        [0xff, 0xfe, ..] => (Encoding::Utf16Le, 2),
        [0xfe, 0xff, ..] => (Encoding::Utf16Be, 2),
        // Without a mark, UTF-16 shows in the zero bytes of its ASCII characters.
        [1..=0x7f, 0, 1..=0x7f, 0, ..] => (Encoding::Utf16Le, 0),
        [0, 1..=0x7f, 0, 1..=0x7f, ..] => (Encoding::Utf16Be, 0),
        _ => (Encoding::Utf8, 0),
    }
}

/// The text of the file `name`, without a byte-order mark and with `\n` for each CRLF, or for
/// each CR if that is its only line end.
///
/// A legacy code page cannot be told from another, so it is an error and not a guess.
pub fn decode(name: &str, bytes: Vec<u8>) -> Result<String, Diagnostic> {
    let text = decode_keeping_line_ends(name, bytes)?;
    Ok(match memchr::memchr(b'\r', text.as_bytes()) {
        None => text,
        Some(_) if text.contains('\n') => text.replace("\r\n", "\n"),
        Some(_) => text.replace('\r', "\n"),
    })
}

/// Like [`decode`], for text whose line ends are part of the result.
pub fn decode_keeping_line_ends(name: &str, mut bytes: Vec<u8>) -> Result<String, Diagnostic> {
    // Spans are 32 bits wide, and UTF-16 may grow by half.
    if bytes.len() > i32::MAX as usize {
        return Err(Diagnostic::error(format!("{name} is larger than 2 GiB")));
    }

    let (encoding, mark) = sniff_encoding(&bytes);
    bytes.drain(..mark);
    match encoding {
        Encoding::Utf8 => String::from_utf8(bytes).map_err(|error| not_utf8(name, &error)),
        Encoding::Utf16Le => from_utf16(name, &bytes, u16::from_le_bytes),
        Encoding::Utf16Be => from_utf16(name, &bytes, u16::from_be_bytes),
    }
}

fn not_utf8(name: &str, error: &std::string::FromUtf8Error) -> Diagnostic {
    let at = error.utf8_error().valid_up_to();

    // The text before the bad byte is kept as it is, so its offset holds in the mended copy.
    let source = Source::new(name, String::from_utf8_lossy(error.as_bytes()));
    Diagnostic::error(format!(
        "byte 0x{:02X} is not valid UTF-8",
        error.as_bytes()[at]
    ))
    .at(source.locate(Span::new(at, at + char::REPLACEMENT_CHARACTER.len_utf8())))
    .help("the file may be in a legacy code page such as Windows-1252; save it as UTF-8")
}

fn from_utf16(name: &str, bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, Diagnostic> {
    let (pairs, odd_byte) = bytes.as_chunks();
    let broken = |read: String| {
        let at = Span::at(read.len());
        Diagnostic::error("the file starts as UTF-16, but this is not a UTF-16 character")
            .at(Source::new(name, read).locate(at))
            .help("save it as UTF-8")
    };

    let mut text = String::with_capacity(pairs.len());
    for character in char::decode_utf16(pairs.iter().copied().map(unit)) {
        match character {
            Ok(character) => text.push(character),
            Err(_) => return Err(broken(text)),
        }
    }

    if odd_byte.is_empty() {
        Ok(text)
    } else {
        Err(broken(text))
    }
}

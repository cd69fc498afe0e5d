//! File names that are not UTF-8, carried through a render as text.
//!
//! Each stray byte becomes a private-use character, and turns back into that byte on the way to
//! the disk. So two such names stay apart, and an output file is named as its template is.

use std::ffi::{OsStr, OsString};
use std::path::PathBuf;

use clap::builder::{OsStringValueParser, TypedValueParser};

/// A byte's character is this plus the byte.
const FIRST_STAND_IN: u32 = 0x10_FE00;

/// Lets a flag take any path.
pub(crate) fn parser() -> impl TypedValueParser<Value = String> {
    OsStringValueParser::new().map(|path: OsString| to_text(&path))
}

pub(crate) fn to_text(name: &OsStr) -> String {
    let stand_in = |&byte: &u8| char::from_u32(FIRST_STAND_IN + u32::from(byte));

    let mut text = String::with_capacity(name.len());
    for chunk in name.as_encoded_bytes().utf8_chunks() {
        for character in chunk.valid().chars() {
            // A name that has one of those characters itself must come back as it was too.
            if byte_of(character).is_some() {
                text.extend(character.to_string().as_bytes().iter().filter_map(stand_in));
            } else {
                text.push(character);
            }
        }
        text.extend(chunk.invalid().iter().filter_map(stand_in));
    }
    text
}

pub(crate) fn to_path(text: &str) -> PathBuf {
    let mut bytes = Vec::with_capacity(text.len());
    for character in text.chars() {
        match byte_of(character) {
            Some(byte) => bytes.push(byte),
            None => bytes.extend(character.encode_utf8(&mut [0; 4]).bytes()),
        }
    }

    #[cfg(unix)]
    let name: OsString = std::os::unix::ffi::OsStringExt::from_vec(bytes);
    #[cfg(not(unix))]
    let name = String::from_utf8_lossy(&bytes).into_owned();
    name.into()
}

/// No character stands for ASCII, so none can smuggle a `/` or a `.` into a path.
fn byte_of(character: char) -> Option<u8> {
    let offset = u32::from(character).checked_sub(FIRST_STAND_IN)?;
    u8::try_from(offset).ok().filter(|byte| !byte.is_ascii())
}

#[cfg(all(test, unix))]
mod tests {
    use std::os::unix::ffi::OsStrExt;

    use super::*;

    #[test]
    fn every_name_comes_back_as_it_was() {
        let own_stand_ins = "\u{10FEE9}\u{10FE2F}".as_bytes();
        for name in [&b"a/b.yml"[..], b"caf\xe9", b"\xc3\xa9\xc3", own_stand_ins] {
            let name = OsStr::from_bytes(name);
            assert_eq!(to_path(&to_text(name)), name);
        }
        assert_eq!(to_text("café".as_ref()), "café");
    }
}

//! The string methods about letter case and classes of characters.
//!
//! Case is mapped one character to one, so `"ß".upper()` stays `"ß"`.

use crate::ops::text;
use crate::{Args, Printer, Result, Thread, Value};

/// The letters that stand for two, which have a title case between their upper and lower ones.
const DIGRAPHS: [[char; 3]; 4] = [
    ['Ǆ', 'ǅ', 'ǆ'],
    ['Ǉ', 'ǈ', 'ǉ'],
    ['Ǌ', 'ǋ', 'ǌ'],
    ['Ǳ', 'ǲ', 'ǳ'],
];

fn to_upper(c: char) -> char {
    // A letter whose capital is several letters stays as it is.
    let mut upper = c.to_uppercase();
    if upper.len() == 1 {
        upper.next().unwrap_or(c)
    } else {
        c
    }
}

fn to_lower(c: char) -> char {
    c.to_lowercase().next().unwrap_or(c)
}

fn to_title(c: char) -> char {
    DIGRAPHS
        .iter()
        .find(|forms| forms.contains(&c))
        .map_or_else(|| to_upper(c), |forms| forms[1])
}

/// The third test finds the letters in title case.
fn is_cased(c: char) -> bool {
    c.is_lowercase() || c.is_uppercase() || to_lower(c) != c
}

/// The zero of each script's run of ten decimal digits, in the Basic Multilingual Plane.
const ZEROS: [u32; 37] = [
    0x30, 0x660, 0x6f0, 0x7c0, 0x966, 0x9e6, 0xa66, 0xae6, 0xb66, 0xbe6, 0xc66, 0xce6, 0xd66,
    0xde6, 0xe50, 0xed0, 0xf20, 0x1040, 0x1090, 0x17e0, 0x1810, 0x1946, 0x19d0, 0x1a80, 0x1a90,
    0x1b50, 0x1bb0, 0x1c40, 0x1c50, 0xa620, 0xa8d0, 0xa900, 0xa9d0, 0xa9f0, 0xaa50, 0xabf0, 0xff10,
];

/// Rust's `is_numeric` also takes fractions and superscripts, which are not digits.
fn is_digit(c: char) -> bool {
    c.is_numeric()
        && ZEROS
            .iter()
            .any(|&zero| (zero..zero + 10).contains(&u32::from(c)))
}

fn is_letter(c: char) -> bool {
    c.is_alphabetic() && !c.is_numeric()
}

/// The characters of the receiver of a method that takes no arguments.
fn chars<'a>(
    thread: &Thread,
    text: &'a [u8],
    args: Args<'_>,
) -> Result<impl Iterator<Item = char> + use<'a>> {
    let () = args.positional()?;
    thread.step(text.len() / text::DECODED_BYTES_PER_STEP)?;
    Ok(text::chars(text))
}

fn map_chars(
    thread: &Thread,
    text: &[u8],
    args: Args<'_>,
    mut map: impl FnMut(char) -> char,
) -> Result<Value> {
    let mut out = Printer::new(thread);
    for c in chars(thread, text, args)? {
        out.char(map(c))?;
    }
    out.finish()
}

/// Like [`map_chars`], with a way for ASCII that decodes nothing.
#[inline(always)]
fn map_case(
    thread: &Thread,
    text: &[u8],
    args: Args<'_>,
    map_ascii: fn(&mut [u8]),
    map: fn(char) -> char,
) -> Result<Value> {
    if !text.is_ascii() {
        return map_chars(thread, text, args, map);
    }
    let () = args.positional()?;
    let mut out = Printer::new(thread);
    out.write(text)?;
    map_ascii(out.bytes_mut());
    out.finish()
}

/// `S.lower()` has every letter in lower case.
pub(crate) fn lower(thread: &mut Thread, text: &[u8], args: Args<'_>) -> Result<Value> {
    map_case(thread, text, args, <[u8]>::make_ascii_lowercase, to_lower)
}

/// `S.upper()` has every letter in upper case.
pub(crate) fn upper(thread: &mut Thread, text: &[u8], args: Args<'_>) -> Result<Value> {
    map_case(thread, text, args, <[u8]>::make_ascii_uppercase, to_upper)
}

/// `S.capitalize()` has its first character in title case, and the rest in lower case.
pub(crate) fn capitalize(thread: &mut Thread, text: &[u8], args: Args<'_>) -> Result<Value> {
    let mut is_first = true;
    map_chars(thread, text, args, |c| {
        let mapped = if is_first { to_title(c) } else { to_lower(c) };
        is_first = false;
        mapped
    })
}

/// `S.title()` has the first letter of each word in title case, and the rest in lower case.
pub(crate) fn title(thread: &mut Thread, text: &[u8], args: Args<'_>) -> Result<Value> {
    let mut in_word = false;
    map_chars(thread, text, args, |c| {
        let mapped = if in_word { to_lower(c) } else { to_title(c) };
        in_word = is_cased(c);
        mapped
    })
}

fn consists_of(
    thread: &Thread,
    text: &[u8],
    args: Args<'_>,
    class: fn(char) -> bool,
) -> Result<Value> {
    Ok((chars(thread, text, args)?.all(class) && !text.is_empty()).into())
}

/// `S.isalnum()` tells whether `S` is one or more letters and digits.
pub(crate) fn isalnum(thread: &mut Thread, text: &[u8], args: Args<'_>) -> Result<Value> {
    consists_of(thread, text, args, |c| is_letter(c) || is_digit(c))
}

/// `S.isalpha()` tells whether `S` is one or more letters.
pub(crate) fn isalpha(thread: &mut Thread, text: &[u8], args: Args<'_>) -> Result<Value> {
    consists_of(thread, text, args, is_letter)
}

/// `S.isdigit()` tells whether `S` is one or more digits.
pub(crate) fn isdigit(thread: &mut Thread, text: &[u8], args: Args<'_>) -> Result<Value> {
    consists_of(thread, text, args, is_digit)
}

/// `S.isspace()` tells whether `S` is one or more white-space characters.
pub(crate) fn isspace(thread: &mut Thread, text: &[u8], args: Args<'_>) -> Result<Value> {
    consists_of(thread, text, args, char::is_whitespace)
}

/// Whether there is a cased letter, and `map` changes no character.
fn is_in_case(
    thread: &Thread,
    text: &[u8],
    args: Args<'_>,
    map: fn(char) -> char,
) -> Result<Value> {
    let is_unchanged = chars(thread, text, args)?.all(|c| map(c) == c);
    Ok(Value::bool(is_unchanged && text::chars(text).any(is_cased)))
}

/// `S.islower()` tells whether `S` has cased letters, all in lower case.
pub(crate) fn islower(thread: &mut Thread, text: &[u8], args: Args<'_>) -> Result<Value> {
    is_in_case(thread, text, args, to_lower)
}

/// `S.isupper()` tells whether `S` has cased letters, all in upper case.
pub(crate) fn isupper(thread: &mut Thread, text: &[u8], args: Args<'_>) -> Result<Value> {
    is_in_case(thread, text, args, to_upper)
}

/// `S.istitle()` tells whether `S` has cased letters, and is as `S.title()` would make it.
pub(crate) fn istitle(thread: &mut Thread, text: &[u8], args: Args<'_>) -> Result<Value> {
    let mut in_word = false;
    let mut has_cased = false;
    for c in chars(thread, text, args)? {
        // A lower-case letter such as `ß` may have no title case to map to.
        let fits = if in_word {
            to_lower(c) == c
        } else {
            to_title(c) == c && !c.is_lowercase()
        };
        if !fits {
            return Ok(false.into());
        }
        in_word = is_cased(c);
        has_cased |= in_word;
    }
    Ok(has_cased.into())
}

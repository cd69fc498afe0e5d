//! Backslash sequences and braces, which scripts and lists share.

/// The character that the backslash sequence at the start of `text` stands for, and its length.
pub(crate) fn unescape(text: &str) -> (char, usize) {
    let Some(letter) = text[1..].chars().next() else {
        return ('\\', 1);
    };

    // Without any digits, `\x` and its kin stand for their letter.
    let coded = |start: usize, radix, max_digits, max_code| {
        let (code, digits) = read_code(&text[start..], radix, max_digits, max_code);
        if digits == 0 {
            return (letter, 2);
        }
        let character = char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER);
        (character, start + digits)
    };

    match letter {
        'a' => ('\x07', 2),
        'b' => ('\x08', 2),
        'f' => ('\x0c', 2),
        'n' => ('\n', 2),
        'r' => ('\r', 2),
        't' => ('\t', 2),
        'v' => ('\x0b', 2),
        '\n' => {
            // A continued line takes the next one's indentation with it.
            let after = text[2..].trim_start_matches([' ', '\t']);
            (' ', text.len() - after.len())
        }
        '0'..='7' => coded(1, 8, 3, 0xff),
        'x' => coded(2, 16, 2, 0xff),
        'u' => surrogate_pair(text).unwrap_or_else(|| coded(2, 16, 4, 0xffff)),
        'U' => coded(2, 16, 8, char::MAX as u32),
        _ => (letter, 1 + letter.len_utf8()),
    }
}

/// Reads up to `max_digits` digits, as long as their value is at most `max_code`. Gives that value
/// and the number of digits.
fn read_code(text: &str, radix: u32, max_digits: usize, max_code: u32) -> (u32, usize) {
    let mut code = 0;
    let mut count = 0;
    for character in text.chars().take(max_digits) {
        match character.to_digit(radix) {
            Some(digit) if code * radix + digit <= max_code => code = code * radix + digit,
            _ => break,
        }
        count += 1;
    }
    (code, count)
}

/// `\ud83d\ude00` is one character, as it is in JSON.
fn surrogate_pair(text: &str) -> Option<(char, usize)> {
    const LENGTH: usize = "\\ud83d".len();
    let unit = |escape: &str| match read_code(escape.strip_prefix("\\u")?, 16, 4, 0xffff) {
        (code, 4) => Some(code as u16),
        _ => None,
    };

    let high = unit(text).filter(|high| (0xd800..0xdc00).contains(high))?;
    let low = unit(&text[LENGTH..])?;
    let character = char::decode_utf16([high, low]).next()?.ok()?;
    Some((character, 2 * LENGTH))
}

/// The offset of the brace that closes the one at `open`.
pub(crate) fn closing_brace(text: &str, open: usize) -> Option<usize> {
    let bytes = text.as_bytes();
    let mut at = open + 1;
    let mut depth = 0usize;
    loop {
        at += memchr::memchr3(b'{', b'}', b'\\', bytes.get(at..)?)?;
        match bytes[at] {
            // An escaped brace does not count.
            b'\\' => at += 1,
            b'{' => depth += 1,
            _ if depth == 0 => return Some(at),
            _ => depth -= 1,
        }
        at += 1;
    }
}

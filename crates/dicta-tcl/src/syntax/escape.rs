//! Backslash sequences and braces, which scripts and lists share.

/// The character that the backslash sequence at the start of `text` stands for, and its length.
pub(crate) fn unescape(text: &str) -> (char, usize) {
    let Some(letter) = text[1..].chars().next() else {
        return ('\\', 1);
    };
    let coded = |skip: usize, radix, digits, largest| match read_code(
        &text[skip..],
        radix,
        digits,
        largest,
    ) {
        (_, 0) => (letter, 2),
        (code, length) => (
            char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER),
            skip + length,
        ),
    };
    match letter {
        'a' => ('\x07', 2),
        'b' => ('\x08', 2),
        'f' => ('\x0c', 2),
        'n' => ('\n', 2),
        'r' => ('\r', 2),
        't' => ('\t', 2),
        'v' => ('\x0b', 2),
        '\n' => (
            ' ',
            text.len() - text[2..].trim_start_matches([' ', '\t']).len(),
        ),
        '0'..='7' => coded(1, 8, 3, 0xff),
        'x' => coded(2, 16, 2, 0xff),
        'u' => surrogate_pair(text).unwrap_or_else(|| coded(2, 16, 4, 0xffff)),
        'U' => coded(2, 16, 8, char::MAX as u32),
        _ => (letter, 1 + letter.len_utf8()),
    }
}

/// Reads up to `most` digits, as long as their value is at most `largest`.
fn read_code(text: &str, radix: u32, most: usize, largest: u32) -> (u32, usize) {
    let digits = text
        .chars()
        .take(most)
        .map_while(|character| character.to_digit(radix));
    let codes = digits.scan(0, |code, digit| {
        *code = *code * radix + digit;
        (*code <= largest).then_some(*code)
    });
    codes.zip(1..).last().unwrap_or((0, 0))
}

/// `\ud83d\ude00` is one character, as it is in JSON.
fn surrogate_pair(text: &str) -> Option<(char, usize)> {
    let (high @ 0xd800..=0xdbff, 4) = read_code(&text[2..], 16, 4, 0xffff) else {
        return None;
    };
    let (low @ 0xdc00..=0xdfff, 4) = read_code(text[6..].strip_prefix("\\u")?, 16, 4, 0xffff)
    else {
        return None;
    };
    Some((
        char::from_u32(0x10000 + ((high - 0xd800) << 10) + (low - 0xdc00))?,
        12,
    ))
}

/// The offset of the brace that closes the one at `open`.
pub(crate) fn closing_brace(text: &str, open: usize) -> Option<usize> {
    let bytes = text.as_bytes();
    let (mut at, mut depth) = (open + 1, 0usize);
    loop {
        at += memchr::memchr3(b'{', b'}', b'\\', bytes.get(at..)?)?;
        match bytes[at] {
            b'\\' => at += 1,
            b'{' => depth += 1,
            _ if depth == 0 => return Some(at),
            _ => depth -= 1,
        }
        at += 1;
    }
}

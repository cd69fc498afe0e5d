//! Dates and base-60 numbers. ytt reads both as text, but quotes them for other readers' sake.

use std::ops::RangeInclusive;

/// Whether `text` is `2001-2-3`, `2001-2-3 4:5:6.7`, or the same with `T` and a time zone.
pub(super) fn is_timestamp(text: &str) -> bool {
    timestamp(&mut Fields(text.as_bytes())).is_some()
}

fn timestamp(fields: &mut Fields<'_>) -> Option<()> {
    let year = fields.number(4..=4, 0..=9999)?;
    let month = fields.one_of(b"-")?.number(1..=2, 1..=12)?;
    fields
        .one_of(b"-")?
        .number(1..=2, 1..=days_in(month, year))?;
    if fields.0.is_empty() {
        return Some(());
    }
    let zoned = fields.one_of(b"Tt").is_some();
    if !zoned {
        fields.one_of(b" ")?;
        while fields.one_of(b" ").is_some() {}
    }
    fields.number(1..=2, 0..=23)?;
    fields.one_of(b":")?.number(1..=2, 0..=59)?;
    fields.one_of(b":")?.number(1..=2, 0..=59)?;
    if fields.one_of(b".,").is_some() {
        fields.number(1..=1, 0..=9)?;
        while fields.number(1..=1, 0..=9).is_some() {}
    }
    if zoned && fields.one_of(b"Z").is_none() {
        fields.one_of(b"+-")?.number(2..=2, 0..=24)?;
        fields.one_of(b":")?.number(2..=2, 0..=60)?;
    }
    fields.0.is_empty().then_some(())
}

fn days_in(month: u32, year: u32) -> u32 {
    match month {
        2 if year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400)) => {
            29
        }
        2 => 28,
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    }
}

/// The part of a date that is still to be read.
struct Fields<'a>(&'a [u8]);

impl Fields<'_> {
    fn one_of(&mut self, separators: &[u8]) -> Option<&mut Self> {
        let (first, rest) = self.0.split_first()?;
        separators.contains(first).then(|| {
            self.0 = rest;
            self
        })
    }

    fn number(&mut self, width: RangeInclusive<usize>, range: RangeInclusive<u32>) -> Option<u32> {
        let count = self
            .0
            .iter()
            .take(*width.end())
            .take_while(|byte| byte.is_ascii_digit())
            .count();
        let (digits, rest) = self.0.split_at(count);
        let value = digits
            .iter()
            .fold(0, |value, digit| value * 10 + u32::from(digit - b'0'));
        self.0 = rest;
        (width.contains(&count) && range.contains(&value)).then_some(value)
    }
}

/// Whether `text` is a number such as `1:30` or `-2:03:04.5`.
pub(super) fn is_base_60(text: &str) -> bool {
    let text = text.strip_prefix(['+', '-']).unwrap_or(text);
    let Some((first, rest)) = text.split_once(':') else {
        return false;
    };
    let (places, fraction) = rest.split_once('.').unwrap_or((rest, ""));
    let all_digits = |part: &str| {
        part.bytes()
            .all(|byte| byte.is_ascii_digit() || byte == b'_')
    };
    first.starts_with(|c: char| c.is_ascii_digit())
        && all_digits(first)
        && all_digits(fraction)
        && places
            .split(':')
            .all(|place| matches!(place.as_bytes(), [b'0'..=b'9'] | [b'0'..=b'5', b'0'..=b'9']))
}

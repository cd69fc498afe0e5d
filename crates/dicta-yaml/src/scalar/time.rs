//! Dates and base-60 numbers. ytt reads both as text, but quotes them for other readers' sake.

use std::ops::RangeInclusive;

/// Whether `text` is `2001-2-3`, `2001-2-3 4:5:6.7`, or the same with `T` and a time zone.
pub(super) fn is_timestamp(text: &str) -> bool {
    let mut fields = Fields {
        rest: text.as_bytes(),
    };
    fields.timestamp().is_some() && fields.rest.is_empty()
}

/// The part of a timestamp that is still to be read. A method gives `None` if it finds no match.
struct Fields<'a> {
    rest: &'a [u8],
}

impl Fields<'_> {
    fn timestamp(&mut self) -> Option<()> {
        self.date()?;
        if self.rest.is_empty() {
            return Some(());
        }

        // A zone is required after `T`, and not allowed after a space.
        if self.take(b"Tt") {
            self.time_of_day()?;
            return self.zone();
        }
        self.expect(b" ")?;
        while self.take(b" ") {}
        self.time_of_day()
    }

    fn date(&mut self) -> Option<()> {
        let year = self.number(4..=4, 0..=9999)?;
        self.expect(b"-")?;
        let month = self.number(1..=2, 1..=12)?;
        self.expect(b"-")?;
        self.number(1..=2, 1..=days_in(month, year))?;
        Some(())
    }

    fn time_of_day(&mut self) -> Option<()> {
        const DIGITS: &[u8] = b"0123456789";

        self.number(1..=2, 0..=23)?;
        self.expect(b":")?;
        self.number(1..=2, 0..=59)?;
        self.expect(b":")?;
        self.number(1..=2, 0..=59)?;

        if self.take(b".,") {
            self.expect(DIGITS)?;
            while self.take(DIGITS) {}
        }
        Some(())
    }

    fn zone(&mut self) -> Option<()> {
        if self.take(b"Z") {
            return Some(());
        }

        // ytt allows one more hour and one more minute than a clock has.
        self.expect(b"+-")?;
        self.number(2..=2, 0..=24)?;
        self.expect(b":")?;
        self.number(2..=2, 0..=60)?;
        Some(())
    }

    /// Passes the next byte if it is one of `wanted`, and tells whether it was.
    fn take(&mut self, wanted: &[u8]) -> bool {
        match self.rest.split_first() {
            Some((first, rest)) if wanted.contains(first) => {
                self.rest = rest;
                true
            }
            _ => false,
        }
    }

    fn expect(&mut self, wanted: &[u8]) -> Option<()> {
        self.take(wanted).then_some(())
    }

    /// Reads a number in `range` whose count of digits is in `width`.
    fn number(&mut self, width: RangeInclusive<usize>, range: RangeInclusive<u32>) -> Option<u32> {
        let mut value = 0;
        let mut count = 0;
        for digit in self.rest.iter().take(*width.end()) {
            if !digit.is_ascii_digit() {
                break;
            }
            value = value * 10 + u32::from(digit - b'0');
            count += 1;
        }

        self.rest = &self.rest[count..];
        (width.contains(&count) && range.contains(&value)).then_some(value)
    }
}

fn days_in(month: u32, year: u32) -> u32 {
    let is_leap = year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400));
    match month {
        2 if is_leap => 29,
        2 => 28,
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    }
}

/// Whether `text` is a number such as `1:30` or `-2:03:04.5`.
pub(super) fn is_base_60(text: &str) -> bool {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let Some((first, rest)) = unsigned.split_once(':') else {
        return false;
    };
    let (places, fraction) = rest.split_once('.').unwrap_or((rest, ""));

    first.starts_with(|c: char| c.is_ascii_digit())
        && is_digits(first)
        && is_digits(fraction)
        && places.split(':').all(is_below_60)
}

fn is_digits(text: &str) -> bool {
    let is_digit = |byte: u8| byte.is_ascii_digit() || byte == b'_';
    text.bytes().all(is_digit)
}

fn is_below_60(place: &str) -> bool {
    match place.as_bytes() {
        [only] => only.is_ascii_digit(),
        [tens, ones] => (b'0'..=b'5').contains(tens) && ones.is_ascii_digit(),
        _ => false,
    }
}

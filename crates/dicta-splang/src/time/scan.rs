//! Reads dates, times and their parts from the start of a text.
//!
//! Each function moves `text` past what it has read. After a failure `text` is unspecified.

use jiff::tz::Offset;

use super::{BEYOND_MICROS, DateTime, LocalTime, MICRO_PLACES, MICROS, micros_per_unit};

pub(super) const MONTHS: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];

pub(super) const WEEKDAYS: [&str; 7] = [
    "Sunday",
    "Monday",
    "Tuesday",
    "Wednesday",
    "Thursday",
    "Friday",
    "Saturday",
];

/// Applies `read`, which must use up `text`.
pub(crate) fn whole<T>(mut text: &str, read: impl FnOnce(&mut &str) -> Option<T>) -> Option<T> {
    let value = read(&mut text)?;
    text.is_empty().then_some(value)
}

/// Takes one ASCII character of `marks`.
#[inline]
fn mark(text: &mut &str, marks: &[u8]) -> Option<u8> {
    let first = text.bytes().next().filter(|first| marks.contains(first))?;
    *text = &text[1..];
    Some(first)
}

fn starts_with_digit(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_digit())
}

/// A number of `min` to `max` digits; `max` is at most 18.
#[inline]
pub(crate) fn number(text: &mut &str, min: usize, max: usize) -> Option<i64> {
    let mut number = 0;
    let mut count = 0;
    for digit in text.bytes().take(max).take_while(u8::is_ascii_digit) {
        number = number * 10 + i64::from(digit - b'0');
        count += 1;
    }
    *text = &text[count..];
    (count >= min).then_some(number)
}

/// The digits after a decimal point, at most `max` of them, as a count of `10^-places`.
pub(crate) fn decimals(text: &mut &str, places: usize, max: usize) -> Option<i64> {
    let digits = text.bytes().take(max).take_while(u8::is_ascii_digit);
    let (mut digits, rest) = text.split_at(digits.count());
    *text = rest;

    // Digits beyond `places` are cut, not rounded, and missing ones are zeros.
    let kept = digits.len().min(places);
    let number = number(&mut digits, 1, kept)?;
    Some(number * 10i64.pow((places - kept) as u32))
}

/// `.5` or `,5`, as for [`decimals`].
pub(crate) fn fraction(text: &mut &str, places: usize, max: usize) -> Option<i64> {
    mark(text, b".,")?;
    decimals(text, places, max)
}

/// Applies `read`, and leaves `text` alone if it fails.
fn optional<T>(text: &mut &str, read: impl FnOnce(&mut &str) -> Option<T>) -> Option<T> {
    let mut rest = *text;
    let value = read(&mut rest)?;
    *text = rest;
    Some(value)
}

fn microseconds(text: &mut &str) -> i64 {
    optional(text, |text| fraction(text, MICRO_PLACES, usize::MAX)).unwrap_or(0)
}

/// The position in `names` of the name, or of its first three letters, in any case.
pub(super) fn name(text: &mut &str, names: &[&str], short: bool) -> Option<i64> {
    for (index, name) in names.iter().enumerate() {
        let name = if short { &name[..3] } else { name };
        if let Some((head, rest)) = text.split_at_checked(name.len())
            && head.eq_ignore_ascii_case(name)
        {
            *text = rest;
            return Some(index as i64);
        }
    }
    None
}

pub(crate) fn month_name(text: &mut &str, short: bool) -> Option<i64> {
    Some(name(text, &MONTHS, short)? + 1)
}

/// Whether `AM` or `PM` is the afternoon.
pub(crate) fn period(text: &mut &str) -> Option<bool> {
    Some(name(text, &["AM", "PM"], false)? == 1)
}

/// `Z`, `+02`, `+0200` or `+02:00`.
pub(crate) fn offset(text: &mut &str) -> Option<Offset> {
    // ISO 8601 prefers a true minus sign to the hyphen.
    let sign = match text.strip_prefix('\u{2212}') {
        Some(rest) => {
            *text = rest;
            -1
        }
        None => match mark(text, b"Zz+-")? {
            b'+' => 1,
            b'-' => -1,
            _ => return Some(Offset::UTC),
        },
    };

    let hours = number(text, 2, 2)?;
    let minutes = optional(text, |text| {
        // The colon may be left out.
        mark(text, b":");
        number(text, 2, 2)
    });
    let minutes = minutes.unwrap_or(0);
    if hours >= 24 || minutes >= 60 {
        return None;
    }

    let seconds = sign * (hours * 60 + minutes) * 60;
    Offset::from_seconds(seconds as i32).ok()
}

/// Two digits, after `separator` if there is one.
#[inline]
fn pair(text: &mut &str, separator: Option<u8>) -> Option<i64> {
    if let Some(separator) = separator {
        mark(text, &[separator])?;
    }
    number(text, 2, 2)
}

/// `2021-06-29T16:51:43.5+02:00`, with a space allowed for the `T`.
pub(crate) fn rfc3339(text: &mut &str) -> Option<DateTime> {
    let year = number(text, 4, 4)?;
    let month = pair(text, Some(b'-'))?;
    let day = pair(text, Some(b'-'))?;
    mark(text, b"Tt ")?;

    let time = LocalTime {
        year,
        month,
        day,
        hour: pair(text, None)?,
        minute: pair(text, Some(b':'))?,
        second: pair(text, Some(b':'))?,
        microsecond: microseconds(text),
    };
    time.at(offset(text)?)
}

/// A calendar date, basic or extended. The time, its seconds and its offset are optional.
pub(crate) fn iso8601(text: &mut &str) -> Option<DateTime> {
    let year = number(text, 4, 4)?;
    let dash = text.starts_with('-').then_some(b'-');
    let date = LocalTime {
        year,
        month: pair(text, dash)?,
        day: pair(text, dash)?,
        ..LocalTime::default()
    };

    if let Some(time) = optional(text, |text| iso_time(text, date)) {
        return time.at(optional(text, offset).unwrap_or(Offset::UTC));
    }

    // A time that is broken must not pass for a date with some text after it.
    if starts_with_digit(text.strip_prefix('T').unwrap_or(text)) {
        return None;
    }
    date.at(Offset::UTC)
}

/// The time of day that follows `date`, from its `T` or space.
fn iso_time(text: &mut &str, date: LocalTime) -> Option<LocalTime> {
    let is_spaced = mark(text, b"Tt ")? == b' ';
    let mut time = date;
    time.hour = pair(text, None)?;

    // After a space, digits without a colon are more likely the next field than a time.
    let colon = (is_spaced || text.starts_with(':')).then_some(b':');
    time.minute = pair(text, colon)?;
    if let Some(second) = optional(text, |text| pair(text, colon)) {
        time.second = second;
        time.microsecond = microseconds(text);
    }
    Some(time)
}

/// `Oct  3 20:33:02`, in UTC and in the year that `now` suggests.
pub(crate) fn rfc3164(text: &mut &str, now: DateTime) -> Option<DateTime> {
    let month = month_name(text, true)?;
    mark(text, b" ")?;
    // A second space pads a day of one digit.
    mark(text, b" ");

    let time = LocalTime {
        day: number(text, 1, 2)?,
        hour: pair(text, Some(b' '))?,
        minute: pair(text, Some(b':'))?,
        second: pair(text, Some(b':'))?,
        microsecond: 0,
        month,
        year: now.smart_year(month),
    };
    time.at(Offset::UTC)
}

/// Unix time in seconds, milliseconds, microseconds or nanoseconds, told apart by size.
pub(crate) fn epoch(text: &mut &str) -> Option<DateTime> {
    let length = text.bytes().take_while(u8::is_ascii_digit).count();
    let count: i64 = text[..length].parse().ok()?;
    *text = &text[length..];

    let is_nanoseconds = count >= BEYOND_MICROS;
    if is_nanoseconds {
        return DateTime::from_micros(count / 1000);
    }

    let unit = micros_per_unit(count);
    // Only a point: after a comma comes the next column.
    let millionths = if text.starts_with('.') {
        microseconds(text)
    } else {
        0
    };
    DateTime::from_micros(count * unit + millionths * unit / MICROS)
}

//! The `datetime` type: an instant in UTC to the microsecond, and its calendar fields.

mod format;
pub(crate) mod scan;

use std::fmt;

use dicta_core::Clock;
use jiff::tz::{Offset, TimeZone};
use jiff::{SignedDuration, Timestamp, civil};

use crate::fault::{Fault, Result};

pub(crate) use format::{format, parse};

/// The microseconds in a second.
pub(crate) const MICROS: i64 = 1_000_000;
/// The decimal places of a second that make a count of microseconds, and of nanoseconds.
pub(crate) const MICRO_PLACES: usize = 6;
pub(crate) const NANO_PLACES: usize = 9;

/// A number from here on is too large to be Unix time in microseconds.
const BEYOND_MICROS: i64 = 100_000_000_000_000_000;
const YEARS: std::ops::RangeInclusive<i64> = -8190..=8191;

/// Where one field stands in the manual's packed form of a time.
#[derive(Clone, Copy)]
struct BitField {
    shift: u32,
    bits: u32,
}

impl BitField {
    const YEAR: Self = Self::new(46, 14);
    const MONTH: Self = Self::new(42, 4);
    const DAY: Self = Self::new(37, 5);
    const HOUR: Self = Self::new(32, 5);
    const MINUTE: Self = Self::new(26, 6);
    const SECOND: Self = Self::new(20, 6);
    const MICROSECOND: Self = Self::new(0, 20);

    const fn new(shift: u32, bits: u32) -> Self {
        Self { shift, bits }
    }

    fn mask(self) -> i64 {
        (1 << self.bits) - 1
    }

    fn put(self, field: impl Into<i64>) -> i64 {
        (field.into() & self.mask()) << self.shift
    }

    fn get(self, packed: i64) -> i64 {
        (packed >> self.shift) & self.mask()
    }
}

/// Microseconds since 1970, within the years that the manual allows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct DateTime(i64);

impl DateTime {
    /// The first second of the year -8190, and of the year 8192.
    const SECONDS: std::ops::Range<i64> = -320_618_649_600..196_347_369_600;

    pub(crate) fn from_micros(micros: i64) -> Option<DateTime> {
        Self::SECONDS
            .contains(&micros.div_euclid(MICROS))
            .then_some(DateTime(micros))
    }

    pub(crate) fn from_timestamp(time: Timestamp) -> Option<DateTime> {
        Self::from_micros(time.as_microsecond())
    }

    /// Reads a number as Unix time in seconds, milliseconds or microseconds, or as the manual's
    /// packed form, by its size.
    pub(crate) fn from_number(number: i64) -> Option<DateTime> {
        if number >= BEYOND_MICROS {
            return Self::unpack(number);
        }
        Self::from_micros(number.checked_mul(micros_per_unit(number))?)
    }

    /// Like [`DateTime::from_number`], for Unix time with a fraction.
    pub(crate) fn from_float(number: f64) -> Option<DateTime> {
        Self::from_float_micros(number * micros_per_unit(number as i64) as f64)
    }

    pub(crate) fn from_float_micros(micros: f64) -> Option<DateTime> {
        // A cast would make zero of NaN.
        if !micros.is_finite() {
            return None;
        }
        Self::from_micros(micros.round() as i64)
    }

    pub(crate) fn unix_seconds(self) -> f64 {
        self.0 as f64 / MICROS as f64
    }

    /// The manual's packed form, in which each field of the time in UTC has its own bits.
    pub(crate) fn pack(self) -> i64 {
        let time = self.utc();
        BitField::YEAR.put(time.year())
            | BitField::MONTH.put(time.month())
            | BitField::DAY.put(time.day())
            | BitField::HOUR.put(time.hour())
            | BitField::MINUTE.put(time.minute())
            | BitField::SECOND.put(time.second())
            | BitField::MICROSECOND.put(self.0.rem_euclid(MICROS))
    }

    fn unpack(packed: i64) -> Option<DateTime> {
        // The year is the highest field, and is in two's complement.
        let BitField { shift, bits } = BitField::YEAR;
        let year = match packed >> shift {
            year if year >> bits != 0 => return None,
            year if year > *YEARS.end() => year - (1 << bits),
            year => year,
        };

        let time = LocalTime {
            year,
            month: BitField::MONTH.get(packed),
            day: BitField::DAY.get(packed),
            hour: BitField::HOUR.get(packed),
            minute: BitField::MINUTE.get(packed),
            second: BitField::SECOND.get(packed),
            microsecond: BitField::MICROSECOND.get(packed),
        };
        time.at(Offset::UTC)
    }

    pub(crate) fn timestamp(self) -> Timestamp {
        Timestamp::from_microsecond(self.0).expect("jiff's years include a datetime's")
    }

    pub(crate) fn utc(self) -> civil::DateTime {
        Offset::UTC.to_datetime(self.timestamp())
    }

    /// The year of a date that has none: this one, or the last if the month is more than one ahead.
    pub(crate) fn smart_year(self, month: i64) -> i64 {
        let now = self.utc();
        let this_year = i64::from(now.year());
        let next_month = i64::from(now.month()) + 1;
        if month > next_month {
            this_year - 1
        } else {
            this_year
        }
    }

    /// Appends RFC 3339 with six decimals. Written by hand because most log lines have one.
    pub(crate) fn write(self, out: &mut Vec<u8>) {
        let time = self.utc();
        let mut text = *b"0000-00-00T00:00:00.000000Z";
        let mut put = |place: std::ops::Range<usize>, mut number: u32| {
            for digit in text[place].iter_mut().rev() {
                *digit = b'0' + (number % 10) as u8;
                number /= 10;
            }
        };

        put(0..4, time.year().unsigned_abs().into());
        put(5..7, time.month() as u32);
        put(8..10, time.day() as u32);
        put(11..13, time.hour() as u32);
        put(14..16, time.minute() as u32);
        put(17..19, time.second() as u32);
        put(20..26, self.0.rem_euclid(MICROS) as u32);

        if time.year() < 0 {
            out.push(b'-');
        }
        out.extend_from_slice(&text);
    }
}

impl fmt::Display for DateTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = Vec::new();
        self.write(&mut text);
        f.write_str(&String::from_utf8_lossy(&text))
    }
}

/// Unix time since 1973 has at least 12 digits in milliseconds, and 15 in microseconds.
fn micros_per_unit(number: i64) -> i64 {
    match number.unsigned_abs() {
        ..100_000_000_000 => MICROS,
        100_000_000_000..100_000_000_000_000 => 1000,
        _ => 1,
    }
}

/// A local date and time, not yet checked.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct LocalTime {
    pub(crate) year: i64,
    pub(crate) month: i64,
    pub(crate) day: i64,
    pub(crate) hour: i64,
    pub(crate) minute: i64,
    pub(crate) second: i64,
    pub(crate) microsecond: i64,
}

impl LocalTime {
    /// The date and the microseconds since its midnight. The manual allows hour 24, second 60 and
    /// microsecond 1000000, which carry over.
    fn checked(&self) -> Option<(civil::Date, i64)> {
        let is_in_range = YEARS.contains(&self.year)
            && (0..=24).contains(&self.hour)
            && (0..=59).contains(&self.minute)
            && (0..=60).contains(&self.second)
            && (0..=MICROS).contains(&self.microsecond);
        if !is_in_range {
            return None;
        }

        let month = self.month.try_into().ok()?;
        let day = self.day.try_into().ok()?;
        let date = civil::Date::new(self.year as i16, month, day).ok()?;

        let seconds = (self.hour * 60 + self.minute) * 60 + self.second;
        Some((date, seconds * MICROS + self.microsecond))
    }

    /// The instant, unless there is no such date or time.
    pub(crate) fn at(&self, offset: Offset) -> Option<DateTime> {
        let (date, micros) = self.checked()?;
        let midnight = offset.to_timestamp(date.into()).ok()?;
        DateTime::from_micros(midnight.as_second() * MICROS + micros)
    }

    /// A local time that a clock change skips or repeats takes the offset from before the change.
    pub(crate) fn in_zone(&self, zone: &TimeZone) -> Option<DateTime> {
        if let Ok(offset) = zone.to_fixed_offset() {
            return self.at(offset);
        }
        let (date, micros) = self.checked()?;
        let local = civil::DateTime::from(date)
            .checked_add(SignedDuration::from_micros(micros))
            .ok()?;
        DateTime::from_micros(zone.to_timestamp(local).ok()?.as_microsecond())
    }

    /// Turns an hour of the 12-hour clock into one of the 24-hour clock.
    pub(crate) fn set_period(&mut self, afternoon: bool) -> Option<()> {
        if self.hour > 12 {
            return None;
        }
        // 12 AM is midnight, and 12 PM is noon.
        self.hour %= 12;
        if afternoon {
            self.hour += 12;
        }
        Some(())
    }
}

impl fmt::Display for LocalTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let LocalTime {
            year,
            month,
            day,
            hour,
            minute,
            second,
            microsecond,
        } = self;
        write!(
            f,
            "{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}.{microsecond:06}"
        )
    }
}

/// The year that two digits stand for, as in POSIX: 69 is 1969, and 68 is 2068.
pub(crate) fn widen_year(year: i64) -> i64 {
    match year {
        0..69 => year + 2000,
        69..100 => year + 1900,
        _ => year,
    }
}

/// The zone that an offset, `UTC`, `CET`, `CEST` or an IANA name stands for.
pub(crate) fn find_zone(name: &str, clock: &Clock) -> Option<TimeZone> {
    let offset = match name {
        "UTC" | "GMT" => Some(Offset::UTC),
        // In a log these two are fixed offsets, though the database's `CET` has summer time.
        "CET" => Some(Offset::constant(1)),
        "CEST" => Some(Offset::constant(2)),
        _ => scan::whole(name, scan::offset),
    };
    match offset {
        Some(offset) => Some(TimeZone::fixed(offset)),
        None => clock.zone(name),
    }
}

/// Like [`find_zone`], where an unknown name is an error.
pub(crate) fn zone(name: &str, clock: &Clock) -> Result<TimeZone> {
    find_zone(name, clock).ok_or_else(|| {
        Fault::new(format!("unknown time zone {}", crate::fault::quoted(name)))
            .help("use an IANA name such as `Europe/Prague`, or an offset such as `+02:00`")
    })
}

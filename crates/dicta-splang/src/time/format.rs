//! Writes and reads a date and time by a `%Y-%m-%d` format.
//!
//! jiff writes, but reading is done here, because logs need what a strict parser refuses: a date
//! without a year, hour 24, a weekday that does not match its date, and a zone by its name (`%Z`).

use dicta_core::Clock;
use jiff::fmt::strtime;
use jiff::tz::TimeZone;
use jiff::{Span, civil};

use super::scan::{self, WEEKDAYS};
use super::{DateTime, LocalTime, MICRO_PLACES, MICROS, NANO_PLACES, find_zone, widen_year};
use crate::fault::{Fault, Result, quoted};

/// The letters that may follow `%`, besides those that [`expand`] replaces.
const DIRECTIVES: &str = "HMSfIpdemyYzZaAwbBjUWs%";

const SUNDAY: i64 = 0;
const MONDAY: i64 = 1;

/// Unix time has this many digits in the last year of a `datetime`.
const MAX_SECONDS_DIGITS: usize = 12;

/// Spells out the directives that stand for several, as the C locale does, and checks the rest.
/// `microseconds` replaces `%f`.
fn expand(format: &str, microseconds: &str) -> Result<String> {
    let mut expanded = String::with_capacity(format.len() + 1);
    let mut rest = format;
    while let Some((text, after)) = rest.split_once('%') {
        expanded.push_str(text);

        let mut chars = after.chars();
        match chars.next() {
            Some('c') => expanded.push_str("%a %b %e %H:%M:%S %Y"),
            Some('x') => expanded.push_str("%m/%d/%y"),
            Some('X' | 'T') => expanded.push_str("%H:%M:%S"),
            Some('F') => expanded.push_str("%Y-%m-%d"),
            Some('f') => expanded.push_str(microseconds),

            // jiff knows more, but a rule must not come to depend on what cannot be read back.
            Some(letter) if DIRECTIVES.contains(letter) => expanded.extend(['%', letter]),
            Some(letter) => {
                return Err(Fault::new(format!(
                    "unknown directive `%{letter}` in the format"
                )));
            }
            None => {
                return Err(
                    Fault::new("the format ends in `%`").help("write `%%` for a percent sign")
                );
            }
        }
        rest = chars.as_str();
    }
    expanded.push_str(rest);
    Ok(expanded)
}

pub(crate) fn format(time: DateTime, format: &str, zone: &TimeZone) -> Result<String> {
    // jiff's own `%f` drops the zeros at its end.
    let expanded = expand(format, "%6f")?;
    let zoned = jiff::ZonedDateTime::new(time.timestamp(), zone.clone());
    strtime::format(expanded, &zoned)
        .map_err(|error| Fault::new(format!("cannot format {time}: {error}")))
}

/// Reads all of `text`. An offset in the text wins over `zone`.
pub(crate) fn parse(
    text: &str,
    format: &str,
    zone: &TimeZone,
    clock: &Clock,
    now: impl FnOnce() -> Result<DateTime>,
) -> Result<DateTime> {
    let expanded = expand(format, "%f")?;
    let mut parsed = ParsedTime::default();
    if scan::whole(text, |text| parsed.read(text, &expanded, clock)).is_none() {
        let message = format!(
            "{} does not match the format {}",
            quoted(text),
            quoted(format)
        );
        return Err(Fault::new(message));
    }

    // The time is asked for only now, so that a date with a year needs no clock. Nor does `%s`.
    if parsed.year.is_none() && parsed.instant.is_none() {
        parsed.year = Some(now()?.smart_year(parsed.month.unwrap_or(1)));
    }

    let time = parsed.finish(zone);
    time.ok_or_else(|| Fault::new(format!("{} is not a valid date and time", quoted(text))))
}

fn new_year(year: i64) -> Option<civil::Date> {
    civil::Date::new(year as i16, 1, 1).ok()
}

/// Takes what may be the name of a zone, such as `CEST` or `Etc/GMT+2`.
fn zone_name<'t>(text: &mut &'t str) -> &'t str {
    let is_in_name = |byte: &u8| byte.is_ascii_alphanumeric() || b"/_+-".contains(byte);
    let (name, rest) = text.split_at(text.bytes().take_while(is_in_name).count());
    *text = rest;
    name
}

/// What the directives have read so far.
#[derive(Default)]
struct ParsedTime {
    /// The time of day. Its date is not used.
    fields: LocalTime,
    year: Option<i64>,
    month: Option<i64>,
    day: Option<i64>,
    day_of_year: Option<i64>,
    /// The week of the year, and the weekday that weeks start on.
    week: Option<(i64, i64)>,
    weekday: Option<i64>,
    twelve_hour_clock: bool,
    afternoon: bool,
    zone: Option<TimeZone>,
    /// From `%s`, which wins over all but `%f`.
    instant: Option<DateTime>,
}

impl ParsedTime {
    fn read(&mut self, text: &mut &str, format: &str, clock: &Clock) -> Option<()> {
        let mut format = format.chars();
        while let Some(wanted) = format.next() {
            match wanted {
                '%' => self.directive(text, format.next()?, clock)?,
                space if space.is_whitespace() => *text = text.trim_start(),
                other => *text = text.strip_prefix(other)?,
            }
        }
        Some(())
    }

    fn directive(&mut self, text: &mut &str, letter: char, clock: &Clock) -> Option<()> {
        let mut two_digits = || scan::number(text, 1, 2);
        match letter {
            'H' => self.fields.hour = two_digits()?,
            'I' => {
                self.fields.hour = two_digits()?;
                self.twelve_hour_clock = true;
            }
            'M' => self.fields.minute = two_digits()?,
            'S' => self.fields.second = two_digits()?,
            'f' => self.fields.microsecond = scan::decimals(text, MICRO_PLACES, NANO_PLACES)?,
            'p' => self.afternoon = scan::period(text)?,

            'm' => self.month = Some(two_digits()?),
            'U' => self.week = Some((two_digits()?, SUNDAY)),
            'W' => self.week = Some((two_digits()?, MONDAY)),
            'd' | 'e' => {
                // Syslog pads the day with a space.
                *text = text.trim_start_matches(' ');
                self.day = Some(scan::number(text, 1, 2)?);
            }
            'y' => self.year = Some(widen_year(scan::number(text, 2, 2)?)),
            'Y' => self.year = Some(scan::number(text, 4, 4)?),
            'j' => self.day_of_year = Some(scan::number(text, 1, 3)?),
            'b' | 'B' => self.month = Some(scan::month_name(text, letter == 'b')?),
            'a' | 'A' => self.weekday = Some(scan::name(text, &WEEKDAYS, letter == 'a')?),
            'w' => self.weekday = Some(scan::number(text, 1, 1).filter(|day| *day < 7)?),

            'z' => self.zone = Some(TimeZone::fixed(scan::offset(text)?)),
            'Z' => self.zone = Some(find_zone(zone_name(text), clock)?),
            's' => {
                let seconds = scan::number(text, 1, MAX_SECONDS_DIGITS)?;
                self.instant = Some(DateTime::from_micros(seconds * MICROS)?);
            }

            // `expand` has let no other letter through but that of `%%`.
            _ => *text = text.strip_prefix(letter)?,
        }
        Some(())
    }

    fn finish(self, zone: &TimeZone) -> Option<DateTime> {
        if let Some(instant) = self.instant {
            return DateTime::from_micros(instant.0 + self.fields.microsecond);
        }

        let year = self.year?;
        let mut fields = LocalTime {
            year,
            month: self.month.unwrap_or(1),
            day: self.day.unwrap_or(1),
            ..self.fields
        };

        // A day of the month wins over a day or a week of the year.
        if self.day.is_none()
            && let Some(days) = self.days_into(year)
        {
            let date = new_year(year)?.checked_add(Span::new().days(days)).ok()?;
            if i64::from(date.year()) != year {
                return None;
            }
            fields.month = date.month().into();
            fields.day = date.day().into();
        }

        if self.twelve_hour_clock {
            fields.set_period(self.afternoon)?;
        }
        fields.in_zone(self.zone.as_ref().unwrap_or(zone))
    }

    /// The days since 1 January, when the date is given by its day or its week of the year.
    fn days_into(&self, year: i64) -> Option<i64> {
        if let Some(day) = self.day_of_year {
            return Some(day - 1);
        }

        // Week 1 begins on the year's first `week_start`, and the days before it are week 0.
        let (week, week_start) = self.week?;
        let first_weekday = i64::from(new_year(year)?.weekday().to_sunday_zero_offset());
        let days_before_week_one = (week_start - first_weekday).rem_euclid(7);
        let days_into_week = (self.weekday? - week_start).rem_euclid(7);
        Some(days_before_week_one + (week - 1) * 7 + days_into_week)
    }
}

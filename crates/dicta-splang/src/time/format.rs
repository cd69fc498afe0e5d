//! Writes and reads a date and time by a `%Y-%m-%d` format.

use jiff::fmt::strtime;
use jiff::tz::TimeZone;
use jiff::{Span, civil};

use super::scan::{self, WEEKDAYS};
use super::{DateTime, Fields, find_zone, widen_year};
use crate::fault::{Fault, Outcome, quoted};

const DIRECTIVES: &str = "HMSfIpdemyYzZaAwbBjUWs%";

/// Spells out the directives that stand for several, as the C locale does, and checks the rest.
/// `microseconds` replaces `%f`.
fn expand(format: &str, microseconds: &str) -> Outcome<String> {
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
            Some(letter) if DIRECTIVES.contains(letter) => expanded.extend(['%', letter]),
            Some(letter) => {
                return Err(Fault::new(format!(
                    "unknown directive `%{letter}` in the format"
                )));
            }
            None => {
                return Err(
                    Fault::new("the format ends in `%`").hint("write `%%` for a percent sign")
                );
            }
        }
        rest = chars.as_str();
    }
    expanded.push_str(rest);
    Ok(expanded)
}

pub(crate) fn format(time: DateTime, format: &str, zone: &TimeZone) -> Outcome<String> {
    strtime::format(
        expand(format, "%6f")?,
        &jiff::ZonedDateTime::new(time.timestamp(), zone.clone()),
    )
    .map_err(|error| Fault::new(format!("cannot format {time}: {error}")))
}

/// Reads all of `text`. An offset in the text wins over `zone`.
pub(crate) fn parse(
    text: &str,
    format: &str,
    zone: &TimeZone,
    now: impl FnOnce() -> Outcome<DateTime>,
) -> Outcome<DateTime> {
    let mut parts = Parts::default();
    let expanded = expand(format, "%f")?;
    scan::whole(text, |text| parts.read(text, &expanded)).ok_or_else(|| {
        Fault::new(format!(
            "{} does not match the format {}",
            quoted(text),
            quoted(format)
        ))
    })?;
    if parts.year.is_none() {
        parts.year = Some(now()?.smart_year(parts.month.unwrap_or(1)));
    }
    parts
        .finish(zone)
        .ok_or_else(|| Fault::new(format!("{} is not a valid date and time", quoted(text))))
}

#[derive(Default)]
struct Parts {
    fields: Fields,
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
    instant: Option<DateTime>,
}

impl Parts {
    fn read(&mut self, text: &mut &str, format: &str) -> Option<()> {
        let mut format = format.chars();
        while let Some(wanted) = format.next() {
            match wanted {
                '%' => self.directive(text, format.next()?)?,
                space if space.is_whitespace() => *text = text.trim_start(),
                other => *text = text.strip_prefix(other)?,
            }
        }
        Some(())
    }

    fn directive(&mut self, text: &mut &str, letter: char) -> Option<()> {
        let mut two_digits = || scan::number(text, 1, 2);
        match letter {
            'H' => self.fields.hour = two_digits()?,
            'I' => (self.fields.hour, self.twelve_hour_clock) = (two_digits()?, true),
            'M' => self.fields.minute = two_digits()?,
            'S' => self.fields.second = two_digits()?,
            'm' => self.month = Some(two_digits()?),
            'U' | 'W' => self.week = Some((two_digits()?, i64::from(letter == 'W'))),
            'd' | 'e' => {
                *text = text.trim_start_matches(' ');
                self.day = Some(scan::number(text, 1, 2)?);
            }
            'f' => self.fields.microsecond = scan::decimals(text, 6, 9)?,
            'p' => self.afternoon = scan::period(text)?,
            'y' => self.year = Some(widen_year(scan::number(text, 2, 2)?)),
            'Y' => self.year = Some(scan::number(text, 4, 4)?),
            'j' => self.day_of_year = Some(scan::number(text, 1, 3)?),
            'b' | 'B' => self.month = Some(scan::month_name(text, letter == 'b')?),
            'a' | 'A' => self.weekday = Some(scan::name(text, &WEEKDAYS, letter == 'a')?),
            'w' => self.weekday = Some(scan::number(text, 1, 1).filter(|day| *day < 7)?),
            'z' => self.zone = Some(TimeZone::fixed(scan::offset(text)?)),
            'Z' => {
                let end = text.find(|c: char| !c.is_ascii_alphanumeric() && !"/_+-".contains(c));
                let (name, rest) = text.split_at(end.unwrap_or(text.len()));
                (self.zone, *text) = (Some(find_zone(name)?), rest);
            }
            's' => {
                self.instant = Some(DateTime::from_micros(
                    scan::number(text, 1, 12)? * super::MICROS,
                )?)
            }
            _ => *text = text.strip_prefix(letter)?,
        }
        Some(())
    }

    fn finish(self, zone: &TimeZone) -> Option<DateTime> {
        if let Some(instant) = self.instant {
            return DateTime::from_micros(instant.0 + self.fields.microsecond);
        }
        let (month, day) = (self.month.unwrap_or(1), self.day.unwrap_or(1));
        let year = self.year?;
        let mut fields = Fields {
            year,
            month,
            day,
            ..self.fields
        };
        if let Some(days) = self.days_into(year).filter(|_| self.day.is_none()) {
            let date = civil::Date::new(year as i16, 1, 1)
                .ok()?
                .checked_add(Span::new().days(days))
                .ok()?;
            if i64::from(date.year()) != year {
                return None;
            }
            (fields.month, fields.day) = (date.month().into(), date.day().into());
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
        let ((week, week_start), weekday) = (self.week?, self.weekday?);
        let new_year = i64::from(
            civil::Date::new(year as i16, 1, 1)
                .ok()?
                .weekday()
                .to_sunday_zero_offset(),
        );
        let first_week = (week_start - new_year).rem_euclid(7);
        Some(first_week + (week - 1) * 7 + (weekday - week_start).rem_euclid(7))
    }
}

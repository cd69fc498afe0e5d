//! The `clock` ensemble: the time now, and dates in a given format.

use dicta_core::{Diagnostic, Setting};
use jiff::Timestamp;
use jiff::civil::Time;
use jiff::fmt::strtime::{self, BrokenDownTime};
use jiff::tz::{Offset, TimeZone};

use super::builtin::{Builtin, full, pairs};
use super::options::choose;
use crate::exception::{error, unsupported};
use crate::{Exception, Interp, Result, Value, budget};

pub(crate) const COMMANDS: &[Builtin] = &[
    full("clock clicks", "?-milliseconds|-microseconds?", clicks),
    full(
        "clock format",
        "clockval ?-format string? ?-gmt boolean? ?-timezone zone?",
        format,
    ),
    full("clock microseconds", "", |interp, _| {
        Ok(now(interp)?.as_microsecond().into())
    }),
    full("clock milliseconds", "", |interp, _| {
        Ok(now(interp)?.as_millisecond().into())
    }),
    full(
        "clock scan",
        "string ?-format string? ?-gmt boolean? ?-timezone zone?",
        scan,
    ),
    full("clock seconds", "", |interp, _| {
        Ok(now(interp)?.as_second().into())
    }),
];

const DEFAULT_FORMAT: &str = "%a %b %d %H:%M:%S %Z %Y";

/// The ways in which the zone in a date may be written: as an offset, or as a name of UTC.
const ZONE_SPELLINGS: [&str; 6] = ["%:z", "%z", "%:::z", "Z", "UTC", "GMT"];

/// The fields that mean something else to Tcl than to `strftime`, each with what Tcl means.
const TCL_FIELDS: [(&str, &str); 5] = [
    ("%D", "%m/%d/%Y"),
    ("%x", "%m/%d/%Y"),
    ("%X", "%H:%M:%S"),
    ("%N", "%_m"),
    ("%+", "%a %b %e %H:%M:%S %Z %Y"),
];

/// The most that one byte of a format can become.
const MAX_FIELD_BYTES: usize = 64;

/// The present, if the host has granted a clock.
pub(super) fn now(interp: &Interp) -> Result<Timestamp> {
    interp.clock.now().ok_or_else(|| {
        let message = "this script has no clock; pass the time as an argument";
        let cause = Diagnostic::error(message).help_with(
            Setting::Clock,
            "only a script that the host runs itself can be granted one",
        );
        Exception::from(cause).with_error_code("CLOCK noClock".into())
    })
}

/// `clock clicks` counts microseconds unless it is told otherwise.
fn clicks(interp: &mut Interp, args: &[Value]) -> Result {
    let unit = match args.first() {
        Some(unit) => choose(unit, "option", &["-milliseconds", "-microseconds"])?,
        None => "-microseconds",
    };

    let now = now(interp)?;
    match unit {
        "-milliseconds" => Ok(now.as_millisecond().into()),
        _ => Ok(now.as_microsecond().into()),
    }
}

/// `clock format` writes a number of seconds since 1970 as a date.
fn format(interp: &mut Interp, args: &[Value]) -> Result {
    let options = DateOptions::parse(interp, &args[1..])?;
    let format = as_strftime(options.format.as_deref().unwrap_or(DEFAULT_FORMAT));

    let moment = Timestamp::from_second(args[0].int()?).map_err(bad_time)?;
    let date = moment.to_zoned_datetime(options.zone);
    let text = strtime::format(format, &date).map_err(bad_time)?;
    Ok(text.into())
}

/// `clock scan` reads a date, and gives its seconds since 1970.
fn scan(interp: &mut Interp, args: &[Value]) -> Result {
    let options = DateOptions::parse(interp, &args[1..])?;
    let Some(format) = options.format else {
        return Err(unsupported("clock scan without -format"));
    };

    let (fields, offset) = read_fields(&format, args[0].scan()?.trim())?;
    if let Some(moment) = fields.timestamp() {
        return Ok(moment.as_second().into());
    }

    // A zone in the text wins over one in the options.
    let zone = offset.map_or(options.zone, TimeZone::fixed);
    let has_date = fields.year().is_some() || fields.month().is_some() || fields.day().is_some();
    let date = if has_date {
        fields.to_date().map_err(bad_time)?
    } else {
        zone.to_datetime(now(interp)?).date()
    };
    let time = fields.to_time().unwrap_or(Time::midnight());

    let moment = zone.to_timestamp(date.to_datetime(time));
    Ok(moment.map_err(bad_time)?.as_second().into())
}

/// The fields of the date in `text`, and its offset from UTC if it states one.
fn read_fields(format: &str, text: &str) -> Result<(BrokenDownTime, Option<Offset>)> {
    // Tcl takes any spelling for either field, where `strptime` takes one. So each is tried.
    let format = as_strftime(format).replace("%z", "%Z");
    let implied_offset = format.contains("%Z").then_some(Offset::UTC);

    for spelling in ZONE_SPELLINGS {
        if let Ok(fields) = BrokenDownTime::parse(format.replace("%Z", spelling), text) {
            let offset = fields.offset().or(implied_offset);
            return Ok((fields, offset));
        }
    }
    Err(error(
        "CLOCK badInputString",
        "input string does not match supplied format",
    ))
}

/// The options that `clock format` and `clock scan` share.
struct DateOptions {
    format: Option<String>,
    zone: TimeZone,
}

impl DateOptions {
    fn parse(interp: &Interp, words: &[Value]) -> Result<Self> {
        let mut format = None;
        let mut zone = None;
        for [option, value] in pairs(words)? {
            match choose(option, "option", &["-format", "-gmt", "-timezone"])? {
                "-format" => {
                    budget::text(value.text()?.len().saturating_mul(MAX_FIELD_BYTES))?;
                    format = Some(value.to_string());
                }
                "-gmt" => {
                    if value.truth()? {
                        // The zone is looked up so that `%Z` shows GMT and not UTC.
                        zone = Some(interp.clock.zone("GMT").unwrap_or(TimeZone::UTC));
                    }
                }
                _ => zone = Some(zone_named(interp, &value.scan()?)?),
            }
        }

        // Finding the local zone may read the disk, so it is left until it is needed.
        let zone = zone.unwrap_or_else(|| interp.clock.local_zone());
        Ok(Self { format, zone })
    }
}

/// The zone for an offset such as `+0100`, or for a name such as `:Europe/Prague`.
fn zone_named(interp: &Interp, name: &str) -> Result<TimeZone> {
    let offset = ZONE_SPELLINGS
        .into_iter()
        .find_map(|spelling| strtime::parse(spelling, name).ok()?.offset());
    if let Some(offset) = offset {
        return Ok(TimeZone::fixed(offset));
    }

    let zone = interp.clock.zone(name.trim_start_matches(':'));
    zone.ok_or_else(|| {
        error(
            "CLOCK badTimeZone",
            format!("time zone \"{name}\" not found"),
        )
    })
}

/// Rewrites a Tcl format for `strftime`.
fn as_strftime(format: &str) -> String {
    // Cutting at `%%` first keeps the `%D` in `%%D` from being taken for a field.
    let mut parts: Vec<String> = format.split("%%").map(str::to_owned).collect();
    for part in &mut parts {
        for (field, meaning) in TCL_FIELDS {
            *part = part.replace(field, meaning);
        }
    }
    parts.join("%%")
}

fn bad_time(cause: jiff::Error) -> Exception {
    error("CLOCK badInput", cause.to_string())
}

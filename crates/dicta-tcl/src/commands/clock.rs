//! The `clock` ensemble: the time now, and dates in a given format.

use jiff::Timestamp;
use jiff::civil::Time;
use jiff::fmt::strtime::{self, BrokenDownTime};
use jiff::tz::{Offset, TimeZone};

use super::builtin::{Builtin, full, pairs, pure};
use super::options::choose;
use crate::exception::{error, unsupported};
use crate::{Exception, Interp, Result, Value, budget};

pub(crate) const COMMANDS: &[Builtin] = &[
    pure("clock clicks", "?-milliseconds|-microseconds?", clicks),
    full(
        "clock format",
        "clockval ?-format string? ?-gmt boolean? ?-timezone zone?",
        format,
    ),
    pure("clock microseconds", "", |_| {
        Ok(Timestamp::now().as_microsecond().into())
    }),
    pure("clock milliseconds", "", |_| {
        Ok(Timestamp::now().as_millisecond().into())
    }),
    full(
        "clock scan",
        "string ?-format string? ?-gmt boolean? ?-timezone zone?",
        scan,
    ),
    pure("clock seconds", "", |_| {
        Ok(Timestamp::now().as_second().into())
    }),
];

const DEFAULT_FORMAT: &str = "%a %b %d %H:%M:%S %Z %Y";
/// The ways in which the zone in a date may be written: as an offset, or as a name of UTC.
const ZONE_SPELLINGS: [&str; 6] = ["%:z", "%z", "%:::z", "Z", "UTC", "GMT"];
/// The most that one character of a format can become.
const WIDEST_FIELD: usize = 64;

fn clicks(args: &[Value]) -> Result {
    let unit = args
        .first()
        .map(|unit| choose(unit, "option", &["-milliseconds", "-microseconds"]))
        .transpose()?;
    let now = Timestamp::now();
    Ok(if unit == Some("-milliseconds") {
        now.as_millisecond()
    } else {
        now.as_microsecond()
    }
    .into())
}

fn bad_time(fault: jiff::Error) -> Exception {
    error("CLOCK badInput", fault.to_string())
}

fn zone_named(name: &str) -> Result<TimeZone> {
    let offset = ZONE_SPELLINGS
        .into_iter()
        .find_map(|spelling| strtime::parse(spelling, name).ok()?.offset());
    match offset {
        Some(offset) => Ok(TimeZone::fixed(offset)),
        None => TimeZone::get(name.trim_start_matches(':')).map_err(|_| {
            error(
                "CLOCK badTimeZone",
                format!("time zone \"{name}\" not found"),
            )
        }),
    }
}

/// The format and the zone that `options` ask for. The local zone is a part of the environment.
fn settings(interp: &Interp, options: &[Value]) -> Result<(Option<String>, TimeZone)> {
    let (mut format, mut zone) = (None, None);
    for [option, value] in pairs(options)? {
        match choose(option, "option", &["-format", "-gmt", "-timezone"])? {
            "-format" => {
                budget::text(value.text()?.len().saturating_mul(WIDEST_FIELD))?;
                format = Some(value.to_string());
            }
            "-gmt" => {
                zone = value
                    .truth()?
                    .then(|| TimeZone::get("GMT").unwrap_or(TimeZone::UTC))
                    .or(zone)
            }
            _ => zone = Some(zone_named(&value.scan()?)?),
        }
    }
    Ok((
        format,
        zone.unwrap_or_else(|| {
            if interp.has_environment {
                TimeZone::system()
            } else {
                TimeZone::UTC
            }
        }),
    ))
}

/// Rewrites the fields that mean something else to Tcl than to `strftime`.
fn as_strftime(format: &str) -> String {
    let fields = [
        ("%D", "%m/%d/%Y"),
        ("%x", "%m/%d/%Y"),
        ("%X", "%H:%M:%S"),
        ("%N", "%_m"),
        ("%+", "%a %b %e %H:%M:%S %Z %Y"),
    ];
    let rewrite = |part: &str| {
        fields
            .iter()
            .fold(part.to_owned(), |part, (tcl, standard)| {
                part.replace(tcl, standard)
            })
    };
    format
        .split("%%")
        .map(rewrite)
        .collect::<Vec<_>>()
        .join("%%")
}

fn format(interp: &mut Interp, args: &[Value]) -> Result {
    let (format, zone) = settings(interp, &args[1..])?;
    let moment = Timestamp::from_second(args[0].int()?)
        .map_err(bad_time)?
        .to_zoned_datetime(zone);
    strtime::format(
        as_strftime(format.as_deref().unwrap_or(DEFAULT_FORMAT)),
        &moment,
    )
    .map(Value::from)
    .map_err(bad_time)
}

fn scan(interp: &mut Interp, args: &[Value]) -> Result {
    let (format, zone) = settings(interp, &args[1..])?;
    let format = as_strftime(&format.ok_or_else(|| unsupported("clock scan without -format"))?)
        .replace("%z", "%Z");
    let text = args[0].scan()?;
    let parse = |spelling: &str| {
        let fields = BrokenDownTime::parse(format.replace("%Z", spelling), text.trim()).ok()?;
        let offset = fields
            .offset()
            .or(format.contains("%Z").then_some(Offset::UTC));
        Some((fields, offset))
    };
    let mismatch = || {
        error(
            "CLOCK badInputString",
            "input string does not match supplied format",
        )
    };
    let (fields, offset) = ZONE_SPELLINGS
        .into_iter()
        .find_map(parse)
        .ok_or_else(mismatch)?;
    if let Some(moment) = fields.timestamp() {
        return Ok(moment.as_second().into());
    }
    let zone = offset.map_or(zone, TimeZone::fixed);
    let has_date = fields.year().is_some() || fields.month().is_some() || fields.day().is_some();
    let date = if has_date {
        fields.to_date().map_err(bad_time)?
    } else {
        zone.to_datetime(Timestamp::now()).date()
    };
    let moment = zone.to_timestamp(date.to_datetime(fields.to_time().unwrap_or(Time::midnight())));
    Ok(moment.map_err(bad_time)?.as_second().into())
}

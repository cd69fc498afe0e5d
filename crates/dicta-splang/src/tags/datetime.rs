//! `!NOW`, `!DATETIME`, `!DATETIME.FORMAT`, `!DATETIME.PARSE`, and `!GET` from a time.

use std::borrow::Cow;

use jiff::civil;
use jiff::tz::TimeZone;

use crate::compile::{Compiler, Nulls, Param, call};
use crate::eval::Expr;
use crate::fault::{Fault, Outcome, quoted};
use crate::syntax::Syntax;
use crate::time::{self, DateTime, Fields};
use crate::types::Type;
use crate::value::Value;

const UTC: &str = "UTC";
/// No directive writes more than this many bytes for each of its own.
const FORMAT_GROWTH: usize = 16;

fn timezone() -> Param {
    Param::text("timezone").or(UTC.into())
}

/// A time zone, found once if its name is a constant.
struct Zone(Option<TimeZone>);

impl Zone {
    fn prepare(name: &Expr) -> Zone {
        Zone(
            name.as_constant()
                .and_then(Value::as_str)
                .and_then(time::find_zone),
        )
    }

    fn get(&self, name: &Value<'_>) -> Outcome<Cow<'_, TimeZone>> {
        self.0.as_ref().map_or_else(
            || time::zone(name.text()?).map(Cow::Owned),
            |zone| Ok(Cow::Borrowed(zone)),
        )
    }
}

fn instant(value: &Value<'_>) -> Outcome<DateTime> {
    if let Value::DateTime(time) = value {
        Ok(*time)
    } else {
        Err(value.mismatch("`datetime`"))
    }
}

pub(super) fn now(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Outcome<Expr> {
    syntax.arguments(&[])?;
    compiler.mark_varying();
    Ok(call(
        syntax,
        [],
        Type::DateTime,
        Nulls::Pass,
        |machine, []| machine.now().map(Value::DateTime),
    ))
}

pub(super) fn construct(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Outcome<Expr> {
    let [year, month, day] = ["year", "month", "day"].map(Param::int);
    let [hour, minute, second, microsecond] =
        ["hour", "minute", "second", "microsecond"].map(|name| Param::int(name).or(Value::Int(0)));
    let arguments = compiler.arguments(
        syntax,
        [
            year,
            month,
            day,
            hour,
            minute,
            second,
            microsecond,
            timezone(),
        ],
    )?;
    let zone = Zone::prepare(&arguments[7]);
    Ok(call(
        syntax,
        arguments,
        Type::DateTime,
        Nulls::Spread,
        move |_, [numbers @ .., zone_name]| {
            let [year, month, day, hour, minute, second, microsecond] =
                numbers.each_ref().map(Value::int);
            let date = Fields {
                year: year?,
                month: month?,
                day: day?,
                ..Fields::default()
            };
            let fields = Fields {
                hour: hour?,
                minute: minute?,
                second: second?,
                microsecond: microsecond?,
                ..date
            };
            let time = fields.in_zone(&*zone.get(zone_name)?);
            time.map(Value::DateTime)
                .ok_or_else(|| Fault::new(format!("{fields} is not a valid date and time")))
        },
    ))
}

pub(super) fn format(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Outcome<Expr> {
    let arguments = compiler.arguments(
        syntax,
        [
            Param::new("with", Type::DateTime),
            Param::text("format"),
            timezone(),
        ],
    )?;
    let zone = Zone::prepare(&arguments[2]);
    Ok(call(
        syntax,
        arguments,
        Type::Str,
        Nulls::Spread,
        move |machine, [with, format, zone_name]| {
            machine
                .meter
                .allocate(format.weight().saturating_mul(FORMAT_GROWTH))?;
            time::format(instant(with)?, format.text()?, &*zone.get(zone_name)?).map(Value::from)
        },
    ))
}

pub(super) fn parse(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Outcome<Expr> {
    let arguments = compiler.arguments(
        syntax,
        [Param::text("what"), Param::text("format"), timezone()],
    )?;
    let zone = Zone::prepare(&arguments[2]);
    Ok(call(
        syntax,
        arguments,
        Type::DateTime,
        Nulls::Spread,
        move |machine, [what, format, zone_name]| {
            machine
                .meter
                .allocate(format.weight().saturating_mul(FORMAT_GROWTH))?;
            machine.meter.scan(what.weight())?;
            time::parse(what.text()?, format.text()?, &*zone.get(zone_name)?, || {
                machine.now()
            })
            .map(Value::DateTime)
        },
    ))
}

/// `!GET` of the component `what` from the time `from`.
pub(super) fn component(
    compiler: &mut Compiler<'_>,
    syntax: &Syntax,
    what: Expr,
    from: Expr,
    zone_name: Option<Expr>,
) -> Outcome<Expr> {
    let zone_name =
        zone_name.unwrap_or_else(|| Expr::constant(UTC.into(), Type::Str, &syntax.location));
    let zone = Zone::prepare(&zone_name);
    let arguments = [
        compiler.coerce(what, &Type::Str)?,
        compiler.coerce(from, &Type::DateTime)?,
        zone_name,
    ];
    Ok(call(
        syntax,
        arguments,
        Type::SI64,
        Nulls::Spread,
        move |_, [what, from, zone_name]| {
            component_of(
                zone.get(zone_name)?.to_datetime(instant(from)?.timestamp()),
                what,
            )
        },
    ))
}

pub(super) fn component_of(time: civil::DateTime, name: &Value<'_>) -> Outcome<Value<'static>> {
    Ok(Value::Int(match name.text()?.as_str() {
        "year" | "y" => time.year().into(),
        "month" | "m" => time.month().into(),
        "day" | "d" => time.day().into(),
        "hour" | "H" => time.hour().into(),
        "minute" | "M" => time.minute().into(),
        "second" | "S" => time.second().into(),
        "microsecond" | "f" | "u" => (time.subsec_nanosecond() / 1000).into(),
        "weekday" | "w" => time.weekday().to_sunday_zero_offset().into(),
        other => {
            return Err(Fault::new(format!("a time has no component {}", quoted(other))).hint(
                "it has `year`, `month`, `day`, `hour`, `minute`, `second`, `microsecond` and `weekday`",
            ));
        }
    }))
}

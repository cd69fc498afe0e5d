//! `!NOW`, `!DATETIME`, `!DATETIME.FORMAT`, `!DATETIME.PARSE`, and `!GET` from a time.

use std::borrow::Cow;

use dicta_core::Clock;
use jiff::civil;
use jiff::tz::TimeZone;

use crate::compile::{Call, Compiler, Param};
use crate::eval::Expr;
use crate::fault::{Fault, Result, quoted};
use crate::syntax::Syntax;
use crate::time::{self, DateTime, LocalTime};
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
    /// An unknown name is left for the running rule to report, like any error in a value.
    fn prepare(name: &Expr, clock: &Clock) -> Zone {
        let name = name.as_constant().and_then(Value::as_str);
        Zone(name.and_then(|name| time::find_zone(name, clock)))
    }

    fn get(&self, name: &Value<'_>, clock: &Clock) -> Result<Cow<'_, TimeZone>> {
        Ok(match &self.0 {
            Some(zone) => Cow::Borrowed(zone),
            None => Cow::Owned(time::zone(name.text()?, clock)?),
        })
    }
}

fn instant(value: &Value<'_>) -> Result<DateTime> {
    match value {
        Value::DateTime(time) => Ok(*time),
        other => Err(other.mismatch("`datetime`")),
    }
}

/// `!NOW` is the present, which is the same throughout one event.
pub(super) fn now(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    syntax.arguments(&[])?;
    compiler.mark_varying();

    let call = Call::new(syntax, [], Type::DateTime);
    Ok(call.computing(|machine, []| machine.now().map(Value::DateTime)))
}

/// `!DATETIME` makes a time from its fields.
pub(super) fn construct(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let or_zero = |name| Param::int(name).or(Value::Int(0));
    let params = [
        Param::int("year"),
        Param::int("month"),
        Param::int("day"),
        or_zero("hour"),
        or_zero("minute"),
        or_zero("second"),
        or_zero("microsecond"),
        timezone(),
    ];
    let arguments = compiler.arguments(syntax, params)?;
    let [.., zone_name] = &arguments;
    let zone = Zone::prepare(zone_name, compiler.clock);

    let call = Call::new(syntax, arguments, Type::DateTime);
    Ok(call.computing(move |machine, values| {
        let [
            year,
            month,
            day,
            hour,
            minute,
            second,
            microsecond,
            zone_name,
        ] = values;
        let local = LocalTime {
            year: year.int()?,
            month: month.int()?,
            day: day.int()?,
            hour: hour.int()?,
            minute: minute.int()?,
            second: second.int()?,
            microsecond: microsecond.int()?,
        };
        let zone = zone.get(zone_name, machine.clock)?;
        match local.in_zone(&zone) {
            Some(time) => Ok(Value::DateTime(time)),
            None => Err(Fault::new(format!("{local} is not a valid date and time"))),
        }
    }))
}

/// `!DATETIME.FORMAT` writes the time `with` as `format` says.
pub(super) fn format(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let params = [
        Param::new("with", Type::DateTime),
        Param::text("format"),
        timezone(),
    ];
    let [with, format, zone_name] = compiler.arguments(syntax, params)?;
    let zone = Zone::prepare(&zone_name, compiler.clock);

    let call = Call::new(syntax, [with, format, zone_name], Type::Str);
    Ok(call.computing(move |machine, [with, format, zone_name]| {
        let most_bytes = format.weight().saturating_mul(FORMAT_GROWTH);
        machine.meter.allocate(most_bytes)?;
        let zone = zone.get(zone_name, machine.clock)?;
        Ok(time::format(instant(with)?, format.text()?, &zone)?.into())
    }))
}

/// `!DATETIME.PARSE` reads the text `what` as `format` says.
pub(super) fn parse(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let params = [Param::text("what"), Param::text("format"), timezone()];
    let [what, format, zone_name] = compiler.arguments(syntax, params)?;
    let zone = Zone::prepare(&zone_name, compiler.clock);

    let call = Call::new(syntax, [what, format, zone_name], Type::DateTime);
    Ok(call.computing(move |machine, [what, format, zone_name]| {
        let most_bytes = format.weight().saturating_mul(FORMAT_GROWTH);
        machine.meter.allocate(most_bytes)?;
        machine.meter.scan(what.weight())?;

        let clock = machine.clock;
        let zone = zone.get(zone_name, clock)?;
        let time = time::parse(what.text()?, format.text()?, &zone, clock, || machine.now())?;
        Ok(Value::DateTime(time))
    }))
}

/// `!GET` of the component `what` from the time `from`.
pub(super) fn component(
    compiler: &mut Compiler<'_>,
    syntax: &Syntax,
    what: Expr,
    from: Expr,
    zone_name: Option<Expr>,
) -> Result<Expr> {
    let utc = || Expr::constant(UTC.into(), Type::Str, &syntax.location);
    let zone_name = zone_name.unwrap_or_else(utc);
    let zone = Zone::prepare(&zone_name, compiler.clock);
    let what = compiler.coerce(what, &Type::Str)?;
    let from = compiler.coerce(from, &Type::DateTime)?;

    let call = Call::new(syntax, [what, from, zone_name], Type::SI64);
    Ok(call.computing(move |machine, [what, from, zone_name]| {
        let zone = zone.get(zone_name, machine.clock)?;
        component_of(zone.to_datetime(instant(from)?.timestamp()), what)
    }))
}

/// The short names are the letters of the matching format directives.
pub(super) fn component_of(time: civil::DateTime, name: &Value<'_>) -> Result<Value<'static>> {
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
            let fault = Fault::new(format!("a time has no component {}", quoted(other)));
            return Err(fault.help(
                "it has `year`, `month`, `day`, `hour`, `minute`, `second`, `microsecond` \
                 and `weekday`",
            ));
        }
    }))
}

//! `!PARSE.DATETIME`, `!PARSE.MONTH` and `!PARSE.FRAC`.

use jiff::tz::TimeZone;

use super::sequence::steps;
use super::{matched, short_form, terminal};
use crate::compile::Compiler;
use crate::eval::{Expr, Machine, Operation};
use crate::fault::{Fault, Result};
use crate::syntax::Syntax;
use crate::time::{self, DateTime, LocalTime, MICRO_PLACES, NANO_PLACES, scan, widen_year};
use crate::types::Type;
use crate::value::Value;

/// `!PARSE.MONTH` gives 1 to 12, from a number or from an English name.
pub(super) fn month(_: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    type Read = fn(&mut &str) -> Option<i64>;
    const FORMS: [(&str, Read); 3] = [
        ("number", |text| {
            scan::number(text, 1, 2).filter(|month| (1..=12).contains(month))
        }),
        ("short", |text| scan::month_name(text, true)),
        ("full", |text| scan::month_name(text, false)),
    ];

    let (form, _) = short_form(syntax, &["what"])?;
    let read = syntax.choose(form, &FORMS)?;
    Ok(terminal(syntax, Type::SI64, move |rest, _| {
        matched(read(rest)).map(Value::Int)
    }))
}

/// `!PARSE.FRAC` gives a count of its `base`. In a field of `!PARSE.DATETIME` it gives a count of
/// that field's unit, so that `.5` is half a second whatever the base.
pub(super) fn fraction(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    const BASES: [(&str, usize); 3] =
        [("milli", 3), ("micro", MICRO_PLACES), ("nano", NANO_PLACES)];

    let arguments = syntax.arguments(&["base", "max"])?;
    let base_places = arguments.required("base")?.choice(&BASES)?;
    let max_digits = arguments.read("max", Syntax::count)?.unwrap_or(base_places);
    let places = compiler.fraction_places.unwrap_or(base_places);
    Ok(terminal(syntax, Type::SI64, move |rest, _| {
        matched(scan::fraction(rest, places, max_digits)).map(Value::Int)
    }))
}

/// `!PARSE.DATETIME` takes the name of a standard form, or a parser for each field.
pub(super) fn datetime(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    const SHORTCUTS: [(&str, Shortcut); 4] = [
        ("ISO8601", Shortcut::Dated(scan::iso8601)),
        ("RFC3339", Shortcut::Dated(scan::rfc3339)),
        ("RFC3164", Shortcut::Rfc3164),
        ("EPOCH", Shortcut::Dated(scan::epoch)),
    ];

    if let Some(name) = syntax.scalar() {
        let shortcut = syntax.choose(name, &SHORTCUTS)?;
        return Ok(Expr::new(shortcut, Type::DateTime, &syntax.location));
    }
    let parser = TimeParser::compile(compiler, syntax)?;
    Ok(Expr::new(parser, Type::DateTime, &syntax.location))
}

#[derive(Clone, Copy)]
enum Shortcut {
    Dated(fn(&mut &str) -> Option<DateTime>),
    /// It has no year.
    Rfc3164,
}

impl Operation for Shortcut {
    fn eval<'a>(&'a self, machine: &mut Machine<'a>) -> Result<Value<'a>> {
        let time = match self {
            Shortcut::Dated(read) => read(&mut machine.rest),
            Shortcut::Rfc3164 => {
                let now = machine.now()?;
                scan::rfc3164(&mut machine.rest, now)
            }
        };
        matched(time).map(Value::DateTime)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Field {
    Year,
    Month,
    Day,
    Hour,
    Minute,
    Second,
    Microsecond,
    Nanosecond,
    Timezone,
    Period,
}

impl Field {
    /// The decimal places of a second that the field counts, if it is a fraction.
    fn places(self) -> Option<usize> {
        match self {
            Field::Microsecond => Some(MICRO_PLACES),
            Field::Nanosecond => Some(NANO_PLACES),
            _ => None,
        }
    }

    fn check_type(self, parser: &Expr) -> Result<()> {
        match self {
            Field::Timezone | Field::Period => parser.require("`str`", |ty| *ty == Type::Str),
            // Text such as ` 7` is read as a number when the rule runs.
            _ => parser.require("an integer", |ty| matches!(ty, Type::Int(_) | Type::Str)),
        }
    }
}

const FIELDS: [(&str, Field); 11] = [
    ("year", Field::Year),
    ("month", Field::Month),
    ("day", Field::Day),
    ("hour", Field::Hour),
    ("minute", Field::Minute),
    ("second", Field::Second),
    ("microsecond", Field::Microsecond),
    ("microseconds", Field::Microsecond),
    ("nanosecond", Field::Nanosecond),
    ("timezone", Field::Timezone),
    ("period", Field::Period),
];

struct TimeParser {
    parts: Vec<TimePart>,
    /// The zone, unless the line names one.
    zone: TimeZone,
}

struct TimePart {
    /// Absent for what stands between the fields.
    field: Option<Field>,
    /// Whether its key ends in `?`.
    is_optional: bool,
    parser: Expr,
}

impl TimeParser {
    fn compile(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<TimeParser> {
        let mut parts = Vec::new();
        let mut zone = TimeZone::UTC;
        for step in steps(syntax)? {
            let Some(key) = step.key else {
                let parser = step.compile(compiler)?;
                parts.push(TimePart {
                    field: None,
                    is_optional: false,
                    parser,
                });
                continue;
            };
            let name = key.word()?;
            let field = key.choose(name.trim_end_matches('?'), &FIELDS)?;

            let outer_places = std::mem::replace(&mut compiler.fraction_places, field.places());
            let parser = step.compile(compiler)?;
            compiler.fraction_places = outer_places;
            field.check_type(&parser)?;

            // A constant zone reads nothing from the line, and is looked up once.
            if field == Field::Timezone
                && let Some(Value::Str(zone_name)) = parser.as_constant()
            {
                let found = time::zone(zone_name, compiler.clock);
                zone = found.map_err(|fault| fault.at(&parser.location))?;
                continue;
            }
            parts.push(TimePart {
                field: Some(field),
                is_optional: name.ends_with('?'),
                parser,
            });
        }

        // The year can come from the clock, and the time of day is zero by default.
        for (name, field) in [("month", Field::Month), ("day", Field::Day)] {
            if !parts.iter().any(|part| part.field == Some(field)) {
                return Err(syntax.error(format!("`!PARSE.DATETIME` needs `{name}`")));
            }
        }
        Ok(TimeParser { parts, zone })
    }
}

impl Operation for TimeParser {
    fn eval<'a>(&'a self, machine: &mut Machine<'a>) -> Result<Value<'a>> {
        let mut local = LocalTime::default();
        let mut year = None;
        let mut zone = None;
        let mut afternoon = None;

        for part in &self.parts {
            let value = part.read(machine)?;
            let Some(field) = part.field else { continue };
            if value.is_null() {
                continue;
            }
            match field {
                Field::Year => year = Some(widen_year(number(&value)?)),
                Field::Month => local.month = number(&value)?,
                Field::Day => local.day = number(&value)?,
                Field::Hour => local.hour = number(&value)?,
                Field::Minute => local.minute = number(&value)?,
                Field::Second => local.second = number(&value)?,
                Field::Microsecond => local.microsecond = number(&value)?,
                Field::Nanosecond => local.microsecond = number(&value)? / 1000,
                Field::Timezone => {
                    zone = Some(matched(time::find_zone(value.text()?, machine.clock))?)
                }
                Field::Period => {
                    afternoon = Some(matched(scan::whole(value.text()?, scan::period))?)
                }
            }
        }

        // These depend on other fields, which may come later in the line.
        local.year = match year {
            Some(year) => year,
            None => machine.now()?.smart_year(local.month),
        };
        if let Some(afternoon) = afternoon {
            matched(local.set_period(afternoon))?;
        }

        // A date that does not exist is no error: the line is just of another form.
        let time = local.in_zone(zone.as_ref().unwrap_or(&self.zone));
        matched(time).map(Value::DateTime)
    }
}

impl TimePart {
    #[inline(always)]
    fn read<'a>(&'a self, machine: &mut Machine<'a>) -> Result<Value<'a>> {
        if !self.is_optional {
            return self.parser.eval(machine);
        }
        let value = machine.attempt(|machine| self.parser.eval(machine))?;
        Ok(value.unwrap_or(Value::Null))
    }
}

#[inline(always)]
fn number(value: &Value<'_>) -> Result<i64> {
    match value {
        Value::Int(number) => Ok(*number),
        Value::Str(text) => matched(text.trim().parse().ok()),
        _ => Err(Fault::NoMatch),
    }
}

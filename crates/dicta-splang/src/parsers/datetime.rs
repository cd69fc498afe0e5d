//! `!PARSE.DATETIME`, `!PARSE.MONTH` and `!PARSE.FRAC`.

use jiff::tz::TimeZone;

use super::sequence::steps;
use super::{matched, short_form, terminal};
use crate::compile::Compiler;
use crate::eval::{Expr, Machine, Node};
use crate::fault::{Fault, Outcome};
use crate::syntax::Syntax;
use crate::time::{self, DateTime, Fields, scan, widen_year};
use crate::types::Type;
use crate::value::Value;

pub(super) fn month(_: &mut Compiler<'_>, syntax: &Syntax) -> Outcome<Expr> {
    type Read = fn(&mut &str) -> Option<i64>;
    const FORMS: [(&str, Read); 3] = [
        ("number", |text| {
            scan::number(text, 1, 2).filter(|month| (1..=12).contains(month))
        }),
        ("short", |text| scan::month_name(text, true)),
        ("full", |text| scan::month_name(text, false)),
    ];
    let read = syntax.choose(short_form(syntax, &["what"])?.0, &FORMS)?;
    Ok(terminal(syntax, Type::SI64, move |rest, _| {
        matched(read(rest)).map(Value::Int)
    }))
}

/// Gives a count of its `base`; in a field of `!PARSE.DATETIME`, a count of that field's unit.
pub(super) fn fraction(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Outcome<Expr> {
    let arguments = syntax.arguments(&["base", "max"])?;
    let base = arguments
        .required("base")?
        .choice(&[("milli", 3), ("micro", 6), ("nano", 9)])?;
    let most_digits = arguments.read("max", Syntax::count)?.unwrap_or(base);
    let places = compiler.fraction_places.unwrap_or(base);
    Ok(terminal(syntax, Type::SI64, move |rest, _| {
        matched(scan::fraction(rest, places, most_digits)).map(Value::Int)
    }))
}

pub(super) fn datetime(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Outcome<Expr> {
    const SHORTCUTS: [(&str, Shortcut); 4] = [
        ("ISO8601", Shortcut::Dated(scan::iso8601)),
        ("RFC3339", Shortcut::Dated(scan::rfc3339)),
        ("RFC3164", Shortcut::Rfc3164),
        ("EPOCH", Shortcut::Dated(scan::epoch)),
    ];
    Ok(match syntax.scalar() {
        Some(name) => Expr::new(
            syntax.choose(name, &SHORTCUTS)?,
            Type::DateTime,
            &syntax.location,
        ),
        None => Expr::new(
            Parts::compile(compiler, syntax)?,
            Type::DateTime,
            &syntax.location,
        ),
    })
}

#[derive(Clone, Copy)]
enum Shortcut {
    Dated(fn(&mut &str) -> Option<DateTime>),
    /// It has no year.
    Rfc3164,
}

impl Node for Shortcut {
    fn eval<'a>(&'a self, machine: &mut Machine<'a>) -> Outcome<Value<'a>> {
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

struct Parts {
    parts: Vec<Part>,
    /// The zone, unless the line names one.
    zone: TimeZone,
}

struct Part {
    field: Option<Field>,
    /// Whether its key ends in `?`.
    is_optional: bool,
    parser: Expr,
}

impl Parts {
    fn compile(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Outcome<Parts> {
        let (mut parts, mut zone) = (Vec::new(), TimeZone::UTC);
        for step in steps(syntax)? {
            let Some(key) = step.key else {
                parts.push(Part {
                    field: None,
                    is_optional: false,
                    parser: step.compile(compiler)?,
                });
                continue;
            };
            let name = key.word()?;
            let field = key.choose(name.trim_end_matches('?'), &FIELDS)?;
            let places = [(Field::Microsecond, 6), (Field::Nanosecond, 9)]
                .into_iter()
                .find(|unit| unit.0 == field);
            let outer_places =
                std::mem::replace(&mut compiler.fraction_places, places.map(|unit| unit.1));
            let parser = step.compile(compiler)?;
            compiler.fraction_places = outer_places;
            match field {
                Field::Timezone | Field::Period => {
                    parser.require("`str`", |ty| *ty == Type::Str)?
                }
                _ => parser.require("an integer", |ty| matches!(ty, Type::Int(_) | Type::Str))?,
            }
            match parser
                .as_constant()
                .and_then(Value::as_str)
                .filter(|_| field == Field::Timezone)
            {
                Some(name) => {
                    zone = time::zone(name).map_err(|fault| fault.at(&parser.location))?
                }
                None => parts.push(Part {
                    field: Some(field),
                    is_optional: name.ends_with('?'),
                    parser,
                }),
            }
        }
        match FIELDS[1..3]
            .iter()
            .find(|(_, field)| parts.iter().all(|part| part.field != Some(*field)))
        {
            Some((name, _)) => Err(syntax.error(format!("`!PARSE.DATETIME` needs `{name}`"))),
            None => Ok(Parts { parts, zone }),
        }
    }
}

impl Node for Parts {
    fn eval<'a>(&'a self, machine: &mut Machine<'a>) -> Outcome<Value<'a>> {
        let mut fields = Fields::default();
        let (mut year, mut zone, mut afternoon) = (None, None, None);
        for Part {
            field,
            is_optional,
            parser,
        } in &self.parts
        {
            let value = match is_optional {
                true => machine
                    .attempt(|machine| parser.eval(machine))?
                    .unwrap_or_default(),
                false => parser.eval(machine)?,
            };
            let number = || match &value {
                Value::Int(number) => Ok(*number),
                other => matched(other.as_str().and_then(|text| text.trim().parse().ok())),
            };
            match field.filter(|_| !value.is_null()) {
                None => {}
                Some(Field::Year) => year = Some(widen_year(number()?)),
                Some(Field::Month) => fields.month = number()?,
                Some(Field::Day) => fields.day = number()?,
                Some(Field::Hour) => fields.hour = number()?,
                Some(Field::Minute) => fields.minute = number()?,
                Some(Field::Second) => fields.second = number()?,
                Some(Field::Microsecond) => fields.microsecond = number()?,
                Some(Field::Nanosecond) => fields.microsecond = number()? / 1000,
                Some(Field::Timezone) => zone = Some(matched(time::find_zone(value.text()?))?),
                Some(Field::Period) => {
                    afternoon = Some(matched(scan::whole(value.text()?, scan::period))?)
                }
            }
        }
        fields.year =
            year.map_or_else(|| machine.now().map(|now| now.smart_year(fields.month)), Ok)?;
        if let Some(afternoon) = afternoon {
            matched(fields.set_period(afternoon))?;
        }
        fields
            .in_zone(zone.as_ref().unwrap_or(&self.zone))
            .map(Value::DateTime)
            .ok_or(Fault::NoMatch)
    }
}

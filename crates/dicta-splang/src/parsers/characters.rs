//! Parsers of characters, fixed text, patterns and addresses.

use regex_automata::{Anchored, Input};

use super::{Bounds, matched, short_form, take, terminal};
use crate::compile::Compiler;
use crate::eval::Expr;
use crate::fault::{Fault, Result, quoted};
use crate::net::{Ip, Mac};
use crate::syntax::Syntax;
use crate::types::Type;
use crate::value::Value;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Class {
    Digit,
    /// `A` to `Z`, in either case.
    Letter,
    /// ASCII white space.
    Space,
    Any,
}

pub(super) fn one(syntax: &Syntax, class: Class) -> Result<Expr> {
    syntax.arguments(&[])?;
    Ok(of_class(syntax, class, Bounds { min: 1, max: 1 }))
}

/// Only `!PARSE.CHARS` matches nothing, unless `min` says so: a message may be empty.
pub(super) fn run(syntax: &Syntax, class: Class) -> Result<Expr> {
    let bounds = Bounds::of(
        syntax.arguments(&["min", "max", "exactly"])?,
        usize::from(class != Class::Any),
    )?;
    Ok(of_class(syntax, class, bounds))
}

fn of_class(syntax: &Syntax, class: Class, bounds: Bounds) -> Expr {
    match class {
        Class::Digit => terminal(syntax, Type::SI64, move |rest, _| {
            number(ascii(rest, bounds, u8::is_ascii_digit)?)
        }),
        Class::Letter => terminal(syntax, Type::Str, move |rest, _| {
            ascii(rest, bounds, u8::is_ascii_alphabetic).map(Value::from)
        }),
        Class::Space => terminal(syntax, Type::Str, move |rest, _| {
            ascii(rest, bounds, u8::is_ascii_whitespace).map(Value::from)
        }),
        Class::Any => terminal(syntax, Type::Str, move |rest, _| {
            let end = if bounds.max < rest.len() {
                rest.char_indices().nth(bounds.max)
            } else {
                None
            };
            let text = take(rest, end.map_or(rest.len(), |(end, _)| end));
            matched(
                (bounds.min == 0 || text.chars().nth(bounds.min - 1).is_some())
                    .then(|| text.into()),
            )
        }),
    }
}

#[inline]
fn ascii<'a>(rest: &mut &'a str, bounds: Bounds, belongs: impl Fn(&u8) -> bool) -> Result<&'a str> {
    let text = take(
        rest,
        rest.bytes().take(bounds.max).take_while(belongs).count(),
    );
    matched(Some(text).filter(|text| text.len() >= bounds.min))
}

#[inline]
fn number(digits: &str) -> Result<Value<'static>> {
    match digits.parse() {
        Ok(number) => Ok(Value::Int(number)),
        Err(_) if digits.is_empty() => Ok(Value::Null),
        Err(_) => Err(
            Fault::new(format!("overflow: {} does not fit `si64`", quoted(digits)))
                .help("read it as text, with `!PARSE.REGEX '[0-9]+'`"),
        ),
    }
}

pub(super) fn exactly(compiler: &mut Compiler<'_>, syntax: &Syntax, text: &str) -> Result<Expr> {
    compiler.spend(text.len())?;
    if let [byte] = *text.as_bytes() {
        return Ok(terminal(syntax, Type::Str, move |rest, _| {
            matched((rest.as_bytes().first() == Some(&byte)).then(|| take(rest, 1).into()))
        }));
    }
    let text = text.to_owned();
    Ok(terminal(syntax, Type::Str, move |rest, meter| {
        meter.scan(text.len())?;
        matched(
            rest.starts_with(&text)
                .then(|| take(rest, text.len()).into()),
        )
    }))
}

/// `!PARSE.ONEOF` and `!PARSE.NONEOF`. The characters stand for themselves: `a-c` is no range.
pub(super) fn one_of(compiler: &mut Compiler<'_>, syntax: &Syntax, wanted: bool) -> Result<Expr> {
    let mut listed: Vec<char> = short_form(syntax, &["what"])?.0.chars().collect();
    compiler.spend(size_of_val(&listed[..]))?;
    listed.sort_unstable();
    Ok(terminal(syntax, Type::Str, move |rest, _| {
        let first = matched(
            rest.chars()
                .next()
                .filter(|first| listed.binary_search(first).is_ok() == wanted),
        )?;
        Ok(take(rest, first.len_utf8()).into())
    }))
}

pub(super) fn regex(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let pattern = compiler.pattern(short_form(syntax, &["what"])?.0)?;
    Ok(terminal(syntax, Type::Str, move |rest, meter| {
        meter.scan(pattern.cost(rest))?;
        let found = matched(
            pattern
                .regex
                .search_half(&Input::new(*rest).anchored(Anchored::Yes)),
        )?;
        Ok(take(rest, found.offset()).into())
    }))
}

pub(super) fn ip(_: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    syntax.arguments(&[])?;
    Ok(terminal(syntax, Type::Ip, |rest, _| {
        let (address, length) = matched(Ip::scan(rest))?;
        take(rest, length);
        Ok(Value::Ip(address))
    }))
}

pub(super) fn mac(_: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    syntax.arguments(&[])?;
    Ok(terminal(syntax, Type::Mac, |rest, _| {
        let (address, length) = matched(Mac::scan(rest))?;
        take(rest, length);
        Ok(Value::Mac(address))
    }))
}

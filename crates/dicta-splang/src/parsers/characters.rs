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

/// `!PARSE.DIGIT` and its like read one character of a class.
pub(super) fn one(syntax: &Syntax, class: Class) -> Result<Expr> {
    syntax.arguments(&[])?;
    Ok(of_class(syntax, class, Bounds { min: 1, max: 1 }))
}

/// `!PARSE.DIGITS` and its like read as many characters of a class as they can.
pub(super) fn run(syntax: &Syntax, class: Class) -> Result<Expr> {
    let arguments = syntax.arguments(&["min", "max", "exactly"])?;
    // `!PARSE.CHARS` mostly reads a line's message, which may be empty.
    let default_min = if class == Class::Any { 0 } else { 1 };
    Ok(of_class(syntax, class, Bounds::of(arguments, default_min)?))
}

/// Each class has a closure of its own, so that its test is inlined in the loop.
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
            any_characters(rest, bounds).map(Value::from)
        }),
    }
}

#[inline]
fn any_characters<'a>(rest: &mut &'a str, bounds: Bounds) -> Result<&'a str> {
    // A text has no more characters than bytes, so mostly they need not be counted.
    let mut length = rest.len();
    if bounds.max < length
        && let Some((end, _)) = rest.char_indices().nth(bounds.max)
    {
        length = end;
    }

    let text = take(rest, length);
    let has_enough = bounds.min == 0 || text.chars().nth(bounds.min - 1).is_some();
    matched(has_enough.then_some(text))
}

#[inline]
fn ascii<'a>(rest: &mut &'a str, bounds: Bounds, belongs: impl Fn(&u8) -> bool) -> Result<&'a str> {
    let length = rest.bytes().take(bounds.max).take_while(belongs).count();
    let text = take(rest, length);
    matched((length >= bounds.min).then_some(text))
}

#[inline]
fn number(digits: &str) -> Result<Value<'static>> {
    match digits.parse() {
        Ok(number) => Ok(Value::Int(number)),
        // `min: 0` lets there be none.
        Err(_) if digits.is_empty() => Ok(Value::Null),
        Err(_) => Err(
            Fault::new(format!("overflow: {} does not fit `si64`", quoted(digits)))
                .help("read it as text, with `!PARSE.REGEX '[0-9]+'`"),
        ),
    }
}

/// `!PARSE.EXACTLY` reads the text `what`.
pub(super) fn given_text(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let (text, _) = short_form(syntax, &["what"])?;
    exactly(compiler, syntax, text)
}

/// A parser of just this text.
pub(super) fn exactly(compiler: &mut Compiler<'_>, syntax: &Syntax, text: &str) -> Result<Expr> {
    compiler.spend(text.len())?;

    // One character of punctuation is the commonest, and needs no call to compare memory.
    if let [byte] = *text.as_bytes() {
        return Ok(terminal(syntax, Type::Str, move |rest, _| {
            if rest.as_bytes().first() != Some(&byte) {
                return Err(Fault::NoMatch);
            }
            Ok(take(rest, 1).into())
        }));
    }

    let text = text.to_owned();
    Ok(terminal(syntax, Type::Str, move |rest, meter| {
        meter.scan(text.len())?;
        if !rest.starts_with(&text) {
            return Err(Fault::NoMatch);
        }
        Ok(take(rest, text.len()).into())
    }))
}

/// `!PARSE.ONEOF` and `!PARSE.NONEOF`. The characters stand for themselves: `a-c` is no range.
pub(super) fn one_of(compiler: &mut Compiler<'_>, syntax: &Syntax, wanted: bool) -> Result<Expr> {
    let (characters, _) = short_form(syntax, &["what"])?;
    let mut listed: Vec<char> = characters.chars().collect();
    compiler.spend(size_of_val(&listed[..]))?;
    listed.sort_unstable();

    Ok(terminal(syntax, Type::Str, move |rest, _| {
        let first = matched(rest.chars().next())?;
        let is_listed = listed.binary_search(&first).is_ok();
        if is_listed != wanted {
            return Err(Fault::NoMatch);
        }
        Ok(take(rest, first.len_utf8()).into())
    }))
}

/// `!PARSE.REGEX` reads what a pattern matches right here.
pub(super) fn regex(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let (text, _) = short_form(syntax, &["what"])?;
    let pattern = compiler.pattern(text)?;

    Ok(terminal(syntax, Type::Str, move |rest, meter| {
        meter.scan(pattern.cost(rest))?;
        // The start is known, so only the end of the match is searched for.
        let input = Input::new(*rest).anchored(Anchored::Yes);
        let end = matched(pattern.regex.search_half(&input))?;
        Ok(take(rest, end.offset()).into())
    }))
}

/// `!PARSE.IP` reads an IPv4 or IPv6 address, and leaves a port after it.
pub(super) fn ip(_: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    syntax.arguments(&[])?;
    Ok(terminal(syntax, Type::Ip, |rest, _| {
        let (address, length) = matched(Ip::scan(rest))?;
        take(rest, length);
        Ok(Value::Ip(address))
    }))
}

/// `!PARSE.MAC` reads a MAC address in any of its usual spellings.
pub(super) fn mac(_: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    syntax.arguments(&[])?;
    Ok(terminal(syntax, Type::Mac, |rest, _| {
        let (address, length) = matched(Mac::scan(rest))?;
        take(rest, length);
        Ok(Value::Mac(address))
    }))
}

//! `!PARSE.FIELDS` and `!PARSE.CEFKV`, which read many pairs at once.

use std::borrow::Cow;

use super::{character_at, matched, take};
use crate::compile::Compiler;
use crate::eval::{Expr, Key, Label, Machine, Operation};
use crate::fault::{Fault, Result};
use crate::syntax::Syntax;
use crate::types::Type;
use crate::value::Value;

pub(super) fn fields(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let arguments = syntax.arguments(&["keys", "separator", "delimiters", "empty", "stop"])?;
    let meter = compiler.meter;
    let mut text = |syntax: &Syntax| match syntax.word()? {
        "" => Err(syntax.error("this cannot be empty")),
        word => compiler
            .spend(size_of::<String>() + word.len())
            .map(|()| word.to_owned()),
    };
    let keys = arguments.required("keys")?;
    let names = keys
        .items()
        .filter(|names| !names.is_empty())
        .ok_or_else(|| keys.error("wanted a list of names"))?;
    let keys = names
        .iter()
        .map(|name| Label::new(&text(name)?, meter))
        .collect::<Result<_>>()?;
    let listed = arguments.read("delimiters", |all| {
        all.items().ok_or_else(|| all.error("wanted a list"))
    })?;
    let mut quotes = Vec::new();
    for delimiter in listed.unwrap_or_default() {
        quotes.push(match delimiter.items() {
            None => (text(delimiter)?, text(delimiter)?),
            Some([open, close]) => (text(open)?, text(close)?),
            Some(_) => return Err(delimiter.error("wanted a start and a stop")),
        });
    }
    quotes.sort_by_key(|(open, _)| std::cmp::Reverse(open.len()));
    let node = Fields {
        keys,
        quotes,
        separator: character_at(arguments.required("separator")?)?,
        stop: arguments.read("stop", character_at)?,
        drops_empty: arguments.read("empty", Syntax::flag)?.unwrap_or(false),
    };
    Ok(Expr::new(node, Type::Bag, &syntax.location))
}

struct Fields {
    keys: Vec<Label>,
    /// What may open and close a field, the longest first.
    quotes: Vec<(String, String)>,
    separator: char,
    /// What ends the last field, if not the line.
    stop: Option<char>,
    drops_empty: bool,
}

impl Operation for Fields {
    fn eval<'a>(&'a self, machine: &mut Machine<'a>) -> Result<Value<'a>> {
        machine.gather(self)
    }

    fn collect<'a>(&'a self, machine: &mut Machine<'a>) -> Result<()> {
        for (index, key) in self.keys.iter().enumerate() {
            if index > 0 {
                machine.rest = matched(machine.rest.strip_prefix(self.separator))?;
            }
            let end = self
                .stop
                .filter(|_| index + 1 == self.keys.len())
                .unwrap_or(self.separator);
            let field = self.field(end, machine)?;
            if !(self.drops_empty && field.is_empty()) {
                machine.push_pair(Key::Fixed(key), field.into())?;
            }
        }
        if self.stop.is_some() || machine.rest.is_empty() {
            Ok(())
        } else {
            Err(Fault::NoMatch)
        }
    }
}

impl Fields {
    /// Reads up to `end`, or to the end of the line.
    fn field<'a>(&self, end: char, machine: &mut Machine<'a>) -> Result<Cow<'a, str>> {
        machine.meter.step(1 + self.quotes.len() as u64)?;
        for (open, close) in &self.quotes {
            let Some(inside) = machine.rest.strip_prefix(open.as_str()) else {
                continue;
            };
            let found = closed(inside, close, open == close, end);
            machine
                .meter
                .scan(inside.len() - found.as_ref().map_or(0, |(_, rest)| rest.len()))?;
            if let Some((field, rest)) = found {
                machine.rest = rest;
                return Ok(field);
            }
        }
        let length = machine.rest.find(end).unwrap_or(machine.rest.len());
        machine.meter.scan(length)?;
        Ok(take(&mut machine.rest, length).into())
    }
}

/// The text before the `close` that ends a field, and what follows that. If `doubles`, two of
/// `close` stand for one, as in CSV.
fn closed<'a>(
    inside: &'a str,
    close: &str,
    doubles: bool,
    end: char,
) -> Option<(Cow<'a, str>, &'a str)> {
    let (mut rest, mut has_doubles) = (inside, false);
    loop {
        rest = rest.split_once(close)?.1;
        if rest.is_empty() || rest.starts_with(end) {
            let field = &inside[..inside.len() - rest.len() - close.len()];
            return Some((
                if has_doubles {
                    field.replace(&close.repeat(2), close).into()
                } else {
                    field.into()
                },
                rest,
            ));
        }
        if let Some(after) = rest.strip_prefix(close).filter(|_| doubles) {
            (rest, has_doubles) = (after, true);
        }
    }
}

pub(super) fn cef_pairs(_: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    syntax.arguments(&[])?;
    Ok(Expr::new(CefPairs, Type::Bag, &syntax.location))
}

/// The extension of a CEF event: `key=value` to the end of the line, where values may hold spaces.
struct CefPairs;

impl Operation for CefPairs {
    fn eval<'a>(&'a self, machine: &mut Machine<'a>) -> Result<Value<'a>> {
        machine.gather(self)
    }

    fn collect<'a>(&'a self, machine: &mut Machine<'a>) -> Result<()> {
        machine.meter.allocate(machine.rest.len())?;
        let mut rest = std::mem::take(&mut machine.rest).trim_start_matches(' ');
        while !rest.is_empty() {
            let (key, after) = matched(cef_key(rest))?;
            let next = memchr::memchr_iter(b' ', after.as_bytes())
                .find(|space| cef_key(&after[space + 1..]).is_some());
            let value;
            (value, rest) =
                next.map_or((after, ""), |space| (&after[..space], &after[space + 1..]));
            machine.meter.step(1)?;
            machine.push_pair(Key::Read(key.into()), cef_unescape(value).into())?;
        }
        Ok(())
    }
}

/// The key that `text` starts with, and what follows its `=`.
fn cef_key(text: &str) -> Option<(&str, &str)> {
    let length = text
        .bytes()
        .take_while(|byte| byte.is_ascii_alphanumeric() || b"_.-[]".contains(byte))
        .count();
    Some((&text[..length], text[length..].strip_prefix('=')?)).filter(|_| length > 0)
}

fn cef_unescape(mut value: &str) -> Cow<'_, str> {
    if !value.contains('\\') {
        return value.into();
    }
    let mut text = String::with_capacity(value.len());
    while let Some((before, after)) = value.split_once('\\') {
        let (character, length) = match after.bytes().next() {
            Some(byte @ (b'=' | b'\\')) => (char::from(byte), 1),
            Some(b'n') => ('\n', 1),
            Some(b'r') => ('\r', 1),
            _ => ('\\', 0),
        };
        text.push_str(before);
        text.push(character);
        value = &after[length..];
    }
    (text + value).into()
}

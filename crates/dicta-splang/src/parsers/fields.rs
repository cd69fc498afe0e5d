//! `!PARSE.FIELDS` and `!PARSE.CEFKV`, which read many pairs at once.

use std::borrow::Cow;
use std::rc::Rc;

use super::{character_at, matched, take};
use crate::compile::Compiler;
use crate::eval::{Expr, Key, Label, Machine, Operation};
use crate::fault::{Fault, Result};
use crate::syntax::Syntax;
use crate::types::Type;
use crate::value::Value;

/// `!PARSE.FIELDS` reads a row of values, as in CSV, and names them by `keys`.
pub(super) fn fields(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let arguments = syntax.arguments(&["keys", "separator", "delimiters", "empty", "stop"])?;
    let keys = labels(compiler, arguments.required("keys")?)?;
    let quotes = arguments.read("delimiters", |listed| quotes(compiler, listed))?;

    let row = Fields {
        keys,
        quotes: quotes.unwrap_or_default(),
        separator: character_at(arguments.required("separator")?)?,
        stop: arguments.read("stop", character_at)?,
        drops_empty: arguments.read("empty", Syntax::flag)?.unwrap_or(false),
    };
    Ok(Expr::new(row, Type::Bag, &syntax.location))
}

fn labels(compiler: &mut Compiler<'_>, keys: &Syntax) -> Result<Vec<Label>> {
    let names = keys.items().unwrap_or_default();
    if names.is_empty() {
        return Err(keys.error("wanted a list of names"));
    }
    let label = |name: &Rc<Syntax>| Label::new(&some_text(compiler, name)?, compiler.meter);
    names.iter().map(label).collect()
}

/// Each item of `listed` is a quote for both ends, or a list of a start and a stop.
fn quotes(compiler: &mut Compiler<'_>, listed: &Syntax) -> Result<Vec<(String, String)>> {
    let mut quotes = Vec::new();
    for item in listed
        .items()
        .ok_or_else(|| listed.error("wanted a list"))?
    {
        let (open, close) = match item.items() {
            None => (item, item),
            Some([open, close]) => (open, close),
            Some(_) => return Err(item.error("wanted a start and a stop")),
        };
        quotes.push((some_text(compiler, open)?, some_text(compiler, close)?));
    }

    // Otherwise `"` would be taken where a field starts with `"""`.
    quotes.sort_by_key(|(open, _)| std::cmp::Reverse(open.len()));
    Ok(quotes)
}

fn some_text(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<String> {
    let text = syntax.word()?;
    if text.is_empty() {
        return Err(syntax.error("this cannot be empty"));
    }
    compiler.spend(size_of::<String>() + text.len())?;
    Ok(text.to_owned())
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

            let end = match self.stop {
                Some(stop) if index + 1 == self.keys.len() => stop,
                _ => self.separator,
            };
            let field = self.field(end, machine)?;
            if !(self.drops_empty && field.is_empty()) {
                machine.push_pair(Key::Fixed(key), field.into())?;
            }
        }

        let has_extra_fields = self.stop.is_none() && !machine.rest.is_empty();
        if has_extra_fields {
            return Err(Fault::NoMatch);
        }
        Ok(())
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
            // A quote that is never closed is ordinary text.
            let Some((field, rest)) = closed(inside, close, open == close, end) else {
                machine.meter.scan(inside.len())?;
                continue;
            };
            machine.meter.scan(inside.len() - rest.len())?;
            machine.rest = rest;
            return Ok(field);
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
    let mut rest = inside;
    let mut has_doubles = false;
    loop {
        (_, rest) = rest.split_once(close)?;
        // A quote in the middle of a field does not close it.
        if rest.is_empty() || rest.starts_with(end) {
            break;
        }
        if doubles && let Some(after) = rest.strip_prefix(close) {
            rest = after;
            has_doubles = true;
        }
    }

    let field = &inside[..inside.len() - rest.len() - close.len()];
    if has_doubles {
        return Some((field.replace(&close.repeat(2), close).into(), rest));
    }
    Some((field.into(), rest))
}

/// `!PARSE.CEFKV` reads all the rest of the line.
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
            let (key, after_key) = matched(cef_key(rest))?;
            let (value, after_value) = cef_value(after_key);
            machine.meter.step(1)?;
            machine.push_pair(Key::Read(key.into()), cef_unescape(value).into())?;
            rest = after_value;
        }
        Ok(())
    }
}

/// The key that `text` starts with, and what follows its `=`.
fn cef_key(text: &str) -> Option<(&str, &str)> {
    let is_in_key = |byte: &u8| byte.is_ascii_alphanumeric() || b"_.-[]".contains(byte);
    let (key, rest) = text.split_at(text.bytes().take_while(is_in_key).count());
    if key.is_empty() {
        return None;
    }
    Some((key, rest.strip_prefix('=')?))
}

/// The value that `text` starts with, and what follows it. Only the next key ends a value.
fn cef_value(text: &str) -> (&str, &str) {
    for space in memchr::memchr_iter(b' ', text.as_bytes()) {
        let rest = &text[space + 1..];
        if cef_key(rest).is_some() {
            return (&text[..space], rest);
        }
    }
    (text, "")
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
            // Senders often leave the backslashes of a Windows path as they are.
            _ => ('\\', 0),
        };
        text.push_str(before);
        text.push(character);
        value = &after[length..];
    }
    (text + value).into()
}

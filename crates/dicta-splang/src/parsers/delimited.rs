//! `!PARSE.UNTIL` and `!PARSE.BETWEEN`: text up to a delimiter, which an escape can hide.

use dicta_core::Meter;

use super::{character, character_at, matched, short_form, take, terminal};
use crate::compile::Compiler;
use crate::eval::Expr;
use crate::fault::{Fault, Result};
use crate::syntax::{Arguments, Syntax};
use crate::types::Type;
use crate::value::Value;

pub(super) fn until(_: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let (what, arguments) = short_form(syntax, &["what", "stop", "eof", "escape"])?;
    let delimiter = Delimiter {
        stop: character(what)?,
        escape: arguments.read("escape", character_at)?,
    };
    let takes_stop = arguments
        .read("stop", |stop| {
            stop.choice(&[("before", false), ("after", true)])
        })?
        .unwrap_or(true);
    let may_end = arguments.read("eof", Syntax::flag)?.unwrap_or(false);
    Ok(terminal(syntax, Type::Str, move |rest, meter| {
        let text = delimiter.read(rest, meter)?;
        if rest.is_empty() && !may_end {
            return Err(Fault::NoMatch);
        }
        if takes_stop && !rest.is_empty() {
            take(rest, delimiter.stop.len_utf8());
        }
        Ok(text)
    }))
}

pub(super) fn between(_: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let (both, arguments) = match syntax.scalar().filter(|_| !syntax.is_bare()) {
        Some(both) => (Some(character(both)?), Arguments::none(syntax)),
        None => {
            let arguments = syntax.arguments(&["what", "start", "stop", "escape"])?;
            (arguments.read("what", character_at)?, arguments)
        }
    };
    let (start, stop) = match (
        both,
        arguments.read("start", character_at)?,
        arguments.read("stop", character_at)?,
    ) {
        (Some(both), None, None) => (both, both),
        (None, Some(start), Some(stop)) => (start, stop),
        _ => {
            return Err(
                syntax.error("`!PARSE.BETWEEN` needs either `what`, or both `start` and `stop`")
            );
        }
    };
    let delimiter = Delimiter {
        stop,
        escape: arguments.read("escape", character_at)?,
    };
    Ok(terminal(syntax, Type::Str, move |rest, meter| {
        *rest = matched(rest.strip_prefix(start))?;
        let text = delimiter.read(rest, meter)?;
        *rest = matched(rest.strip_prefix(stop))?;
        Ok(text)
    }))
}

#[derive(Clone, Copy)]
struct Delimiter {
    stop: char,
    /// It is dropped before `stop` and before itself, and kept before anything else. If it is
    /// `stop`, a doubled one stands for one, as in CSV.
    escape: Option<char>,
}

impl Delimiter {
    /// Reads up to the first `stop` that is not escaped, or else to the end.
    #[inline(always)]
    fn read<'a>(self, rest: &mut &'a str, meter: &Meter) -> Result<Value<'a>> {
        match self.escape {
            None => Ok(take(rest, find(rest, self.stop, self.stop)).into()),
            Some(escape) => self.read_escaped(escape, rest, meter),
        }
    }

    fn read_escaped<'a>(
        self,
        escape: char,
        rest: &mut &'a str,
        meter: &Meter,
    ) -> Result<Value<'a>> {
        let whole = *rest;
        let (mut unescaped, mut copied) = (String::new(), 0);
        loop {
            take(rest, find(rest, self.stop, escape));
            let at = whole.len() - rest.len();
            let mut next = rest.chars();
            match (next.next(), next.next()) {
                (Some(first), Some(second))
                    if first == escape && (second == escape || second == self.stop) =>
                {
                    meter.reserve(at)?;
                    unescaped.push_str(&whole[copied..at]);
                    copied = at + escape.len_utf8();
                    *rest = next.as_str();
                }
                (Some(first), _) if first != self.stop => drop(take(rest, first.len_utf8())),
                _ if copied == 0 => return Ok(whole[..at].into()),
                _ => return Ok((unescaped + &whole[copied..at]).into()),
            }
        }
    }
}

/// Where the first `a` or `b` is, or else the length of `text`.
#[inline(always)]
fn find(text: &str, a: char, b: char) -> usize {
    let found = match (a.is_ascii() && b.is_ascii(), a == b) {
        (true, true) => memchr::memchr(a as u8, text.as_bytes()),
        (true, false) => memchr::memchr2(a as u8, b as u8, text.as_bytes()),
        (false, _) => text.find([a, b]),
    };
    found.unwrap_or(text.len())
}

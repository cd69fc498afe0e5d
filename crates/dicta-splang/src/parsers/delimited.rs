//! `!PARSE.UNTIL` and `!PARSE.BETWEEN`: text up to a delimiter, which an escape can hide.

use dicta_core::Meter;

use super::{character, character_at, matched, short_form, take, terminal};
use crate::compile::Compiler;
use crate::eval::Expr;
use crate::fault::{Fault, Result};
use crate::syntax::{Arguments, Syntax};
use crate::types::Type;
use crate::value::Value;

/// `!PARSE.UNTIL` gives the text before the character `what`.
pub(super) fn until(_: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    const STOPS: [(&str, bool); 2] = [("before", false), ("after", true)];

    let (what, arguments) = short_form(syntax, &["what", "stop", "eof", "escape"])?;
    let delimiter = Delimiter {
        stop: character(what)?,
        escape: arguments.read("escape", character_at)?,
    };
    let takes_stop = arguments.read("stop", |stop| stop.choice(&STOPS))?;
    let takes_stop = takes_stop.unwrap_or(true);
    let may_end = arguments.read("eof", Syntax::flag)?.unwrap_or(false);

    Ok(terminal(syntax, Type::Str, move |rest, meter| {
        let text = delimiter.read(rest, meter)?;
        let has_stop = !rest.is_empty();
        if !has_stop && !may_end {
            return Err(Fault::NoMatch);
        }
        if has_stop && takes_stop {
            take(rest, delimiter.stop.len_utf8());
        }
        Ok(text)
    }))
}

/// `!PARSE.BETWEEN` gives the text between two characters, and reads those too.
pub(super) fn between(_: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let (both, arguments) = match syntax.short_text() {
        Some(both) => (Some(character(both)?), Arguments::none(syntax)),
        None => {
            let arguments = syntax.arguments(&["what", "start", "stop", "escape"])?;
            (arguments.read("what", character_at)?, arguments)
        }
    };

    let start = arguments.read("start", character_at)?;
    let stop = arguments.read("stop", character_at)?;
    let (start, stop) = match (both, start, stop) {
        (Some(both), None, None) => (both, both),
        (None, Some(start), Some(stop)) => (start, stop),
        _ => {
            let message = "`!PARSE.BETWEEN` needs either `what`, or both `start` and `stop`";
            return Err(syntax.error(message));
        }
    };
    let escape = arguments.read("escape", character_at)?;
    let delimiter = Delimiter { stop, escape };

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
        // It holds the first `copied` bytes of `whole`, less the escapes among them.
        let mut unescaped = String::new();
        let mut copied = 0;

        let end = loop {
            take(rest, find(rest, self.stop, escape));
            let at = whole.len() - rest.len();
            let mut ahead = rest.chars();
            let Some(found) = ahead.next() else { break at };

            let is_escapable = |next| next == escape || next == self.stop;
            if found == escape && ahead.next().is_some_and(is_escapable) {
                meter.reserve(at)?;
                unescaped.push_str(&whole[copied..at]);
                copied = at + escape.len_utf8();
                *rest = ahead.as_str();
            } else if found == self.stop {
                break at;
            } else {
                // An escape before anything else is ordinary text.
                take(rest, found.len_utf8());
            }
        };

        // Without an escape to drop, the text is borrowed from the line.
        if copied == 0 {
            return Ok(whole[..end].into());
        }
        unescaped.push_str(&whole[copied..end]);
        Ok(unescaped.into())
    }
}

/// Where the first `a` or `b` is, or else the length of `text`.
#[inline(always)]
fn find(text: &str, a: char, b: char) -> usize {
    let found = if !a.is_ascii() || !b.is_ascii() {
        text.find([a, b])
    } else if a == b {
        memchr::memchr(a as u8, text.as_bytes())
    } else {
        memchr::memchr2(a as u8, b as u8, text.as_bytes())
    };
    found.unwrap_or(text.len())
}

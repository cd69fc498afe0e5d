//! Parsers that try another more or less than once: `!PARSE.OPTIONAL`, `!PARSE.REPEAT`,
//! `!PARSE.SEPARATED` and `!PARSE.CHARS.LOOKAHEAD`.

use memchr::memmem::Finder;

use super::{Bounds, characters, take};
use crate::compile::Compiler;
use crate::eval::{Expr, Machine, Operation};
use crate::fault::{Fault, Result};
use crate::syntax::Syntax;
use crate::types::Type;
use crate::value::{Items, Value};

/// `!PARSE.OPTIONAL` gives `null`, and reads nothing, where `what` does not match.
pub(super) fn optional(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let what = match syntax.short_text() {
        Some(text) => characters::exactly(compiler, syntax, text)?,
        None => compiler.parser(syntax.arguments(&["what"])?.required("what")?)?,
    };
    let ty = what.ty.clone();
    let has_pairs = what.has_pairs;
    Ok(Expr::new(Optional(what), ty, &syntax.location).with_pairs(has_pairs))
}

struct Optional(Expr);

impl Operation for Optional {
    fn eval<'a>(&'a self, machine: &mut Machine<'a>) -> Result<Value<'a>> {
        let value = machine.attempt(|machine| self.0.eval(machine))?;
        Ok(value.unwrap_or_default())
    }

    fn collect<'a>(&'a self, machine: &mut Machine<'a>) -> Result<()> {
        machine.attempt(|machine| self.0.collect(machine))?;
        Ok(())
    }
}

/// `!PARSE.REPEAT` reads `what` as often as it can, and never gives one back.
pub(super) fn repeat(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let arguments = syntax.arguments(&["what", "min", "max", "exactly"])?;
    let repeat = Repeat {
        what: compiler.parser(arguments.required("what")?)?,
        bounds: Bounds::of(arguments, 0)?,
        separator: None,
    };
    Ok(repeat.into_expr(syntax))
}

/// `!PARSE.SEPARATED` is `!PARSE.REPEAT` with `sep` between the items.
pub(super) fn separated(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let arguments = syntax.arguments(&["what", "sep", "min", "max", "exactly", "end"])?;
    let what = compiler.parser(arguments.required("what")?)?;
    let parser = compiler.parser(arguments.required("sep")?)?;
    let trailing = match arguments.read("end", Syntax::flag)? {
        Some(true) => Trailing::Required,
        Some(false) => Trailing::LeftAlone,
        None => Trailing::Optional,
    };

    let repeat = Repeat {
        what,
        bounds: Bounds::of(arguments, 0)?,
        separator: Some(Separator { parser, trailing }),
    };
    Ok(repeat.into_expr(syntax))
}

struct Repeat {
    what: Expr,
    bounds: Bounds,
    separator: Option<Separator>,
}

struct Separator {
    parser: Expr,
    trailing: Trailing,
}

/// What becomes of a separator after the last item.
enum Trailing {
    Required,
    Optional,
    LeftAlone,
}

impl Separator {
    fn read_trailing<'a>(&'a self, machine: &mut Machine<'a>) -> Result<()> {
        match self.trailing {
            Trailing::Required => self.parser.skip(machine)?,
            Trailing::Optional => {
                machine.attempt(|machine| self.parser.skip(machine))?;
            }
            Trailing::LeftAlone => {}
        }
        Ok(())
    }
}

impl Repeat {
    fn into_expr(self, syntax: &Syntax) -> Expr {
        let ty = if self.what.has_pairs {
            Type::Bag
        } else {
            Type::list(self.what.ty.clone())
        };
        Expr::new(self, ty, &syntax.location)
    }

    /// Calls `read` for each item, and `keep` with what it read.
    #[inline]
    fn run<'a, T>(
        &'a self,
        machine: &mut Machine<'a>,
        read: impl Fn(&mut Machine<'a>) -> Result<T>,
        mut keep: impl FnMut(T) -> Result<()>,
    ) -> Result<()> {
        let mut count = 0;
        while count < self.bounds.max {
            // A separator is rolled back together with an item that does not follow it.
            let start = machine.mark();
            let item = machine.attempt(|machine| {
                if count > 0
                    && let Some(separator) = &self.separator
                {
                    separator.parser.skip(machine)?;
                }
                read(machine)
            })?;
            let Some(item) = item else { break };

            // What matches nothing would do so for ever, and so as often as `min` asks.
            // Only a first field may be empty, since a separator has yet to follow it.
            let is_first_field = count == 0 && self.separator.is_some();
            if machine.rest.len() == start.rest.len() && !is_first_field {
                machine.roll_back(start);
                count = count.max(self.bounds.min);
                break;
            }
            keep(item)?;
            count += 1;
        }

        if count < self.bounds.min {
            return Err(Fault::NoMatch);
        }
        if count > 0
            && let Some(separator) = &self.separator
        {
            separator.read_trailing(machine)?;
        }
        Ok(())
    }
}

impl Operation for Repeat {
    fn eval<'a>(&'a self, machine: &mut Machine<'a>) -> Result<Value<'a>> {
        if self.what.has_pairs {
            return machine.gather(self);
        }

        let meter = machine.meter;
        let mut items = Items::default();
        self.run(
            machine,
            |machine| self.what.eval(machine),
            |item| items.push(item, meter),
        )?;
        Value::list(items)
    }

    fn collect<'a>(&'a self, machine: &mut Machine<'a>) -> Result<()> {
        self.run(machine, |machine| self.what.collect(machine), Ok)
    }
}

/// `!PARSE.CHARS.LOOKAHEAD` gives the text before the parsers of `what` would match.
pub(super) fn lookahead(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let arguments = syntax.arguments(&["what", "eof"])?;
    let what = arguments.required("what")?;
    let group: Vec<&Syntax> = match what.items() {
        Some(items) => items.iter().map(|item| &**item).collect(),
        None => vec![what],
    };

    let Some(first) = group.first() else {
        return Err(what.error("wanted at least one parser"));
    };
    let first_text = match first.scalar() {
        Some(text) if first.tag.is_none() => Some(Finder::new(text).into_owned()),
        _ => None,
    };

    let parsers = group.iter().map(|item| compiler.parser(item));
    let lookahead = Lookahead {
        first_text,
        group: parsers.collect::<Result<_>>()?,
        may_end: arguments.read("eof", Syntax::flag)?.unwrap_or(true),
    };
    Ok(Expr::new(lookahead, Type::Str, &syntax.location))
}

struct Lookahead {
    group: Vec<Expr>,
    /// The text that the group starts with, if it is fixed, to skip ahead by.
    first_text: Option<Finder<'static>>,
    may_end: bool,
}

impl Lookahead {
    /// How far ahead the group first matches.
    fn distance<'a>(&'a self, machine: &mut Machine<'a>) -> Result<Option<usize>> {
        let start = machine.mark();
        let mut ahead = start.rest;
        loop {
            if let Some(finder) = &self.first_text {
                let Some(skipped) = finder.find(ahead.as_bytes()) else {
                    machine.meter.scan(ahead.len())?;
                    return Ok(None);
                };
                machine.meter.scan(skipped)?;
                ahead = &ahead[skipped..];
            }

            // The group is only tried, so all that it reads is given back.
            machine.rest = ahead;
            let found = machine.attempt(|machine| self.read_group(machine))?;
            machine.roll_back(start);
            if found.is_some() {
                return Ok(Some(start.rest.len() - ahead.len()));
            }

            let Some(next) = ahead.chars().next() else {
                return Ok(None);
            };
            ahead = &ahead[next.len_utf8()..];
        }
    }

    fn read_group<'a>(&'a self, machine: &mut Machine<'a>) -> Result<()> {
        for parser in &self.group {
            parser.skip(machine)?;
        }
        Ok(())
    }
}

impl Operation for Lookahead {
    fn eval<'a>(&'a self, machine: &mut Machine<'a>) -> Result<Value<'a>> {
        let length = match self.distance(machine)? {
            Some(distance) => distance,
            None if self.may_end => machine.rest.len(),
            None => return Err(Fault::NoMatch),
        };
        Ok(take(&mut machine.rest, length).into())
    }
}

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

pub(super) fn optional(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let what = match syntax.scalar().filter(|_| !syntax.is_bare()) {
        Some(text) => characters::exactly(compiler, syntax, text)?,
        None => compiler.parser(syntax.arguments(&["what"])?.required("what")?)?,
    };
    let (ty, has_pairs) = (what.ty.clone(), what.has_pairs);
    Ok(Expr {
        has_pairs,
        ..Expr::new(Optional(what), ty, &syntax.location)
    })
}

struct Optional(Expr);

impl Operation for Optional {
    fn eval<'a>(&'a self, machine: &mut Machine<'a>) -> Result<Value<'a>> {
        Ok(machine
            .attempt(|machine| self.0.eval(machine))?
            .unwrap_or_default())
    }

    fn collect<'a>(&'a self, machine: &mut Machine<'a>) -> Result<()> {
        machine.attempt(|machine| self.0.collect(machine)).map(drop)
    }
}

pub(super) fn repeat(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let arguments = syntax.arguments(&["what", "min", "max", "exactly"])?;
    let what = compiler.parser(arguments.required("what")?)?;
    Ok(Repeat {
        what,
        bounds: Bounds::of(arguments, 0)?,
        separator: None,
    }
    .into_expr(syntax))
}

pub(super) fn separated(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let arguments = syntax.arguments(&["what", "sep", "min", "max", "exactly", "end"])?;
    let what = compiler.parser(arguments.required("what")?)?;
    let separator = Separator {
        parser: compiler.parser(arguments.required("sep")?)?,
        ends: arguments.read("end", Syntax::flag)?,
    };
    Ok(Repeat {
        what,
        bounds: Bounds::of(arguments, 0)?,
        separator: Some(separator),
    }
    .into_expr(syntax))
}

struct Repeat {
    what: Expr,
    bounds: Bounds,
    separator: Option<Separator>,
}

struct Separator {
    parser: Expr,
    /// Whether one must follow the last item, or is left alone. If absent, one may follow.
    ends: Option<bool>,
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
            let start = machine.mark();
            let separator = self.separator.as_ref().filter(|_| count > 0);
            let item = machine.attempt(|machine| {
                separator
                    .map(|separator| separator.parser.eval(machine))
                    .transpose()?;
                read(machine)
            })?;
            let Some(item) = item else { break };
            // What matches nothing would do so for ever. Only a first field may be empty.
            if machine.rest.len() == start.rest.len() && (count > 0 || self.separator.is_none()) {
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
        match self.separator.as_ref().filter(|_| count > 0) {
            Some(Separator {
                parser,
                ends: Some(true),
            }) => parser.eval(machine).map(drop),
            Some(Separator { parser, ends: None }) => {
                machine.attempt(|machine| parser.eval(machine)).map(drop)
            }
            _ => Ok(()),
        }
    }
}

impl Operation for Repeat {
    fn eval<'a>(&'a self, machine: &mut Machine<'a>) -> Result<Value<'a>> {
        if self.what.has_pairs {
            return machine.gather(self);
        }
        let (mut items, meter) = (Items::default(), machine.meter);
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

pub(super) fn lookahead(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let arguments = syntax.arguments(&["what", "eof"])?;
    let what = arguments.required("what")?;
    let group: Vec<&Syntax> = what.items().map_or(vec![what], |items| {
        items.iter().map(|item| &**item).collect()
    });
    let first = group
        .first()
        .ok_or_else(|| what.error("wanted at least one parser"))?;
    let node = Lookahead {
        first_text: first
            .word()
            .ok()
            .filter(|_| first.tag.is_none())
            .map(|text| Finder::new(text).into_owned()),
        group: group
            .iter()
            .map(|item| compiler.parser(item))
            .collect::<Result<_>>()?,
        may_end: arguments.read("eof", Syntax::flag)?.unwrap_or(true),
    };
    Ok(Expr::new(node, Type::Str, &syntax.location))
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
        let mut from = 0;
        loop {
            if let Some(finder) = &self.first_text {
                let skipped = finder.find(&start.rest.as_bytes()[from..]);
                machine
                    .meter
                    .scan(skipped.unwrap_or(start.rest.len() - from))?;
                let Some(skipped) = skipped else {
                    return Ok(None);
                };
                from += skipped;
            }
            machine.rest = &start.rest[from..];
            let found = machine.attempt(|machine| {
                self.group
                    .iter()
                    .try_for_each(|item| item.eval(machine).map(drop))
            })?;
            machine.roll_back(start);
            match (found, start.rest[from..].chars().next()) {
                (Some(()), _) => return Ok(Some(from)),
                (None, Some(next)) => from += next.len_utf8(),
                (None, None) => return Ok(None),
            }
        }
    }
}

impl Operation for Lookahead {
    fn eval<'a>(&'a self, machine: &mut Machine<'a>) -> Result<Value<'a>> {
        let length = self
            .distance(machine)?
            .or(self.may_end.then_some(machine.rest.len()));
        Ok(take(&mut machine.rest, length.ok_or(Fault::NoMatch)?).into())
    }
}

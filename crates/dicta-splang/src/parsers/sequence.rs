//! Parsers in a row: `!PARSE.KVLIST`, `!PARSE.KV`, `!PARSE.TUPLE` and `!PARSE.RECORD`.

use crate::budget::Budget;
use crate::compile::Compiler;
use crate::eval::{Expr, Machine, Node};
use crate::fault::Outcome;
use crate::syntax::{Body, Syntax};
use crate::tags::containers::{List, record_type};
use crate::types::Type;
use crate::value::{Table, Value};

/// An item of a combinator's sequence: `- parser` or `- key: parser`.
pub(super) struct Step<'s> {
    pub key: Option<&'s Syntax>,
    pub parser: &'s Syntax,
}

pub(super) fn steps(syntax: &Syntax) -> Outcome<Vec<Step<'_>>> {
    let mut steps = Vec::new();
    for item in syntax.operands()? {
        match &item.body {
            Body::Mapping(entries) if item.tag.is_none() => {
                steps.extend(entries.iter().map(|(key, parser)| Step { key: Some(key), parser }));
            }
            _ => steps.push(Step { key: None, parser: item }),
        }
    }
    Ok(steps)
}

impl Step<'_> {
    pub fn compile(&self, compiler: &mut Compiler<'_>) -> Outcome<Expr> {
        match self.key {
            Some(key) if self.parser.is_bare() && self.parser.tag.is_none() => Err(key
                .error("wanted a parser after this key")
                .hint("to match text that ends in `:`, put it in quotes")),
            Some(_) => compiler.expression(self.parser),
            None => compiler.parser(self.parser),
        }
    }
}

type Keyed = (Option<String>, Expr);

fn keyed(compiler: &mut Compiler<'_>, steps: &[Step<'_>]) -> Outcome<Vec<Keyed>> {
    let compile = |step: &Step<'_>| {
        let key = step.key.map(Syntax::word).transpose()?;
        compiler.spend(key.map_or(0, str::len))?;
        Ok((key.map(str::to_owned), step.compile(compiler)?))
    };
    steps.iter().map(compile).collect()
}

pub(super) fn pairs(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Outcome<Expr> {
    Ok(Expr::new(Pairs(keyed(compiler, &steps(syntax)?)?), Type::Bag, &syntax.location))
}

struct Pairs(Vec<Keyed>);

impl Node for Pairs {
    fn eval<'a>(&'a self, machine: &mut Machine<'a>) -> Outcome<Value<'a>> {
        machine.gather(self)
    }

    fn collect<'a>(&'a self, machine: &mut Machine<'a>) -> Outcome<()> {
        for (key, parser) in &self.0 {
            match key {
                Some(key) => {
                    let value = parser.eval(machine)?;
                    machine.push_pair(key.as_str().into(), value)?;
                }
                None => parser.collect(machine)?,
            }
        }
        Ok(())
    }
}

pub(super) fn record(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Outcome<Expr> {
    let steps = steps(syntax)?;
    let parsers = keyed(compiler, &steps)?;
    let ty =
        record_type(steps.iter().zip(&parsers).filter_map(|(step, (_, parser))| Some((step.key?, parser))))?;
    Ok(Expr::new(Record(parsers), ty, &syntax.location))
}

struct Record(Vec<Keyed>);

impl Node for Record {
    fn eval<'a>(&'a self, machine: &mut Machine<'a>) -> Outcome<Value<'a>> {
        let mut table = Table::new();
        for (label, parser) in &self.0 {
            let value = parser.eval(machine)?;
            if let Some(label) = label {
                table.insert(label.as_str().into(), value);
            }
        }
        Value::dict(table)
    }
}

pub(super) fn tuple(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Outcome<Expr> {
    let parsers: Vec<_> =
        syntax.operands()?.iter().map(|item| compiler.parser(item)).collect::<Outcome<_>>()?;
    let ty = Type::Tuple(parsers.iter().map(|parser| parser.ty.clone()).collect());
    Ok(Expr::new(List(parsers), ty, &syntax.location))
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Prefix,
    Key,
    Value,
}

pub(super) fn pair(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Outcome<Expr> {
    const ROLES: [(&str, Role); 3] = [("prefix", Role::Prefix), ("key", Role::Key), ("value", Role::Value)];
    let mut parts = Vec::new();
    for step in steps(syntax)? {
        let role = step.key.map(|key| key.choice(&ROLES)).transpose()?;
        if let Some(key) = step.key.filter(|_| parts.iter().any(|(earlier, _)| *earlier == role)) {
            return Err(key.error(format!("`{}` is given twice", key.word()?)));
        }
        parts.push((role, step.compile(compiler)?));
    }
    match ROLES[1..].iter().find(|(_, role)| parts.iter().all(|(given, _)| *given != Some(*role))) {
        Some((name, _)) => Err(syntax.error(format!("`!PARSE.KV` needs `{name}`"))),
        None => Ok(Expr::new(Pair(parts), Type::Bag, &syntax.location)),
    }
}

struct Pair(Vec<(Option<Role>, Expr)>);

impl Node for Pair {
    fn eval<'a>(&'a self, machine: &mut Machine<'a>) -> Outcome<Value<'a>> {
        machine.gather(self)
    }

    fn collect<'a>(&'a self, machine: &mut Machine<'a>) -> Outcome<()> {
        let mut found = [const { Value::Null }; 3];
        for (role, parser) in &self.0 {
            let value = parser.eval(machine)?;
            if let Some(role) = role {
                found[*role as usize] = value;
            }
        }
        let [prefix, key, value] = found;
        let key = match (&prefix, &key) {
            (_, Value::Null) => return Ok(()),
            (Value::Null, Value::Str(_)) => key,
            (Value::Null, _) => key.to_text(machine.meter)?.into_owned().into(),
            _ => {
                machine.meter.allocate(prefix.weight() + key.weight())?;
                [prefix.to_text(machine.meter)?, key.to_text(machine.meter)?].concat().into()
            }
        };
        machine.push_pair(key, value)
    }
}

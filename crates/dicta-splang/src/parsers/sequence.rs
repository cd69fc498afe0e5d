//! Parsers in a row: `!PARSE.KVLIST`, `!PARSE.KV`, `!PARSE.TUPLE` and `!PARSE.RECORD`.

use crate::compile::Compiler;
use crate::eval::{Expr, Key, Label, Machine, Operation};
use crate::fault::{Fault, Result};
use crate::json::ValueWriter;
use crate::syntax::{Body, Syntax};
use crate::tags::containers::{List, record_type};
use crate::types::Type;
use crate::value::{Table, Value, insert};

/// An item of a combinator's sequence: `- parser` or `- key: parser`.
pub(super) struct Step<'s> {
    pub(crate) key: Option<&'s Syntax>,
    pub(crate) parser: &'s Syntax,
}

pub(super) fn steps(syntax: &Syntax) -> Result<Vec<Step<'_>>> {
    let mut steps = Vec::new();
    for item in syntax.operands()? {
        match &item.body {
            Body::Mapping(entries) if item.tag.is_none() => {
                steps.extend(entries.iter().map(|(key, parser)| Step {
                    key: Some(key),
                    parser,
                }));
            }
            _ => steps.push(Step {
                key: None,
                parser: item,
            }),
        }
    }
    Ok(steps)
}

impl Step<'_> {
    pub(crate) fn compile(&self, compiler: &mut Compiler<'_>) -> Result<Expr> {
        match self.key {
            Some(key) if self.parser.is_bare() && self.parser.tag.is_none() => Err(key
                .error("wanted a parser after this key")
                .help("to match text that ends in `:`, put it in quotes")),
            Some(_) => compiler.expression(self.parser),
            None => compiler.parser(self.parser),
        }
    }
}

/// A compiled [`Step`], whose key is read as a `K`.
enum CompiledStep<K> {
    Keyed(K, Expr),
    Unkeyed(Expr),
    /// One character of punctuation, the most common part, is matched without a call.
    Byte(u8),
}

impl<K> CompiledStep<K> {
    fn compile(
        compiler: &mut Compiler<'_>,
        step: &Step<'_>,
        read_key: impl FnOnce(&mut Compiler<'_>, &Syntax) -> Result<K>,
    ) -> Result<Self> {
        let key = step.key.map(|key| read_key(compiler, key)).transpose()?;
        let parser = step.compile(compiler)?;
        Ok(match (key, step.parser.scalar().map(str::as_bytes)) {
            (Some(key), _) => CompiledStep::Keyed(key, parser),
            (None, Some(&[byte])) if step.parser.tag.is_none() => CompiledStep::Byte(byte),
            (None, _) => CompiledStep::Unkeyed(parser),
        })
    }

    fn keyed(&self) -> Option<(&K, &Expr)> {
        if let CompiledStep::Keyed(key, parser) = self {
            Some((key, parser))
        } else {
            None
        }
    }
}

/// Runs `parts` in turn, and gives `keep` the values that have keys. With `joins`, the pairs of the
/// others are collected.
#[inline(always)]
fn run<'a, K>(
    parts: &'a [CompiledStep<K>],
    joins: bool,
    machine: &mut Machine<'a>,
    mut keep: impl FnMut(&mut Machine<'a>, &'a K, Value<'a>) -> Result<()>,
) -> Result<()> {
    machine.meter.step(parts.len() as u64)?;
    for part in parts {
        match part {
            CompiledStep::Keyed(key, parser) => {
                let value = parser.eval(machine)?;
                keep(machine, key, value)?;
            }
            CompiledStep::Unkeyed(parser) if joins => parser.collect(machine)?,
            CompiledStep::Unkeyed(parser) => drop(parser.eval(machine)?),
            CompiledStep::Byte(byte) if machine.rest.as_bytes().first() == Some(byte) => {
                machine.rest = &machine.rest[1..]
            }
            CompiledStep::Byte(_) => return Err(Fault::NoMatch),
        }
    }
    Ok(())
}

fn labelled(compiler: &mut Compiler<'_>, steps: &[Step<'_>]) -> Result<Vec<CompiledStep<Label>>> {
    let label = |compiler: &mut Compiler<'_>, key: &Syntax| {
        compiler.spend(2 * key.word()?.len())?;
        Label::new(key.word()?, compiler.meter)
    };
    steps
        .iter()
        .map(|step| CompiledStep::compile(compiler, step, label))
        .collect()
}

pub(super) fn pairs(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    Ok(Expr::new(
        PairList(labelled(compiler, &steps(syntax)?)?),
        Type::Bag,
        &syntax.location,
    ))
}

struct PairList(Vec<CompiledStep<Label>>);

impl Operation for PairList {
    fn eval<'a>(&'a self, machine: &mut Machine<'a>) -> Result<Value<'a>> {
        machine.gather(self)
    }

    fn collect<'a>(&'a self, machine: &mut Machine<'a>) -> Result<()> {
        run(&self.0, true, machine, |machine, label, value| {
            machine.push_pair(Key::Fixed(label), value)
        })
    }

    fn write<'a>(&'a self, machine: &mut Machine<'a>, json: &mut ValueWriter<'_>) -> Result<()> {
        machine.write_pairs(self, json)
    }
}

pub(super) fn record(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let steps = steps(syntax)?;
    let parts = labelled(compiler, &steps)?;
    let ty = record_type(
        steps
            .iter()
            .zip(&parts)
            .filter_map(|(step, part)| Some((step.key?, part.keyed()?.1))),
    )?;
    Ok(Expr::new(Record(parts), ty, &syntax.location))
}

struct Record(Vec<CompiledStep<Label>>);

impl Operation for Record {
    fn eval<'a>(&'a self, machine: &mut Machine<'a>) -> Result<Value<'a>> {
        let mut table = Table::new();
        run(&self.0, false, machine, |machine, label, value| {
            insert(&mut table, label.text.as_str().into(), value, machine.meter).map(drop)
        })?;
        Value::dict(table)
    }
}

pub(super) fn tuple(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let parsers: Vec<_> = syntax
        .operands()?
        .iter()
        .map(|item| compiler.parser(item))
        .collect::<Result<_>>()?;
    let ty = Type::Tuple(parsers.iter().map(|parser| parser.ty.clone()).collect());
    Ok(Expr::new(List(parsers), ty, &syntax.location))
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Prefix,
    Key,
    Value,
}

pub(super) fn pair(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    const ROLES: [(&str, Role); 3] = [
        ("prefix", Role::Prefix),
        ("key", Role::Key),
        ("value", Role::Value),
    ];
    let mut given = [false; 3];
    let mut parts = Vec::new();
    for step in steps(syntax)? {
        parts.push(CompiledStep::compile(
            compiler,
            &step,
            |_, key| match key.choice(&ROLES)? {
                role if std::mem::replace(&mut given[role as usize], true) => {
                    Err(key.error(format!("`{}` is given twice", key.word()?)))
                }
                role => Ok(role),
            },
        )?);
    }
    match ROLES[1..].iter().find(|(_, role)| !given[*role as usize]) {
        Some((name, _)) => Err(syntax.error(format!("`!PARSE.KV` needs `{name}`"))),
        None => Ok(Expr::new(Pair(parts), Type::Bag, &syntax.location)),
    }
}

struct Pair(Vec<CompiledStep<Role>>);

impl Operation for Pair {
    fn eval<'a>(&'a self, machine: &mut Machine<'a>) -> Result<Value<'a>> {
        machine.gather(self)
    }

    fn collect<'a>(&'a self, machine: &mut Machine<'a>) -> Result<()> {
        let mut found = [const { Value::Null }; 3];
        run(&self.0, false, machine, |_, role, value| {
            found[*role as usize] = value;
            Ok(())
        })?;
        let [prefix, key, value] = found;
        let key = match (&prefix, &key) {
            (_, Value::Null) => return Ok(()),
            (Value::Null, Value::Str(_)) => key,
            (Value::Null, _) => key.to_text(machine.meter)?.into_owned().into(),
            _ => {
                let (prefix, key) = (prefix.to_text(machine.meter)?, key.to_text(machine.meter)?);
                machine.meter.allocate(prefix.len() + key.len())?;
                (String::with_capacity(prefix.len() + key.len()) + &prefix + &key).into()
            }
        };
        machine.push_pair(Key::Read(key), value)
    }
}

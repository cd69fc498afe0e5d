//! Parsers in a row: `!PARSE.KVLIST`, `!PARSE.KV`, `!PARSE.TUPLE` and `!PARSE.RECORD`.

use crate::compile::Compiler;
use crate::eval::{Expr, Key, Label, Machine, Operation};
use crate::fault::{Fault, Result};
use crate::json::ValueWriter;
use crate::syntax::{Body, Syntax};
use crate::tags::containers::List;
use crate::tags::mappings::record_type;
use crate::types::Type;
use crate::value::{Table, Value, insert};

/// An item of a combinator's sequence: `- parser` or `- key: parser`.
pub(super) struct Step<'s> {
    pub(crate) key: Option<&'s Syntax>,
    pub(crate) parser: &'s Syntax,
}

/// The steps of a combinator. An item that is a mapping gives one for each of its keys.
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
    pub(super) fn compile(&self, compiler: &mut Compiler<'_>) -> Result<Expr> {
        let Some(key) = self.key else {
            return compiler.parser(self.parser);
        };
        // YAML reads `- user:` as a key without a value, where its author may have meant text.
        if self.parser.is_bare() && self.parser.tag.is_none() {
            let fault = key.error("wanted a parser after this key");
            return Err(fault.help("to match text that ends in `:`, put it in quotes"));
        }
        compiler.expression(self.parser)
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
            CompiledStep::Unkeyed(parser) => parser.skip(machine)?,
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
        // A label holds its text twice: as it is, and as JSON.
        compiler.spend(2 * key.word()?.len())?;
        Label::new(key.word()?, compiler.meter)
    };
    steps
        .iter()
        .map(|step| CompiledStep::compile(compiler, step, label))
        .collect()
}

/// `!PARSE.KVLIST` runs its steps in turn, and gives a pair for each that has a key.
pub(super) fn pairs(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let parts = labelled(compiler, &steps(syntax)?)?;
    Ok(Expr::new(PairList(parts), Type::Bag, &syntax.location))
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

/// `!PARSE.RECORD` is like `!PARSE.KVLIST`, but its keys differ, and are always all there.
pub(super) fn record(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let steps = steps(syntax)?;
    let parts = labelled(compiler, &steps)?;

    let mut fields = Vec::new();
    for (step, part) in steps.iter().zip(&parts) {
        if let (Some(key), CompiledStep::Keyed(_, parser)) = (step.key, part) {
            fields.push((key, parser));
        }
    }
    let ty = record_type(fields.into_iter())?;
    Ok(Expr::new(Record(parts), ty, &syntax.location))
}

struct Record(Vec<CompiledStep<Label>>);

impl Operation for Record {
    fn eval<'a>(&'a self, machine: &mut Machine<'a>) -> Result<Value<'a>> {
        let mut table = Table::new();
        run(&self.0, false, machine, |machine, label, value| {
            insert(&mut table, label.text.as_str().into(), value, machine.meter)?;
            Ok(())
        })?;
        Value::dict(table)
    }
}

/// `!PARSE.TUPLE` gives the value of each of its parsers, fixed text included.
pub(super) fn tuple(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let parsers: Vec<_> = syntax
        .operands()?
        .iter()
        .map(|item| compiler.parser(item))
        .collect::<Result<_>>()?;
    let ty = Type::Tuple(parsers.iter().map(|parser| parser.ty.clone()).collect());
    Ok(Expr::new(List(parsers), ty, &syntax.location))
}

/// What a step of `!PARSE.KV` reads.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Prefix,
    Key,
    Value,
}

/// `!PARSE.KV` gives one pair, whose key is read from the line too.
pub(super) fn pair(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    const ROLES: [(&str, Role); 3] = [
        ("prefix", Role::Prefix),
        ("key", Role::Key),
        ("value", Role::Value),
    ];

    let mut given = Vec::new();
    let mut parts = Vec::new();
    for step in steps(syntax)? {
        let read_role = |_: &mut Compiler<'_>, key: &Syntax| {
            let role = key.choice(&ROLES)?;
            if given.contains(&role) {
                return Err(key.error(format!("`{}` is given twice", key.word()?)));
            }
            given.push(role);
            Ok(role)
        };
        parts.push(CompiledStep::compile(compiler, &step, read_role)?);
    }

    for (name, role) in ROLES {
        if role != Role::Prefix && !given.contains(&role) {
            return Err(syntax.error(format!("`!PARSE.KV` needs `{name}`")));
        }
    }
    Ok(Expr::new(Pair(parts), Type::Bag, &syntax.location))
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
            // An optional key that is not there gives no pair.
            (_, Value::Null) => return Ok(()),
            (Value::Null, Value::Str(_)) => key,
            (Value::Null, _) => key.to_text(machine.meter)?.into_owned().into(),
            _ => {
                let prefix = prefix.to_text(machine.meter)?;
                let key = key.to_text(machine.meter)?;
                machine.meter.allocate(prefix.len() + key.len())?;
                (String::with_capacity(prefix.len() + key.len()) + &prefix + &key).into()
            }
        };
        machine.push_pair(Key::Read(key), value)
    }
}

//! `!PARSE.TRIE`: the longest prefix that the line has picks the parser for the rest.

use super::sequence::steps;
use super::take;
use crate::compile::{Compiler, common_type};
use crate::eval::{Expr, Machine, Operation};
use crate::fault::{Fault, Result, quoted};
use crate::json::ValueWriter;
use crate::syntax::Syntax;
use crate::types::Type;
use crate::value::Value;

pub(super) fn trie(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let mut cases = Vec::new();
    for step in steps(syntax)? {
        let Some(key) = step.key else {
            return Err(step.parser.error("wanted `prefix: parser`"));
        };
        let prefix = key.word()?;
        compiler.spend(prefix.len())?;
        cases.push((prefix, key, step.compile(compiler)?));
    }

    // Each kind of line has its own fields, so the branches need not agree on a type.
    let mut parsers = cases.iter().map(|(_, _, parser)| parser);
    let ty = common_type(parsers.clone()).unwrap_or(Type::Any);
    let has_pairs = parsers.any(|parser| parser.has_pairs);

    // In sorted order, all of a branch's own prefixes have come before it.
    cases.sort_by_key(|(prefix, ..)| *prefix);
    let mut trie = Trie(Vec::new());
    for (prefix, key, parser) in cases {
        let last = trie.0.len().checked_sub(1);
        let (shorter, _) = trie.longest_from(last, prefix);
        if shorter.is_some_and(|shorter| trie.0[shorter].prefix == prefix) {
            return Err(key.error(format!("the prefix {} is given twice", quoted(prefix))));
        }
        trie.0.push(Branch {
            prefix: prefix.to_owned(),
            shorter,
            parser: compiler.coerce(parser, &ty)?,
        });
    }
    Ok(Expr::new(trie, ty, &syntax.location).with_pairs(has_pairs))
}

/// The branches in the order of their prefixes. Every prefix of a line is also a prefix of the
/// last branch that sorts before the line, so a binary search and a short walk find the longest.
struct Trie(Vec<Branch>);

struct Branch {
    prefix: String,
    /// The branch with the longest prefix of this one's.
    shorter: Option<usize>,
    parser: Expr,
}

impl Trie {
    /// The first branch from `index` down that `text` starts with, and about the bytes compared.
    #[inline]
    fn longest_from(&self, mut index: Option<usize>, text: &str) -> (Option<usize>, usize) {
        let mut compared = 0;
        while let Some(branch) = index.map(|index| &self.0[index]) {
            compared += branch.prefix.len();
            if text.starts_with(&branch.prefix) {
                break;
            }
            index = branch.shorter;
        }
        (index, compared)
    }

    /// Takes the prefix, and gives its parser. If that fails, no shorter prefix is tried.
    #[inline]
    fn choose<'a>(&'a self, machine: &mut Machine<'a>) -> Result<&'a Expr> {
        let sorts_before = |branch: &Branch| branch.prefix.as_str() <= machine.rest;
        let last_before = self.0.partition_point(sorts_before).checked_sub(1);
        let (index, compared) = self.longest_from(last_before, machine.rest);
        machine.meter.scan(compared)?;

        let branch = &self.0[index.ok_or(Fault::NoMatch)?];
        take(&mut machine.rest, branch.prefix.len());
        Ok(&branch.parser)
    }
}

impl Operation for Trie {
    fn eval<'a>(&'a self, machine: &mut Machine<'a>) -> Result<Value<'a>> {
        self.choose(machine)?.eval(machine)
    }

    fn collect<'a>(&'a self, machine: &mut Machine<'a>) -> Result<()> {
        self.choose(machine)?.collect(machine)
    }

    fn write<'a>(&'a self, machine: &mut Machine<'a>, json: &mut ValueWriter<'_>) -> Result<()> {
        self.choose(machine)?.write(machine, json)
    }
}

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
    let mut branches = Vec::new();
    for step in steps(syntax)? {
        let key = step
            .key
            .ok_or_else(|| step.parser.error("wanted `prefix: parser`"))?;
        compiler.spend(key.word()?.len())?;
        branches.push((key.word()?, key, step.compile(compiler)?));
    }
    let ty = common_type(branches.iter().map(|branch| &branch.2)).unwrap_or(Type::Any);
    let has_pairs = branches.iter().any(|branch| branch.2.has_pairs);
    branches.sort_by_key(|branch| branch.0);

    let mut trie = Trie(Vec::new());
    for (prefix, key, parser) in branches {
        let shorter = trie.longest_from(trie.0.len().checked_sub(1), prefix).0;
        if shorter.is_some_and(|shorter| trie.0[shorter].prefix == prefix) {
            return Err(key.error(format!("the prefix {} is given twice", quoted(prefix))));
        }
        trie.0.push(Branch {
            prefix: prefix.to_owned(),
            shorter,
            parser: compiler.coerce(parser, &ty)?,
        });
    }
    Ok(Expr {
        has_pairs,
        ..Expr::new(trie, ty, &syntax.location)
    })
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
        let before = self
            .0
            .partition_point(|branch| branch.prefix.as_str() <= machine.rest)
            .checked_sub(1);
        let (index, compared) = self.longest_from(before, machine.rest);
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

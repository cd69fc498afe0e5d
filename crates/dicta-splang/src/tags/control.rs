//! `!IF`, `!WHEN`, `!MATCH` and `!TRY`. Only the branch that is taken is evaluated.

use super::containers::index_keys;
use crate::compile::{Compiler, common_type};
use crate::eval::{Expr, Machine, Operation};
use crate::fault::{Fault, Result};
use crate::syntax::{Arguments, Syntax};
use crate::types::Type;
use crate::value::{Table, Value};

pub(super) fn conditional(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let arguments = syntax.arguments(&["test", "then", "else"])?;
    let (test, then) = case(compiler, arguments)?;
    let otherwise = compiler.expression(arguments.required("else")?)?;
    let (branches, ty) = compiler.unify(vec![then, otherwise])?;
    Ok(Expr::new(
        Cases {
            tests: vec![test],
            branches,
        },
        ty,
        &syntax.location,
    ))
}

fn case(compiler: &mut Compiler<'_>, arguments: Arguments<'_>) -> Result<(Expr, Expr)> {
    let test = compiler.expression(arguments.required("test")?)?;
    test.require("`bool`", |ty| *ty == Type::Bool)?;
    Ok((test, compiler.expression(arguments.required("then")?)?))
}

pub(super) fn when(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let (mut tests, mut branches) = (Vec::new(), Vec::new());
    for item in syntax.at_least(1)? {
        if branches.len() > tests.len() {
            return Err(item.error("nothing can follow `else`"));
        }
        let entries = item.entries()?;
        let arguments = item.arguments(&["test", "then", "else"])?;
        match arguments.optional("else") {
            Some(otherwise) if entries.len() == 1 => branches.push(compiler.expression(otherwise)?),
            Some(otherwise) => return Err(otherwise.error("`else` must be an item of its own")),
            None => {
                let (test, then) = case(compiler, arguments)?;
                tests.push(test);
                branches.push(then);
            }
        }
    }
    let (mut branches, mut ty) = compiler.unify(branches)?;
    if branches.len() == tests.len() {
        branches.push(Expr::constant(
            Value::Bool(false),
            Type::Bool,
            &syntax.location,
        ));
        ty = ty.join(&Type::Bool).unwrap_or(Type::Any);
    }
    Ok(Expr::new(Cases { tests, branches }, ty, &syntax.location))
}

struct Cases {
    tests: Vec<Expr>,
    /// One for each test, and one more for when none holds.
    branches: Vec<Expr>,
}

impl Operation for Cases {
    fn eval<'a>(&'a self, machine: &mut Machine<'a>) -> Result<Value<'a>> {
        for (test, branch) in self.tests.iter().zip(&self.branches) {
            if test.test(machine)? {
                return branch.eval(machine);
            }
        }
        self.branches[self.tests.len()].eval(machine)
    }
}

pub(super) fn matching(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let arguments = syntax.arguments(&["what", "with", "else"])?;
    let what = compiler.expression(arguments.required("what")?)?;
    let (mut keys, mut branches) = (Vec::new(), Vec::new());
    for (key, branch) in arguments.required("with")?.entries()? {
        let key = compiler.expression(key)?;
        keys.push(compiler.comparable(key, &what.ty)?);
        branches.push(compiler.expression(branch)?);
    }
    if let Some(key) = keys.iter().find(|key| key.as_constant().is_none()) {
        return Err(Fault::new("a case of `!MATCH` must be a valid constant").at(&key.location));
    }
    // An argument can be of any type, so its cases can be of several.
    let what = compiler.comparable(what, &common_type(&keys).unwrap_or(Type::Any))?;
    branches.extend(arguments.read("else", |otherwise| compiler.expression(otherwise))?);
    let (branches, ty) = compiler.unify(branches)?;
    Ok(Expr::new(
        Match {
            what,
            cases: index_keys(&keys, compiler.meter)?,
            branches,
        },
        ty,
        &syntax.location,
    ))
}

struct Match {
    what: Expr,
    /// The position of each case's branch. That of `else`, if there is one, comes last.
    cases: Table<'static>,
    branches: Vec<Expr>,
}

impl Operation for Match {
    fn eval<'a>(&'a self, machine: &mut Machine<'a>) -> Result<Value<'a>> {
        let what = self.what.eval(machine)?;
        machine.meter.scan(what.weight())?;
        let cases: &Table<'a> = &self.cases;
        match self.branches.get(cases.find(&what).unwrap_or(cases.len())) {
            Some(branch) => branch.eval(machine),
            None => {
                Err(Fault::new(format!("no case matches {}", what.described()))
                    .help("add an `else`"))
            }
        }
    }
}

pub(super) fn first_success(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    alternatives(compiler, syntax, Compiler::expression)
}

/// `!TRY`, with its items compiled by `compile`.
pub(crate) fn alternatives<'c>(
    compiler: &mut Compiler<'c>,
    syntax: &Syntax,
    compile: fn(&mut Compiler<'c>, &Syntax) -> Result<Expr>,
) -> Result<Expr> {
    let parsers_before = compiler.parsers.len();
    let items: Vec<_> = syntax
        .at_least(1)?
        .iter()
        .map(|item| compile(compiler, item))
        .collect::<Result<_>>()?;
    let has_pairs = items.iter().any(|item| item.has_pairs);
    // A field of a log can be a number on one line and a dash on the next.
    let ty = match common_type(&items) {
        Err(_) if compiler.parsers.len() > parsers_before => Type::Any,
        ty => ty?,
    };
    let items = compiler.coerce_all(items, &ty)?;
    Ok(Expr {
        has_pairs,
        ..Expr::new(Try(items), ty, &syntax.location)
    })
}

struct Try(Vec<Expr>);

impl Try {
    /// The result of the first item for which `run` has one. Failing that, the last one's fault.
    #[inline]
    fn first<'a, T>(
        &'a self,
        machine: &mut Machine<'a>,
        run: impl Fn(&'a Expr, &mut Machine<'a>) -> Result<Option<T>>,
    ) -> Result<T> {
        let mark = machine.mark();
        let mut last_fault = None;
        for item in &self.0 {
            last_fault = match run(item, machine) {
                Ok(Some(result)) => return Ok(result),
                Ok(None) => None,
                Err(fault) if fault.is_limit() => return Err(fault),
                Err(fault) => Some(fault),
            };
            machine.roll_back(mark);
        }
        Err(last_fault.unwrap_or_else(|| Fault::new("no item of `!TRY` has a value")))
    }
}

impl Operation for Try {
    fn eval<'a>(&'a self, machine: &mut Machine<'a>) -> Result<Value<'a>> {
        self.first(machine, |item, machine| {
            Ok(Some(item.eval(machine)?).filter(|value| !value.is_null()))
        })
    }

    fn collect<'a>(&'a self, machine: &mut Machine<'a>) -> Result<()> {
        self.first(machine, |item, machine| item.collect(machine).map(Some))
    }
}

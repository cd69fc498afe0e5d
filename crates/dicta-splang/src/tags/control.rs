//! `!IF`, `!WHEN`, `!MATCH` and `!TRY`. Only the branch that is taken is evaluated.

use super::mappings::index_keys;
use crate::compile::{Compiler, common_type};
use crate::eval::{Expr, Machine, Operation};
use crate::fault::{Fault, Result};
use crate::syntax::{Arguments, Syntax};
use crate::types::Type;
use crate::value::{Table, Value};

/// `!IF` is `then` if `test` is true, and `else` if it is false or `null`.
pub(super) fn conditional(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let arguments = syntax.arguments(&["test", "then", "else"])?;
    let (test, then) = case(compiler, arguments)?;
    let otherwise = compiler.expression(arguments.required("else")?)?;

    let (branches, ty) = compiler.unify(vec![then, otherwise])?;
    let cases = Cases {
        tests: vec![test],
        branches,
    };
    Ok(Expr::new(cases, ty, &syntax.location))
}

fn case(compiler: &mut Compiler<'_>, arguments: Arguments<'_>) -> Result<(Expr, Expr)> {
    let test = compiler.expression(arguments.required("test")?)?;
    test.require("`bool`", Type::is_bool)?;
    Ok((test, compiler.expression(arguments.required("then")?)?))
}

/// `!WHEN` is the `then` of the first `test` that is true.
pub(super) fn when(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let mut tests = Vec::new();
    let mut branches = Vec::new();
    let mut has_else = false;
    for item in syntax.at_least(1)? {
        if has_else {
            return Err(item.error("nothing can follow `else`"));
        }
        let entries = item.entries()?;
        let arguments = item.arguments(&["test", "then", "else"])?;

        if let Some(otherwise) = arguments.optional("else") {
            if entries.len() > 1 {
                return Err(otherwise.error("`else` must be an item of its own"));
            }
            branches.push(compiler.expression(otherwise)?);
            has_else = true;
        } else {
            let (test, then) = case(compiler, arguments)?;
            tests.push(test);
            branches.push(then);
        }
    }

    let (mut branches, mut ty) = compiler.unify(branches)?;
    // The manual makes the result `false` then, whatever the type of the other branches.
    if !has_else {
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

/// `!MATCH` is the branch of `with` whose key equals `what`, or else `else`.
pub(super) fn matching(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let arguments = syntax.arguments(&["what", "with", "else"])?;
    let what = compiler.expression(arguments.required("what")?)?;

    let mut keys = Vec::new();
    let mut branches = Vec::new();
    for (key, branch) in arguments.required("with")?.entries()? {
        let key = compiler.expression(key)?;
        keys.push(compiler.comparable(key, &what.ty)?);
        branches.push(compiler.expression(branch)?);
    }
    if let Some(key) = keys.iter().find(|key| key.as_constant().is_none()) {
        return Err(Fault::new("a case of `!MATCH` must be a valid constant").at(&key.location));
    }

    // An argument can be of any type, so its cases can be of several.
    let key_type = common_type(&keys).unwrap_or(Type::Any);
    let what = compiler.comparable(what, &key_type)?;

    if let Some(otherwise) = arguments.optional("else") {
        branches.push(compiler.expression(otherwise)?);
    }
    let (branches, ty) = compiler.unify(branches)?;
    let cases = index_keys(&keys, compiler.meter)?;
    Ok(Expr::new(
        Match {
            what,
            cases,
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

        // The keys live longer than `what`, and must be seen with its lifetime to be compared.
        let cases: &Table<'a> = &self.cases;
        let position = cases.find(&what).unwrap_or(cases.len());
        let Some(branch) = self.branches.get(position) else {
            let fault = Fault::new(format!("no case matches {}", what.described()));
            return Err(fault.help("add an `else`"));
        };
        branch.eval(machine)
    }
}

/// `!TRY` is the first item that is neither an error nor `null`.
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
    let mut items = Vec::new();
    for item in syntax.at_least(1)? {
        items.push(compile(compiler, item)?);
    }
    let has_parser = compiler.parsers.len() > parsers_before;
    let has_pairs = items.iter().any(|item| item.has_pairs);

    let ty = match common_type(&items) {
        Ok(ty) => ty,
        // A field of a log can be a number on one line and a dash on the next.
        Err(_) if has_parser => Type::Any,
        Err(fault) => return Err(fault),
    };
    let items = compiler.coerce_all(items, &ty)?;
    Ok(Expr::new(Try(items), ty, &syntax.location).with_pairs(has_pairs))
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
            let value = item.eval(machine)?;
            Ok(if value.is_null() { None } else { Some(value) })
        })
    }

    fn collect<'a>(&'a self, machine: &mut Machine<'a>) -> Result<()> {
        self.first(machine, |item, machine| item.collect(machine).map(Some))
    }
}

//! `!REGEX`, `!REGEX.REPLACE`, `!REGEX.SPLIT` and `!REGEX.FINDALL`.

use dicta_core::Meter;
use regex_automata::meta::Regex;

use super::strings::{append, max_parts};
use crate::compile::{Call, Compiler, Param};
use crate::eval::{Expr, Machine, Operation};
use crate::fault::Result;
use crate::syntax::Syntax;
use crate::types::Type;
use crate::value::{Text, Value};

fn pattern() -> Param {
    Param::new("regex", Type::Regex)
}

/// The text to search and the pattern to search it for, with the search counted.
fn operands<'v, 'a>(
    what: &'v Value<'a>,
    regex: &'v Value<'a>,
    meter: &Meter,
) -> Result<(&'v Text<'a>, &'v Regex)> {
    let Value::Regex(pattern) = regex else {
        return Err(regex.mismatch("`regex`"));
    };
    let text = what.text()?;
    meter.scan(pattern.cost(text))?;
    Ok((text, &pattern.regex))
}

/// `!REGEX` is `hit` if the pattern is found anywhere in `what`, and otherwise `miss`.
pub(super) fn search(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let arguments = syntax.arguments(&["what", "regex", "hit", "miss"])?;
    let what = compiler.typed(arguments.required("what")?, &Type::Str)?;
    let regex = compiler.typed(arguments.required("regex")?, &Type::Regex)?;
    let hit = arguments.read("hit", |hit| compiler.expression(hit))?;
    let miss = arguments.read("miss", |miss| compiler.expression(miss))?;

    let both_given = hit.is_some() && miss.is_some();
    let truth = |truth| Expr::constant(Value::Bool(truth), Type::Bool, &syntax.location);
    let hit = hit.unwrap_or_else(|| truth(true));
    let miss = miss.unwrap_or_else(|| truth(false));

    // A type that differs only from a default is not the author's mistake.
    let (results, ty) = if !both_given && miss.ty.join(&hit.ty).is_none() {
        (vec![miss, hit], Type::Any)
    } else {
        compiler.unify(vec![miss, hit])?
    };
    let search = Search {
        what,
        regex,
        results,
    };
    Ok(Expr::new(search, ty, &syntax.location))
}

struct Search {
    what: Expr,
    regex: Expr,
    /// `miss`, then `hit`.
    results: Vec<Expr>,
}

impl Operation for Search {
    fn eval<'a>(&'a self, machine: &mut Machine<'a>) -> Result<Value<'a>> {
        let what = self.what.eval(machine)?;
        let regex = self.regex.eval(machine)?;

        let mut is_found = false;
        if !what.is_null() && !regex.is_null() {
            let (text, regex) = operands(&what, &regex, machine.meter)?;
            is_found = regex.is_match(text.as_str());
        }
        self.results[usize::from(is_found)].eval(machine)
    }
}

/// `!REGEX.REPLACE` replaces each match by `by`, which is plain text.
pub(super) fn replace(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let params = [Param::text("what"), pattern(), Param::text("by")];
    let call = Call::new(syntax, compiler.arguments(syntax, params)?, Type::Str);
    Ok(call.computing(|machine, [what, regex, by]| {
        let (text, regex) = operands(what, regex, machine.meter)?;

        let mut replaced = String::new();
        let mut last_end = None;
        for found in regex.find_iter(text.as_str()) {
            machine.meter.check_after(text.len() - found.end())?;
            let before = &text[last_end.unwrap_or(0)..found.start()];
            append(&mut replaced, [before, by.text()?], machine.meter)?;
            last_end = Some(found.end());
        }

        // Without a match there is no need for a copy.
        let Some(last_end) = last_end else {
            return Ok(what.clone());
        };
        append(&mut replaced, [&text[last_end..], ""], machine.meter)?;
        Ok(replaced.into())
    }))
}

/// `!REGEX.SPLIT` splits at most `max` times. A negative `max` sets no bound.
pub(super) fn split(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let max = Param::int("max").or(Value::Int(-1));
    let arguments = compiler.arguments(syntax, [Param::text("what"), pattern(), max])?;

    let call = Call::new(syntax, arguments, Type::list(Type::Str));
    Ok(call.computing(|machine, [what, regex, max]| {
        let (text, regex) = operands(what, regex, machine.meter)?;
        let spans = regex.splitn(text.as_str(), max_parts(max)?);
        let parts = spans.map(|span| {
            machine.meter.check_after(text.len() - span.end)?;
            text.slice(span.range(), machine.meter)
        });
        Value::list_of(parts, machine.meter)
    }))
}

/// `!REGEX.FINDALL` lists the whole of each match, whatever groups the pattern has.
pub(super) fn find_all(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let arguments = compiler.arguments(syntax, [Param::text("what"), pattern()])?;

    let call = Call::new(syntax, arguments, Type::list(Type::Str));
    Ok(call.computing(|machine, [what, regex]| {
        let (text, regex) = operands(what, regex, machine.meter)?;
        let matches = regex.find_iter(text.as_str()).map(|found| {
            machine.meter.check_after(text.len() - found.end())?;
            text.slice(found.range(), machine.meter)
        });
        Value::list_of(matches, machine.meter)
    }))
}

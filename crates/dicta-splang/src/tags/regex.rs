//! `!REGEX`, `!REGEX.REPLACE`, `!REGEX.SPLIT` and `!REGEX.FINDALL`.

use dicta_core::Meter;
use regex_automata::meta::Regex;

use super::strings::append;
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

pub(super) fn search(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let arguments = syntax.arguments(&["what", "regex", "hit", "miss"])?;
    let what = compiler.typed(arguments.required("what")?, &Type::Str)?;
    let regex = compiler.typed(arguments.required("regex")?, &Type::Regex)?;
    let hit = arguments.read("hit", |hit| compiler.expression(hit))?;
    let miss = arguments.read("miss", |miss| compiler.expression(miss))?;
    let both_given = hit.is_some() && miss.is_some();
    let truth = |truth| Expr::constant(Value::Bool(truth), Type::Bool, &syntax.location);
    let results = vec![
        miss.unwrap_or_else(|| truth(false)),
        hit.unwrap_or_else(|| truth(true)),
    ];
    let (results, ty) = match results[0].ty.join(&results[1].ty) {
        None if !both_given => (results, Type::Any),
        _ => compiler.unify(results)?,
    };
    Ok(Expr::new(
        Search {
            what,
            regex,
            results,
        },
        ty,
        &syntax.location,
    ))
}

struct Search {
    what: Expr,
    regex: Expr,
    /// `miss`, then `hit`.
    results: Vec<Expr>,
}

impl Operation for Search {
    fn eval<'a>(&'a self, machine: &mut Machine<'a>) -> Result<Value<'a>> {
        let (what, regex) = (self.what.eval(machine)?, self.regex.eval(machine)?);
        let found = !what.is_null() && !regex.is_null() && {
            let (text, regex) = operands(&what, &regex, machine.meter)?;
            regex.is_match(text.as_str())
        };
        self.results[usize::from(found)].eval(machine)
    }
}

/// Replaces each match by `by`, which is plain text.
pub(super) fn replace(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let arguments =
        compiler.arguments(syntax, [Param::text("what"), pattern(), Param::text("by")])?;

    let call = Call::new(syntax, arguments, Type::Str);
    Ok(call.computing(|machine, [what, regex, by]| {
        let (text, regex) = operands(what, regex, machine.meter)?;
        let (mut replaced, mut copied) = (String::new(), None);
        for found in regex.find_iter(text.as_str()) {
            append(
                &mut replaced,
                [&text[copied.unwrap_or(0)..found.start()], by.text()?],
                machine.meter,
            )?;
            copied = Some(found.end());
        }
        let Some(copied) = copied else {
            return Ok(what.clone());
        };
        append(&mut replaced, [&text[copied..], ""], machine.meter)?;
        Ok(replaced.into())
    }))
}

/// Splits at most `max` times. A negative `max` sets no bound.
pub(super) fn split(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let arguments = compiler.arguments(
        syntax,
        [
            Param::text("what"),
            pattern(),
            Param::int("max").or(Value::Int(-1)),
        ],
    )?;

    let call = Call::new(syntax, arguments, Type::list(Type::Str));
    Ok(call.computing(|machine, [what, regex, most]| {
        let (text, regex) = operands(what, regex, machine.meter)?;
        let most_parts =
            usize::try_from(most.int()?).map_or(usize::MAX, |splits| splits.saturating_add(1));
        let parts = regex
            .splitn(text.as_str(), most_parts)
            .map(|part| text.slice(part.range(), machine.meter));
        Value::list_of(parts, machine.meter)
    }))
}

/// Lists the whole of each match, whatever groups the pattern has.
pub(super) fn find_all(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let arguments = compiler.arguments(syntax, [Param::text("what"), pattern()])?;

    let call = Call::new(syntax, arguments, Type::list(Type::Str));
    Ok(call.computing(|machine, [what, regex]| {
        let (text, regex) = operands(what, regex, machine.meter)?;
        let matches = regex
            .find_iter(text.as_str())
            .map(|found| text.slice(found.range(), machine.meter));
        Value::list_of(matches, machine.meter)
    }))
}

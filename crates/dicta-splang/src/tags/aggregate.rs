//! `!COUNT`, `!MIN`, `!MAX`, `!AVG`, `!MEDIAN`, `!MODE` and `!RANGE`.
//!
//! Each works on its own items, or on the container under `with:`. Statistics pass over `null`.

use std::cmp::Ordering;

use dicta_core::{Dict, Meter};

use super::comparison::{ORDERED, is_ordered};
use super::containers::sequence;
use super::loops::item_type;
use super::number::Operator;
use crate::compile::{Call, Compiler, Param};
use crate::eval::Expr;
use crate::fault::{Fault, Result};
use crate::syntax::{Body, Syntax};
use crate::types::Type;
use crate::value::Value;

/// The container under `with:`, or else a list of the tag's own items.
fn container(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    if let Body::Mapping(_) = syntax.body {
        let [with] = compiler.arguments(syntax, [Param::untyped("with")])?;
        return Ok(with);
    }

    let items = compiler.expressions(syntax.operands()?)?;
    let (items, item) = compiler.unify(items)?;
    sequence(compiler, syntax, items, Type::list(item))
}

/// `!COUNT` is the number of items, `null` among them.
pub(super) fn count(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let with = container(compiler, syntax)?;
    // A record has no item type, but can be counted. For all else, having one is the check.
    if !matches!(with.ty, Type::Record(_)) {
        item_type(&with)?;
    }

    let call = Call::new(syntax, [with], Type::SI64);
    Ok(call.computing(|_, [with]| match with {
        Value::List(items) => Ok(Value::Int(items.len() as i64)),
        Value::Set(table) | Value::Dict(table) => Ok(Value::Int(table.len() as i64)),
        other => Err(other.mismatch("a container")),
    }))
}

#[derive(Clone, Copy)]
pub(super) enum Statistic {
    Min,
    Max,
    Mean,
    Median,
    Mode,
    Range,
}

pub(super) fn statistic(
    compiler: &mut Compiler<'_>,
    syntax: &Syntax,
    statistic: Statistic,
) -> Result<Expr> {
    let with = container(compiler, syntax)?;
    with.require("a list, a set or a tuple", Type::has_items)?;

    let item = item_type(&with)?;
    if let Some(wanted) = statistic.lack_in(&item) {
        let fault = Fault::new(format!("wanted each item to be {wanted}, found `{item}`"));
        return Err(fault.at(&with.location));
    }
    let returns = match statistic {
        Statistic::Mean | Statistic::Median => Type::FP64,
        _ => item.clone(),
    };

    let call = Call::new(syntax, [with], returns);
    Ok(call.computing(move |machine, [with]| {
        machine.meter.scan(with.weight())?;
        let items: Vec<_> = with.items()?.filter(|item| !item.is_null()).collect();
        if items.is_empty() {
            return Err(Fault::new("there are no items to compute from"));
        }
        statistic.of(&items, &item, machine.meter)
    }))
}

impl Statistic {
    /// What the items would have to be, if their type rules the statistic out.
    fn lack_in(self, item: &Type) -> Option<&'static str> {
        match self {
            _ if item.is_dynamic() => None,
            Statistic::Mode => None,
            Statistic::Min | Statistic::Max => (!is_ordered(item)).then_some(ORDERED),
            _ => (!item.is_number()).then_some("a number"),
        }
    }

    /// `items` holds at least one value of type `ty`.
    fn of<'a>(self, items: &[&Value<'a>], ty: &Type, meter: &Meter) -> Result<Value<'a>> {
        let least = || extreme(items, Ordering::Less);
        let greatest = || extreme(items, Ordering::Greater);
        match self {
            Statistic::Min => least().cloned(),
            Statistic::Max => greatest().cloned(),
            Statistic::Range => Operator::Sub.apply(greatest()?, least()?, ty),
            Statistic::Mean => Ok(Value::Float(mean(&floats(items)?))),
            Statistic::Median => Ok(Value::Float(median(floats(items)?))),
            Statistic::Mode => mode(items, meter).cloned(),
        }
    }
}

/// The item that is furthest towards `side`, or NaN if there is one.
fn extreme<'v, 'a>(items: &[&'v Value<'a>], side: Ordering) -> Result<&'v Value<'a>> {
    // The first item is compared with itself too, which refuses one that has no order.
    let mut best = items[0];
    for item in items {
        if item.order(best)? == Some(side) || item.is_nan() {
            best = item;
        }
    }
    Ok(best)
}

/// The item that comes most often. Of those that tie, it is the first.
fn mode<'v, 'a>(items: &[&'v Value<'a>], meter: &Meter) -> Result<&'v Value<'a>> {
    let mut counts = Dict::<&Value<'a>, usize>::new();
    for item in items {
        meter.step(1)?;
        *counts.get_or_insert_with(item, || 0) += 1;
    }

    let mut best = items[0];
    let mut best_count = 0;
    for (item, count) in counts {
        if count > best_count {
            best = item;
            best_count = count;
        }
    }
    Ok(best)
}

fn floats(items: &[&Value<'_>]) -> Result<Vec<f64>> {
    items.iter().map(|item| item.to_float()).collect()
}

fn median(mut numbers: Vec<f64>) -> f64 {
    numbers.sort_unstable_by(f64::total_cmp);
    // The middle is one number if their count is odd, and else two.
    let middle = (numbers.len() - 1) / 2..=numbers.len() / 2;
    mean(&numbers[middle])
}

fn mean(numbers: &[f64]) -> f64 {
    let count = numbers.len() as f64;
    match numbers.iter().sum::<f64>() {
        sum if sum.is_finite() => sum / count,
        // The sum overflows, but the mean need not.
        _ => numbers.iter().map(|number| number / count).sum(),
    }
}

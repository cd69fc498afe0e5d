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

fn container(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    if let Body::Mapping(_) = syntax.body {
        let [with] = compiler.arguments(syntax, [Param::untyped("with")])?;
        return Ok(with);
    }
    let items = compiler.expressions(syntax.operands()?)?;
    let (items, item) = compiler.unify(items)?;
    sequence(compiler, syntax, items, Type::list(item))
}

pub(super) fn count(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let with = container(compiler, syntax)?;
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
    with.require("a list, a set or a tuple", |ty| {
        matches!(ty, Type::List(_) | Type::Set(_) | Type::Tuple(_))
    })?;
    let item = item_type(&with)?;
    let (wanted, fits) = match statistic {
        Statistic::Mode => ("", true),
        Statistic::Min | Statistic::Max => (ORDERED, is_ordered(&item)),
        _ => ("a number", item.is_number()),
    };
    if !fits && !item.is_dynamic() {
        return Err(
            Fault::new(format!("wanted each item to be {wanted}, found `{item}`"))
                .at(&with.location),
        );
    }
    let returns = if matches!(statistic, Statistic::Mean | Statistic::Median) {
        Type::FP64
    } else {
        item.clone()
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
    /// `items` holds at least one value of type `ty`.
    fn of<'a>(self, items: &[&Value<'a>], ty: &Type, meter: &Meter) -> Result<Value<'a>> {
        let floats = || {
            items
                .iter()
                .map(|item| item.to_float())
                .collect::<Result<Vec<_>>>()
        };
        match self {
            Statistic::Min => extreme(items, Ordering::Less).cloned(),
            Statistic::Max => extreme(items, Ordering::Greater).cloned(),
            Statistic::Range => Operator::Sub.apply(
                extreme(items, Ordering::Greater)?,
                extreme(items, Ordering::Less)?,
                ty,
            ),
            Statistic::Mean => Ok(Value::Float(mean(&floats()?))),
            Statistic::Median => {
                let mut numbers = floats()?;
                numbers.sort_unstable_by(f64::total_cmp);
                Ok(Value::Float(mean(
                    &numbers[(items.len() - 1) / 2..=items.len() / 2],
                )))
            }
            Statistic::Mode => {
                let mut counts = Dict::<&Value<'a>, usize>::new();
                for item in items {
                    meter.step(1)?;
                    *counts.get_or_insert_with(item, || 0) += 1;
                }
                // Of equals, `max_by_key` takes the last, and the first is wanted.
                Ok(counts
                    .iter()
                    .rev()
                    .max_by_key(|(_, count)| **count)
                    .map_or(Value::Null, |(item, _)| (*item).clone()))
            }
        }
    }
}

/// The item that is furthest towards `side`, or NaN if there is one.
fn extreme<'v, 'a>(items: &[&'v Value<'a>], side: Ordering) -> Result<&'v Value<'a>> {
    items.iter().try_fold(items[0], |best, item| {
        Ok(if item.order(best)? == Some(side) || item.is_nan() {
            *item
        } else {
            best
        })
    })
}

fn mean(numbers: &[f64]) -> f64 {
    let count = numbers.len() as f64;
    match numbers.iter().sum::<f64>() {
        sum if sum.is_finite() => sum / count,
        // The sum overflows, but the mean need not.
        _ => numbers.iter().map(|number| number / count).sum(),
    }
}

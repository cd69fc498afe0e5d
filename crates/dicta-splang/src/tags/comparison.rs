//! `!EQ`, `!NE`, `!LT`, `!LE`, `!GT` and `!GE`, over a chain of two or more operands.

use std::cmp::Ordering;

use crate::compile::{Compiler, known_type};
use crate::eval::{Expr, Machine, Operation};
use crate::fault::Result;
use crate::syntax::Syntax;
use crate::types::Type;
use crate::value::Value;

pub(super) const ORDERED: &str = "a number, a string, a time or an address";

pub(super) fn is_ordered(ty: &Type) -> bool {
    ty.is_number() || matches!(ty, Type::Str | Type::DateTime | Type::Ip | Type::Mac)
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Relation {
    Eq,
    /// The opposite of `Eq` over the whole chain.
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

/// The relation must hold between each operand and the next.
pub(super) fn chain(
    compiler: &mut Compiler<'_>,
    syntax: &Syntax,
    relation: Relation,
) -> Result<Expr> {
    let operands = compiler.expressions(syntax.at_least(2)?)?;
    if !matches!(relation, Relation::Eq | Relation::Ne) {
        for operand in &operands {
            operand.require(ORDERED, is_ordered)?;
        }
    }

    let known = known_type(&operands)?;
    let comparable = operands
        .into_iter()
        .map(|operand| compiler.comparable(operand, &known));
    let chain = Chain {
        relation,
        operands: comparable.collect::<Result<_>>()?,
    };
    Ok(Expr::new(chain, Type::Bool, &syntax.location))
}

struct Chain {
    relation: Relation,
    operands: Vec<Expr>,
}

impl Operation for Chain {
    fn eval<'a>(&'a self, machine: &mut Machine<'a>) -> Result<Value<'a>> {
        let negated = self.relation == Relation::Ne;
        let mut left = self.operands[0].eval(machine)?;
        for operand in &self.operands[1..] {
            let right = operand.eval(machine)?;
            machine.meter.scan(left.weight().min(right.weight()))?;

            let holds = match self.relation {
                // NaN is the same as NaN as a key, but does not equal it.
                Relation::Eq | Relation::Ne => left == right && !left.is_nan(),
                Relation::Lt => left.order(&right)?.is_some_and(Ordering::is_lt),
                Relation::Le => left.order(&right)?.is_some_and(Ordering::is_le),
                Relation::Gt => left.order(&right)?.is_some_and(Ordering::is_gt),
                Relation::Ge => left.order(&right)?.is_some_and(Ordering::is_ge),
            };
            if !holds {
                return Ok(Value::Bool(negated));
            }
            left = right;
        }
        Ok(Value::Bool(!negated))
    }
}

//! `!AND`, `!OR` and `!NOT`: logical on truth values, and bitwise on integers.

use std::ops::{BitAnd, BitOr};

use super::bitwise::wrapped;
use super::number::kind_of;
use crate::compile::{Call, Compiler, Nulls, Param, known_type};
use crate::eval::{Expr, Machine, Operation};
use crate::fault::Result;
use crate::syntax::Syntax;
use crate::types::Type;
use crate::value::Value;

const WANTED: &str = "`bool` or an integer";

fn is_bool_or_int(ty: &Type) -> bool {
    matches!(ty, Type::Bool | Type::Int(_))
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Junction {
    And,
    Or,
}

impl Junction {
    fn apply<T: BitAnd<Output = T> + BitOr<Output = T>>(self, left: T, right: T) -> T {
        match self {
            Junction::And => left & right,
            Junction::Or => left | right,
        }
    }
}

/// `!AND` and `!OR`. On truth values they stop at the first operand that settles the result.
pub(super) fn junction(
    compiler: &mut Compiler<'_>,
    syntax: &Syntax,
    junction: Junction,
) -> Result<Expr> {
    let operands = compiler.expressions(syntax.at_least(1)?)?;
    for operand in &operands {
        operand.require(WANTED, is_bool_or_int)?;
    }

    let known = known_type(&operands)?;
    let all_known = operands.iter().all(|operand| !operand.ty.is_dynamic());
    let (logic, ty) = match known {
        Type::Bool => (Some(Logic::Boolean), Type::Bool),
        Type::Int(_) if all_known => (Some(Logic::Bitwise), known),
        // An integer that is not known may be wider.
        Type::Int(_) => (Some(Logic::Bitwise), Type::Any),
        _ => (None, Type::Any),
    };

    let combine = Combine {
        junction,
        logic,
        operands,
    };
    Ok(Expr::new(combine, ty, &syntax.location))
}

#[derive(Clone, Copy)]
enum Logic {
    Boolean,
    Bitwise,
}

struct Combine {
    junction: Junction,
    /// Absent if the first value is to tell.
    logic: Option<Logic>,
    /// At least one.
    operands: Vec<Expr>,
}

impl Operation for Combine {
    fn eval<'a>(&'a self, machine: &mut Machine<'a>) -> Result<Value<'a>> {
        let first = self.operands[0].eval(machine)?;
        match self.logic {
            Some(Logic::Bitwise) => self.bitwise(first, machine),
            None if first.is_number() => self.bitwise(first, machine),
            _ => self.logical(&first, machine).map(Value::Bool),
        }
    }
}

impl Combine {
    fn logical<'a>(&'a self, first: &Value<'a>, machine: &mut Machine<'a>) -> Result<bool> {
        let decisive = self.junction == Junction::Or;
        let mut truth = first
            .is_true()
            .map_err(|fault| fault.at(&self.operands[0].location))?;
        for operand in &self.operands[1..] {
            if truth == decisive {
                break;
            }
            truth = operand.test(machine)?;
        }
        Ok(truth)
    }

    fn bitwise<'a>(&'a self, first: Value<'a>, machine: &mut Machine<'a>) -> Result<Value<'a>> {
        let mut bits = first;
        for operand in &self.operands[1..] {
            bits = match (&bits, &operand.eval(machine)?) {
                (Value::Int(left), Value::Int(right)) => {
                    Value::Int(self.junction.apply(*left, *right))
                }
                (Value::Null, _) | (_, Value::Null) => Value::Null,
                (left, right) => {
                    let left = left.integer("an integer")?;
                    let right = right.integer("an integer")?;
                    Value::big(self.junction.apply(left, right))?
                }
            };
        }
        Ok(bits)
    }
}

/// `!NOT` negates a truth value, or flips the bits of an integer at its width.
pub(super) fn not(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let [what] = compiler.arguments(syntax, [Param::untyped("what")])?;
    what.require(WANTED, is_bool_or_int)?;
    let ty = what.ty.or_any();

    // As a test `null` is false, and so its opposite is true. As a number it has no opposite.
    let nulls = if ty.is_number() {
        Nulls::Spread
    } else {
        Nulls::Pass
    };
    let call = Call::new(syntax, [what], ty.clone()).on_null(nulls);
    Ok(call.computing(move |_, [what]| match what {
        Value::Bool(_) | Value::Null => Ok(Value::Bool(!what.is_true()?)),
        other => {
            let number = other.integer(WANTED)?;
            wrapped(!&number, kind_of(&number, &ty))
        }
    }))
}

//! `!AND`, `!OR` and `!NOT`: logical on truth values, and bitwise on integers.

use super::bitwise::wrapped;
use super::number::kind_of;
use crate::compile::{Call, Compiler, Nulls, Param, common_type};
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

pub(super) fn junction(
    compiler: &mut Compiler<'_>,
    syntax: &Syntax,
    junction: Junction,
) -> Result<Expr> {
    let operands = compiler.expressions(syntax.at_least(1)?)?;
    operands
        .iter()
        .try_for_each(|operand| operand.require(WANTED, is_bool_or_int))?;
    let known = common_type(operands.iter().filter(|operand| !operand.ty.is_dynamic()))?;
    let (mode, ty) = match known {
        Type::Bool => (Some(Mode::Logical), Type::Bool),
        Type::Int(_) if operands.iter().all(|operand| !operand.ty.is_dynamic()) => {
            (Some(Mode::Bitwise), known)
        }
        Type::Int(_) => (Some(Mode::Bitwise), Type::Any),
        _ => (None, Type::Any),
    };
    Ok(Expr::new(
        Combine {
            junction,
            mode,
            operands,
        },
        ty,
        &syntax.location,
    ))
}

#[derive(Clone, Copy)]
enum Mode {
    Logical,
    Bitwise,
}

struct Combine {
    junction: Junction,
    /// Absent if the first value is to tell.
    mode: Option<Mode>,
    /// At least one.
    operands: Vec<Expr>,
}

impl Operation for Combine {
    fn eval<'a>(&'a self, machine: &mut Machine<'a>) -> Result<Value<'a>> {
        let first = self.operands[0].eval(machine)?;
        match self.mode.unwrap_or(if first.is_number() {
            Mode::Bitwise
        } else {
            Mode::Logical
        }) {
            Mode::Logical => self.logical(&first, machine).map(Value::Bool),
            Mode::Bitwise => self.bitwise(first, machine),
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
        let is_and = self.junction == Junction::And;
        let integer =
            |value: &Value<'_>| value.to_big().ok_or_else(|| value.mismatch("an integer"));
        self.operands[1..].iter().try_fold(first, |bits, operand| {
            match (&bits, &operand.eval(machine)?) {
                (Value::Int(a), Value::Int(b)) => {
                    Ok(Value::Int(if is_and { a & b } else { a | b }))
                }
                (Value::Null, _) | (_, Value::Null) => Ok(Value::Null),
                (a, b) => Value::big(if is_and {
                    integer(a)? & integer(b)?
                } else {
                    integer(a)? | integer(b)?
                }),
            }
        })
    }
}

pub(super) fn not(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let [what] = compiler.arguments(syntax, [Param::untyped("what")])?;
    what.require(WANTED, is_bool_or_int)?;
    let ty = if what.ty.is_dynamic() {
        Type::Any
    } else {
        what.ty.clone()
    };
    let nulls = if ty.is_number() {
        Nulls::Spread
    } else {
        Nulls::Pass
    };

    let call = Call::new(syntax, [what], ty.clone()).on_null(nulls);
    Ok(call.computing(move |_, [what]| match what {
        Value::Bool(_) | Value::Null => Ok(Value::Bool(!what.is_true()?)),
        other => {
            let number = other.to_big().ok_or_else(|| other.mismatch(WANTED))?;
            wrapped(!&number, kind_of(&number, &ty))
        }
    }))
}

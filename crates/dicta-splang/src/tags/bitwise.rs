//! Shifts and rotations, at the width of their operand's type.

use num_bigint::BigInt;

use super::number::{fitted, kind_of};
use crate::compile::{Call, Compiler, Param};
use crate::eval::Expr;
use crate::fault::{Fault, Result};
use crate::syntax::Syntax;
use crate::types::{IntKind, Type};
use crate::value::Value;

#[derive(Clone, Copy)]
pub(super) enum Shift {
    LogicalLeft,
    LogicalRight,
    /// A multiplication, so losing a bit is an overflow.
    ArithmeticLeft,
    ArithmeticRight,
    RotateLeft,
    RotateRight,
}

pub(super) fn shift(compiler: &mut Compiler<'_>, syntax: &Syntax, shift: Shift) -> Result<Expr> {
    let [what, by] = compiler.arguments(syntax, [Param::untyped("what"), Param::int("by")])?;
    what.require("an integer", Type::is_integer)?;
    let ty = if what.ty.is_dynamic() {
        Type::Any
    } else {
        what.ty.clone()
    };

    let call = Call::new(syntax, [what, by], ty.clone());
    Ok(call.computing(move |_, [what, by]| {
        let by = u64::try_from(by.int()?)
            .map_err(|_| Fault::new("cannot shift by a negative number"))?;
        if let (Value::Int(number @ 0..), Shift::LogicalRight | Shift::ArithmeticRight) =
            (what, shift)
        {
            return Ok(Value::Int(number >> by.min(63)));
        }
        let number = what.to_big().ok_or_else(|| what.mismatch("an integer"))?;
        shift.apply(&number, by, kind_of(&number, &ty))
    }))
}

impl Shift {
    fn apply(self, number: &BigInt, by: u64, kind: IntKind) -> Result<Value<'static>> {
        let width = u64::from(kind.bits);
        let bits = number & mask(kind);
        let rotated_left = |by: u64| &bits << by | &bits >> (width - by);
        match self {
            Shift::LogicalLeft => wrapped(&bits << by.min(width), kind),
            Shift::LogicalRight => wrapped(&bits >> by.min(width), kind),
            Shift::ArithmeticLeft => fitted(number << by.min(width), kind),
            Shift::ArithmeticRight => Value::big(number >> by.min(width)),
            Shift::RotateLeft => wrapped(rotated_left(by % width), kind),
            Shift::RotateRight => wrapped(rotated_left(width - by % width), kind),
        }
    }
}

fn mask(kind: IntKind) -> BigInt {
    (BigInt::from(1) << kind.bits) - 1
}

/// The number that the low bits of `bits` stand for in two's complement.
pub(super) fn wrapped(bits: BigInt, kind: IntKind) -> Result<Value<'static>> {
    let bits = bits & mask(kind);
    Value::big(if kind.holds_big(&bits) {
        bits
    } else {
        bits - mask(kind) - 1
    })
}

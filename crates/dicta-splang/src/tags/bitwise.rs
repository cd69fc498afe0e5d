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
    let ty = what.ty.or_any();

    let call = Call::new(syntax, [what, by], ty.clone());
    Ok(call.computing(move |_, [what, by]| {
        let Ok(by) = u64::try_from(by.int()?) else {
            return Err(Fault::new("cannot shift by a negative number"));
        };

        // The commonest case is the same at every width, and needs no big integer.
        let goes_right = matches!(shift, Shift::LogicalRight | Shift::ArithmeticRight);
        if goes_right && let Value::Int(number @ 0..) = what {
            return Ok(Value::Int(number >> by.min(u64::from(i64::BITS - 1))));
        }

        let number = what.integer("an integer")?;
        shift.apply(&number, by, kind_of(&number, &ty))
    }))
}

impl Shift {
    fn apply(self, number: &BigInt, by: u64, kind: IntKind) -> Result<Value<'static>> {
        let width = u64::from(kind.bits);
        let bits = number & mask(kind);
        let rotated_left = |by: u64| (&bits << by) | (&bits >> (width - by));

        // Shifting by more than the width changes nothing further, and could take any memory.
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

/// All the bits of `kind` set.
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

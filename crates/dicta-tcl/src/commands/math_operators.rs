//! The operators of `expr` as commands, in `::tcl::mathop`.

use super::builtin::{Builtin, pure};
use crate::arithmetic::{Binary, Comparison, Unary};
use crate::{Result, Value};

pub(crate) const COMMANDS: &[Builtin] = &[
    pure("tcl::mathop::!", "boolean", |args| {
        Unary::Not.apply(&args[0])
    }),
    pure("tcl::mathop::~", "integer", |args| {
        Unary::BitNot.apply(&args[0])
    }),
    pure("tcl::mathop::+", "?value ...?", |args| {
        fold(Binary::Add, 0i64.into(), args)
    }),
    pure("tcl::mathop::*", "?value ...?", |args| {
        fold(Binary::Multiply, 1i64.into(), args)
    }),
    pure("tcl::mathop::&", "?integer ...?", |args| {
        fold(Binary::BitAnd, (-1i64).into(), args)
    }),
    pure("tcl::mathop::|", "?integer ...?", |args| {
        fold(Binary::BitOr, 0i64.into(), args)
    }),
    pure("tcl::mathop::^", "?integer ...?", |args| {
        fold(Binary::BitXor, 0i64.into(), args)
    }),
    pure("tcl::mathop::-", "value ?value ...?", |args| {
        if let [only] = args {
            Unary::Negate.apply(only)
        } else {
            reduce(Binary::Subtract, args)
        }
    }),
    pure("tcl::mathop::/", "value ?value ...?", |args| {
        if args.len() == 1 {
            fold(Binary::Divide, 1.0.into(), args)
        } else {
            reduce(Binary::Divide, args)
        }
    }),
    pure("tcl::mathop::%", "integer integer", |args| {
        reduce(Binary::Remainder, args)
    }),
    pure("tcl::mathop::<<", "integer shift", |args| {
        reduce(Binary::ShiftLeft, args)
    }),
    pure("tcl::mathop::>>", "integer shift", |args| {
        reduce(Binary::ShiftRight, args)
    }),
    pure("tcl::mathop::**", "?value ...?", power),
    pure("tcl::mathop::<", "?value ...?", |args| {
        all_in_turn(Comparison::Less, args)
    }),
    pure("tcl::mathop::<=", "?value ...?", |args| {
        all_in_turn(Comparison::LessOrEqual, args)
    }),
    pure("tcl::mathop::>", "?value ...?", |args| {
        all_in_turn(Comparison::Greater, args)
    }),
    pure("tcl::mathop::>=", "?value ...?", |args| {
        all_in_turn(Comparison::GreaterOrEqual, args)
    }),
    pure("tcl::mathop::==", "?value ...?", |args| {
        all_in_turn(Comparison::Equal, args)
    }),
    pure("tcl::mathop::eq", "?value ...?", |args| {
        all_in_turn(Comparison::SameText, args)
    }),
    pure("tcl::mathop::!=", "value value", |args| {
        all_in_turn(Comparison::NotEqual, args)
    }),
    pure("tcl::mathop::ne", "value value", |args| {
        all_in_turn(Comparison::OtherText, args)
    }),
    pure("tcl::mathop::in", "value list", |args| {
        all_in_turn(Comparison::In, args)
    }),
    pure("tcl::mathop::ni", "value list", |args| {
        all_in_turn(Comparison::NotIn, args)
    }),
];

fn fold(operator: Binary, start: Value, args: &[Value]) -> Result {
    let mut result = start;
    for arg in args {
        result = operator.apply(&result, arg)?;
    }
    Ok(result)
}

/// Powers group from the right.
fn power(args: &[Value]) -> Result {
    let mut exponent = Value::from(1i64);
    for base in args.iter().rev() {
        exponent = Binary::Power.apply(base, &exponent)?;
    }
    Ok(exponent)
}

fn reduce(operator: Binary, args: &[Value]) -> Result {
    fold(operator, args[0].clone(), &args[1..])
}

/// Whether `comparison` holds between each argument and the next.
fn all_in_turn(comparison: Comparison, args: &[Value]) -> Result {
    for pair in args.windows(2) {
        if !comparison.test(&pair[0], &pair[1])? {
            return Ok(false.into());
        }
    }
    Ok(true.into())
}

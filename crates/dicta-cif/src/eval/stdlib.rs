//! The standard functions, other than `fmt` and the distributions.

use dicta_core::{Diagnostic, Meter, Result};

use super::operators::{list_of, overflow, position_in, real};
use crate::flat::Builtin;
use crate::types::Type;
use crate::value::Value;

/// The call as it would be written, for messages.
pub(crate) fn describe(builtin: Builtin, args: &[Value]) -> String {
    let args: Vec<String> = args.iter().map(Value::to_string).collect();
    format!("{}({})", builtin.name(), args.join(", "))
}

/// Calls a function. `result` is its checked type, which tells `abs` of an integer from `abs` of a
/// real.
pub(crate) fn call(
    builtin: Builtin,
    args: &[Value],
    result: &Type,
    meter: &Meter,
) -> Result<Value> {
    let first = &args[0];
    match builtin {
        Builtin::Size => i32::try_from(first.size())
            .map(Value::Int)
            .map_err(|_| overflow("`size`".into())),
        Builtin::Empty => Ok(Value::Bool(first.size() == 0)),
        Builtin::Del => {
            let at = position_in(first, args[1].int())?;
            let items = first.items();
            Ok(list_of(&[&items[..at], &items[at + 1..]], meter)?)
        }
        Builtin::Pop => match first.items().split_first() {
            Some((head, rest)) => Ok(Value::tuple(vec![head.clone(), list_of(&[rest], meter)?])),
            None => Err(Diagnostic::error("cannot pop from an empty list")),
        },

        _ if matches!(result, Type::Int(_)) => integer(builtin, args)
            .map(Value::Int)
            .ok_or_else(|| overflow(describe(builtin, args))),
        _ => real(real_function(builtin, args), || describe(builtin, args)),
    }
}

/// A function with an integer result, unless that overflows.
fn integer(builtin: Builtin, args: &[Value]) -> Option<i32> {
    let x = args[0].number();
    // The cast saturates, so whatever is too large stays so.
    let whole = |real: f64| i32::try_from(real as i64).ok();
    match builtin {
        Builtin::Ceil => whole(x.ceil()),
        Builtin::Floor => whole(x.floor()),
        // Adding a half first would round the largest real below 0.5 up.
        Builtin::Round => whole(if x - x.floor() < 0.5 {
            x.floor()
        } else {
            x.ceil()
        }),
        Builtin::Sign => Some(i32::from(x > 0.0) - i32::from(x < 0.0)),
        Builtin::Pow => args[0].int().checked_pow(args[1].int().try_into().ok()?),
        // `abs`, `min` and `max`. A real holds every integer of 32 bits exactly.
        _ => whole(real_function(builtin, args)),
    }
}

/// A function with a real result, which is not finite outside the function's domain.
fn real_function(builtin: Builtin, args: &[Value]) -> f64 {
    let arg = |index: usize| args[index].number();
    let x = arg(0);
    match builtin {
        Builtin::Acos => x.acos(),
        Builtin::Asin => x.asin(),
        Builtin::Atan => x.atan(),
        Builtin::Cos => x.cos(),
        Builtin::Sin => x.sin(),
        Builtin::Tan => x.tan(),
        Builtin::Cosh => libm::cosh(x),
        Builtin::Sinh => libm::sinh(x),
        Builtin::Tanh => libm::tanh(x),

        // CIF's last digits are those of these formulas, and not of the more exact library
        // functions.
        Builtin::Acosh => (x + (x * x - 1.0).sqrt()).ln(),
        Builtin::Asinh => (x + (x * x + 1.0).sqrt()).ln(),
        Builtin::Atanh => 0.5 * ((1.0 + x) / (1.0 - x)).ln(),

        Builtin::Cbrt => libm::cbrt(x),
        Builtin::Exp => x.exp(),
        Builtin::Ln => x.ln(),
        Builtin::Log => x.log10(),
        Builtin::Sqrt => x.sqrt(),
        Builtin::Abs => x.abs(),
        Builtin::Max => x.max(arg(1)),
        Builtin::Min => x.min(arg(1)),
        Builtin::Pow => x.powf(arg(1)),
        Builtin::Scale => arg(3) + (x - arg(1)) / (arg(2) - arg(1)) * (arg(4) - arg(3)),
        _ => unreachable!("`{}` has no real result", builtin.name()),
    }
}

//! The `math` module. `libm` gives the same results on every platform, but its `exp(1)` is not `e`.

use std::f64::consts::{E, PI};

use crate::ops::number;
use crate::{Args, Builtin, FromArg, Namespace, Result, Thread, Value, View};

pub(crate) fn module() -> Value {
    Namespace::new("math", FUNCTIONS)
        .with("e", Value::float(E))
        .with("pi", Value::float(PI))
        .into()
}

static FUNCTIONS: &[Builtin] = builtins![
    "acos" => |_, args| unary(args, libm::acos),
    "acosh" => |_, args| unary(args, libm::acosh),
    "asin" => |_, args| unary(args, libm::asin),
    "asinh" => |_, args| unary(args, libm::asinh),
    "atan" => |_, args| unary(args, libm::atan),
    "atan2" => |_, args| binary(args, libm::atan2),
    "atanh" => |_, args| unary(args, libm::atanh),
    "ceil" => |_, args| to_int(args, f64::ceil),
    "copysign" => |_, args| binary(args, f64::copysign),
    "cos" => |_, args| unary(args, libm::cos),
    "cosh" => |_, args| unary(args, libm::cosh),
    "degrees" => |_, args| unary(args, |radians| radians * 180.0 / PI),
    "exp" => |_, args| unary(args, f64::exp),
    "fabs" => |_, args| unary(args, f64::abs),
    "floor" => |_, args| to_int(args, f64::floor),
    "gamma" => |_, args| unary(args, libm::tgamma),
    "hypot" => |_, args| binary(args, libm::hypot),
    "log" => log,
    "mod" => |_, args| binary(args, libm::fmod),
    "pow" => |_, args| binary(args, pow),
    "radians" => |_, args| unary(args, |degrees| degrees * PI / 180.0),
    "remainder" => |_, args| binary(args, libm::remainder),
    "round" => |_, args| unary(args, f64::round),
    "sin" => |_, args| unary(args, libm::sin),
    "sinh" => |_, args| unary(args, libm::sinh),
    "sqrt" => |_, args| unary(args, f64::sqrt),
    "tan" => |_, args| unary(args, libm::tan),
    "tanh" => |_, args| unary(args, libm::tanh),
];

fn unary(args: Args<'_>, function: fn(f64) -> f64) -> Result<Value> {
    Ok(Value::float(function(args.single()?)))
}

fn binary(args: Args<'_>, function: fn(f64, f64) -> f64) -> Result<Value> {
    let (x, y) = args.positional()?;
    Ok(Value::float(function(x, y)))
}

/// A whole exponent is worked out by squaring, which rounds as starlark-go and ytt do.
fn pow(base: f64, exponent: f64) -> f64 {
    if exponent.fract() != 0.0 || exponent.abs() > f64::from(u32::MAX) {
        return libm::pow(base, exponent);
    }

    let mut product = 1.0;
    let mut square = base;
    let mut bits = exponent.abs() as u32;
    while bits > 0 {
        if bits % 2 == 1 {
            product *= square;
        }
        square *= square;
        bits /= 2;
    }

    // At the ends of the range, the product may be lost though the result is not.
    match product.is_normal() {
        true if exponent < 0.0 => 1.0 / product,
        true => product,
        false => libm::pow(base, exponent),
    }
}

/// `math.ceil(x)` and `math.floor(x)` give ints.
fn to_int(args: Args<'_>, round: fn(f64) -> f64) -> Result<Value> {
    let number: &Value = args.single()?;
    match number.view() {
        View::Int(_) | View::BigInt(_) => Ok(number.clone()),
        _ => f64::from_arg(number)
            .and_then(|float| number::truncate(round(float)))
            .map_err(|error| args.blame(error)),
    }
}

/// `math.log(x[, base])` is the natural logarithm, or that in `base`.
fn log(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    match args.positional()? {
        // ytt divides all the same.
        (_, Some(1.0)) if !thread.dialect().classic => Err(args.error("division by zero")),
        (x, base) => Ok(Value::float(libm::log(x) / base.map_or(1.0, libm::log))),
    }
}

//! The functions of `expr`, which are the commands in `::tcl::mathfunc`.

use std::cmp::Ordering;

use dicta_core::BigInt;
use num_traits::{FromPrimitive, Signed};

use super::builtin::{Builtin, full, pure};
use crate::arithmetic::{Unary, checked_double, compare_numbers, domain_error};
use crate::value::Number;
use crate::value::number::{charge_product, low_bits, too_large};
use crate::{Interp, Result, Value};

pub(crate) const COMMANDS: &[Builtin] = &[
    pure("tcl::mathfunc::abs", "x", abs),
    pure("tcl::mathfunc::acos", "x", |args| of_one(args, f64::acos)),
    pure("tcl::mathfunc::asin", "x", |args| of_one(args, f64::asin)),
    pure("tcl::mathfunc::atan", "x", |args| of_one(args, f64::atan)),
    pure("tcl::mathfunc::atan2", "y x", |args| {
        of_two(args, f64::atan2)
    }),
    pure("tcl::mathfunc::bool", "x", |args| {
        args[0].truth().map(Value::from)
    }),
    pure("tcl::mathfunc::ceil", "x", |args| {
        to_whole_double(&args[0], f64::ceil, Ordering::Greater)
    }),
    pure("tcl::mathfunc::cos", "x", |args| of_one(args, f64::cos)),
    pure("tcl::mathfunc::cosh", "x", |args| of_one(args, f64::cosh)),
    pure("tcl::mathfunc::double", "x", |args| {
        args[0].double().map(Value::from)
    }),
    pure("tcl::mathfunc::entier", "x", |args| {
        to_integer(&args[0], f64::trunc)
    }),
    pure("tcl::mathfunc::exp", "x", |args| of_one(args, f64::exp)),
    pure("tcl::mathfunc::floor", "x", |args| {
        to_whole_double(&args[0], f64::floor, Ordering::Less)
    }),
    pure("tcl::mathfunc::fmod", "x y", |args| {
        of_two(args, |x, y| x % y)
    }),
    pure("tcl::mathfunc::hypot", "x y", |args| {
        of_two(args, f64::hypot)
    }),
    pure("tcl::mathfunc::int", "x", wide),
    pure("tcl::mathfunc::isqrt", "x", |args| {
        integer_root(&args[0]).map(Value::from)
    }),
    pure("tcl::mathfunc::log", "x", |args| of_one(args, f64::ln)),
    pure("tcl::mathfunc::log10", "x", |args| of_one(args, f64::log10)),
    pure("tcl::mathfunc::max", "x ?x ...?", |args| {
        extreme(args, Ordering::Greater)
    }),
    pure("tcl::mathfunc::min", "x ?x ...?", |args| {
        extreme(args, Ordering::Less)
    }),
    pure("tcl::mathfunc::pow", "x y", |args| of_two(args, f64::powf)),
    full("tcl::mathfunc::rand", "", rand),
    pure("tcl::mathfunc::round", "x", |args| {
        to_integer(&args[0], f64::round)
    }),
    pure("tcl::mathfunc::sin", "x", |args| of_one(args, f64::sin)),
    pure("tcl::mathfunc::sinh", "x", |args| of_one(args, f64::sinh)),
    pure("tcl::mathfunc::sqrt", "x", sqrt),
    full("tcl::mathfunc::srand", "seed", srand),
    pure("tcl::mathfunc::tan", "x", |args| of_one(args, f64::tan)),
    pure("tcl::mathfunc::tanh", "x", |args| of_one(args, f64::tanh)),
    pure("tcl::mathfunc::wide", "x", wide),
];

/// Park and Miller's minimal standard generator, so that a seed gives the numbers that Tcl gives.
const RANDOM_MULTIPLIER: i64 = 16_807;
const RANDOM_MODULUS: i64 = 0x7fff_ffff;
/// Moves a seed off the two values that the generator would never leave.
const SEED_MASK: i64 = 123_459_876;

/// Every float below this is within 64 bits once it is rounded.
const MAX_SMALL_DOUBLE: f64 = 1e18;

/// A square root takes about as long as this many products of its size.
const PRODUCTS_PER_ROOT: u64 = 8;

fn of_one(args: &[Value], function: fn(f64) -> f64) -> Result {
    checked_double(function(args[0].double()?))
}

fn of_two(args: &[Value], function: fn(f64, f64) -> f64) -> Result {
    checked_double(function(args[0].double()?, args[1].double()?))
}

fn number(value: &Value) -> Result<Number> {
    value
        .number()?
        .filter(|number| !number.is_nan())
        .ok_or_else(|| value.expected("number"))
}

fn abs(args: &[Value]) -> Result {
    match number(&args[0])? {
        Number::Double(double) => Ok(double.abs().into()),
        // Negation knows that the lowest integer of 64 bits has no opposite there.
        integer if integer.to_double() < 0.0 => Unary::Negate.apply(&args[0]),
        integer => Ok(integer.into()),
    }
}

/// A float is made whole by `rounding`.
fn to_integer(value: &Value, rounding: fn(f64) -> f64) -> Result {
    match number(value)? {
        Number::Double(double) if double.abs() < MAX_SMALL_DOUBLE => {
            Ok(Value::from(rounding(double) as i64))
        }
        Number::Double(double) => BigInt::from_f64(double)
            .map(Value::from)
            .ok_or_else(too_large),
        integer => Ok(integer.into()),
    }
}

/// The nearest whole float on one `side`, even of an integer that no float equals.
fn to_whole_double(value: &Value, rounding: fn(f64) -> f64, side: Ordering) -> Result {
    let nearest = rounding(value.double()?);

    // Making a float of a large integer may have rounded it to the wrong side.
    let whole = match compare_numbers(&number(value)?, &Number::Double(nearest)) {
        Some(Ordering::Greater) if side.is_gt() => nearest.next_up(),
        Some(Ordering::Less) if side.is_lt() => nearest.next_down(),
        _ => nearest,
    };
    Ok(whole.into())
}

/// `int()` and `wide()` keep the low 64 bits.
fn wide(args: &[Value]) -> Result {
    Ok(match to_integer(&args[0], f64::trunc)?.integer()? {
        Number::Big(big) => low_bits(&big).into(),
        small => small.into(),
    })
}

fn integer_root(value: &Value) -> Result<BigInt> {
    let whole = to_integer(value, f64::floor)?.big_int()?;
    if whole.is_negative() {
        return Err(domain_error());
    }
    charge_product(whole.bits(), whole.bits() * PRODUCTS_PER_ROOT)?;
    Ok(whole.sqrt())
}

fn sqrt(args: &[Value]) -> Result {
    match args[0].double()? {
        // An integer may be too large for a float when its root is not.
        f64::INFINITY if matches!(args[0].number()?, Some(Number::Big(_))) => {
            Value::from(integer_root(&args[0])?)
                .double()
                .map(Value::from)
        }
        double => checked_double(double.sqrt()),
    }
}

/// The number that is furthest to one `side`. Of equal ones, it is the first.
fn extreme(args: &[Value], side: Ordering) -> Result {
    let mut best = number(&args[0])?;
    for arg in &args[1..] {
        let next = number(arg)?;
        if compare_numbers(&next, &best) == Some(side) {
            best = next;
        }
    }
    Ok(best.into())
}

fn state_from(seed: i64) -> i64 {
    match seed & RANDOM_MODULUS {
        stuck @ (0 | RANDOM_MODULUS) => stuck ^ SEED_MASK,
        state => state,
    }
}

/// `rand()` seeds itself from the clock. Without one, every run gives the same numbers.
fn rand(interp: &mut Interp, _: &[Value]) -> Result {
    let state = interp.random_state.get_or_insert_with(|| {
        let now = interp.clock.now();
        state_from(now.map_or(0, |now| now.as_nanosecond() as i64))
    });
    *state = *state * RANDOM_MULTIPLIER % RANDOM_MODULUS;

    // Dividing would differ from Tcl's product in the last digit.
    Ok(Value::from(*state as f64 * (1.0 / RANDOM_MODULUS as f64)))
}

fn srand(interp: &mut Interp, args: &[Value]) -> Result {
    let seed = low_bits(&args[0].big_int()?);
    interp.random_state = Some(state_from(seed));
    rand(interp, &[])
}

//! Arithmetic on two numbers. A result that does not fit its type is an error.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, Zero};

use crate::fault::{Fault, Result};
use crate::types::{FloatKind, IntKind, Type};
use crate::value::Value;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Operator {
    Add,
    Sub,
    Mul,
    /// Integers round down, to agree with `Mod`.
    Div,
    /// The result has the sign of the divisor.
    Mod,
    Pow,
}

/// The declared type of an integer, or else the first from `si64` up that holds it.
pub(super) fn kind_of(number: &BigInt, ty: &Type) -> IntKind {
    match ty {
        Type::Int(kind) => *kind,
        _ => IntKind::of(number).unwrap_or(IntKind::SI64),
    }
}

/// `number`, unless it overflows `kind`.
pub(super) fn fitted(number: BigInt, kind: IntKind) -> Result<Value<'static>> {
    if kind.holds_big(&number) {
        Value::big(number)
    } else {
        Err(overflow(&kind))
    }
}

pub(super) fn overflow(ty: &dyn std::fmt::Display) -> Fault {
    Fault::new(format!("overflow: the result does not fit `{ty}`"))
}

fn division_by_zero() -> Fault {
    Fault::new("division by zero")
}

fn power(base: &BigInt, exponent: &BigInt, kind: IntKind) -> Result<BigInt> {
    if exponent.is_negative() {
        return Err(Fault::new("an integer has no negative powers").help("make the base a float"));
    }

    // From a base of 2 up, the result has more than half of this many bits. So what is not worth
    // computing is sure to overflow.
    if let Ok(exponent) = u32::try_from(exponent)
        && u64::from(exponent) * base.bits() <= 2 * u64::from(kind.bits)
    {
        return Ok(base.pow(exponent));
    }

    // The powers of -1, 0 and 1 repeat.
    if base.bits() <= 1 {
        return Ok(base.pow(if exponent.is_even() { 2 } else { 1 }));
    }
    Err(overflow(&kind))
}

/// Rust's `%` has the sign of the dividend, and this has that of the divisor.
fn floored_remainder(dividend: f64, divisor: f64) -> f64 {
    let rest = dividend % divisor;
    if rest != 0.0 && (rest < 0.0) != (divisor < 0.0) {
        rest + divisor
    } else {
        rest.copysign(divisor)
    }
}

impl Operator {
    /// Computes in the type `ty`, or in that of the operands if `ty` is not a number.
    #[inline]
    pub(super) fn apply(self, a: &Value<'_>, b: &Value<'_>, ty: &Type) -> Result<Value<'static>> {
        if let (Value::Int(a), Value::Int(b)) = (a, b)
            && let Some(result) = self.on_small(*a, *b)
        {
            let is_final = match ty {
                Type::Int(kind) => kind.holds(result),
                Type::Float(_) => false,
                _ => true,
            };
            if is_final {
                return Ok(Value::Int(result));
            }
        }
        self.apply_slowly(a, b, ty)
    }

    /// `None` leaves the case, error or not, to the general path.
    #[inline]
    fn on_small(self, a: i64, b: i64) -> Option<i64> {
        match self {
            Operator::Add => a.checked_add(b),
            Operator::Sub => a.checked_sub(b),
            Operator::Mul => a.checked_mul(b),
            // Euclid's division rounds down only if the divisor is positive.
            Operator::Div => (b > 0).then(|| a.div_euclid(b)),
            Operator::Mod => (b > 0).then(|| a.rem_euclid(b)),
            Operator::Pow => a.checked_pow(b.try_into().ok()?),
        }
    }

    fn apply_slowly(self, a: &Value<'_>, b: &Value<'_>, ty: &Type) -> Result<Value<'static>> {
        if a.is_null() || b.is_null() {
            return Ok(Value::Null);
        }

        if let Type::Float(kind) = ty {
            return self.on_floats(a.to_float()?, b.to_float()?, *kind);
        }
        if matches!(a, Value::Float(_)) || matches!(b, Value::Float(_)) {
            return self.on_floats(a.to_float()?, b.to_float()?, FloatKind::FP64);
        }

        let a = a.integer("a number")?;
        let b = b.integer("a number")?;
        self.on_integers(&a, &b, kind_of(&a, ty).join(kind_of(&b, ty)))
    }

    fn on_integers(self, a: &BigInt, b: &BigInt, kind: IntKind) -> Result<Value<'static>> {
        let result = match self {
            Operator::Add => a + b,
            Operator::Sub => a - b,
            Operator::Mul => a * b,
            Operator::Div | Operator::Mod if b.is_zero() => return Err(division_by_zero()),
            Operator::Div => a.div_floor(b),
            Operator::Mod => a.mod_floor(b),
            Operator::Pow => power(a, b, kind)?,
        };
        fitted(result, kind)
    }

    fn on_floats(self, a: f64, b: f64, kind: FloatKind) -> Result<Value<'static>> {
        let result = kind.round(match self {
            Operator::Add => a + b,
            Operator::Sub => a - b,
            Operator::Mul => a * b,
            Operator::Div | Operator::Mod if b == 0.0 => return Err(division_by_zero()),
            Operator::Pow if a == 0.0 && b < 0.0 => return Err(division_by_zero()),
            Operator::Div => a / b,
            Operator::Mod => floored_remainder(a, b),
            Operator::Pow => a.powf(b),
        });

        // Infinity and NaN pass through, but finite numbers never give them.
        if result.is_finite() || !a.is_finite() || !b.is_finite() {
            Ok(Value::Float(result))
        } else if result.is_nan() {
            Err(Fault::new("the result is not a real number"))
        } else {
            Err(overflow(&kind))
        }
    }
}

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

impl Operator {
    /// Computes in the type `ty`, or in that of the operands if `ty` is not a number.
    #[inline]
    pub(crate) fn apply(self, a: &Value<'_>, b: &Value<'_>, ty: &Type) -> Result<Value<'static>> {
        if let (Value::Int(a), Value::Int(b)) = (a, b)
            && let Some(result) = self.on_small(*a, *b)
            && match ty {
                Type::Int(kind) => kind.holds(result),
                other => !matches!(other, Type::Float(_)),
            }
        {
            return Ok(Value::Int(result));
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
            Operator::Div => (b > 0).then(|| a.div_euclid(b)),
            Operator::Mod => (b > 0).then(|| a.rem_euclid(b)),
            Operator::Pow => a.checked_pow(b.try_into().ok()?),
        }
    }

    fn apply_slowly(self, a: &Value<'_>, b: &Value<'_>, ty: &Type) -> Result<Value<'static>> {
        if a.is_null() || b.is_null() {
            return Ok(Value::Null);
        }
        let is_float = |value: &Value<'_>| matches!(value, Value::Float(_));
        match ty {
            Type::Float(kind) => self.on_floats(a.to_float()?, b.to_float()?, *kind),
            _ if is_float(a) || is_float(b) => {
                self.on_floats(a.to_float()?, b.to_float()?, FloatKind::FP64)
            }
            _ => {
                let integer =
                    |value: &Value<'_>| value.to_big().ok_or_else(|| value.mismatch("a number"));
                let (a, b) = (integer(a)?, integer(b)?);
                self.on_integers(&a, &b, kind_of(&a, ty).join(kind_of(&b, ty)))
            }
        }
    }

    fn on_integers(self, a: &BigInt, b: &BigInt, kind: IntKind) -> Result<Value<'static>> {
        let result = match self {
            Operator::Add => a + b,
            Operator::Sub => a - b,
            Operator::Mul => a * b,
            Operator::Div | Operator::Mod if b.is_zero() => return Err(division_by_zero()),
            Operator::Div => a.div_floor(b),
            Operator::Mod => a.mod_floor(b),
            Operator::Pow if b.is_negative() => {
                return Err(
                    Fault::new("an integer has no negative powers").help("make the base a float")
                );
            }
            Operator::Pow => match u32::try_from(b) {
                Ok(exponent) if u64::from(exponent) * a.bits() <= 2 * u64::from(kind.bits) => {
                    a.pow(exponent)
                }
                // The powers of -1, 0 and 1 repeat.
                _ if a.bits() <= 1 => a.pow(if b.is_even() { 2 } else { 1 }),
                _ => return Err(overflow(&kind)),
            },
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
            Operator::Mod => match a % b {
                rest if rest != 0.0 && (rest < 0.0) != (b < 0.0) => rest + b,
                rest => rest.copysign(b),
            },
            Operator::Pow => a.powf(b),
        });
        match result {
            _ if result.is_finite() || !a.is_finite() || !b.is_finite() => Ok(Value::Float(result)),
            _ if result.is_nan() => Err(Fault::new("the result is not a real number")),
            _ => Err(overflow(&kind)),
        }
    }
}

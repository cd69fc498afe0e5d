//! The operators of `expr`, on integers of any size, floats and text.

use std::cmp::Ordering;

use dicta_core::BigInt;
use num_integer::Integer;
use num_traits::{FromPrimitive, Signed, ToPrimitive, Zero};

use crate::exception::error;
use crate::value::Number;
use crate::value::number::{MAX_INTEGER_BITS, boolean_word, charge_product, too_large};
use crate::{Exception, Result, Value, budget};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Unary {
    Negate,
    Plus,
    BitNot,
    Not,
    /// Gives a number its usual spelling, and leaves other text alone: the result of `expr {$x}`.
    Normalize,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
    ShiftLeft,
    ShiftRight,
    BitAnd,
    BitOr,
    BitXor,
    Compare(Comparison),
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Comparison {
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    NotEqual,
    SameText,
    OtherText,
    In,
    NotIn,
}

pub(crate) fn domain_error() -> Exception {
    error(
        "ARITH DOMAIN {domain error: argument not in valid range}",
        "domain error: argument not in valid range",
    )
}

/// The value of a float that an operation gave, unless that is NaN.
pub(crate) fn checked_double(double: f64) -> Result {
    if double.is_nan() {
        Err(domain_error())
    } else {
        Ok(Value::from(double))
    }
}

fn bad_operand(what: &str, symbol: &str) -> Exception {
    error(
        &format!("ARITH DOMAIN {{{what}}}"),
        format!("can't use {what} as operand of \"{symbol}\""),
    )
}

fn zero_to_negative_power() -> Exception {
    let message = "exponentiation of zero by negative power";
    error(&format!("ARITH DOMAIN {{{message}}}"), message)
}

#[inline]
fn operand(value: &Value, symbol: impl FnOnce() -> &'static str) -> Result<Number> {
    let what = match value.number()? {
        Some(number) if !number.is_nan() => return Ok(number),
        Some(_) => "non-numeric floating-point value",
        None if value.is("") => "empty string",
        None if value.text()?.bytes().all(|byte| byte.is_ascii_digit()) => "invalid octal number",
        None => "non-numeric string",
    };
    Err(bad_operand(what, symbol()))
}

impl Unary {
    pub(crate) fn apply(self, value: &Value) -> Result {
        Ok(match self {
            Self::Normalize => match value.number()? {
                Some(number) if number.is_nan() => return Err(domain_error()),
                Some(number) => Value::from(number),
                None => value.clone(),
            },
            Self::Plus => Value::from(operand(value, || "+")?),
            Self::Negate => match operand(value, || "-")? {
                Number::Double(double) => Value::from(-double),
                _ => Binary::Subtract.apply(&Value::from(0i64), value)?,
            },
            Self::BitNot => match operand(value, || "~")? {
                Number::Double(_) => return Err(bad_operand("floating-point value", "~")),
                _ => Binary::Subtract.apply(&Value::from(-1i64), value)?,
            },
            Self::Not => {
                match value
                    .small_int()
                    .map(|int| int != 0)
                    .or_else(|| boolean_word(&value.text().ok()?))
                {
                    Some(truth) => Value::from(!truth),
                    None => Value::from(operand(value, || "!")?.to_double() == 0.0),
                }
            }
        })
    }
}

impl Binary {
    #[inline(always)]
    pub(crate) fn apply(self, left: &Value, right: &Value) -> Result {
        if let (Some(a), Some(b)) = (left.small_int(), right.small_int())
            && let Some(result) = self.on_ints(a, b)
        {
            return Ok(Value::from(result));
        }
        self.on_any(left, right)
    }

    /// The result, unless it needs more than 64 bits or more thought.
    #[inline(always)]
    pub(crate) fn on_ints(self, a: i64, b: i64) -> Option<i64> {
        match self {
            Self::Add => a.checked_add(b),
            Self::Subtract => a.checked_sub(b),
            Self::Multiply => a.checked_mul(b),
            Self::Divide => (b > 0).then(|| a.div_euclid(b)),
            Self::Remainder => (b > 0).then(|| a.rem_euclid(b)),
            Self::Power => a.checked_pow(u32::try_from(b).ok()?),
            Self::ShiftLeft => (0..64)
                .contains(&b)
                .then(|| a << b)
                .filter(|shifted| shifted >> b == a),
            Self::ShiftRight => (b >= 0).then(|| a >> b.min(63)),
            Self::BitAnd => Some(a & b),
            Self::BitOr => Some(a | b),
            Self::BitXor => Some(a ^ b),
            Self::Compare(comparison) => Some(i64::from(comparison.holds_for(a.cmp(&b)))),
        }
    }

    #[inline(never)]
    fn on_any(self, left: &Value, right: &Value) -> Result {
        if let Self::Compare(comparison) = self {
            return comparison.test(left, right).map(Value::from);
        }
        let (a, b) = (
            operand(left, || self.symbol())?,
            operand(right, || self.symbol())?,
        );
        match (&a, &b) {
            (Number::Double(_), _) | (_, Number::Double(_)) => {
                self.on_doubles(a.to_double(), b.to_double())
            }
            (Number::Int(a), Number::Int(b)) if let Some(result) = self.on_ints(*a, *b) => {
                Ok(Value::from(result))
            }
            _ => self
                .on_bigs(
                    &a.to_big().unwrap_or_default(),
                    &b.to_big().unwrap_or_default(),
                )
                .map(Value::from),
        }
    }

    fn on_doubles(self, a: f64, b: f64) -> Result {
        checked_double(match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            Self::Power if a == 0.0 && b < 0.0 => return Err(zero_to_negative_power()),
            Self::Power => a.powf(b),
            _ => return Err(bad_operand("floating-point value", self.symbol())),
        })
    }

    fn on_bigs(self, a: &BigInt, b: &BigInt) -> Result<BigInt> {
        let is_quadratic = matches!(self, Self::Multiply | Self::Divide | Self::Remainder);
        if is_quadratic {
            charge_product(a.bits(), b.bits())
        } else {
            charge_product(a.bits() + b.bits(), 512)
        }?;
        let result = match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide | Self::Remainder if b.is_zero() => {
                return Err(error("ARITH DIVZERO {divide by zero}", "divide by zero"));
            }
            Self::Divide => a.div_floor(b),
            Self::Remainder => a.mod_floor(b),
            Self::Power => power(a, b)?,
            Self::ShiftLeft | Self::ShiftRight if b.is_negative() => {
                return Err(Exception::error("negative shift argument"));
            }
            Self::ShiftLeft if a.is_zero() => BigInt::ZERO,
            Self::ShiftLeft => {
                a << b
                    .to_u64()
                    .filter(|&by| by <= MAX_INTEGER_BITS)
                    .ok_or_else(too_large)?
            }
            Self::ShiftRight => a >> b.to_u64().unwrap_or(u64::MAX).min(a.bits()),
            Self::BitAnd => a & b,
            Self::BitOr => a | b,
            Self::BitXor => a ^ b,
            Self::Compare(comparison) => BigInt::from(comparison.holds_for(a.cmp(b))),
        };
        budget::text(result.bits() as usize / 8)?;
        if result.bits() > MAX_INTEGER_BITS {
            Err(too_large())
        } else {
            Ok(result)
        }
    }
}

fn power(base: &BigInt, exponent: &BigInt) -> Result<BigInt> {
    Ok(match base.to_i64() {
        _ if exponent.is_zero() => BigInt::from(1),
        Some(0) if exponent.is_negative() => return Err(zero_to_negative_power()),
        Some(-1) if exponent.is_even() => BigInt::from(1),
        Some(-1..=1) => base.clone(),
        _ if exponent.is_negative() => BigInt::ZERO,
        _ => {
            let fits = |&times: &u32| (base.bits() - 1) * u64::from(times) <= MAX_INTEGER_BITS;
            let times = exponent
                .to_u32()
                .filter(fits)
                .ok_or_else(|| Exception::error("exponent too large"))?;
            let half = base.bits() * u64::from(times) / 2;
            charge_product(half, half)?;
            base.pow(times)
        }
    })
}

/// Orders numbers exactly, even an integer and a float that cannot hold it.
pub(crate) fn compare_numbers(a: &Number, b: &Number) -> Option<Ordering> {
    match (a, b) {
        (Number::Int(a), Number::Int(b)) => Some(a.cmp(b)),
        (Number::Double(a), Number::Double(b)) => a.partial_cmp(b),
        (Number::Double(_), _) => compare_numbers(b, a).map(Ordering::reverse),
        (Number::Int(int), Number::Double(double)) if int.unsigned_abs() < 1 << 53 => {
            (*int as f64).partial_cmp(double)
        }
        (_, Number::Double(double)) => match BigInt::from_f64(*double) {
            Some(whole) => Some(a.to_big()?.as_ref().cmp(&whole)),
            None => 0.0.partial_cmp(double),
        },
        _ => Some(a.to_big()?.cmp(&b.to_big()?)),
    }
}

impl Comparison {
    /// Whether it holds for two integers in this order. An integer is a list of itself.
    #[inline(always)]
    pub(crate) fn holds_for(self, order: Ordering) -> bool {
        match self {
            Self::Less => order.is_lt(),
            Self::LessOrEqual => order.is_le(),
            Self::Greater => order.is_gt(),
            Self::GreaterOrEqual => order.is_ge(),
            Self::Equal | Self::SameText | Self::In => order.is_eq(),
            Self::NotEqual | Self::OtherText | Self::NotIn => order.is_ne(),
        }
    }

    #[inline(never)]
    pub(crate) fn test(self, left: &Value, right: &Value) -> Result<bool> {
        match self {
            Self::SameText | Self::OtherText => {
                Ok(left.same_text(right)? == (self == Self::SameText))
            }
            Self::In | Self::NotIn => Ok(contains(&right.list()?, left)? == (self == Self::In)),
            _ => match left
                .number()?
                .map(|a| right.number().map(|b| (a, b)))
                .transpose()?
            {
                Some((a, Some(b))) => Ok(compare_numbers(&a, &b)
                    .map_or(self == Self::NotEqual, |order| self.holds_for(order))),
                _ if matches!(self, Self::Equal | Self::NotEqual) => {
                    Ok(left.same_text(right)? == (self == Self::Equal))
                }
                _ => Ok(self.holds_for(str::cmp(&left.scan()?, &right.text()?))),
            },
        }
    }
}

fn contains(items: &[Value], wanted: &Value) -> Result<bool> {
    for (passed, item) in items.iter().enumerate() {
        if item.same_text(wanted)? {
            return budget::visit(passed).map(|()| true);
        }
    }
    budget::visit(items.len()).map(|()| false)
}

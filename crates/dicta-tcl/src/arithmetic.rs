//! The operators of `expr`, on integers of any size, floats and text.

use std::cmp::Ordering;

use dicta_core::BigInt;
use dicta_core::number::MAX_INT_BITS;
use num_integer::Integer;
use num_traits::{FromPrimitive, Signed, ToPrimitive, Zero};

use crate::exception::error;
use crate::value::Number;
use crate::value::number::{charge_product, too_large};
use crate::value::numeral::boolean_word;
use crate::{Exception, Result, Value, budget};

/// A pass over two big integers is charged as their product with one of this size.
const LINEAR_PASS_BITS: u64 = 512;

/// A float holds exactly every integer below this.
const MAX_EXACT_INT: u64 = 1 << f64::MANTISSA_DIGITS;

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

/// `value` as a number. The operator's `symbol` takes a search, and is needed only for an error.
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
        match self {
            Self::Normalize => match value.number()? {
                Some(number) if number.is_nan() => Err(domain_error()),
                Some(number) => Ok(Value::from(number)),
                None => Ok(value.clone()),
            },
            Self::Plus => Ok(Value::from(operand(value, || "+")?)),

            // Subtraction knows when an integer outgrows 64 bits, and `~x` is `-1 - x`.
            Self::Negate => match operand(value, || "-")? {
                Number::Double(double) => Ok(Value::from(-double)),
                _ => Binary::Subtract.apply(&Value::from(0i64), value),
            },
            Self::BitNot => match operand(value, || "~")? {
                Number::Double(_) => Err(bad_operand("floating-point value", "~")),
                _ => Binary::Subtract.apply(&Value::from(-1i64), value),
            },

            Self::Not => is_false(value).map(Value::from),
        }
    }
}

/// The same as `Value::truth` negated, but with the errors of an operator.
#[inline]
fn is_false(value: &Value) -> Result<bool> {
    if let Some(int) = value.small_int() {
        return Ok(int == 0);
    }
    if let Some(truth) = boolean_word(&value.text()?) {
        return Ok(!truth);
    }
    Ok(operand(value, || "!")?.to_double() == 0.0)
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
            // Tcl rounds down, which for a positive divisor is what Euclid's division does.
            Self::Divide => (b > 0).then(|| a.div_euclid(b)),
            Self::Remainder => (b > 0).then(|| a.rem_euclid(b)),
            Self::Power => a.checked_pow(u32::try_from(b).ok()?),
            // Shifting back shows whether any bits were lost.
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

        let left = operand(left, || self.symbol())?;
        let right = operand(right, || self.symbol())?;
        if matches!(left, Number::Double(_)) || matches!(right, Number::Double(_)) {
            return self.on_doubles(left.to_double(), right.to_double());
        }
        if let (Number::Int(left), Number::Int(right)) = (&left, &right)
            && let Some(result) = self.on_ints(*left, *right)
        {
            return Ok(Value::from(result));
        }

        // The errors of integers, such as a division by zero, are all raised on this path.
        let left = left.to_big().unwrap_or_default();
        let right = right.to_big().unwrap_or_default();
        self.on_bigs(&left, &right).map(Value::from)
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
        if matches!(self, Self::Multiply | Self::Divide | Self::Remainder) {
            charge_product(a.bits(), b.bits())?;
        } else {
            charge_product(a.bits() + b.bits(), LINEAR_PASS_BITS)?;
        }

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
            Self::ShiftLeft => match b.to_u64() {
                Some(by) if by <= MAX_INT_BITS => a << by,
                _ => return Err(too_large()),
            },
            // Once all the bits have gone, only the sign is left, however far the shift.
            Self::ShiftRight => a >> b.to_u64().unwrap_or(u64::MAX).min(a.bits()),
            Self::BitAnd => a & b,
            Self::BitOr => a | b,
            Self::BitXor => a ^ b,
            Self::Compare(comparison) => BigInt::from(comparison.holds_for(a.cmp(b))),
        };

        budget::text(result.bits() as usize / 8)?;
        if result.bits() > MAX_INT_BITS {
            return Err(too_large());
        }
        Ok(result)
    }
}

fn power(base: &BigInt, exponent: &BigInt) -> Result<BigInt> {
    if exponent.is_zero() {
        return Ok(BigInt::from(1));
    }

    // These bases never grow, so any exponent will do.
    match base.to_i64() {
        Some(0) if exponent.is_negative() => return Err(zero_to_negative_power()),
        Some(-1) if exponent.is_even() => return Ok(BigInt::from(1)),
        Some(-1..=1) => return Ok(base.clone()),
        _ => {}
    }
    if exponent.is_negative() {
        return Ok(BigInt::ZERO);
    }

    // Each factor adds at least one bit less than it has.
    let times = match exponent.to_u32() {
        Some(times) if (base.bits() - 1) * u64::from(times) <= MAX_INT_BITS => times,
        _ => return Err(Exception::error("exponent too large")),
    };

    // The last squaring is most of the work.
    let half = base.bits() * u64::from(times) / 2;
    charge_product(half, half)?;
    Ok(base.pow(times))
}

/// Orders numbers exactly, even an integer and a float that cannot hold it.
pub(crate) fn compare_numbers(a: &Number, b: &Number) -> Option<Ordering> {
    match (a, b) {
        (Number::Int(a), Number::Int(b)) => Some(a.cmp(b)),
        (Number::Double(a), Number::Double(b)) => a.partial_cmp(b),
        (Number::Double(_), _) => compare_numbers(b, a).map(Ordering::reverse),
        (Number::Int(int), Number::Double(double)) if int.unsigned_abs() < MAX_EXACT_INT => {
            (*int as f64).partial_cmp(double)
        }
        // The integer is so large that no fraction can matter, and only an infinity or NaN is no
        // integer.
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
            Self::SameText => return left.same_text(right),
            Self::OtherText => return Ok(!left.same_text(right)?),
            Self::In => return contains(&right.list()?, left),
            Self::NotIn => return Ok(!contains(&right.list()?, left)?),
            _ => {}
        }

        if let Some(left) = left.number()?
            && let Some(right) = right.number()?
        {
            return Ok(match compare_numbers(&left, &right) {
                Some(order) => self.holds_for(order),
                // NaN is unequal to everything, and in no order.
                None => self == Self::NotEqual,
            });
        }

        // Unless both are numbers, they compare as text.
        match self {
            Self::Equal => left.same_text(right),
            Self::NotEqual => Ok(!left.same_text(right)?),
            _ => Ok(self.holds_for(str::cmp(&left.scan()?, &right.text()?))),
        }
    }
}

fn contains(items: &[Value], wanted: &Value) -> Result<bool> {
    for (passed, item) in items.iter().enumerate() {
        if item.same_text(wanted)? {
            budget::visit(passed)?;
            return Ok(true);
        }
    }
    budget::visit(items.len())?;
    Ok(false)
}

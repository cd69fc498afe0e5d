//! Arithmetic on ints and floats.

use std::borrow::Cow;
use std::cmp::Ordering;

use dicta_core::number::{MAX_INT_BITS, product_steps};
use dicta_core::secret;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{FromPrimitive, Signed, ToPrimitive, Zero};

use crate::{BinaryOp, Error, Result, Thread, Value, View};

/// The longest left shift that starlark-go allows.
const MAX_SHIFT_BITS: i64 = 511;

/// The 64-bit int that equals `float`, if there is one.
pub(crate) fn exact_int(float: f64) -> Option<i64> {
    // Unlike `i64::MAX`, this power of two is exact as a float.
    const LIMIT: f64 = -(i64::MIN as f64);
    ((-LIMIT..LIMIT).contains(&float) && float.trunc() == float).then_some(float as i64)
}

/// `int(float)`
pub(crate) fn truncate(float: f64) -> Result<Value> {
    let whole = float.trunc();
    let int = exact_int(whole)
        .map(Value::int)
        .or_else(|| BigInt::from_f64(whole).map(Value::big_int));
    let problem = if float.is_nan() { "NaN" } else { "infinity" };
    int.ok_or_else(|| error!("cannot convert float {problem} to integer"))
}

/// A number as the nearest float, or `None` if `value` is no number.
pub(crate) fn to_float(value: &Value) -> Result<Option<f64>> {
    match value.view() {
        View::Int(int) => Ok(Some(int as f64)),
        View::Float(float) => Ok(Some(float)),
        View::BigInt(int) => match int.to_f64() {
            Some(float) if float.is_finite() => Ok(Some(float)),
            _ => Err(error!("int too large to convert to float")),
        },
        _ => Ok(None),
    }
}

/// An int of either size as a big one.
pub(crate) fn to_big(value: &Value) -> Option<Cow<'_, BigInt>> {
    match value.view() {
        View::Int(int) => Some(Cow::Owned(int.into())),
        View::BigInt(int) => Some(Cow::Borrowed(int)),
        _ => None,
    }
}

#[cold]
pub(crate) fn int_too_large() -> Error {
    error!("an int may have at most {MAX_INT_BITS} bits")
}

/// The exact order of an int of any size and a float that is not NaN.
pub(crate) fn order_int_float(int: &Value, float: f64) -> Option<Ordering> {
    // An int this small is exact as a float.
    if let Some(small) = int.as_int()
        && small.unsigned_abs() <= 1 << f64::MANTISSA_DIGITS
    {
        return (small as f64).partial_cmp(&float);
    }

    match BigInt::from_f64(float) {
        // The int is so large that a float near it has no fraction.
        Some(whole) => Some(to_big(int)?.as_ref().cmp(&whole)),
        // Every int is on the same side of an infinity.
        None => 0.0.partial_cmp(&float),
    }
}

/// `a op b`, unless that overflows or fails.
#[inline(always)]
pub(crate) fn small_ints(op: BinaryOp, a: i64, b: i64) -> Option<Value> {
    let int = match op {
        BinaryOp::Add => a.checked_add(b)?,
        BinaryOp::Sub => a.checked_sub(b)?,
        BinaryOp::Mul => a.checked_mul(b)?,
        BinaryOp::Div => return floats(op, a as f64, b as f64),
        // Rust rounds towards zero. Starlark rounds down, which differs if the signs do.
        BinaryOp::FloorDiv => a.checked_div(b)? - i64::from(a % b != 0 && (a ^ b) < 0),
        // The remainder takes the sign of the divisor.
        BinaryOp::Mod => match a.checked_rem(b)? {
            remainder if remainder != 0 && (remainder ^ b) < 0 => remainder + b,
            remainder => remainder,
        },
        BinaryOp::BitAnd => a & b,
        BinaryOp::BitOr => a | b,
        BinaryOp::BitXor => a ^ b,
        // Shifting back shows whether a bit was lost.
        BinaryOp::ShiftLeft if (0..64).contains(&b) && (a << b) >> b == a => a << b,
        // Beyond 63 bits, only the sign is left.
        BinaryOp::ShiftRight if b >= 0 => a >> b.min(63),
        BinaryOp::Eq => return Some(Value::bool(a == b)),
        BinaryOp::Ne => return Some(Value::bool(a != b)),
        BinaryOp::Lt => return Some(Value::bool(a < b)),
        BinaryOp::Le => return Some(Value::bool(a <= b)),
        BinaryOp::Gt => return Some(Value::bool(a > b)),
        BinaryOp::Ge => return Some(Value::bool(a >= b)),
        _ => return None,
    };
    Some(Value::int(int))
}

/// `a op b`, for the operations that neither fail nor depend on the dialect.
#[inline(always)]
pub(crate) fn floats(op: BinaryOp, a: f64, b: f64) -> Option<Value> {
    Some(Value::float(match op {
        BinaryOp::Add => a + b,
        BinaryOp::Sub => a - b,
        BinaryOp::Mul => a * b,
        BinaryOp::Div if b != 0.0 => a / b,
        BinaryOp::FloorDiv if b != 0.0 => (a / b).floor(),
        _ => return None,
    }))
}

/// `a op b` where both are floats or small ints, and nothing out of the ordinary happens.
#[inline(always)]
pub(crate) fn quick(op: BinaryOp, a: &Value, b: &Value) -> Option<Value> {
    if let (Some(a), Some(b)) = (a.as_int(), b.as_int()) {
        return small_ints(op, a, b);
    }

    // Comparisons do not come this way, since a large int loses digits as a float.
    let as_float = |value: &Value| {
        value
            .as_float()
            .or_else(|| value.as_int().map(|int| int as f64))
    };
    floats(op, as_float(a)?, as_float(b)?)
}

impl Thread {
    /// `a op b`, or `None` if that is no operation on numbers.
    pub(super) fn arithmetic(&self, op: BinaryOp, a: &Value, b: &Value) -> Result<Option<Value>> {
        if let Some(result) = quick(op, a, b) {
            return Ok(Some(result));
        }

        // Even between ints, `/` gives a float.
        if op != BinaryOp::Div
            && let (Some(a), Some(b)) = (to_big(a), to_big(b))
        {
            return self.big_ints(op, &a, &b).map(|int| int.map(Value::big_int));
        }

        let (Some(a), Some(b)) = (to_float(a)?, to_float(b)?) else {
            return Ok(None);
        };
        match op {
            BinaryOp::Div if b == 0.0 => Err(error!("real division by zero")),
            BinaryOp::FloorDiv if b == 0.0 => Err(error!("floored division by zero")),
            BinaryOp::Mod if b == 0.0 => Err(error!("float modulo by zero")),
            BinaryOp::Mod => {
                // Today's remainder has the sign of the divisor. The classic one keeps the
                // dividend's.
                let remainder = a % b;
                let wraps = !self.dialect().classic && remainder != 0.0 && (a < 0.0) != (b < 0.0);
                let remainder = if wraps { remainder + b } else { remainder };
                Ok(Some(Value::float(remainder)))
            }
            _ => Ok(floats(op, a, b)),
        }
    }

    /// `a op b`, which is paid for before it is computed.
    fn big_ints(&self, op: BinaryOp, a: &BigInt, b: &BigInt) -> Result<Option<BigInt>> {
        match op {
            // Only products and quotients take more than linear time.
            BinaryOp::Mul => self.big_int_work(a.bits() + b.bits(), a.bits().min(b.bits()))?,
            BinaryOp::FloorDiv | BinaryOp::Mod => {
                self.big_int_work(a.bits(), a.bits().min(b.bits()))?
            }
            _ => self.big_int_work(a.bits().max(b.bits()), 0)?,
        }

        Ok(Some(match op {
            BinaryOp::Add => a + b,
            BinaryOp::Sub => a - b,
            BinaryOp::Mul => a * b,
            BinaryOp::FloorDiv if b.is_zero() => return Err(error!("floored division by zero")),
            BinaryOp::FloorDiv => a.div_floor(b),
            BinaryOp::Mod if b.is_zero() => return Err(error!("integer modulo by zero")),
            BinaryOp::Mod => a.mod_floor(b),
            BinaryOp::BitAnd => a & b,
            BinaryOp::BitOr => a | b,
            BinaryOp::BitXor => a ^ b,
            BinaryOp::ShiftLeft | BinaryOp::ShiftRight => match b.to_i64() {
                _ if b.is_negative() => {
                    return Err(error!("negative shift count: {}", secret::detail(b)));
                }
                Some(count) if op == BinaryOp::ShiftRight => a >> count,
                Some(count @ ..=MAX_SHIFT_BITS) => a << count,
                _ => return Err(error!("shift count too large: {}", secret::detail(b))),
            },
            _ => return Ok(None),
        }))
    }

    /// Counts an operation that goes over a number of `bits` once for each word of `factor_bits`.
    pub(crate) fn big_int_work(&self, bits: u64, factor_bits: u64) -> Result<()> {
        if bits > MAX_INT_BITS {
            return Err(int_too_large());
        }
        self.allocate(bits as usize / 8)?;
        self.step(product_steps(bits, factor_bits) as usize)
    }
}

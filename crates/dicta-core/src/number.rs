//! Numbers to and from text: the digits of a float, and integers of any size.
//!
//! Each language lays a float out in its own way, but all of them get its digits here.

use std::ops::Range;

use num_bigint::{BigInt, BigUint};

use crate::{LimitError, Meter};

/// One operation on big integers cannot be interrupted, so their size is bounded.
pub const MAX_INT_BITS: u64 = 1 << 23;

/// Room for the 17 significant digits of a float, and the zeros that may pad them.
const MAX_FLOAT_DIGITS: usize = 24;

/// The exponents that Go's `%g` writes without an `e`.
const GO_POSITIONAL: Range<i32> = -4..6;

/// Up to this many digits, reading them one by one is quicker than splitting them.
const MAX_UNSPLIT_DIGITS: usize = 2000;

/// Multiplying this many pairs of 64-bit words takes about as long as one step.
const WORD_PRODUCTS_PER_STEP: u64 = 64;

/// A finite float as `d.ddd × 10^exponent`. Making one allocates nothing unless it is rounded.
#[derive(Clone, Copy, Debug)]
pub struct Decimal {
    is_negative: bool,
    digits: [u8; MAX_FLOAT_DIGITS],
    count: usize,
    exponent: i32,
}

impl Decimal {
    /// The fewest digits that read back as the finite `float`. Of two that are equally near, it
    /// takes the even one.
    pub fn shortest(float: f64) -> Self {
        let mut buffer = ryu::Buffer::new();
        let (mantissa, exponent) = split_exponent(buffer.format_finite(float.abs()));
        Self::from_mantissa(float.is_sign_negative(), mantissa, exponent)
    }

    /// The finite `float`, rounded to between 1 and 17 `significant` digits. For more, see
    /// [`scientific`].
    pub fn rounded(float: f64, significant: usize) -> Self {
        let (mantissa, exponent) = scientific(float.abs(), significant.clamp(1, 17) - 1);
        Self::from_mantissa(float.is_sign_negative(), &mantissa, exponent)
    }

    /// Reads `mantissa × 10^exponent`, wherever the mantissa has its point.
    fn from_mantissa(is_negative: bool, mantissa: &str, exponent: i32) -> Self {
        let whole_digits = mantissa.find('.').unwrap_or(mantissa.len());
        let mut decimal = Self {
            is_negative,
            digits: [b'0'; MAX_FLOAT_DIGITS],
            count: 0,
            exponent: exponent + whole_digits as i32 - 1,
        };

        for digit in mantissa.bytes().filter(u8::is_ascii_digit) {
            let is_leading_zero = digit == b'0' && decimal.count == 0;
            if is_leading_zero {
                decimal.exponent -= 1;
            } else {
                decimal.digits[decimal.count] = digit;
                decimal.count += 1;
            }
        }

        // Zero has nothing but leading zeros, and keeps one of them.
        if decimal.count == 0 {
            decimal.count = 1;
            decimal.exponent = 0;
        }
        while decimal.count > 1 && decimal.digits[decimal.count - 1] == b'0' {
            decimal.count -= 1;
        }
        decimal
    }

    /// Whether there is a minus sign, as there is for `-0.0`.
    pub fn is_negative(&self) -> bool {
        self.is_negative
    }

    /// The ASCII digits, without zeros at either end. Zero is `0`.
    pub fn digits(&self) -> &[u8] {
        &self.digits[..self.count]
    }

    /// The power of ten of the first digit.
    pub fn exponent(&self) -> i32 {
        self.exponent
    }

    /// Appends the number in the layout of Go's `%g`: `100000`, `1e+06`, `0.0001`, `1e-05`.
    pub fn push_go(&self, out: &mut Vec<u8>) {
        self.push(out, GO_POSITIONAL, 2);
    }

    /// Appends the number. If its exponent lies in `positional` it is written out, with no point
    /// unless it has a fraction. Otherwise the exponent follows, with a sign and at least
    /// `exponent_width` digits.
    pub fn push(&self, out: &mut Vec<u8>, positional: Range<i32>, exponent_width: usize) {
        let magnitude = self.exponent.unsigned_abs() as usize;
        if self.is_negative {
            out.push(b'-');
        }

        if !positional.contains(&self.exponent) {
            push_with_point(out, self.digits(), 1);
            out.extend_from_slice(if self.exponent < 0 { b"e-" } else { b"e+" });

            let mut buffer = itoa::Buffer::new();
            let power = buffer.format(magnitude).as_bytes();
            push_zeros(out, exponent_width.saturating_sub(power.len()));
            out.extend_from_slice(power);
        } else if self.exponent < 0 {
            out.extend_from_slice(b"0.");
            push_zeros(out, magnitude - 1);
            out.extend_from_slice(self.digits());
        } else {
            push_with_point(out, self.digits(), magnitude + 1);
        }
    }
}

/// The two halves of C's `%e` for a finite `float`: the signed mantissa with exactly `decimals`
/// digits after its point, and the exponent. `decimals` must be below 65,535.
pub fn scientific(float: f64, decimals: usize) -> (String, i32) {
    let mut text = format!("{float:.decimals$e}");
    let (mantissa, exponent) = split_exponent(&text);
    text.truncate(mantissa.len());
    (text, exponent)
}

fn split_exponent(text: &str) -> (&str, i32) {
    match text.split_once('e') {
        Some((mantissa, exponent)) => (mantissa, exponent.parse().unwrap_or(0)),
        None => (text, 0),
    }
}

fn push_with_point(out: &mut Vec<u8>, digits: &[u8], whole_digits: usize) {
    if digits.len() <= whole_digits {
        out.extend_from_slice(digits);
        push_zeros(out, whole_digits - digits.len());
    } else {
        out.extend_from_slice(&digits[..whole_digits]);
        out.push(b'.');
        out.extend_from_slice(&digits[whole_digits..]);
    }
}

fn push_zeros(out: &mut Vec<u8>, count: usize) {
    out.resize(out.len() + count, b'0');
}

/// Why [`parse_big_int`] gave no integer. Each language has its own words for the first two.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IntError {
    /// There are no digits, or there is something else among them.
    Invalid,
    /// It would have more than [`MAX_INT_BITS`].
    TooLarge,
    /// The evaluation cannot afford to read it.
    Limit(LimitError),
}

impl From<LimitError> for IntError {
    fn from(limit: LimitError) -> Self {
        Self::Limit(limit)
    }
}

/// Reads an optional sign and then digits in `radix`, which is from 2 to 36, and charges `meter`
/// for the work. Most integers are small, so try `i64::from_str_radix` first.
pub fn parse_big_int(text: &[u8], radix: u32, meter: &Meter) -> Result<BigInt, IntError> {
    let (is_negative, digits) = match text.split_first() {
        Some((b'-', digits)) => (true, digits),
        Some((b'+', digits)) => (false, digits),
        _ => (false, text),
    };
    let is_digit = |&byte: &u8| char::from(byte).is_digit(radix);
    if digits.is_empty() || !digits.iter().all(is_digit) {
        return Err(IntError::Invalid);
    }

    // Leading zeros make no number larger. The last digit stays, in case it is zero too.
    let first = digits.iter().position(|&digit| digit != b'0');
    let digits = &digits[first.unwrap_or(digits.len() - 1)..];

    let bits = (digits.len() as f64 * f64::from(radix).log2()) as u64;
    if bits > MAX_INT_BITS {
        return Err(IntError::TooLarge);
    }
    meter.allocate(bits as usize / 8)?;
    meter.step(product_steps(bits, bits))?;

    let magnitude = BigInt::from(parse_by_halves(digits, radix, meter)?);
    Ok(if is_negative { -magnitude } else { magnitude })
}

/// The steps that multiplying, dividing or converting integers of these sizes counts as.
#[inline]
pub fn product_steps(bits: u64, other_bits: u64) -> u64 {
    (bits / 64).saturating_mul(other_bits / 64) / WORD_PRODUCTS_PER_STEP
}

/// Reading digit by digit takes quadratic time, whereas joining two halves takes one fast product.
fn parse_by_halves(digits: &[u8], radix: u32, meter: &Meter) -> Result<BigUint, IntError> {
    if digits.len() <= MAX_UNSPLIT_DIGITS || radix.is_power_of_two() {
        return BigUint::parse_bytes(digits, radix).ok_or(IntError::Invalid);
    }

    // The steps are paid for, but the largest numbers take long enough to miss a deadline.
    meter.check()?;

    let (high, low) = digits.split_at(digits.len() / 2);
    let shift = BigUint::from(radix).pow(low.len() as u32);
    Ok(parse_by_halves(high, radix, meter)? * shift + parse_by_halves(low, radix, meter)?)
}

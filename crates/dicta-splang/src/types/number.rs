//! The widths of integers and floats.

use std::fmt;

use num_bigint::{BigInt, Sign};

/// An integer type, from `si8` to `ui256`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct IntKind {
    pub(crate) signed: bool,
    pub(crate) bits: u16,
}

impl IntKind {
    pub(crate) const SI64: IntKind = IntKind {
        signed: true,
        bits: 64,
    };
    pub(crate) const UI64: IntKind = IntKind {
        signed: false,
        bits: 64,
    };
    pub(crate) const UI8: IntKind = IntKind {
        signed: false,
        bits: 8,
    };
    pub(crate) const MAX_BITS: u16 = 256;

    /// The first of `si64`, `ui64`, `si128` … `ui256` that holds `number`.
    pub(crate) fn of(number: &BigInt) -> Option<IntKind> {
        [64, 128, 256]
            .into_iter()
            .flat_map(|bits| [true, false].map(|signed| IntKind { signed, bits }))
            .find(|kind| kind.holds_big(number))
    }

    #[inline]
    pub(crate) fn holds(self, number: i64) -> bool {
        match (self.signed, self.bits) {
            (true, 64..) => true,
            (false, 64..) => number >= 0,
            // All the bits from the sign bit up must be the same.
            (true, bits) => matches!(number >> (bits - 1), 0 | -1),
            (false, bits) => number >> bits == 0,
        }
    }

    pub(crate) fn holds_big(self, number: &BigInt) -> bool {
        let magnitude_bits = u64::from(self.bits) - u64::from(self.signed);
        match number.sign() {
            // `!number` is one nearer to zero, which lets the most negative number in.
            Sign::Minus => self.signed && (!number).bits() <= magnitude_bits,
            _ => number.bits() <= magnitude_bits,
        }
    }

    /// The narrowest type that holds both. None holds both `ui256` and a negative number, so
    /// that pair gives `si256`, and a value beyond it is an overflow.
    pub(crate) fn join(self, other: IntKind) -> IntKind {
        let signed = self.signed || other.signed;
        // A signed type holds an unsigned one only at twice its width.
        let needs = |kind: IntKind| {
            if kind.signed == signed {
                kind.bits
            } else {
                kind.bits * 2
            }
        };
        IntKind {
            signed,
            bits: needs(self).max(needs(other)).min(Self::MAX_BITS),
        }
    }
}

impl fmt::Display for IntKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}i{}", if self.signed { 's' } else { 'u' }, self.bits)
    }
}

/// A float type, by its width in bits. `fp128` computes as `fp64` does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct FloatKind(pub(crate) u16);

impl FloatKind {
    pub(crate) const FP64: FloatKind = FloatKind(64);

    /// The nearest number of this width, which is infinite when `number` is out of its range.
    pub(crate) fn round(self, number: f64) -> f64 {
        match self.0 {
            16 => round_to_half(number),
            32 => f64::from(number as f32),
            _ => number,
        }
    }
}

/// Rounds to IEEE 754's binary16, for which Rust has no stable type.
fn round_to_half(number: f64) -> f64 {
    const FRACTION_BITS: i32 = 10;
    const MIN_EXPONENT: i32 = -14;
    const MAX_HALF: f64 = 65504.0;

    if !number.is_finite() {
        return number;
    }

    let biased_exponent = number.abs().to_bits() >> (f64::MANTISSA_DIGITS - 1);
    let exponent = biased_exponent as i32 - (f64::MAX_EXP - 1);

    // Below the least exponent, the numbers are evenly spaced down to zero.
    let spacing = 2f64.powi(exponent.max(MIN_EXPONENT) - FRACTION_BITS);
    let rounded = (number / spacing).round_ties_even() * spacing;
    if rounded.abs() > MAX_HALF {
        f64::INFINITY.copysign(number)
    } else {
        rounded
    }
}

impl fmt::Display for FloatKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "fp{}", self.0)
    }
}

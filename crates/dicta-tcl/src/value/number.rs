//! Values as numbers and as conditions.

use std::rc::Rc;

use dicta_core::BigInt;
use dicta_core::number::product_steps;
use num_traits::{Signed, ToPrimitive};

use super::{Form, Repr, Value, numeral};
use crate::exception::error;
use crate::{Exception, Result, budget};

/// What a value holds as a number. `Big` never holds what fits `Int`.
#[derive(Clone)]
pub(crate) enum Number {
    Int(i64),
    Big(Rc<BigInt>),
    Double(f64),
}

impl Number {
    pub(crate) fn to_double(&self) -> f64 {
        match self {
            Self::Int(int) => *int as f64,
            Self::Big(big) => big.to_f64().unwrap_or(f64::NAN),
            Self::Double(double) => *double,
        }
    }

    /// The integer, unless this is a float.
    pub(crate) fn to_big(&self) -> Option<Rc<BigInt>> {
        match self {
            Self::Int(int) => Some(Rc::new(BigInt::from(*int))),
            Self::Big(big) => Some(big.clone()),
            Self::Double(_) => None,
        }
    }

    pub(crate) fn is_nan(&self) -> bool {
        matches!(self, Self::Double(double) if double.is_nan())
    }
}

impl From<BigInt> for Number {
    fn from(big: BigInt) -> Self {
        match i64::try_from(&big) {
            Ok(int) => Self::Int(int),
            Err(_) => Self::Big(Rc::new(big)),
        }
    }
}

impl From<Number> for Value {
    fn from(number: Number) -> Self {
        match number {
            Number::Int(int) => Self::from(int),
            Number::Big(big) => Self::object(Default::default(), Form::Big(big)),
            Number::Double(double) => Self::from(double),
        }
    }
}

pub(crate) fn too_large() -> Exception {
    let message = "integer value too large to represent";
    error(&format!("ARITH IOVERFLOW {{{message}}}"), message)
}

/// Charges for work that is quadratic in the size of two integers.
pub(crate) fn charge_product(bits: u64, other_bits: u64) -> Result<()> {
    // The last word of each is only partly filled, but takes as long.
    let word = u64::from(u64::BITS);
    budget::steps(product_steps(bits + word, other_bits + word) as usize)
}

/// The low 64 bits, in two's complement.
pub(crate) fn low_bits(big: &BigInt) -> i64 {
    let magnitude = big.iter_u64_digits().next().unwrap_or(0) as i64;
    if big.is_negative() {
        magnitude.wrapping_neg()
    } else {
        magnitude
    }
}

impl Value {
    /// The integer, if the value is one that has no text of its own.
    #[inline(always)]
    pub(crate) fn small_int(&self) -> Option<i64> {
        match self.0 {
            Repr::Int(int) => Some(int),
            _ => None,
        }
    }

    /// The number, if the value is one.
    #[inline]
    pub(crate) fn number(&self) -> Result<Option<Number>> {
        match self.0 {
            Repr::Int(int) => Ok(Some(Number::Int(int))),
            Repr::Double(bits) => Ok(Some(Number::Double(f64::from_bits(bits)))),
            _ => self.number_from_text(),
        }
    }

    fn number_from_text(&self) -> Result<Option<Number>> {
        let cached = self.cached(|form| match form {
            Form::Int(int) => Some(Number::Int(*int)),
            Form::Big(big) => Some(Number::Big(big.clone())),
            Form::Double(double) => Some(Number::Double(*double)),
            _ => None,
        });
        // A long list is not written out just to see that it is no number.
        if cached.is_some() || self.has_several_items() {
            return Ok(cached);
        }

        let number = numeral::parse(&self.scan()?)?;
        match &number {
            Some(Number::Int(int)) => self.cache(Form::Int(*int)),
            Some(Number::Big(big)) => self.cache(Form::Big(big.clone())),
            Some(Number::Double(double)) => self.cache(Form::Double(*double)),
            None => {}
        }
        Ok(number)
    }

    /// The error for a value that is not `what` it should be.
    pub(crate) fn expected(&self, what: &str) -> Exception {
        let code = match what {
            "integer" => "TCL VALUE INTEGER",
            _ => "TCL VALUE NUMBER",
        };
        error(
            code,
            format!("expected {what} but got \"{}\"", self.quoted()),
        )
    }

    /// The value as an integer of any size.
    pub(crate) fn integer(&self) -> Result<Number> {
        match self.number()? {
            None | Some(Number::Double(_)) => Err(self.expected("integer")),
            Some(integer) => Ok(integer),
        }
    }

    /// The value as an integer of 64 bits.
    #[inline]
    pub fn int(&self) -> Result<i64> {
        match self.number()? {
            Some(Number::Int(int)) => Ok(int),
            Some(Number::Big(_)) => Err(too_large()),
            _ => Err(self.expected("integer")),
        }
    }

    /// The value as a float, which is not NaN.
    pub fn double(&self) -> Result<f64> {
        match self.number()? {
            Some(number) if number.is_nan() => Err(error(
                "TCL VALUE DOUBLE NAN",
                "floating point value is Not a Number",
            )),
            Some(number) => Ok(number.to_double()),
            None => Err(self.expected("floating-point number")),
        }
    }

    /// The value as a condition: a number, or a word such as `yes` or `false`.
    #[inline]
    pub fn truth(&self) -> Result<bool> {
        match self.small_int() {
            Some(int) => Ok(int != 0),
            None => self.spelled_truth(),
        }
    }

    fn spelled_truth(&self) -> Result<bool> {
        if self.number()?.is_some() {
            return Ok(self.double()? != 0.0);
        }
        numeral::boolean_word(&self.text()?).ok_or_else(|| self.expected("boolean value"))
    }
}

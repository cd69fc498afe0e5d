//! The value that `range` returns.

use super::{Iter, Object, Rebuild, Value, View};
use crate::ops::number::exact_int;
use crate::{Comparison, Printer, Result, Slice, Thread};

#[derive(Clone, Copy)]
pub(crate) struct Range {
    start: i64,
    stop: i64,
    step: i64,
    length: u64,
}

impl Range {
    /// `step` is not zero.
    #[inline]
    pub(crate) fn new(start: i64, stop: i64, step: i64) -> Range {
        let is_empty = if step > 0 {
            start >= stop
        } else {
            start <= stop
        };
        let length = match step.unsigned_abs() {
            _ if is_empty => 0,
            // This saves most loops a division.
            1 => start.abs_diff(stop),
            stride => start.abs_diff(stop).div_ceil(stride),
        };
        Range {
            start,
            stop,
            step,
            length,
        }
    }

    /// The first element, the step and the number of elements.
    #[inline]
    pub(crate) fn progression(self) -> (i64, i64, u64) {
        (self.start, self.step, self.length)
    }

    /// The element at `index`. The bound of a slice may lie beyond 64 bits.
    fn at(self, index: i128) -> i128 {
        i128::from(self.start) + index * i128::from(self.step)
    }
}

impl Object for Range {
    fn type_name(&self) -> &str {
        "range"
    }

    fn repr(&self, out: &mut Printer<'_>) -> Result<()> {
        let Range {
            start, stop, step, ..
        } = *self;
        match (start, step) {
            (0, 1) => write!(out, "range({stop})"),
            (_, 1) => write!(out, "range({start}, {stop})"),
            _ => write!(out, "range({start}, {stop}, {step})"),
        }
    }

    fn truth(&self) -> bool {
        self.length > 0
    }

    /// Ranges are equal if they have the same elements, whatever their bounds.
    fn equals(&self, other: &Value, _: &mut Comparison<'_>) -> Result<Option<bool>> {
        Ok(other.downcast().map(|other: &Range| {
            self.length == other.length
                && (self.length == 0 || self.start == other.start)
                && (self.length <= 1 || self.step == other.step)
        }))
    }

    fn index(&self, _: &mut Thread, index: &Value) -> Result<Option<Value>> {
        let at = index.as_position("range", self.length as usize)?;
        Ok(Some(Value::int(self.at(at as i128) as i64)))
    }

    fn slice(&self, _: &mut Thread, slice: Slice) -> Result<Option<Value>> {
        // Only the bounds are clamped. The length stays exact, and it decides the elements.
        let fit = |bound: i128| bound.clamp(i64::MIN.into(), i64::MAX.into()) as i64;
        Ok(Some(Value::object(Range {
            start: fit(self.at(slice.start)),
            stop: fit(self.at(slice.stop)),
            step: fit(i128::from(self.step) * i128::from(slice.step)),
            length: slice.positions().len() as u64,
        })))
    }

    fn contains(&self, _: &mut Thread, element: &Value) -> Result<Option<bool>> {
        let int = match element.view() {
            View::Int(int) => Some(int),
            View::Float(float) => exact_int(float),
            View::BigInt(_) => None,
            _ => {
                let found = element.type_name();
                return Err(error!(
                    "'in <range>' requires integer as left operand, not {found}"
                ));
            }
        };
        let Some(int) = int else {
            return Ok(Some(false));
        };

        let distance = i128::from(int) - i128::from(self.start);
        let step = i128::from(self.step);
        let is_within = (0..i128::from(self.length)).contains(&(distance / step));
        Ok(Some(is_within && distance % step == 0))
    }

    fn length(&self) -> Option<usize> {
        usize::try_from(self.length).ok()
    }

    fn iterate(&self, _: &Value) -> Option<Iter> {
        Some(Iter::range(self.start, self.step, self.length))
    }

    fn share(&self) -> Option<Rebuild> {
        let range = *self;
        Some(Box::new(move |_| Value::object(range)))
    }
}

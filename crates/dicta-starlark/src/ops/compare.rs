//! Equality and order.

use std::cmp::Ordering;

use dicta_core::Meter;
use dicta_core::stack::{MAX_NESTING, with_room};

use super::number::order_int_float;
use crate::value::tag;
use crate::{BinaryOp, Key, Map, Members, Result, Thread, Value, View};

/// One comparison of two values, which keeps count of its depth and its work.
pub struct Comparison<'a> {
    /// What is charged for the work. Comparing keys has none.
    thread: Option<&'a Thread>,
    classic: bool,
    depth: usize,
}

impl Thread {
    /// `a == b`
    #[inline]
    pub fn equal(&self, a: &Value, b: &Value) -> Result<bool> {
        Comparison::new(self).equal(a, b)
    }

    /// The order of `a` and `b`. It is `None` for sets of which neither holds the other, and for
    /// NaN in the classic dialect. Types that have no order are an error.
    pub fn compare(&self, a: &Value, b: &Value) -> Result<Option<Ordering>> {
        Comparison::new(self).order(BinaryOp::Lt, a, b)
    }
}

impl Value {
    /// Whether the two are equal, where that shows without following a reference.
    #[inline(always)]
    pub(crate) fn quick_equal(&self, other: &Value) -> Option<bool> {
        let is_plain = |value: &Value| value.tag() < tag::HEAP && value.tag() != tag::FLOAT;
        (is_plain(self) && is_plain(other)).then(|| self.is(other))
    }
}

impl<'a> Comparison<'a> {
    #[inline]
    pub(crate) fn new(thread: &'a Thread) -> Self {
        Comparison {
            thread: Some(thread),
            classic: thread.dialect().classic,
            depth: 0,
        }
    }

    /// Hashing has bounded the size of both keys, and counted the work.
    #[inline(never)]
    pub(crate) fn equal_keys(a: &Value, b: &Value) -> bool {
        let mut comparison = Comparison {
            thread: None,
            classic: false,
            depth: 0,
        };
        comparison.equal(a, b).unwrap_or(false)
    }

    fn step(&self, steps: usize) -> Result<()> {
        self.thread.map_or(Ok(()), |thread| thread.step(steps))
    }

    fn count_lookup(&self, key: Key<'_>) -> Result<()> {
        self.thread
            .map_or(Ok(()), |thread| thread.count_lookup(key))
    }

    /// Compares the contents of two containers, which have `size` parts.
    fn nested<T>(
        &mut self,
        size: usize,
        compare: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        if self.depth >= MAX_NESTING {
            return Err(error!("comparison exceeded maximum recursion depth"));
        }
        self.step(size)?;

        // Most containers are flat, and need not pay for a look at the stack.
        self.depth += 1;
        let result = if self.depth == 1 {
            compare(self)
        } else {
            with_room(|| compare(self))
        };
        self.depth -= 1;
        result
    }

    /// `a == b`
    #[inline]
    pub fn equal(&mut self, a: &Value, b: &Value) -> Result<bool> {
        a.quick_equal(b)
            .map_or_else(|| self.equal_in_depth(a, b), Ok)
    }

    fn equal_in_depth(&mut self, a: &Value, b: &Value) -> Result<bool> {
        match (a.view(), b.view()) {
            (View::Str(a), View::Str(b)) | (View::Bytes(a), View::Bytes(b)) => {
                // Texts of different lengths cost no steps.
                Ok(a.len() == b.len() && self.order_bytes(a, b)?.is_eq())
            }
            (View::List(a), View::List(b)) => self.equal_items(&a.items(), &b.items()),
            (View::Tuple(a), View::Tuple(b)) => self.equal_items(a, b),
            (View::Dict(a), View::Dict(b)) => self.equal_maps(&a.entries(), &b.entries()),
            (View::Set(a), View::Set(b)) => {
                Ok(self.order_sets(&a.members(), &b.members())? == Some(Ordering::Equal))
            }
            (View::Object(_), _) | (_, View::Object(_)) => {
                self.nested(1, |comparison| comparison.equal_objects(a, b))
            }
            _ => Ok(match self.order_numbers(a, b)? {
                Some(order) => order == Some(Ordering::Equal),
                None => a.is(b),
            }),
        }
    }

    /// Asks each operand that is an object, the left one first.
    fn equal_objects(&mut self, a: &Value, b: &Value) -> Result<bool> {
        for (operand, other) in [(a, b), (b, a)] {
            if let Some(object) = operand.as_object()
                && let Some(equal) = object.equals(other, self)?
            {
                return Ok(equal);
            }
        }
        Ok(a.is(b))
    }

    /// Whether two sequences have equal items.
    pub(crate) fn equal_items(&mut self, a: &[Value], b: &[Value]) -> Result<bool> {
        if a.len() != b.len() {
            return Ok(false);
        }
        self.nested(a.len(), |comparison| {
            for (a, b) in a.iter().zip(b) {
                if !comparison.equal(a, b)? {
                    return Ok(false);
                }
            }
            Ok(true)
        })
    }

    /// Whether two dictionaries have equal entries, in any order.
    pub(crate) fn equal_maps(&mut self, a: &Map, b: &Map) -> Result<bool> {
        if a.len() != b.len() {
            return Ok(false);
        }
        self.nested(a.len(), |comparison| {
            for (key, value) in a.keyed() {
                comparison.count_lookup(key)?;
                let Some(other) = b.get(key) else {
                    return Ok(false);
                };
                if !comparison.equal(value, other)? {
                    return Ok(false);
                }
            }
            Ok(true)
        })
    }

    /// `a op b` for `<`, `<=`, `>` and `>=`.
    pub(crate) fn holds(&mut self, op: BinaryOp, a: &Value, b: &Value) -> Result<bool> {
        Ok(self.order(op, a, b)?.is_some_and(|order| match op {
            BinaryOp::Lt => order.is_lt(),
            BinaryOp::Le => order.is_le(),
            BinaryOp::Gt => order.is_gt(),
            _ => order.is_ge(),
        }))
    }

    /// As [`Thread::compare`]. An error names `op`.
    pub fn order(&mut self, op: BinaryOp, a: &Value, b: &Value) -> Result<Option<Ordering>> {
        // The outer option is whether the types have an order, and the inner whether these values
        // do.
        let order = match (a.view(), b.view()) {
            (View::Int(a), View::Int(b)) => Some(Some(a.cmp(&b))),
            (View::Float(a), View::Float(b)) if !a.is_nan() && !b.is_nan() => {
                Some(a.partial_cmp(&b))
            }
            (View::Bool(a), View::Bool(b)) => Some(Some(a.cmp(&b))),
            (View::Str(a), View::Str(b)) | (View::Bytes(a), View::Bytes(b)) => {
                Some(Some(self.order_bytes(a, b)?))
            }

            (View::List(a), View::List(b)) => Some(self.order_items(op, &a.items(), &b.items())?),
            (View::Tuple(a), View::Tuple(b)) => Some(self.order_items(op, a, b)?),
            (View::Set(a), View::Set(b)) if !self.classic => {
                Some(self.order_sets(&a.members(), &b.members())?)
            }
            (View::Object(a), _) => self
                .nested(1, |comparison| a.compare(b, comparison))?
                .map(Some),
            // The object is on the right, so its answer is turned round.
            (_, View::Object(b)) => self
                .nested(1, |comparison| b.compare(a, comparison))?
                .map(|order| Some(order.reverse())),
            _ => self.order_numbers(a, b)?,
        };

        order.ok_or_else(|| {
            error!(
                "{} {} {} not implemented",
                a.type_name(),
                op.symbol(),
                b.type_name()
            )
        })
    }

    fn order_bytes(&self, a: &[u8], b: &[u8]) -> Result<Ordering> {
        self.step(a.len().min(b.len()) / Meter::BYTES_PER_STEP)?;
        Ok(a.cmp(b))
    }

    /// The first items that differ decide. Equal ones need have no order, as `None` has
    /// not.
    fn order_items(&mut self, op: BinaryOp, a: &[Value], b: &[Value]) -> Result<Option<Ordering>> {
        self.nested(a.len().min(b.len()), |comparison| {
            for (a, b) in a.iter().zip(b) {
                if !comparison.equal(a, b)? {
                    return comparison.order(op, a, b);
                }
            }
            Ok(Some(a.len().cmp(&b.len())))
        })
    }

    /// A set is less than another if it is a proper subset of it.
    pub(crate) fn order_sets(&self, a: &Members, b: &Members) -> Result<Option<Ordering>> {
        let (small, large) = if a.len() <= b.len() { (a, b) } else { (b, a) };
        self.step(small.len())?;
        for (key, ()) in small.keyed() {
            self.count_lookup(key)?;
            if !large.contains(key) {
                return Ok(None);
            }
        }
        Ok(Some(a.len().cmp(&b.len())))
    }

    /// `None` unless both are numbers.
    fn order_numbers(&self, a: &Value, b: &Value) -> Result<Option<Option<Ordering>>> {
        let order = match (a.view(), b.view()) {
            (View::Int(a), View::Int(b)) => Some(a.cmp(&b)),
            (View::Float(a), View::Float(b)) => a.partial_cmp(&b),
            (View::Int(_) | View::BigInt(_), View::Float(b)) => order_int_float(a, b),
            (View::Float(a), View::Int(_) | View::BigInt(_)) => {
                order_int_float(b, a).map(Ordering::reverse)
            }
            (View::BigInt(a), View::BigInt(b)) => {
                self.step(a.bits().min(b.bits()) as usize / 8 / Meter::BYTES_PER_STEP)?;
                Some(a.cmp(b))
            }
            (View::BigInt(a), View::Int(b)) => Some(a.cmp(&b.into())),
            (View::Int(a), View::BigInt(b)) => Some(b.cmp(&a.into()).reverse()),
            _ => return Ok(None),
        };

        // Today's NaN equals itself and is greater than every other number.
        let is_nan = |value: &Value| value.as_float().is_some_and(f64::is_nan);
        if order.is_none() && !self.classic {
            return Ok(Some(Some(is_nan(a).cmp(&is_nan(b)))));
        }
        Ok(Some(order))
    }
}

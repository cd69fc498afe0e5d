//! Unary and binary operators, by the types of their operands.

use super::format;
use crate::value::SHORT_STR;
use crate::{BinaryOp, Comparison, Error, Members, Result, Side, Thread, UnaryOp, Value, View};

#[cold]
pub(super) fn unknown_op(op: BinaryOp, a: &Value, b: &Value) -> Error {
    let error = error!(
        "unknown binary op: {} {} {}",
        a.type_name(),
        op.symbol(),
        b.type_name()
    );

    match (op, a.view(), b.view()) {
        (BinaryOp::Add, View::Str(_), View::Int(_) | View::Float(_) | View::Bool(_))
        | (BinaryOp::Add, View::Int(_) | View::Float(_) | View::Bool(_), View::Str(_)) => {
            error.help("turn a value into text with str(x)")
        }
        (BinaryOp::Add | BinaryOp::BitOr, View::Dict(_), View::Dict(_)) => {
            error.help("merge dictionaries with a.update(b)")
        }
        _ => error,
    }
}

impl Thread {
    /// `op operand`
    pub(crate) fn unary(&mut self, op: UnaryOp, operand: &Value) -> Result<Value> {
        let result = match (op, operand.view()) {
            (UnaryOp::Not, _) => Some(Value::bool(!operand.truth())),
            (UnaryOp::Plus, View::Int(_) | View::BigInt(_) | View::Float(_)) => {
                Some(operand.clone())
            }
            (UnaryOp::Minus, View::Float(float)) => Some(Value::float(-float)),
            // As subtractions, these two get the handling of overflow for free.
            (UnaryOp::Minus, View::Int(_) | View::BigInt(_)) => {
                self.arithmetic(BinaryOp::Sub, &Value::int(0), operand)?
            }
            (UnaryOp::Invert, View::Int(_) | View::BigInt(_)) => {
                self.arithmetic(BinaryOp::Sub, &Value::int(-1), operand)?
            }
            (_, View::Object(object)) => object.unary(self, op)?,
            _ => None,
        };
        result.ok_or_else(|| error!("unknown unary op: {} {}", op.symbol(), operand.type_name()))
    }

    /// `a op b`
    #[inline]
    pub fn binary(&mut self, op: BinaryOp, a: &Value, b: &Value) -> Result<Value> {
        // Building strings is most of what configuration does, so it comes first.
        if let Some(text) = a.as_bytes() {
            match (op, b.as_bytes()) {
                (BinaryOp::Add, Some(more)) => return self.concat(text, more),
                (BinaryOp::Mod, _) => return format::interpolate(self, text, b),
                _ => {}
            }
        }
        self.binary_other(op, a, b)
    }

    #[inline(never)]
    fn binary_other(&mut self, op: BinaryOp, a: &Value, b: &Value) -> Result<Value> {
        if op.is_test() {
            return self.test(op, a, b).map(Value::bool);
        }
        if let Some(result) = self.collections(op, a, b)? {
            return Ok(result);
        }
        if let Some(result) = self.arithmetic(op, a, b)? {
            return Ok(result);
        }

        // Either operand may be an object that knows the operator. The left one is asked first.
        for (operand, other, side) in [(a, b, Side::Left), (b, a, Side::Right)] {
            if let Some(object) = operand.as_object()
                && let Some(result) = object.binary(self, op, other, side)?
            {
                return Ok(result);
            }
        }
        Err(unknown_op(op, a, b))
    }

    /// `a op b`, for a test of equality, order or membership.
    #[inline(never)]
    pub fn test(&mut self, op: BinaryOp, a: &Value, b: &Value) -> Result<bool> {
        match op {
            BinaryOp::Eq => self.equal(a, b),
            BinaryOp::Ne => self.equal(a, b).map(|equal| !equal),
            BinaryOp::In => self.contains(b, a),
            BinaryOp::NotIn => self.contains(b, a).map(|found| !found),
            _ => Comparison::new(self).holds(op, a, b),
        }
    }

    /// What `a op= b` assigns. A list or a dictionary is changed in place.
    pub(crate) fn update(&mut self, op: BinaryOp, a: &Value, b: &Value) -> Result<Value> {
        match (op, a.view(), b.view()) {
            // Unlike `+`, `+=` takes any iterable on the right.
            (BinaryOp::Add, View::List(list), _) if b.try_iterate().is_some() => {
                self.extend(list, b)?
            }
            (BinaryOp::BitOr, View::Dict(dict), View::Dict(_)) if !self.dialect().classic => {
                self.update_dict(dict, b)?;
            }
            _ => return self.binary(op, a, b),
        }
        Ok(a.clone())
    }

    #[inline]
    fn concat(&self, first: &[u8], second: &[u8]) -> Result<Value> {
        if first.len() + second.len() > SHORT_STR {
            self.allocate(first.len() + second.len())?;
        }
        Ok(Value::concat(first, second))
    }

    /// `a op b`, or `None` if that is no operation on sequences, dictionaries or sets.
    fn collections(&self, op: BinaryOp, a: &Value, b: &Value) -> Result<Option<Value>> {
        let classic = self.dialect().classic;
        let joined = |a: &[Value], b: &[Value]| -> Result<Vec<Value>> {
            self.allocate_items(a.len() + b.len())?;
            Ok([a, b].concat())
        };

        Ok(Some(match (op, a.view(), b.view()) {
            (BinaryOp::Add, View::List(a), View::List(b)) => {
                Value::list(joined(&a.items(), &b.items())?)
            }
            (BinaryOp::Add, View::Tuple(a), View::Tuple(b)) => Value::tuple(joined(a, b)?),
            (BinaryOp::Add, View::Bytes(a), View::Bytes(b)) => {
                self.allocate(a.len() + b.len())?;
                Value::heap_text(false, a, b)
            }

            (BinaryOp::Mul, View::Int(_) | View::BigInt(_), _) => return self.repeat(b, a),
            (BinaryOp::Mul, _, View::Int(_) | View::BigInt(_)) => return self.repeat(a, b),

            (BinaryOp::BitOr, View::Dict(first), View::Dict(second)) if !classic => {
                self.allocate_entries(first.entries().len() + second.entries().len())?;
                let mut union = first.entries().clone_with_room(second.entries().len());
                for (key, value) in second.entries().keyed() {
                    self.count_lookup(key)?;
                    union.insert(key, value.clone())?;
                }
                Value::dict(union)
            }

            (BinaryOp::Sub, View::Set(_), _) if classic => return Ok(None),
            // ytt's intersection has the order of the smaller set.
            (BinaryOp::BitAnd, View::Set(a), View::Set(b))
                if classic && b.members().len() < a.members().len() =>
            {
                return self.sets(op, &b.members(), &a.members());
            }
            (_, View::Set(a), View::Set(b)) => return self.sets(op, &a.members(), &b.members()),
            // The classic union takes any iterable on the right.
            (BinaryOp::BitOr, View::Set(a), _) if classic && b.try_iterate().is_some() => {
                return self.sets(op, &a.members(), &self.collect_members(b.iterate()?)?);
            }
            _ => return Ok(None),
        }))
    }

    /// `a op b` for `|`, `&`, `^` and `-`.
    pub(crate) fn sets(&self, op: BinaryOp, a: &Members, b: &Members) -> Result<Option<Value>> {
        // Which members the result has.
        let (only_in_a, in_both, only_in_b) = match op {
            BinaryOp::BitOr => (true, true, true),
            BinaryOp::BitAnd => (false, true, false),
            BinaryOp::BitXor => (true, false, true),
            BinaryOp::Sub => (true, false, false),
            _ => return Ok(None),
        };
        let from_b = if only_in_b { b.len() } else { 0 };
        self.allocate_entries(a.len() + from_b)?;

        let mut result = Members::new();
        for (key, ()) in a.keyed() {
            // This also pays for the search from `b` below, which meets the same matches.
            self.count_lookup(key)?;
            let is_kept = if b.contains(key) { in_both } else { only_in_a };
            if is_kept {
                result.push(key, ());
            }
        }
        if only_in_b {
            for (key, ()) in b.keyed().filter(|&(key, ())| !a.contains(key)) {
                result.push(key, ());
            }
        }
        Ok(Some(Value::set(result)))
    }

    /// `sequence * count`
    fn repeat(&self, sequence: &Value, count: &Value) -> Result<Option<Value>> {
        // A count beyond 64 bits fails the size check below, unless the sequence is empty.
        let count = usize::try_from(count.as_clamped_int()?.max(0)).unwrap_or(usize::MAX);

        let bytes = |bytes: &[u8]| -> Result<Vec<u8>> {
            self.allocate(bytes.len().saturating_mul(count))?;
            Ok(bytes.repeat(count))
        };
        let items = |items: &[Value]| -> Result<Vec<Value>> {
            let length = items.len().saturating_mul(count);
            self.allocate_items(length)?;
            Ok(match items {
                // `[x] * n` is the usual way to make a list, and needs no division for each item.
                [only] => vec![only.clone(); length],
                _ => (0..length)
                    .map(|at| items[at % items.len()].clone())
                    .collect(),
            })
        };

        Ok(Some(match sequence.view() {
            View::Str(text) => Value::str(bytes(text)?),
            View::Bytes(binary) => Value::binary(&bytes(binary)?),
            View::List(list) => Value::list(items(&list.items())?),
            View::Tuple(tuple) => Value::tuple(items(tuple)?),
            _ => return Ok(None),
        }))
    }
}

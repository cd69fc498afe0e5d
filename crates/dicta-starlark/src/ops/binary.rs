//! Unary and binary operators, by the types of their operands.

use super::{format, text};
use crate::value::{Items, SHORT_STR};
use crate::{
    BinaryOp, Comparison, DictRef, Error, Iter, ListRef, Members, Result, Side, Thread, UnaryOp,
    Value, View,
};

#[cold]
fn unknown_op(op: BinaryOp, a: &Value, b: &Value) -> Error {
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
    pub fn unary(&mut self, op: UnaryOp, operand: &Value) -> Result<Value> {
        let result = match (op, operand.view()) {
            (UnaryOp::Not, _) => Some(Value::bool(!operand.truth())),
            (UnaryOp::Plus, View::Int(_) | View::BigInt(_) | View::Float(_)) => {
                Some(operand.clone())
            }
            (UnaryOp::Minus, View::Float(float)) => Some(Value::float(-float)),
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
        let mut result = match self.collections(op, a, b)? {
            None => self.arithmetic(op, a, b)?,
            result => result,
        };
        for (operand, other, side) in [(a, b, Side::Left), (b, a, Side::Right)] {
            if let (None, Some(object)) = (&result, operand.as_object()) {
                result = object.binary(self, op, other, side)?;
            }
        }
        result.ok_or_else(|| unknown_op(op, a, b))
    }

    /// `a op b`, for an operator that [is a test](BinaryOp::is_test).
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

    fn collections(&self, op: BinaryOp, a: &Value, b: &Value) -> Result<Option<Value>> {
        let classic = self.dialect().classic;
        let joined = |a: &[Value], b: &[Value]| {
            self.allocate_items(a.len() + b.len())
                .map(|()| [a, b].concat())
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
            (BinaryOp::BitOr, View::Set(a), _) if classic && b.try_iterate().is_some() => {
                return self.sets(op, &a.members(), &self.collect_members(b.iterate()?)?);
            }
            _ => return Ok(None),
        }))
    }

    /// `a op b` for `|`, `&`, `^` and `-`.
    pub(crate) fn sets(&self, op: BinaryOp, a: &Members, b: &Members) -> Result<Option<Value>> {
        let (only_in_a, in_both, only_in_b) = match op {
            BinaryOp::BitOr => (true, true, true),
            BinaryOp::BitAnd => (false, true, false),
            BinaryOp::BitXor => (true, false, true),
            BinaryOp::Sub => (true, false, false),
            _ => return Ok(None),
        };
        self.allocate_entries(a.len() + if only_in_b { b.len() } else { 0 })?;
        let mut result = Members::new();
        let from_a = a
            .keyed()
            .filter(|&(key, ())| if b.contains(key) { in_both } else { only_in_a });
        from_a.for_each(|(key, ())| result.push(key, ()));
        if only_in_b {
            b.keyed()
                .filter(|&(key, ())| !a.contains(key))
                .for_each(|(key, ())| result.push(key, ()));
        }
        Ok(Some(Value::set(result)))
    }

    /// `sequence * count`
    fn repeat(&self, sequence: &Value, count: &Value) -> Result<Option<Value>> {
        let count = usize::try_from(count.as_clamped_int()?.max(0)).unwrap_or(usize::MAX);
        let bytes = |bytes: &[u8]| {
            self.allocate(bytes.len().saturating_mul(count))
                .map(|()| bytes.repeat(count))
        };
        let items = |items: &[Value]| -> Result<Vec<Value>> {
            let length = items.len().saturating_mul(count);
            self.allocate_items(length)?;
            Ok(match items {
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

    /// `element in container`
    pub fn contains(&mut self, container: &Value, element: &Value) -> Result<bool> {
        let wrong_element = |container: &str, wanted: &str| {
            Err(error!(
                "'in <{container}>' requires {wanted} as left operand, not {}",
                element.type_name()
            ))
        };
        match container.view() {
            // No dictionary has an unhashable key.
            View::Dict(dict) => match self.key(element) {
                Ok(key) => Ok(dict.entries().contains(key)),
                Err(error) if error.limit.is_some() => Err(error),
                Err(_) => Ok(false),
            },
            View::Set(set) => Ok(set.members().contains(self.key(element)?)),
            View::List(list) => Ok(self.position(&list.items(), element)?.is_some()),
            View::Tuple(items) => Ok(self.position(items, element)?.is_some()),
            View::Str(text) => match element.as_bytes() {
                Some(needle) => self.scan(text).map(|()| text::find(text, needle).is_some()),
                None => wrong_element("string", "string"),
            },
            View::Bytes(bytes) => match element.view() {
                View::Bytes(needle) => self
                    .scan(bytes)
                    .map(|()| text::find(bytes, needle).is_some()),
                View::Int(byte @ 0..=255) => {
                    self.scan(bytes).map(|()| bytes.contains(&(byte as u8)))
                }
                View::Int(_) | View::BigInt(_) => {
                    Err(error!("int in bytes: {element:?} out of range"))
                }
                _ => wrong_element("bytes", "bytes or int"),
            },
            other => {
                let found = if let View::Object(object) = other {
                    object.contains(self, element)?
                } else {
                    None
                };
                found.ok_or_else(|| unknown_op(BinaryOp::In, element, container))
            }
        }
    }

    /// The place of the first item that equals `wanted`.
    pub(crate) fn position(&self, items: &[Value], wanted: &Value) -> Result<Option<usize>> {
        let mut comparison = Comparison::new(self);
        for (at, item) in items.iter().enumerate() {
            self.step(1)?;
            if comparison.equal(item, wanted)? {
                return Ok(Some(at));
            }
        }
        Ok(None)
    }

    /// The elements of an iterable, counted against the limits.
    pub fn collect(&self, elements: Iter) -> Result<Vec<Value>> {
        self.collect_items(elements).map(Items::into_vec)
    }

    pub(crate) fn collect_items(&self, elements: Iter) -> Result<Items> {
        let mut items = self.items_with_room(elements.size_hint().0)?;
        for element in elements {
            self.step(1)?;
            items.push(element)?;
        }
        Ok(items)
    }

    pub(crate) fn collect_members(&self, elements: Iter) -> Result<Members> {
        let mut members = Members::new();
        for element in elements {
            self.step(1)?;
            members.insert(self.key(&element)?, ())?;
        }
        Ok(members)
    }

    /// `list.extend(iterable)`
    pub(crate) fn extend(&self, list: ListRef<'_>, iterable: &Value) -> Result<()> {
        // The iterable may be the list itself.
        let mut more = self.collect_items(iterable.iterate()?)?;
        more.iter().for_each(|item| list.will_hold(item));
        list.edit("extend")?.extend(more.drain())
    }

    /// Adds the entries of a mapping, or an iterable's pairs.
    pub(crate) fn update_dict(&self, dict: DictRef<'_>, source: &Value) -> Result<()> {
        if let Some(other) = source.as_dict() {
            let entries = other.entries();
            self.step(entries.len())?;
            if std::ptr::eq(&*entries, &*dict.entries()) {
                drop(entries);
                return dict.edit("insert into").map(drop);
            }
            return entries
                .keyed()
                .try_for_each(|(key, value)| dict.insert(key, value.clone()));
        }
        if let Some(entries) = source.mapping_items() {
            self.step(entries.len())?;
            return entries
                .into_iter()
                .try_for_each(|(key, value)| dict.insert(self.key(&key)?, value));
        }
        let pairs = source
            .try_iterate()
            .ok_or_else(|| source.wrong_type("iterable"))?;
        for (at, pair) in pairs.enumerate() {
            self.step(1)?;
            let fault =
                |problem: String| error!("dictionary update sequence element #{at} {problem}");
            let mut parts = pair
                .try_iterate()
                .ok_or_else(|| fault(format!("is not iterable ({})", pair.type_name())))?;
            let (Some(key), Some(value), None) = (parts.next(), parts.next(), parts.next()) else {
                return Err(fault(match pair.length() {
                    Some(length) => format!("has length {length}, want 2"),
                    None => "does not have length 2".to_owned(),
                }));
            };
            dict.insert(self.key(&key)?, value)?;
        }
        Ok(())
    }
}

impl Value {
    /// The entries of a dictionary, or of an object that is a mapping.
    pub fn mapping_items(&self) -> Option<Vec<(Value, Value)>> {
        match self.as_dict() {
            Some(dict) => Some(
                dict.entries()
                    .iter()
                    .map(|(key, value)| (key.clone(), value.clone()))
                    .collect(),
            ),
            None => self.as_object()?.items(),
        }
    }
}

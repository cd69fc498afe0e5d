//! Searching the elements of a value, and gathering them within the limits.

use dicta_core::Meter;

use super::binary::unknown_op;
use super::text;
use crate::value::Items;
use crate::{
    BinaryOp, Comparison, DictRef, Error, Iter, ListRef, Members, Result, Thread, Value, View,
};

#[cold]
fn wrong_element(container: &str, wanted: &str, element: &Value) -> Error {
    let found = element.type_name();
    error!("'in <{container}>' requires {wanted} as left operand, not {found}")
}

impl Thread {
    /// `element in container`
    pub(crate) fn contains(&mut self, container: &Value, element: &Value) -> Result<bool> {
        match container.view() {
            // No dictionary has an unhashable key.
            View::Dict(dict) => match self.key(element) {
                Ok(key) => Ok(dict.entries().contains(key)),
                Err(error) if error.limit.is_some() => Err(error),
                Err(_) => Ok(false),
            },
            // Unlike a dictionary, a set refuses an unhashable element, as in starlark-go.
            View::Set(set) => Ok(set.members().contains(self.key(element)?)),
            View::List(list) => Ok(self.position(&list.items(), element)?.is_some()),
            View::Tuple(items) => Ok(self.position(items, element)?.is_some()),
            View::Str(text) => {
                let Some(needle) = element.as_bytes() else {
                    return Err(wrong_element("string", "string", element));
                };
                self.scan(text)?;
                Ok(text::find(text, needle).is_some())
            }
            View::Bytes(bytes) => self.bytes_contain(bytes, element),
            View::Object(object) => {
                let found = object.contains(self, element)?;
                found.ok_or_else(|| unknown_op(BinaryOp::In, element, container))
            }
            _ => Err(unknown_op(BinaryOp::In, element, container)),
        }
    }

    fn bytes_contain(&self, bytes: &[u8], element: &Value) -> Result<bool> {
        self.scan(bytes)?;
        match element.view() {
            View::Bytes(needle) => Ok(text::find(bytes, needle).is_some()),
            View::Int(byte @ 0..=255) => Ok(bytes.contains(&(byte as u8))),
            View::Int(_) | View::BigInt(_) => Err(error!("int in bytes: {element:?} out of range")),
            _ => Err(wrong_element("bytes", "bytes or int", element)),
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
        // A range is refused here, before any of it is made, if it cannot fit.
        let mut items = self.items_with_room(elements.size_hint().0)?;
        for element in elements.metered(self.meter()) {
            self.step(1)?;
            items.push(element)?;
        }
        Ok(items)
    }

    pub(crate) fn collect_members(&self, elements: Iter) -> Result<Members> {
        let mut members = Members::new();
        for element in elements.metered(self.meter()) {
            self.step(1)?;
            members.insert(self.key(&element)?, ())?;
        }
        Ok(members)
    }

    /// `list.extend(iterable)`
    pub(crate) fn extend(&self, list: ListRef<'_>, iterable: &Value) -> Result<()> {
        // The iterable may be the list itself.
        let mut more = self.collect_items(iterable.iterate()?)?;
        for item in more.iter() {
            list.will_hold(item);
        }
        self.allow_growth(list.growth(more.len()))?;
        list.edit("extend")?.extend(more.drain())
    }

    /// Adds the entries of a mapping, or an iterable's pairs.
    pub(crate) fn update_dict(&self, dict: DictRef<'_>, source: &Value) -> Result<()> {
        if let Some(other) = source.as_dict() {
            return self.update_from_dict(dict, other);
        }
        if let Some(entries) = source.mapping_items(self.meter())? {
            self.step(entries.len())?;
            for (key, value) in entries {
                dict.insert(self.key(&key)?, value)?;
            }
            return Ok(());
        }

        let pairs = source
            .try_iterate()
            .ok_or_else(|| source.wrong_type("iterable"))?;
        for (at, pair) in pairs.metered(self.meter()).enumerate() {
            self.step(1)?;
            let (key, value) = split_pair(&pair, at)?;
            dict.insert(self.key(&key)?, value)?;
        }
        Ok(())
    }

    /// The keys of another dictionary need not be hashed again.
    fn update_from_dict(&self, dict: DictRef<'_>, other: DictRef<'_>) -> Result<()> {
        self.step(other.entries().len())?;

        // A dictionary gains nothing from itself, but it is still an error if it is locked.
        let is_itself = std::ptr::eq(&*other.entries(), &*dict.entries());
        if is_itself {
            dict.edit("insert into")?;
            return Ok(());
        }

        for (key, value) in other.entries().keyed() {
            self.count_lookup(key)?;
            dict.insert(key, value.clone())?;
        }
        Ok(())
    }
}

/// The key and the value in the element at `at` of an iterable of pairs.
fn split_pair(pair: &Value, at: usize) -> Result<(Value, Value)> {
    let bad_element = |problem: &str| error!("dictionary update sequence element #{at} {problem}");
    let Some(mut parts) = pair.try_iterate() else {
        return Err(bad_element(&format!(
            "is not iterable ({})",
            pair.type_name()
        )));
    };
    if let (Some(key), Some(value), None) = (parts.next(), parts.next(), parts.next()) {
        return Ok((key, value));
    }

    Err(match pair.length() {
        Some(length) => bad_element(&format!("has length {length}, want 2")),
        None => bad_element("does not have length 2"),
    })
}

impl Value {
    /// The entries of a dictionary, or of an object that is a mapping.
    pub(crate) fn mapping_items(&self, meter: &Meter) -> Result<Option<Vec<(Value, Value)>>> {
        if let Some(object) = self.as_object() {
            return object.items(meter);
        }
        let Some(dict) = self.as_dict() else {
            return Ok(None);
        };
        let cloned = |(key, value): (&Value, &Value)| (key.clone(), value.clone());
        Ok(Some(dict.entries().iter().map(cloned).collect()))
    }
}

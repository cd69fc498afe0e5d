//! Subscripts and slices.

use dicta_core::secret;
use num_traits::Signed;

use crate::{DictRef, Error, Map, Result, Thread, Value, View};

/// A program may catch many errors about a large dictionary, so a hint looks at only so many keys.
const MAX_SUGGESTED_KEYS: usize = 1000;

/// The bounds of a slice, fitted to the length of a sequence.
#[derive(Clone, Copy, Debug)]
pub struct Slice {
    pub(crate) start: i128,
    pub(crate) stop: i128,
    pub(crate) step: i64,
}

/// A bound of a slice, which errors call `what`.
#[inline]
fn optional_int(value: &Value, what: &str) -> Result<Option<i64>> {
    if value.is_none() {
        return Ok(None);
    }
    match value.as_clamped_int() {
        Ok(int) => Ok(Some(int)),
        Err(error) => Err(error!("invalid {what}: {}", error.message)),
    }
}

impl Slice {
    /// Each bound is an int or `None`.
    pub fn new(start: &Value, stop: &Value, step: &Value, length: usize) -> Result<Slice> {
        let step = optional_int(step, "slice step")?.unwrap_or(1);
        if step == 0 {
            return Err(error!("zero is not a valid slice step"));
        }

        // A slice that runs backwards stops at -1, before the first element.
        let length = length as i128;
        let (least, most) = if step > 0 {
            (0, length)
        } else {
            (-1, length - 1)
        };
        let fit = |index: i64| {
            let origin = if index < 0 { length } else { 0 };
            (origin + i128::from(index)).clamp(least, most)
        };
        let start = optional_int(start, "start index")?.map(fit);
        let stop = optional_int(stop, "end index")?.map(fit);

        // If the bounds cross, the slice is empty and stops where it starts.
        if step > 0 {
            let start = start.unwrap_or(least);
            let stop = stop.unwrap_or(most).max(start);
            Ok(Slice { start, stop, step })
        } else {
            let start = start.unwrap_or(most);
            let stop = stop.unwrap_or(least).min(start);
            Ok(Slice { start, stop, step })
        }
    }

    /// The positions that the slice selects, in its order.
    pub fn positions(self) -> impl ExactSizeIterator<Item = usize> {
        let distance = self.start.abs_diff(self.stop) as u64;
        let count = distance.div_ceil(self.step.unsigned_abs()) as usize;

        // With a negative step, the product wraps round to a subtraction.
        (0..count)
            .map(move |at| (self.start as usize).wrapping_add(at.wrapping_mul(self.step as usize)))
    }

    /// The part of a sequence that the optional `start` and `stop` of a method select.
    #[inline]
    pub(crate) fn window(
        start: Option<&Value>,
        stop: Option<&Value>,
        length: usize,
    ) -> Result<std::ops::Range<usize>> {
        // The arguments are positional, so without a start there is no stop either.
        if start.is_none() {
            return Ok(0..length);
        }
        let none = Value::NONE;
        let slice = Slice::new(start.unwrap_or(&none), stop.unwrap_or(&none), &none, length)?;
        Ok(slice.start as usize..slice.stop as usize)
    }

    fn of_bytes(self, thread: &Thread, bytes: &[u8], make: fn(&[u8]) -> Value) -> Result<Value> {
        thread.allocate(self.positions().len())?;
        Ok(match self.step {
            1 => make(&bytes[self.start as usize..self.stop as usize]),
            _ => make(&self.positions().map(|at| bytes[at]).collect::<Vec<u8>>()),
        })
    }

    fn of_items(
        self,
        thread: &Thread,
        items: &[Value],
    ) -> Result<impl ExactSizeIterator<Item = Value>> {
        thread.allocate_items(self.positions().len())?;
        Ok(self.positions().map(|at| items[at].clone()))
    }
}

impl Value {
    /// An int of any size as the nearest one of 64 bits.
    #[inline]
    pub(crate) fn as_clamped_int(&self) -> Result<i64> {
        match self.view() {
            View::Int(int) => Ok(int),
            View::BigInt(int) => Ok(if int.is_negative() {
                i64::MIN
            } else {
                i64::MAX
            }),
            _ => Err(self.wrong_type("int")),
        }
    }

    /// This value as an index into a sequence. A negative one counts from the end.
    #[inline(always)]
    pub fn as_position(&self, sequence_type: &str, length: usize) -> Result<usize> {
        // An index before the start wraps round to a huge one, so one comparison checks both ends.
        let from_start =
            |index: i64| (index as u64).wrapping_add(if index < 0 { length as u64 } else { 0 });
        match self.as_int().map(from_start) {
            Some(position) if position < length as u64 => Ok(position as usize),
            _ => Err(self.bad_index(sequence_type, length)),
        }
    }

    #[cold]
    fn bad_index(&self, sequence_type: &str, length: usize) -> Error {
        match self.as_clamped_int() {
            Err(error) => error!("{sequence_type} index: {}", error.message),
            Ok(_) if length == 0 => error!("index {self:?} out of range: empty {sequence_type}"),
            Ok(_) => error!(
                "{sequence_type} index {self:?} out of range [-{length}:{}]",
                length - 1
            ),
        }
    }
}

impl Map {
    /// Suggests the string key that is nearest to `missing`.
    pub(crate) fn suggest(&self, missing: &Value) -> Option<String> {
        let keys = self.iter().take(MAX_SUGGESTED_KEYS);
        secret::did_you_mean(missing.as_str()?, keys.filter_map(|(key, _)| key.as_str()))
    }
}

impl Thread {
    /// `container[index]`
    #[inline(always)]
    pub(crate) fn index(&mut self, container: &Value, index: &Value) -> Result<Value> {
        // These three are inlined in the loop of the machine. Strings and objects pay for a
        // call.
        if let Some(list) = container.as_list() {
            let items = list.items();
            Ok(items[index.as_position("list", items.len())?].clone())
        } else if let Some(items) = container.as_tuple() {
            Ok(items[index.as_position("tuple", items.len())?].clone())
        } else if let Some(dict) = container.as_dict() {
            self.look_up(dict, index)
        } else {
            self.index_other(container, index)
        }
    }

    #[inline(never)]
    fn look_up(&self, dict: DictRef<'_>, key: &Value) -> Result<Value> {
        let entries = dict.entries();
        entries
            .get(self.key(key)?)
            .cloned()
            .ok_or_else(|| self.missing_key(&entries, key))
    }

    #[cold]
    fn missing_key(&self, entries: &Map, key: &Value) -> Error {
        error!("key {} not in dict", self.brief(key)).maybe_help(entries.suggest(key))
    }

    fn index_other(&mut self, container: &Value, index: &Value) -> Result<Value> {
        let element = match container.view() {
            View::Str(text) => Some(Value::str([text[index.as_position("string", text.len())?]])),
            View::Bytes(bytes) => {
                let at = index.as_position("bytes", bytes.len())?;
                Some(Value::binary(&[bytes[at]]))
            }
            View::Object(object) => object.index(self, index)?,
            _ => None,
        };

        element.ok_or_else(|| {
            error!(
                "unhandled index operation {}[{}]",
                container.type_name(),
                index.type_name()
            )
        })
    }

    /// `container[index] = value`
    #[inline(always)]
    pub(crate) fn set_index(
        &mut self,
        container: &Value,
        index: &Value,
        value: Value,
    ) -> Result<()> {
        let Some(list) = container.as_list() else {
            return self.set_index_other(container, index, value);
        };

        // This may start a collection, so it comes before the items are borrowed.
        list.will_hold(&value);
        let mut items = list.edit("assign to element of")?;
        let position = index.as_position("list", items.len())?;
        items[position] = value;
        Ok(())
    }

    fn set_index_other(&mut self, container: &Value, index: &Value, value: Value) -> Result<()> {
        if let Some(dict) = container.as_dict() {
            let key = self.key(index)?;
            let growth = dict.entries().growth(key);
            self.allow_growth(growth)?;
            dict.insert(key, value)
        } else if let Some(object) = container.as_object() {
            container.will_hold(&value);
            object.set_index(self, index, value)
        } else {
            Err(error!(
                "{} value does not support item assignment",
                container.type_name()
            ))
        }
    }

    /// `sequence[start:stop:step]`, where a bound that is left out is `None`.
    pub(crate) fn slice(
        &mut self,
        sequence: &Value,
        start: &Value,
        stop: &Value,
        step: &Value,
    ) -> Result<Value> {
        let invalid = || error!("invalid slice operand {}", sequence.type_name());
        let slice = Slice::new(start, stop, step, sequence.length().ok_or_else(invalid)?)?;

        match sequence.view() {
            View::Str(text) => slice.of_bytes(self, text, |part| Value::str(part)),
            View::Bytes(bytes) => slice.of_bytes(self, bytes, Value::binary),
            View::List(list) => Ok(Value::list(slice.of_items(self, &list.items())?.collect())),
            View::Tuple(items) => Ok(Value::tuple(slice.of_items(self, items)?)),
            View::Object(object) => object.slice(self, slice)?.ok_or_else(invalid),
            _ => Err(invalid()),
        }
    }
}

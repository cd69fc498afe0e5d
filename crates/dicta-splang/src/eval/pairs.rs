//! The pairs that parsers collect, and the dictionary or the JSON that they become.

use dicta_core::dict::hash_of;
use dicta_core::{Charge, Dict, Meter};

use crate::fault::Result;
use crate::json::ValueWriter;
use crate::value::{ENTRY_BYTES, Items, Table, Value, grow};

/// A key that stands in the rule, and so is made ready for JSON once.
pub(crate) struct Label {
    pub(crate) text: String,
    /// `,"text":`
    json: Vec<u8>,
    /// See [`bit_of`].
    bit: u64,
}

impl Label {
    pub(crate) fn new(text: &str, meter: &Meter) -> Result<Label> {
        let mut json = vec![b','];
        ValueWriter::new(&mut json, meter).write_key(&text.into())?;
        Ok(Label {
            text: text.to_owned(),
            json,
            bit: bit_of(text),
        })
    }
}

/// One of 64 bits. Keys with different bits differ.
#[inline]
fn bit_of(key: &str) -> u64 {
    let first = usize::from(*key.as_bytes().first().unwrap_or(&0));
    let last = usize::from(*key.as_bytes().last().unwrap_or(&0));
    // It must cost far less than a hash. The factors only spread keys that differ in one part.
    1 << ((key.len() * 5 + first * 11 + last) % 64)
}

pub(crate) enum Key<'a> {
    Fixed(&'a Label),
    /// Always a string.
    Read(Value<'a>),
}

impl<'a> Key<'a> {
    #[inline]
    fn text(&self) -> &str {
        match self {
            Key::Fixed(label) => &label.text,
            Key::Read(value) => value.as_str().unwrap_or_default(),
        }
    }

    #[inline]
    fn bit(&self) -> u64 {
        match self {
            Key::Fixed(label) => label.bit,
            Key::Read(_) => bit_of(self.text()),
        }
    }

    #[inline]
    fn into_value(self) -> Value<'a> {
        match self {
            Key::Fixed(label) => label.text.as_str().into(),
            Key::Read(key) => key,
        }
    }
}

type Pair<'a> = (Key<'a>, Value<'a>);

/// One stack serves all the parsers of a line, so that rolling back only shortens it.
#[derive(Default)]
pub(crate) struct Pairs<'a> {
    stack: Vec<Pair<'a>>,
    memory: Charge,
}

impl<'a> Pairs<'a> {
    #[inline]
    pub(crate) fn count(&self) -> usize {
        self.stack.len()
    }

    #[inline]
    pub(crate) fn truncate(&mut self, count: usize) {
        self.stack.truncate(count);
    }

    /// Adds a pair, unless its value is `null`.
    #[inline(always)]
    pub(crate) fn push(&mut self, key: Key<'a>, value: Value<'a>, meter: &Meter) -> Result<()> {
        if self.stack.len() == self.stack.capacity() {
            self.memory.grow(grow(&mut self.stack, meter)?);
        }
        if !value.is_null() {
            self.stack.push((key, value));
        }
        Ok(())
    }

    /// Takes the pairs from `start` on as a dictionary, in which a key that repeats holds a list
    /// of its values.
    pub(crate) fn take(&mut self, start: usize, meter: &Meter) -> Result<Value<'a>> {
        let count = self.count() - start;
        meter.allocate(count * ENTRY_BYTES)?;
        let mut table = Table::with_capacity(count);

        // The values of a key that repeats wait here, by its place in the table. Were they kept in
        // the table, a list of them could not be told from one value that is a list.
        let mut repeats = Dict::<usize, Items<'a>>::new();
        for (key, value) in self.stack.drain(start..) {
            let key = key.into_value();
            meter.scan(key.weight())?;
            let hash = hash_of(&key);
            let Some(place) = table.find_hashed(hash, |other| *other == key) else {
                table.push_hashed(hash, key, value);
                continue;
            };

            let values = repeats.get_or_insert_with(place, Items::default);
            if values.is_empty()
                && let Some(first) = table.value_at_mut(place)
            {
                values.push(std::mem::take(first), meter)?;
            }
            values.push(value, meter)?;
        }

        for (place, values) in repeats {
            if let Some(value) = table.value_at_mut(place) {
                *value = Value::list(values)?;
            }
        }
        Value::dict(table)
    }

    /// Like [`Pairs::take`], but writes the dictionary, and builds it only if it must.
    pub(crate) fn write(
        &mut self,
        start: usize,
        json: &mut ValueWriter<'_>,
        meter: &Meter,
    ) -> Result<()> {
        let pairs = &self.stack[start..];
        if !have_few_distinct_keys(pairs) {
            return json.write(&self.take(start, meter)?);
        }

        json.write_raw(b"{");
        for (index, (key, value)) in pairs.iter().enumerate() {
            // The first key is written from the byte after its comma.
            let no_comma = usize::from(index == 0);
            match key {
                Key::Fixed(label) => json.write_raw(&label.json[no_comma..]),
                Key::Read(key) => {
                    json.write_raw(&b","[no_comma..]);
                    json.write_key(key)?;
                }
            }
            json.write(value)?;
        }
        json.write_raw(b"}");

        self.truncate(start);
        Ok(())
    }
}

/// Whether no key repeats, for few enough pairs that this is quicker to see without a table.
fn have_few_distinct_keys(pairs: &[Pair<'_>]) -> bool {
    if pairs.len() > u64::BITS as usize {
        return false;
    }

    // Only a key whose bit has been seen needs comparing with those before it.
    let mut seen = 0;
    for (index, (key, _)) in pairs.iter().enumerate() {
        let bit = key.bit();
        let is_same = |(earlier, _): &Pair<'_>| earlier.text() == key.text();
        if seen & bit != 0 && pairs[..index].iter().any(is_same) {
            return false;
        }
        seen |= bit;
    }
    true
}

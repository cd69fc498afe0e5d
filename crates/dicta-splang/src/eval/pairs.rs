//! The pairs that parsers collect, and the dictionary or the JSON that they become.

use dicta_core::dict::hash_of;
use dicta_core::{Dict, Meter, memory};

use crate::fault::Result;
use crate::json::ValueWriter;
use crate::value::{Items, Table, Value, grow};

/// A key that stands in the rule, and so is made ready for JSON once.
pub(crate) struct Label {
    pub(crate) text: String,
    /// `,"text":`
    json: Vec<u8>,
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
    let end = |byte: Option<&u8>| usize::from(*byte.unwrap_or(&0));
    1 << ((key.len() * 5 + end(key.as_bytes().first()) * 11 + end(key.as_bytes().last())) % 64)
}

pub(crate) enum Key<'a> {
    Fixed(&'a Label),
    /// Always a string.
    Read(Value<'a>),
}

impl Key<'_> {
    #[inline]
    fn text(&self) -> &str {
        match self {
            Key::Fixed(label) => &label.text,
            Key::Read(value) => value.as_str().unwrap_or_default(),
        }
    }
}

type Pair<'a> = (Key<'a>, Value<'a>);

/// One stack serves all the parsers of a line, so that rolling back only shortens it.
#[derive(Default)]
pub(crate) struct Pairs<'a>(Vec<Pair<'a>>);

impl<'a> Pairs<'a> {
    #[inline]
    pub(crate) fn count(&self) -> usize {
        self.0.len()
    }

    #[inline]
    pub(crate) fn truncate(&mut self, count: usize) {
        self.0.truncate(count);
    }

    /// Adds a pair, unless its value is `null`.
    #[inline(always)]
    pub(crate) fn push(&mut self, key: Key<'a>, value: Value<'a>, meter: &Meter) -> Result<()> {
        if self.0.len() == self.0.capacity() {
            grow(&mut self.0, meter)?;
        }
        if !value.is_null() {
            self.0.push((key, value));
        }
        Ok(())
    }

    /// Takes the pairs from `start` on as a dictionary, in which a key that repeats holds a list
    /// of its values.
    pub(crate) fn take(&mut self, start: usize, meter: &Meter) -> Result<Value<'a>> {
        meter.allocate((self.count() - start) * size_of::<[Value; 3]>())?;
        let mut table = Table::with_capacity(self.count() - start);
        let mut repeats = Dict::<usize, Items<'a>>::new();
        for (key, value) in self.0.drain(start..) {
            let key = match key {
                Key::Fixed(label) => label.text.as_str().into(),
                Key::Read(key) => key,
            };
            meter.scan(key.weight())?;
            let hash = hash_of(&key);
            let Some(slot) = table.find_hashed(hash, |other| *other == key) else {
                table.push_hashed(hash, key, value);
                continue;
            };
            let values = repeats.get_or_insert_with(slot, Items::default);
            if let Some(first) = table.value_at_mut(slot).filter(|_| values.is_empty()) {
                values.push(std::mem::take(first), meter)?;
            }
            values.push(value, meter)?;
        }
        for (slot, values) in repeats {
            if let Some(value) = table.value_at_mut(slot) {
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
        let pairs = &self.0[start..];
        if !have_few_distinct_keys(pairs) {
            return json.write(&self.take(start, meter)?);
        }
        json.write_raw(b"{");
        for (index, (key, value)) in pairs.iter().enumerate() {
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

impl Drop for Pairs<'_> {
    fn drop(&mut self) {
        memory::shrink(self.0.capacity() * size_of::<Pair>());
    }
}

/// Whether no key repeats, for few enough pairs that this is quicker to see without a table.
fn have_few_distinct_keys(pairs: &[Pair<'_>]) -> bool {
    let mut seen = 0;
    pairs.len() <= u64::BITS as usize
        && pairs.iter().enumerate().all(|(index, (key, _))| {
            let bit = if let Key::Fixed(label) = key {
                label.bit
            } else {
                bit_of(key.text())
            };
            let may_repeat = seen & bit != 0;
            seen |= bit;
            !may_repeat
                || pairs[..index]
                    .iter()
                    .all(|(earlier, _)| earlier.text() != key.text())
        })
}

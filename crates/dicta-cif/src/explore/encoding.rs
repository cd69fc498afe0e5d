//! Values as 32-bit words, and states as packed bits.
//!
//! A boolean, an integer, a literal or a function is a word by itself. Anything else is a
//! *sequence*: its length, and then a word for each part. A set's members and a dictionary's pairs
//! are sorted by the word of their key, so that equal values have equal sequences. A sequence that
//! is part of another, or of a state, is *stored*: it is put in the pool, and its id is its word.

use dicta_core::Meter;

use super::pool::Pool;
use crate::eval::Outcome;
use crate::flat::{FlatModel, State};
use crate::types::{Range, Type};
use crate::value::{Entries, Value};

const DEFAULT_FUNCTION: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    /// Or a tuple.
    List,
    Set,
    Dict,
}

impl Shape {
    /// The shape of a container. Strings and reals have none, and are always handled by their id.
    pub(crate) fn of(ty: &Type) -> Option<Self> {
        match ty {
            Type::List(..) | Type::Tuple(_) => Some(Self::List),
            Type::Set(_) => Some(Self::Set),
            Type::Dict(..) => Some(Self::Dict),
            _ => None,
        }
    }

    /// The words in one entry.
    #[inline]
    pub(crate) fn stride(self) -> usize {
        1 + usize::from(self == Self::Dict)
    }

    /// Where the entry with this key starts, or else where it belongs.
    #[inline]
    pub(crate) fn search(self, words: &[u32], key: u32) -> Result<usize, usize> {
        match self {
            Self::List => words
                .iter()
                .position(|word| *word == key)
                .ok_or(words.len()),
            Self::Set => words.binary_search(&key),
            Self::Dict => {
                let (pairs, is_before) =
                    (words.as_chunks::<2>().0, |pair: &[u32; 2]| pair[0] < key);
                // Counting a few is quicker than halving, whose steps wait for each other.
                let at = 2 * match pairs.len() {
                    ..16 => pairs
                        .iter()
                        .map(|pair| u32::from(is_before(pair)))
                        .sum::<u32>() as usize,
                    _ => pairs.partition_point(is_before),
                };
                if words.get(at) == Some(&key) {
                    Ok(at)
                } else {
                    Err(at)
                }
            }
        }
    }

    pub(crate) fn sort(self, words: &mut [u32]) {
        match self {
            Self::List => {}
            Self::Set => words.sort_unstable(),
            Self::Dict => words.as_chunks_mut::<2>().0.sort_unstable(),
        }
    }
}

/// The sequence at the start of `words`, with its length.
#[inline]
pub(crate) fn sequence(words: &[u32]) -> &[u32] {
    &words[..=words[0] as usize]
}

#[derive(Clone, Copy)]
pub(crate) struct Codec<'a> {
    pub model: &'a FlatModel,
    pub pool: &'a Pool<'a>,
}

impl Codec<'_> {
    /// The word that stands for `value` in a state or in a sequence.
    pub(crate) fn store(self, value: &Value, meter: &Meter) -> Outcome<u32> {
        Ok(match value {
            Value::Bool(bool) => (*bool).into(),
            Value::Int(_) | Value::Enum(..) => value.int() as u32,
            Value::Function(function) => function
                .as_ref()
                .map_or(DEFAULT_FUNCTION, |function| function.index),
            _ => self.pool.insert(&self.flatten(value, meter)?)?,
        })
    }

    pub(crate) fn flatten(self, value: &Value, meter: &Meter) -> Outcome<Vec<u32>> {
        // The words are held here, and then on a heap or in the pool as well.
        meter.reserve(match value {
            Value::Real(_) => 0,
            Value::Text(text) => 2 * text.len(),
            container => 16 * container.size(),
        })?;
        let mut words = vec![0];
        let mut add = |part| self.store(part, meter).map(|word| words.push(word));
        match value {
            Value::List(items) | Value::Tuple(items) => items.iter().try_for_each(add)?,
            Value::Set(members) => {
                members.keys().try_for_each(add)?;
                Shape::Set.sort(&mut words[1..]);
            }
            Value::Dict(entries) => {
                entries
                    .iter()
                    .try_for_each(|(key, value)| add(key).and_then(|()| add(value)))?;
                Shape::Dict.sort(&mut words[1..]);
            }
            Value::Real(real) => {
                words.extend([(real.to_bits() >> 32) as u32, real.to_bits() as u32])
            }
            Value::Text(text) => {
                words.push(text.len() as u32);
                let word = |bytes: &[u8]| {
                    bytes
                        .iter()
                        .rev()
                        .fold(0, |word, byte| word << 8 | u32::from(*byte))
                };
                words.extend(text.as_bytes().chunks(4).map(word));
            }
            _ => unreachable!("a model with distributions is not explored, and the rest are words"),
        }
        words[0] = words.len() as u32 - 1;
        meter.step(words.len() as u64)?;
        Ok(words)
    }

    /// The value of a word from a state or from a sequence.
    pub(crate) fn fetch(self, word: u32, ty: &Type, meter: &Meter) -> Outcome {
        Ok(match ty {
            Type::Bool => Value::Bool(word != 0),
            Type::Int(_) => Value::Int(word as i32),
            Type::Enum(enumeration) => Value::Enum(word, enumeration.clone()),
            Type::Function(_) => Value::Function(
                self.model
                    .functions
                    .get(word as usize)
                    .map(|it| it.name.clone()),
            ),
            _ => self.unflatten(
                &self.pool.read(word, |words| sequence(words)[1..].to_vec()),
                ty,
                meter,
            )?,
        })
    }

    /// The value of a sequence without its length. Keys come in the order of their values, since
    /// that of their ids depends on which thread was first.
    pub(crate) fn unflatten(self, words: &[u32], ty: &Type, meter: &Meter) -> Outcome {
        meter.step(words.len() as u64)?;
        let Some(shape) = Shape::of(ty) else {
            if matches!(ty, Type::Real) {
                return Ok(Value::Real(f64::from_bits(
                    u64::from(words[0]) << 32 | u64::from(words[1]),
                )));
            }
            meter.reserve(4 * words.len())?;
            let bytes: Vec<u8> = words[1..]
                .iter()
                .flat_map(|word| word.to_le_bytes())
                .take(words[0] as usize)
                .collect();
            return Ok(Value::text(String::from_utf8_lossy(&bytes).into_owned()));
        };
        meter.reserve(
            words.len()
                * if shape == Shape::List {
                    size_of::<Value>()
                } else {
                    Entries::ENTRY_BYTES
                },
        )?;
        let parts = words
            .iter()
            .enumerate()
            .map(|(index, word)| self.fetch(*word, ty.part(index), meter));
        let mut parts = parts.collect::<Outcome<Vec<_>>>()?;
        let value = match ty {
            Type::List(..) => Value::list(parts),
            Type::Tuple(_) => Value::tuple(parts),
            Type::Set(_) => {
                parts.sort_by(Value::order);
                Value::set(parts)
            }
            _ => {
                let pairs = parts.as_chunks_mut::<2>().0;
                pairs.sort_by(|a, b| a[0].order(&b[0]));
                Value::dict(pairs.iter().cloned().map(Into::into))
            }
        };
        Ok(value.bounded()?)
    }
}

/// Where a slot lies in a packed state.
#[derive(Clone, Copy)]
pub(crate) struct Field {
    pub word: u32,
    shift: u32,
    mask: u32,
    /// The smallest value, which is packed as zero.
    low: u32,
    pub is_container: bool,
}

impl Field {
    #[inline]
    pub(crate) fn get(self, packed: &[u32]) -> u32 {
        (packed[self.word as usize] >> self.shift & self.mask).wrapping_add(self.low)
    }

    /// The bits of its word that differ between two values.
    pub(crate) fn flips(self, from: u32, to: u32) -> u32 {
        (from.wrapping_sub(self.low) ^ to.wrapping_sub(self.low)) << self.shift
    }

    /// False if the value does not fit.
    #[inline]
    pub(crate) fn set(self, packed: &mut [u32], value: u32) -> bool {
        let (word, bits) = (
            &mut packed[self.word as usize],
            value.wrapping_sub(self.low),
        );
        *word = *word & !(self.mask << self.shift) | (bits & self.mask) << self.shift;
        bits <= self.mask
    }
}

/// Gives each slot as few bits as its type needs.
pub(crate) struct Layout {
    pub fields: Vec<Field>,
    /// The slots that hold containers.
    pub containers: Vec<usize>,
    /// The words in a packed state.
    pub width: usize,
}

impl Layout {
    pub(crate) fn of(model: &FlatModel) -> Self {
        let range = |ty: &Type| match ty {
            Type::Bool => Range { low: 0, high: 1 },
            Type::Enum(enumeration) => Range {
                low: 0,
                high: enumeration.literals.len() as i32 - 1,
            },
            Type::Int(Some(range)) => *range,
            // Ids are written whole, so nothing may be subtracted from them.
            _ => Range { low: 0, high: -1 },
        };
        let unplaced = |ty: &Type| {
            let Range { low, high } = range(ty);
            let mask = u32::MAX.unbounded_shr(high.wrapping_sub(low).leading_zeros());
            Field {
                word: 0,
                shift: 0,
                mask,
                low: low as u32,
                is_container: Shape::of(ty).is_some(),
            }
        };
        let mut fields: Vec<Field> = model.slots.iter().map(|slot| unplaced(&slot.ty)).collect();
        let mut widest_first: Vec<&mut Field> =
            fields.iter_mut().filter(|field| field.mask != 0).collect();
        widest_first.sort_by_key(|field| std::cmp::Reverse(field.mask));
        // The words that have each number of bits left. Every field goes where it fits most tightly.
        let mut by_room: [Vec<u32>; 33] =
            std::array::from_fn(|room| vec![0; usize::from(room == 32)]);
        let mut width = 1;
        for field in widest_first {
            let bits = field.mask.count_ones() as usize;
            let (room, word) = (bits..=32)
                .find_map(|room| Some((room, by_room[room].pop()?)))
                .unwrap_or((32, width));
            width = width.max(word + 1);
            (field.word, field.shift) = (word, 32 - room as u32);
            by_room[room - bits].push(word);
        }
        let containers = (0..fields.len())
            .filter(|slot| fields[*slot].is_container)
            .collect();
        Self {
            fields,
            containers,
            width: width as usize,
        }
    }

    pub(crate) fn pack(&self, state: &State, codec: Codec<'_>, meter: &Meter) -> Outcome<Vec<u32>> {
        let mut packed = vec![0; self.width];
        for (field, value) in self.fields.iter().zip(state) {
            field.set(&mut packed, codec.store(value, meter)?);
        }
        Ok(packed)
    }

    pub(crate) fn unpack(
        &self,
        packed: &[u32],
        codec: Codec<'_>,
        meter: &Meter,
    ) -> Outcome<Vec<Value>> {
        let slots = self.fields.iter().zip(&codec.model.slots);
        slots
            .map(|(field, slot)| codec.fetch(field.get(packed), &slot.ty, meter))
            .collect()
    }
}

//! Values as 32-bit words.
//!
//! A boolean, an integer, a literal or a function is a word by itself. Anything else is a
//! *sequence*: its length, and then a word for each part. A set's members and a dictionary's pairs
//! are sorted by the word of their key, so that equal values have equal sequences. A sequence that
//! is part of another, or of a state, is *stored*: it is put in the pool, and its id is its word.

use dicta_core::{Meter, Result};

use super::pool::Pool;
use crate::flat::FlatModel;
use crate::types::Type;
use crate::value::{Entries, VALUE_BYTES, Value};

pub(super) const WORD_BYTES: usize = size_of::<u32>();

/// The word of the default function, which is the index of no other.
const DEFAULT_FUNCTION: u32 = u32::MAX;

/// Counting so few keys is quicker than halving, whose steps wait for each other.
const MAX_COUNTED_PAIRS: usize = 15;

/// How the words of a container's sequence are arranged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ContainerKind {
    /// The items of a list or a tuple, in their order.
    List,
    /// Sorted members.
    Set,
    /// Keys and values in turn, sorted by key.
    Dict,
}

impl ContainerKind {
    /// Strings and reals have none, and are always handled by their id.
    pub(super) fn of(ty: &Type) -> Option<Self> {
        match ty {
            Type::List(..) | Type::Tuple(_) => Some(Self::List),
            Type::Set(_) => Some(Self::Set),
            Type::Dict(..) => Some(Self::Dict),
            _ => None,
        }
    }

    /// The words in one entry.
    #[inline]
    pub(super) fn stride(self) -> usize {
        match self {
            Self::List | Self::Set => 1,
            Self::Dict => 2,
        }
    }

    /// Where the entry with this key starts, or else where it belongs.
    #[inline]
    pub(super) fn search(self, words: &[u32], key: u32) -> Result<usize, usize> {
        match self {
            Self::List => words
                .iter()
                .position(|word| *word == key)
                .ok_or(words.len()),
            Self::Set => words.binary_search(&key),
            Self::Dict => {
                let at = 2 * pairs_before(words.as_chunks::<2>().0, key);
                if words.get(at) == Some(&key) {
                    Ok(at)
                } else {
                    Err(at)
                }
            }
        }
    }

    pub(super) fn sort(self, words: &mut [u32]) {
        match self {
            Self::List => {}
            Self::Set => words.sort_unstable(),
            Self::Dict => words.as_chunks_mut::<2>().0.sort_unstable(),
        }
    }
}

/// How many of the sorted pairs have a smaller key.
#[inline]
fn pairs_before(pairs: &[[u32; 2]], key: u32) -> usize {
    if pairs.len() > MAX_COUNTED_PAIRS {
        return pairs.partition_point(|pair| pair[0] < key);
    }
    let count: u32 = pairs.iter().map(|pair| u32::from(pair[0] < key)).sum();
    count as usize
}

#[inline]
pub(super) fn is_container(ty: &Type) -> bool {
    ContainerKind::of(ty).is_some()
}

/// The sequence at the start of `words`, with its length.
#[inline]
pub(super) fn sequence(words: &[u32]) -> &[u32] {
    &words[..=words[0] as usize]
}

/// Turns values into words and back.
#[derive(Clone, Copy)]
pub(super) struct Codec<'a> {
    pub(crate) model: &'a FlatModel,
    /// The stored sequences.
    pub(crate) pool: &'a Pool,
}

impl Codec<'_> {
    /// The word that stands for `value` in a state or in a sequence.
    pub(super) fn store(self, value: &Value, meter: &Meter) -> Result<u32> {
        Ok(match value {
            Value::Bool(bool) => (*bool).into(),
            Value::Int(_) | Value::Enum(..) => value.int() as u32,
            Value::Function(Some(function)) => function.index,
            Value::Function(None) => DEFAULT_FUNCTION,
            _ => self.pool.insert(&self.flatten(value, meter)?, meter)?,
        })
    }

    /// The sequence of a value that is not a word by itself.
    pub(super) fn flatten(self, value: &Value, meter: &Meter) -> Result<Vec<u32>> {
        let most_bytes = match value {
            Value::Real(_) => 0,
            Value::Text(text) => text.len(),
            container => container.size() * ContainerKind::Dict.stride() * WORD_BYTES,
        };
        // The words are held here, and then on a heap or in the pool as well.
        meter.reserve(2 * most_bytes)?;

        // The first word becomes the length.
        let mut words = vec![0];
        match value {
            Value::List(items) | Value::Tuple(items) => {
                for item in items.iter() {
                    words.push(self.store(item, meter)?);
                }
            }
            Value::Set(members) => {
                for member in members.keys() {
                    words.push(self.store(member, meter)?);
                }
                ContainerKind::Set.sort(&mut words[1..]);
            }
            Value::Dict(entries) => {
                for (key, value) in entries.iter() {
                    words.push(self.store(key, meter)?);
                    words.push(self.store(value, meter)?);
                }
                ContainerKind::Dict.sort(&mut words[1..]);
            }
            Value::Real(real) => {
                let bits = real.to_bits();
                words.extend([(bits >> 32) as u32, bits as u32]);
            }
            Value::Text(text) => push_text(text, &mut words),
            _ => unreachable!("a model with distributions is not explored, and the rest are words"),
        }

        words[0] = words.len() as u32 - 1;
        meter.step(words.len() as u64)?;
        Ok(words)
    }

    /// The value of a word from a state or from a sequence.
    pub(super) fn fetch(self, word: u32, ty: &Type, meter: &Meter) -> Result<Value> {
        Ok(match ty {
            Type::Bool => Value::Bool(word != 0),
            Type::Int(_) => Value::Int(word as i32),
            Type::Enum(enumeration) => Value::Enum(word, enumeration.clone()),
            Type::Function(_) => {
                let function = self.model.functions.get(word as usize);
                Value::Function(function.map(|function| function.name.clone()))
            }
            _ => {
                // The parts may be in the same shard, so its lock must be free before they are
                // read.
                let words = self.pool.read(word, |words| sequence(words)[1..].to_vec());
                self.unflatten(&words, ty, meter)?
            }
        })
    }

    /// The value of a sequence without its length.
    pub(super) fn unflatten(self, words: &[u32], ty: &Type, meter: &Meter) -> Result<Value> {
        meter.step(words.len() as u64)?;
        match ty {
            Type::Real => {
                let bits = u64::from(words[0]) << 32 | u64::from(words[1]);
                Ok(Value::Real(f64::from_bits(bits)))
            }
            Type::String => {
                meter.reserve(size_of_val(words))?;
                Ok(Value::text(text_of(words)))
            }
            _ => self.container_of(words, ty, meter),
        }
    }

    fn container_of(self, words: &[u32], ty: &Type, meter: &Meter) -> Result<Value> {
        let part_bytes = match ty {
            Type::List(..) | Type::Tuple(_) => VALUE_BYTES,
            _ => Entries::ENTRY_BYTES,
        };
        meter.reserve(words.len() * part_bytes)?;

        let mut parts = Vec::with_capacity(words.len());
        for (index, word) in words.iter().enumerate() {
            parts.push(self.fetch(*word, ty.part(index), meter)?);
        }

        // Keys come in the order of their values, since that of their ids depends on which thread
        // was first.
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

/// Adds the length of `text` in bytes, and then the bytes, with zeros to fill the last word.
fn push_text(text: &str, words: &mut Vec<u32>) {
    words.push(text.len() as u32);
    let (whole, rest) = text.as_bytes().as_chunks::<WORD_BYTES>();
    words.extend(whole.iter().copied().map(u32::from_le_bytes));
    if !rest.is_empty() {
        let padded = std::array::from_fn(|at| rest.get(at).copied().unwrap_or(0));
        words.push(u32::from_le_bytes(padded));
    }
}

/// The reverse of [`push_text`].
fn text_of(words: &[u32]) -> String {
    let bytes = words[1..].iter().flat_map(|word| word.to_le_bytes());
    let bytes: Vec<u8> = bytes.take(words[0] as usize).collect();
    String::from_utf8_lossy(&bytes).into_owned()
}

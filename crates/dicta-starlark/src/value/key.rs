//! Hashing values, for use as keys.

use dicta_core::Meter;
use dicta_core::dict::hash_of;
use dicta_core::stack::{MAX_NESTING, with_room};
use num_bigint::BigInt;
use num_traits::FromPrimitive;

use super::{Value, View, tag};
use crate::ops::number::exact_int;
use crate::{Comparison, Result, Thread};

/// A tuple that holds another twice, which holds another twice, and so on, is small in memory but
/// takes exponential time to hash.
const MAX_KEY_PARTS: u64 = 1 << 24;

/// A hashable value with its hash.
#[derive(Clone, Copy, Debug)]
pub struct Key<'a> {
    value: &'a Value,
    hash: u32,
}

/// Differs from run to run, where addresses do.
#[inline(always)]
fn seed() -> u64 {
    static ANCHOR: u8 = 0;
    (&raw const ANCHOR).addr() as u64
}

/// A folded multiplication. The constants are the fractions of pi and of the golden
/// ratio.
#[inline(always)]
fn mix(a: u64, b: u64) -> u64 {
    let product =
        u128::from(a ^ seed() ^ 0x243f_6a88_85a3_08d3) * u128::from(b ^ 0x9e37_79b9_7f4a_7c15);
    (product >> 64) as u64 ^ product as u64
}

/// The hash of a value that equals no value but those with the same words.
#[inline(always)]
fn hash_words(value: &Value) -> u32 {
    // Neighbouring ints get neighbouring hashes, so a table is read with fewer cache misses.
    const NEAR: u64 = 7;
    let (head, word) = value.words();
    let hash = mix(word & !NEAR, head);
    ((hash ^ hash >> 32) as u32).wrapping_add((word & NEAR) as u32)
}

/// Never zero, which marks an empty cache.
pub(super) fn hash_long_str(bytes: &[u8]) -> u32 {
    hash_of(bytes).max(1)
}

impl<'a> Key<'a> {
    /// Fails if `value` is not hashable. [`Thread::key`] also counts the work.
    #[inline]
    pub fn new(value: &'a Value) -> Result<Key<'a>> {
        if let Some(key) = Key::of_inline(value) {
            return Ok(key);
        }
        let hash = Hasher::default().hash(value)?;
        Ok(Key { value, hash })
    }

    /// `value` must be a string.
    #[inline(always)]
    pub(crate) fn of_str(value: &'a Value) -> Key<'a> {
        let Some(cache) = value.hash_cache() else {
            return Key {
                value,
                hash: hash_words(value),
            };
        };

        if cache.get() == 0 {
            cache.set(hash_long_str(value.as_bytes().unwrap_or_default()));
        }
        Key {
            value,
            hash: cache.get(),
        }
    }

    /// The key of a value that is only its two words. A float is not one, since it may
    /// equal an int.
    #[inline(always)]
    fn of_inline(value: &'a Value) -> Option<Key<'a>> {
        (value.tag() < tag::HEAP && value.tag() != tag::FLOAT).then(|| Key {
            value,
            hash: hash_words(value),
        })
    }

    pub(super) fn prehashed(value: &'a Value, hash: u32) -> Key<'a> {
        Key { value, hash }
    }

    /// The value that was hashed.
    #[inline(always)]
    pub fn value(self) -> &'a Value {
        self.value
    }

    /// Equal keys have equal hashes. It differs from run to run, so it must never show in output.
    #[inline(always)]
    pub fn hash(self) -> u32 {
        self.hash
    }

    /// Whether this key equals `other`, which is also hashable.
    #[inline(always)]
    pub fn matches(self, other: &Value) -> bool {
        self.value.is(other) || Comparison::equal_keys(self.value, other)
    }
}

impl Thread {
    /// `value` as a key. Fails if it is not hashable.
    #[inline(always)]
    pub fn key<'a>(&self, value: &'a Value) -> Result<Key<'a>> {
        match Key::of_inline(value) {
            Some(key) => Ok(key),
            None => Ok(Key {
                value,
                hash: self.hash_counted(value)?,
            }),
        }
    }

    /// Counts looking up a key that another table has already hashed. Comparing it with a match
    /// takes as long as hashing did.
    #[inline]
    pub(crate) fn count_lookup(&self, key: Key<'_>) -> Result<()> {
        if key.value.is_counted() {
            self.hash_counted(key.value)?;
        }
        Ok(())
    }

    fn hash_counted(&self, value: &Value) -> Result<u32> {
        let mut hasher = Hasher::default();
        let hash = hasher.hash(value)?;
        self.step(hasher.parts as usize + hasher.bytes / Meter::BYTES_PER_STEP)?;
        Ok(hash)
    }
}

/// Combines the hashes of a value's parts.
#[derive(Default)]
pub struct Hasher {
    state: u64,
    depth: usize,
    /// How many values, and how many bytes of text, have been hashed.
    parts: u64,
    bytes: usize,
}

impl Hasher {
    /// Adds one part. The order matters.
    #[inline]
    pub fn write(&mut self, part: &Value) -> Result<()> {
        self.parts += 1;
        let hash = match Key::of_inline(part) {
            Some(key) => key.hash,
            None => self.hash(part)?,
        };
        self.state = mix(self.state, u64::from(hash));
        Ok(())
    }

    fn hash(&mut self, value: &Value) -> Result<u32> {
        Ok(match value.view() {
            // The bytes count even if the hash is cached, since a match still compares them.
            View::Str(bytes) => {
                self.bytes += bytes.len();
                Key::of_str(value).hash
            }
            View::Bytes(bytes) => {
                self.bytes += bytes.len();
                hash_of(bytes)
            }
            View::BigInt(int) => {
                self.bytes += int.bits() as usize / 8;
                hash_of(int)
            }
            // A whole float equals an int, and so hashes as that does.
            View::Float(float) => match exact_int(float) {
                Some(int) => hash_words(&Value::int(int)),
                // NaN has many bit patterns, which are all one key.
                None if float.is_nan() => 0,
                None if float.fract() == 0.0 => {
                    BigInt::from_f64(float).map_or(0, |int| hash_of(&int))
                }
                None => hash_words(value),
            },
            View::Tuple(items) => {
                self.nested(|hasher| items.iter().try_for_each(|item| hasher.write(item)))?
            }
            View::Object(object) => self.nested(|hasher| object.hash(hasher))?,
            View::List(_) | View::Dict(_) | View::Set(_) => {
                return Err(error!("unhashable type: {}", value.type_name()));
            }
            // What is left, such as a function, equals only itself.
            _ => hash_words(value),
        })
    }

    /// Hashes a container whose parts `write_parts` writes.
    fn nested(&mut self, write_parts: impl FnOnce(&mut Hasher) -> Result<()>) -> Result<u32> {
        if self.depth >= MAX_NESTING
            || self.parts + (self.bytes / Meter::BYTES_PER_STEP) as u64 > MAX_KEY_PARTS
        {
            return Err(error!("the key is too large or too deeply nested to hash"));
        }

        // The container starts afresh, so that it hashes the same wherever it stands.
        let outer = std::mem::take(&mut self.state);
        self.depth += 1;
        // Most keys are flat, and need not pay for a look at the stack.
        if self.depth == 1 {
            write_parts(self)?;
        } else {
            with_room(|| write_parts(self))?;
        }
        self.depth -= 1;

        let inner = std::mem::replace(&mut self.state, outer);
        Ok((inner ^ inner >> 32) as u32)
    }
}

//! A set of word sequences that many threads add to. One holds the states, and another the strings
//! and containers in them, each once and known by a 32-bit id.
//!
//! A look-up in a large set is two cache misses and little else. So look-ups are made in batches,
//! which take each shard's lock once and let the processor wait for many misses at the same time.

mod batch;
mod shard;

use std::sync::{Mutex, MutexGuard, PoisonError};

use dicta_core::{Meter, Result};

pub(super) use self::batch::Batch;
use self::batch::Probe;
use self::shard::Shard;

/// An id has its shard in these low bits, and above them the record's offset in that shard.
const SHARD_BITS: u32 = 7;
const SHARDS: usize = 1 << SHARD_BITS;

/// A record is a key and then a payload. No key may be the start of another: they are all as long,
/// or they start with their length.
pub(super) struct Pool {
    shards: Vec<Mutex<Shard>>,
    /// How many words follow each key, which are stored with it but do not identify it.
    payload_words: usize,
}

impl Pool {
    /// A pool of strings, reals and containers.
    pub(super) fn of_sequences() -> Self {
        Self::new(0)
    }

    /// A pool of packed states, each with the id of its parent.
    pub(super) fn of_states() -> Self {
        Self::new(1)
    }

    fn new(payload_words: usize) -> Self {
        Self {
            shards: (0..SHARDS).map(|_| Mutex::default()).collect(),
            payload_words,
        }
    }

    fn lock(&self, shard: usize) -> MutexGuard<'_, Shard> {
        // A thread that panicked ends the whole search once it is joined.
        self.shards[shard]
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }

    /// Lets `read` see the words from the record with this id onwards.
    pub(super) fn read<R>(&self, id: u32, read: impl FnOnce(&[u32]) -> R) -> R {
        let shard = self.lock(id as usize % SHARDS);
        read(shard.words_from((id >> SHARD_BITS) as usize))
    }

    /// Adds one record, unless its key is there, and gives its id.
    pub(super) fn insert(&self, record: &[u32], meter: &Meter) -> Result<u32> {
        let key_length = record.len() - self.payload_words;
        let hash = hash(&record[..key_length]);

        let mut shard = self.lock(shard_of(hash));
        shard.make_room(1, meter)?;
        let (offset, _) = shard.insert(tag_of(hash), record, key_length, meter)?;
        Ok(id_of(shard_of(hash), offset))
    }

    /// Adds all the records, and fills in the batch's `ids` and `fresh`.
    pub(super) fn insert_batch(&self, batch: &mut Batch, meter: &Meter) -> Result<()> {
        batch.fresh.clear();
        batch.ids.resize(batch.len(), 0);
        if batch.len() == 0 {
            return Ok(());
        }

        batch.sort_by_shard(self.payload_words);
        let mut probes = std::mem::take(&mut batch.by_shard);
        let mut waiting = &mut probes[..];
        while let Some(first) = waiting.first() {
            let number = batch.shard_for(first);
            let count = waiting.partition_point(|probe| batch.shard_for(probe) == number);
            let (in_shard, rest) = waiting.split_at_mut(count);
            self.insert_in_shard(number, in_shard, batch, meter)?;
            waiting = rest;
        }
        // The next batch uses its room again.
        batch.by_shard = probes;

        // States that were found together have successors in common. Expanded in this order, they
        // find those still in the cache.
        batch.fresh.sort_unstable();
        Ok(())
    }

    #[inline]
    fn insert_in_shard(
        &self,
        number: usize,
        probes: &mut [Probe],
        batch: &mut Batch,
        meter: &Meter,
    ) -> Result<()> {
        let mut shard = self.lock(number);
        shard.make_room(probes.len(), meter)?;
        shard.prefetch(probes);

        for probe in probes {
            let record = batch.record(probe.record);
            let key_length = probe.key_length as usize;
            // Most states have been seen before, and then the candidate is nearly always the one.
            let (offset, is_new) =
                if shard.holds_at(probe.candidate as usize, &record[..key_length]) {
                    (probe.candidate, false)
                } else {
                    shard.insert(probe.tag, record, key_length, meter)?
                };

            batch.ids[probe.record as usize] = id_of(number, offset);
            if is_new {
                batch.fresh.push(probe.record);
            }
        }
        Ok(())
    }
}

#[inline]
fn id_of(shard: usize, offset: u32) -> u32 {
    offset << SHARD_BITS | shard as u32
}

/// The high bits of a hash choose the shard.
#[inline]
fn shard_of(hash: u64) -> usize {
    (hash >> (u64::BITS - SHARD_BITS)) as usize
}

/// The low bits of a hash choose the slot, and are kept there to tell most keys apart.
#[inline]
fn tag_of(hash: u64) -> u32 {
    hash as u32
}

/// A hash that takes four words for each multiplication. It has no random seed, so that one thread
/// gives the same ids on every run.
#[inline]
fn hash(key: &[u32]) -> u64 {
    /// The first bits of the fraction of pi.
    const START: u64 = 0x243f_6a88_85a3_08d3;

    let (quads, rest) = key.as_chunks::<4>();
    let mut hash = START;
    for quad in quads {
        hash = mix(hash, *quad);
    }

    let padded = std::array::from_fn(|at| rest.get(at).copied().unwrap_or(0));
    // One more round spreads the last words over both the shard's bits and the tag's.
    mix(mix(hash, padded), [0; 4])
}

/// Multiplies two halves, and folds the high bits of the product onto the low ones.
#[inline]
fn mix(hash: u64, [a, b, c, d]: [u32; 4]) -> u64 {
    /// The first bits of the golden ratio's fraction. It keeps a factor of zeros from being zero.
    const MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;

    let pair = |low: u32, high: u32| u64::from(high) << 32 | u64::from(low);
    let product = u128::from(hash ^ pair(a, b)) * u128::from(MULTIPLIER ^ pair(c, d));
    product as u64 ^ (product >> 64) as u64
}

//! A set of word sequences that many threads add to. It holds the states, and also the strings and
//! containers in them, each once and known by a 32-bit id.
//!
//! A look-up in a large set is two cache misses and little else. So look-ups are made in batches,
//! which take each shard's lock once and let the processor wait for many misses at the same time.

use std::hint::black_box;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use dicta_core::{Diagnostic, LimitError};

use crate::eval::Outcome;

const SHARD_BITS: u32 = 7;
const SHARDS: usize = 1 << SHARD_BITS;
/// Records lie in chunks that never move. One that is longer than this has a chunk of its own.
const CHUNK_WORDS: usize = 1 << 12;
/// An id holds a shard and an offset, which is a chunk and a place in it.
const MOST_CHUNKS: usize = (1 << (32 - SHARD_BITS)) / CHUNK_WORDS;

/// The memory that the threads share, which no one thread's meter can count.
pub(crate) struct Budget {
    used: AtomicUsize,
    limit: usize,
}

impl Budget {
    pub(crate) fn new(limit: Option<usize>) -> Self {
        Self {
            used: AtomicUsize::new(0),
            limit: limit.unwrap_or(usize::MAX),
        }
    }

    pub(crate) fn used(&self) -> usize {
        self.used.load(Ordering::Relaxed)
    }

    pub(crate) fn take(&self, bytes: usize) -> Result<(), LimitError> {
        let used = self.used.fetch_add(bytes, Ordering::Relaxed) + bytes;
        if used > self.limit {
            Err(LimitError::Memory(self.limit))
        } else {
            Ok(())
        }
    }

    pub(crate) fn give_back(&self, bytes: usize) {
        self.used.fetch_sub(bytes, Ordering::Relaxed);
    }
}

/// No key may be the start of another: they are all as long, or they start with their length.
pub(crate) struct Pool<'b> {
    shards: Vec<Mutex<Shard>>,
    /// How many words follow each key, which are stored with it but do not identify it.
    payload: usize,
    budget: &'b Budget,
}

/// Aligned so that two locks never share a cache line.
#[derive(Default)]
#[repr(align(64))]
struct Shard {
    /// Open addressing. Each is zero, or a key's tag above one more than its offset.
    slots: Vec<u64>,
    count: usize,
    chunks: Vec<Vec<u32>>,
}

/// Records on their way into a pool.
#[derive(Default)]
pub(crate) struct Batch {
    pub words: Vec<u32>,
    ends: Vec<u32>,
    /// The id of each record, once they are in.
    pub ids: Vec<u32>,
    /// The records that were new, in order.
    pub fresh: Vec<u32>,
    hashes: Vec<u64>,
    by_shard: Vec<Probe>,
}

#[derive(Clone, Copy, Default)]
struct Probe {
    record: u32,
    tag: u32,
    key_length: u32,
    /// The offset of the first key with the same tag, or else that of the shard's first key.
    candidate: u32,
}

impl Batch {
    /// Makes a record of the words added since the last one.
    #[inline]
    pub(crate) fn end_record(&mut self) {
        self.ends.push(self.words.len() as u32);
    }

    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub(crate) fn record(&self, index: u32) -> &[u32] {
        record_in(&self.words, &self.ends, index)
    }

    /// About what it takes by the time it has been inserted.
    pub(crate) fn bytes(&self) -> usize {
        4 * self.words.capacity() + 40 * self.ends.capacity()
    }

    pub(crate) fn clear(&mut self) {
        self.words.clear();
        self.ends.clear();
    }
}

#[inline]
fn record_in<'w>(words: &'w [u32], ends: &[u32], index: u32) -> &'w [u32] {
    let start = index
        .checked_sub(1)
        .map_or(0, |previous| ends[previous as usize]);
    &words[start as usize..ends[index as usize] as usize]
}

/// Takes four words for each multiplication.
#[inline]
fn hash(key: &[u32]) -> u64 {
    let mix = |hash: u64, [a, b, c, d]: [u32; 4]| {
        let pair = |low: u32, high: u32| u64::from(high) << 32 | u64::from(low);
        let product =
            u128::from(hash ^ pair(a, b)) * u128::from(0x9e37_79b9_7f4a_7c15 ^ pair(c, d));
        product as u64 ^ (product >> 64) as u64
    };
    let (quads, rest) = key.as_chunks::<4>();
    let hash = quads
        .iter()
        .fold(0x243f_6a88_85a3_08d3, |hash, quad| mix(hash, *quad));
    let last = std::array::from_fn(|at| rest.get(at).copied().unwrap_or(0));
    mix(mix(hash, last), [0; 4])
}

fn shard_of(hash: u64) -> usize {
    (hash >> (64 - SHARD_BITS)) as usize
}

impl Shard {
    fn make_room(&mut self, more: usize, budget: &Budget) -> Result<(), LimitError> {
        let needed = (self.count + more) * 5 / 4 + 1;
        if needed <= self.slots.len() {
            return Ok(());
        }
        let size = needed.next_power_of_two();
        budget.take(8 * size)?;
        let old = std::mem::replace(&mut self.slots, vec![0; size]);
        for &slot in old.iter().filter(|slot| **slot != 0) {
            let free = self.probe((slot >> 32) as u32, |_| false);
            self.slots[free] = slot;
        }
        budget.give_back(8 * old.len());
        Ok(())
    }

    /// The first slot for `tag` that is free, or whose key is at an offset that `is_key` accepts.
    #[inline]
    fn probe(&self, tag: u32, is_key: impl Fn(usize) -> bool) -> usize {
        let mask = self.slots.len() - 1;
        let mut at = tag as usize & mask;
        loop {
            let slot = self.slots[at];
            if slot == 0 || (slot >> 32) as u32 == tag && is_key(slot as u32 as usize - 1) {
                return at;
            }
            at = (at + 1) & mask;
        }
    }

    /// The words from `offset` to the end of their chunk.
    #[inline]
    fn words_from(&self, offset: usize) -> &[u32] {
        self.chunks
            .get(offset / CHUNK_WORDS)
            .map_or(&[], |chunk| &chunk[offset % CHUNK_WORDS..])
    }

    #[inline]
    fn holds_at(&self, offset: usize, key: &[u32]) -> bool {
        let Some(stored) = self.words_from(offset).get(..key.len()) else {
            return false;
        };
        // Most keys are too short for a call of `memcmp` to pay.
        if key.len() <= 4 {
            stored.iter().zip(key).all(|(a, b)| a == b)
        } else {
            stored == key
        }
    }

    /// The record's offset, and whether it is new. There must be room in `slots`.
    fn insert(
        &mut self,
        tag: u32,
        record: &[u32],
        key_length: usize,
        budget: &Budget,
    ) -> Outcome<(u32, bool)> {
        let at = self.probe(tag, |offset| self.holds_at(offset, &record[..key_length]));
        if let Some(offset) = (self.slots[at] as u32).checked_sub(1) {
            return Ok((offset, false));
        }
        if self
            .chunks
            .last()
            .is_none_or(|chunk| chunk.capacity() - chunk.len() < record.len())
        {
            self.add_chunk(record.len(), budget)?;
        }
        let last = self.chunks.len() - 1;
        let offset = last * CHUNK_WORDS + self.chunks[last].len();
        self.chunks[last].extend_from_slice(record);
        self.slots[at] = u64::from(tag) << 32 | (offset as u64 + 1);
        self.count += 1;
        Ok((offset as u32, true))
    }

    #[cold]
    fn add_chunk(&mut self, least_words: usize, budget: &Budget) -> Outcome<()> {
        if self.chunks.len() == MOST_CHUNKS {
            return Err(Diagnostic::error(
                "the state space is too large: its states take over 16 GiB",
            ));
        }
        // The first few are smaller, for the sake of small models.
        let words = (CHUNK_WORDS >> 8usize.saturating_sub(2 * self.chunks.len())).max(least_words);
        budget.take(4 * words)?;
        self.chunks.push(Vec::with_capacity(words));
        Ok(())
    }

    /// Finds each probe's candidate, and brings it into the cache. The loops that miss the cache
    /// have no branch that depends on what they read, so their misses overlap.
    #[inline(never)]
    fn prefetch(&self, probes: &mut [Probe]) {
        let mask = self.slots.len() - 1;
        black_box(probes.iter().fold(0, |bits, probe| {
            bits ^ self.slots[probe.tag as usize & mask]
        }));
        for probe in probes.iter_mut() {
            probe.candidate =
                (self.slots[self.probe(probe.tag, |_| true)] as u32).saturating_sub(1);
        }
        let ends = |probe: &Probe| {
            let words = self.words_from(probe.candidate as usize);
            words.first().map_or(0, |first| {
                first ^ words[words.len().min(probe.key_length as usize) - 1]
            })
        };
        black_box(probes.iter().fold(0, |bits, probe| bits ^ ends(probe)));
    }
}

impl<'b> Pool<'b> {
    pub(crate) fn new(payload: usize, budget: &'b Budget) -> Self {
        Self {
            shards: (0..SHARDS).map(|_| Mutex::default()).collect(),
            payload,
            budget,
        }
    }

    fn lock(&self, shard: usize) -> MutexGuard<'_, Shard> {
        self.shards[shard]
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }

    /// Lets `read` see the words from the record with this id onwards.
    pub(crate) fn read<R>(&self, id: u32, read: impl FnOnce(&[u32]) -> R) -> R {
        read(
            self.lock(id as usize % SHARDS)
                .words_from((id >> SHARD_BITS) as usize),
        )
    }

    pub(crate) fn insert(&self, record: &[u32]) -> Outcome<u32> {
        let key_length = record.len() - self.payload;
        let hash = hash(&record[..key_length]);
        let mut shard = self.lock(shard_of(hash));
        shard.make_room(1, self.budget)?;
        let (offset, _) = shard.insert(hash as u32, record, key_length, self.budget)?;
        Ok(offset << SHARD_BITS | shard_of(hash) as u32)
    }

    /// Adds all the records, and fills in the batch's `ids` and `fresh`.
    pub(crate) fn insert_batch(&self, batch: &mut Batch) -> Outcome<()> {
        batch.fresh.clear();
        batch.ids.resize(batch.len(), 0);
        if batch.len() == 0 {
            return Ok(());
        }
        self.sort_by_shard(batch);
        let Batch {
            words,
            ends,
            ids,
            fresh,
            hashes,
            by_shard,
        } = batch;
        let shard_for = |probe: &Probe| shard_of(hashes[probe.record as usize]);
        let mut rest = &mut by_shard[..];
        while let Some(number) = rest.first().map(shard_for) {
            let probes;
            (probes, rest) =
                rest.split_at_mut(rest.partition_point(|probe| shard_for(probe) == number));
            let mut shard = self.lock(number);
            shard.make_room(probes.len(), self.budget)?;
            shard.prefetch(probes);
            for probe in probes {
                let record = record_in(words, ends, probe.record);
                let key_length = probe.key_length as usize;
                let (offset, is_new) =
                    match shard.holds_at(probe.candidate as usize, &record[..key_length]) {
                        true => (probe.candidate, false),
                        false => shard.insert(probe.tag, record, key_length, self.budget)?,
                    };
                ids[probe.record as usize] = offset << SHARD_BITS | number as u32;
                if is_new {
                    fresh.push(probe.record);
                }
            }
        }
        // States that were found together have successors in common. Expanded in this order, they
        // find those still in the cache.
        fresh.sort_unstable();
        Ok(())
    }

    #[inline(never)]
    fn sort_by_shard(&self, batch: &mut Batch) {
        let mut places = [0u32; SHARDS];
        let mut start = 0;
        batch.hashes.clear();
        batch.hashes.extend(batch.ends.iter().map(|&end| {
            let hash = hash(
                &batch.words
                    [std::mem::replace(&mut start, end) as usize..end as usize - self.payload],
            );
            places[shard_of(hash)] += 1;
            hash
        }));
        // Batches start at different shards, so that threads do not queue up behind each other.
        let (before, from) = places.split_at_mut(shard_of(batch.hashes[0]));
        from.iter_mut()
            .chain(before)
            .fold(0, |sum, place| sum + std::mem::replace(place, sum));
        batch.by_shard.resize(batch.ends.len(), Probe::default());
        for (record, &hash) in (0..).zip(&batch.hashes) {
            let place = &mut places[shard_of(hash)];
            let key_length =
                (record_in(&batch.words, &batch.ends, record).len() - self.payload) as u32;
            batch.by_shard[*place as usize] = Probe {
                record,
                tag: hash as u32,
                key_length,
                candidate: 0,
            };
            *place += 1;
        }
    }
}

//! The part of a pool that one lock guards: a hash table, and the records that it points to.

use std::hint::black_box;

use dicta_core::{Charge, Diagnostic, LimitError, Meter, Result};

use super::SHARD_BITS;
use super::batch::Probe;
use crate::explore::encoding::WORD_BYTES;

/// Records lie in chunks that never move. One that is longer than this has a chunk of its own.
const CHUNK_WORDS: usize = 1 << 12;

/// The first chunks are smaller, for the sake of small models.
const FIRST_CHUNK_WORDS: [usize; 4] = [16, 64, 256, 1024];

/// An id holds a shard and an offset, which is a chunk and a place in it.
const MAX_CHUNKS: usize = (1 << (u32::BITS - SHARD_BITS)) / CHUNK_WORDS;

/// Up to this length, a loop compares keys sooner than a call of `memcmp`.
const MAX_SHORT_KEY_WORDS: usize = 4;

/// A slot of the table is zero, or a key's tag above one more than its offset.
type TableSlot = u64;

const FREE: TableSlot = 0;

#[inline]
fn tag_in(slot: TableSlot) -> u32 {
    (slot >> 32) as u32
}

#[inline]
fn offset_in(slot: TableSlot) -> Option<u32> {
    (slot as u32).checked_sub(1)
}

/// Aligned so that two locks never share a cache line.
#[derive(Default)]
#[repr(align(64))]
pub(super) struct Shard {
    /// Open addressing with linear probing. Its length is a power of two.
    slots: Vec<TableSlot>,
    /// The slots in use.
    count: usize,
    chunks: Vec<Vec<u32>>,
    /// Whichever thread grows the shard counts the growth; the run's meters add up.
    charge: Charge,
}

impl Shard {
    /// Grows the table, if it would be over four fifths full with `more` keys.
    pub(super) fn make_room(&mut self, more: usize, meter: &Meter) -> Result<(), LimitError> {
        let needed = (self.count + more) * 5 / 4 + 1;
        if needed <= self.slots.len() {
            return Ok(());
        }

        let size = needed.next_power_of_two();
        self.charge.add(meter, size * size_of::<TableSlot>())?;
        let old = std::mem::replace(&mut self.slots, vec![FREE; size]);

        // The tag is all of the hash that a slot's place depends on, so no key is read.
        for &slot in old.iter().filter(|slot| **slot != FREE) {
            let free = self.probe(tag_in(slot), |_| false);
            self.slots[free] = slot;
        }
        self.charge.set(self.charge.bytes() - size_of_val(&old[..]));
        Ok(())
    }

    /// The first slot for `tag` that is free, or whose key is at an offset that `is_key` accepts.
    #[inline]
    fn probe(&self, tag: u32, is_key: impl Fn(usize) -> bool) -> usize {
        let mask = self.slots.len() - 1;
        let mut at = tag as usize & mask;
        loop {
            let slot = self.slots[at];
            if slot == FREE || tag_in(slot) == tag && is_key(slot as u32 as usize - 1) {
                return at;
            }
            at = (at + 1) & mask;
        }
    }

    /// The words from `offset` to the end of their chunk.
    #[inline]
    pub(super) fn words_from(&self, offset: usize) -> &[u32] {
        match self.chunks.get(offset / CHUNK_WORDS) {
            Some(chunk) => &chunk[offset % CHUNK_WORDS..],
            None => &[],
        }
    }

    /// Whether the record at `offset` has this key.
    #[inline]
    pub(super) fn holds_at(&self, offset: usize, key: &[u32]) -> bool {
        let Some(stored) = self.words_from(offset).get(..key.len()) else {
            return false;
        };
        if key.len() <= MAX_SHORT_KEY_WORDS {
            stored.iter().zip(key).all(|(a, b)| a == b)
        } else {
            stored == key
        }
    }

    /// The record's offset, and whether it is new. There must be room in the table.
    pub(super) fn insert(
        &mut self,
        tag: u32,
        record: &[u32],
        key_length: usize,
        meter: &Meter,
    ) -> Result<(u32, bool)> {
        let at = self.probe(tag, |offset| self.holds_at(offset, &record[..key_length]));
        if let Some(offset) = offset_in(self.slots[at]) {
            return Ok((offset, false));
        }

        let has_room = |chunk: &Vec<u32>| chunk.capacity() - chunk.len() >= record.len();
        if !self.chunks.last().is_some_and(has_room) {
            self.add_chunk(record.len(), meter)?;
        }
        let last = self.chunks.len() - 1;
        let offset = last * CHUNK_WORDS + self.chunks[last].len();
        self.chunks[last].extend_from_slice(record);

        self.slots[at] = u64::from(tag) << 32 | (offset as u64 + 1);
        self.count += 1;
        Ok((offset as u32, true))
    }

    #[cold]
    fn add_chunk(&mut self, least_words: usize, meter: &Meter) -> Result<()> {
        if self.chunks.len() == MAX_CHUNKS {
            let message = "the state space is too large: its states take over 16 GiB";
            return Err(Diagnostic::error(message));
        }

        let usual_words = FIRST_CHUNK_WORDS.get(self.chunks.len());
        let words = least_words.max(*usual_words.unwrap_or(&CHUNK_WORDS));
        self.charge.add(meter, words * WORD_BYTES)?;
        self.chunks.push(Vec::with_capacity(words));
        Ok(())
    }

    /// Finds each probe's candidate, and brings it into the cache.
    ///
    /// Safe Rust has no prefetch instruction, so this reads the words and hides from the optimizer
    /// that they are not used. The loops that miss the cache have no branch that depends on what
    /// they read, so their misses overlap.
    #[inline(never)]
    pub(super) fn prefetch(&self, probes: &mut [Probe]) {
        let mask = self.slots.len() - 1;
        let mut slots_read = 0;
        for probe in probes.iter() {
            slots_read ^= self.slots[probe.tag as usize & mask];
        }
        black_box(slots_read);

        for probe in probes.iter_mut() {
            let slot = self.slots[self.probe(probe.tag, |_| true)];
            probe.candidate = offset_in(slot).unwrap_or(0);
        }

        // A key may straddle two cache lines, so both its ends are read.
        let mut words_read = 0;
        for probe in probes.iter() {
            let words = self.words_from(probe.candidate as usize);
            if let Some(first) = words.first() {
                words_read ^= first ^ words[words.len().min(probe.key_length as usize) - 1];
            }
        }
        black_box(words_read);
    }
}

//! Records on their way into a pool.

use super::{SHARDS, hash, shard_of, tag_of};
use crate::explore::encoding::WORD_BYTES;

/// What a record takes besides its words: its end, its id, its place among the fresh ones, its hash
/// and its probe.
const RECORD_BYTES: usize = 3 * WORD_BYTES + size_of::<u64>() + size_of::<Probe>();

/// Records laid end to end.
#[derive(Default)]
pub(crate) struct Batch {
    pub(crate) words: Vec<u32>,
    /// Where in `words` each record ends.
    ends: Vec<u32>,
    /// The id of each record, once they are in.
    pub(crate) ids: Vec<u32>,
    /// The records that were new, in order.
    pub(crate) fresh: Vec<u32>,
    hashes: Vec<u64>,
    /// A probe for each record. Those for one shard are together.
    pub(super) by_shard: Vec<Probe>,
}

/// The look-up of one record.
#[derive(Clone, Copy, Default)]
pub(super) struct Probe {
    /// Its position in the batch.
    pub(crate) record: u32,
    pub(crate) tag: u32,
    pub(crate) key_length: u32,
    /// The offset of the first key with the same tag, or else that of the shard's first key.
    pub(crate) candidate: u32,
}

impl Batch {
    /// Makes a record of the words added since the last one.
    #[inline]
    pub(crate) fn end_record(&mut self) {
        self.ends.push(self.words.len() as u32);
    }

    /// The number of records.
    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub(crate) fn record(&self, index: u32) -> &[u32] {
        let index = index as usize;
        let start = if index == 0 { 0 } else { self.ends[index - 1] };
        &self.words[start as usize..self.ends[index] as usize]
    }

    /// About what it takes by the time it has been inserted.
    pub(crate) fn bytes(&self) -> usize {
        self.words.capacity() * WORD_BYTES + self.ends.capacity() * RECORD_BYTES
    }

    pub(crate) fn clear(&mut self) {
        self.words.clear();
        self.ends.clear();
    }

    #[inline]
    pub(super) fn shard_for(&self, probe: &Probe) -> usize {
        shard_of(self.hashes[probe.record as usize])
    }

    /// Fills in `by_shard` with a counting sort. The batch must not be empty.
    #[inline(never)]
    pub(super) fn sort_by_shard(&mut self, payload_words: usize) {
        // Hash each key, and count those for each shard.
        let mut places = [0u32; SHARDS];
        let mut start = 0;
        self.hashes.resize(self.ends.len(), 0);
        for (slot, &end) in self.hashes.iter_mut().zip(&self.ends) {
            *slot = hash(&self.words[start..end as usize - payload_words]);
            places[shard_of(*slot)] += 1;
            start = end as usize;
        }

        // Turn each count into the place at which its run starts. Batches begin at different
        // shards, so that threads do not queue up behind each other.
        let (wrapped, leading) = places.split_at_mut(shard_of(self.hashes[0]));
        let mut offset = 0;
        for place in leading.iter_mut().chain(wrapped) {
            let count = *place;
            *place = offset;
            offset += count;
        }

        self.by_shard.resize(self.ends.len(), Probe::default());
        let mut start = 0;
        for (record, (&hash, &end)) in (0..).zip(self.hashes.iter().zip(&self.ends)) {
            let place = &mut places[shard_of(hash)];
            self.by_shard[*place as usize] = Probe {
                record,
                tag: tag_of(hash),
                key_length: end - start - payload_words as u32,
                candidate: 0,
            };
            *place += 1;
            start = end;
        }
    }
}

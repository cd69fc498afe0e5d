//! States as packed bits.

use std::cmp::Reverse;

use dicta_core::{Meter, Result};

use super::encoding::{Codec, is_container};
use crate::flat::{FlatModel, State};
use crate::types::Type;
use crate::value::Value;

const WORD_BITS: usize = u32::BITS as usize;

/// Where a slot lies in a packed state. It never straddles two words.
#[derive(Clone, Copy)]
pub(super) struct BitField {
    /// The position of its word in the state.
    pub(crate) word: u32,
    shift: u32,
    /// As many low bits as it takes.
    mask: u32,
    /// The smallest value, which is packed as zero.
    low: u32,
    pub(crate) is_container: bool,
}

impl BitField {
    /// A field that is wide enough for `ty`, but has no place yet.
    fn unplaced(ty: &Type) -> Self {
        let (low, largest) = match ty {
            Type::Bool => (0, 1),
            Type::Enum(enumeration) => (0, enumeration.literals.len() as u32 - 1),
            Type::Int(Some(range)) => (range.low as u32, range.high.abs_diff(range.low)),
            // Ids are patched in whole, so nothing may be subtracted from them.
            _ => (0, u32::MAX),
        };
        let mask = u32::MAX.unbounded_shr(largest.leading_zeros());
        Self {
            word: 0,
            shift: 0,
            mask,
            low,
            is_container: is_container(ty),
        }
    }

    #[inline]
    pub(super) fn get(self, packed: &[u32]) -> u32 {
        let bits = (packed[self.word as usize] >> self.shift) & self.mask;
        bits.wrapping_add(self.low)
    }

    /// False if the value does not fit.
    #[inline]
    pub(super) fn set(self, packed: &mut [u32], value: u32) -> bool {
        let bits = value.wrapping_sub(self.low);
        let word = &mut packed[self.word as usize];
        let other_fields = *word & !(self.mask << self.shift);
        *word = other_fields | ((bits & self.mask) << self.shift);
        bits <= self.mask
    }

    /// The bits of its word that differ between two values.
    pub(super) fn flips(self, from: u32, to: u32) -> u32 {
        (from.wrapping_sub(self.low) ^ to.wrapping_sub(self.low)) << self.shift
    }
}

/// Gives each slot as few bits as its type needs.
pub(super) struct Layout {
    /// One for each slot.
    pub(crate) fields: Vec<BitField>,
    /// The slots that hold containers.
    pub(crate) containers: Vec<usize>,
    /// The words in a packed state; at least one.
    pub(crate) width: usize,
}

impl Layout {
    pub(super) fn of(model: &FlatModel) -> Self {
        let types = model.slots.iter().map(|slot| &slot.ty);
        let mut fields: Vec<BitField> = types.map(BitField::unplaced).collect();
        let width = place(&mut fields);
        let containers = (0..fields.len())
            .filter(|slot| fields[*slot].is_container)
            .collect();
        Self {
            fields,
            containers,
            width,
        }
    }

    pub(super) fn pack(&self, state: &State, codec: Codec<'_>, meter: &Meter) -> Result<Vec<u32>> {
        let mut packed = vec![0; self.width];
        for (field, value) in self.fields.iter().zip(state) {
            // The checker has made sure that an initial value fits.
            field.set(&mut packed, codec.store(value, meter)?);
        }
        Ok(packed)
    }

    pub(super) fn unpack(
        &self,
        packed: &[u32],
        codec: Codec<'_>,
        meter: &Meter,
    ) -> Result<Vec<Value>> {
        let slots = self.fields.iter().zip(&codec.model.slots);
        slots
            .map(|(field, slot)| codec.fetch(field.get(packed), &slot.ty, meter))
            .collect()
    }
}

/// Puts each field, widest first, in the word where it fits most tightly. Gives the words used.
fn place(fields: &mut [BitField]) -> usize {
    // A slot with only one value takes no bits, and stays at the start of the first word.
    let mut widest_first: Vec<_> = fields.iter_mut().filter(|field| field.mask != 0).collect();
    widest_first.sort_by_key(|field| Reverse(field.mask));

    // For each number of free bits, the words that have so many.
    let mut words_by_room = vec![Vec::new(); WORD_BITS + 1];
    words_by_room[WORD_BITS].push(0);
    let mut width = 1;

    for field in widest_first {
        let bits = field.mask.count_ones() as usize;
        let tightest = (bits..=WORD_BITS).find(|room| !words_by_room[*room].is_empty());
        let room = tightest.unwrap_or(WORD_BITS);
        field.word = words_by_room[room].pop().unwrap_or(width);
        field.shift = (WORD_BITS - room) as u32;

        words_by_room[room - bits].push(field.word);
        width = width.max(field.word + 1);
    }
    width as usize
}

//! The second word of a value: a number, or the address of an allocation.
//!
//! A union of the two would be passed in memory and not in a register. So the word is a pointer,
//! which keeps its provenance, and a number is a pointer that has none.

use std::ptr;

#[cfg(target_pointer_width = "64")]
#[derive(Clone, Copy)]
#[repr(transparent)]
pub(super) struct Word(*mut u8);

#[cfg(target_pointer_width = "64")]
impl Word {
    #[inline(always)]
    pub(super) const fn from_bits(bits: u64) -> Word {
        Word(ptr::without_provenance_mut(bits as usize))
    }

    #[inline(always)]
    pub(super) fn from_address(address: *const u8) -> Word {
        Word(address.cast_mut())
    }

    #[inline(always)]
    pub(super) fn bits(self) -> u64 {
        self.0.addr() as u64
    }

    #[inline(always)]
    pub(super) fn address(self) -> *mut u8 {
        self.0
    }
}

/// A narrower pointer cannot hold a number, so there the provenance is exposed instead.
#[cfg(not(target_pointer_width = "64"))]
#[derive(Clone, Copy)]
#[repr(transparent)]
pub(super) struct Word(u64);

#[cfg(not(target_pointer_width = "64"))]
impl Word {
    pub(super) const fn from_bits(bits: u64) -> Word {
        Word(bits)
    }

    pub(super) fn from_address(address: *const u8) -> Word {
        Word(address.expose_provenance() as u64)
    }

    pub(super) fn bits(self) -> u64 {
        self.0
    }

    pub(super) fn address(self) -> *mut u8 {
        ptr::with_exposed_provenance_mut(self.0 as usize)
    }
}

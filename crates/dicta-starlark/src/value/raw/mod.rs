//! The representation of a value: two words, with a reference count behind the larger ones.
//!
//! This is the crate's only unsafe code. An enum of `Rc`s could not hold a short string inline,
//! and would need a jump table for every copy and drop.
//!
//! | tag (the first byte) | rest of the head | second word |
//! | --- | --- | --- |
//! | none, bool, int, float, built-in | zero | the value |
//! | short string, with its length | up to 15 bytes, padded with zeros, across both | |
//! | long string, bytes, tuple | the length | address of a header and the elements |
//! | any [`Kind`] | zero | address of a [`Boxed`] |
//!
//! An allocation has no room for a `Charge`, so its size is counted by hand where it is made,
//! enlarged and freed.

#![allow(unsafe_code)]

mod release;
#[cfg(test)]
mod tests;
mod word;

use std::alloc::{self, Layout};
use std::cell::{Cell, RefCell};
use std::marker::PhantomData;
use std::mem;
use std::num::NonZeroU64;
use std::{ptr, slice};

use dicta_core::memory;

use super::collection::{Items, Mutable};
use super::function::{Instance, Variable};
use super::{Big, Function, Iter, Map, Members};
use crate::Builtin;
use word::Word;

/// The first byte of a value. It is never zero, so an `Option<Value>` is no larger.
pub(crate) mod tag {
    /// Marks a variable that has no value. It never reaches a program or a host.
    pub(crate) const UNBOUND: u8 = 1;
    pub(crate) const NONE: u8 = 2;
    pub(crate) const BOOL: u8 = 3;
    pub(crate) const INT: u8 = 4;
    pub(crate) const FLOAT: u8 = 5;
    pub(crate) const BUILTIN: u8 = 6;
    /// Set in every string's tag. A short string adds its length.
    pub(crate) const STR: u8 = 0x40;
    /// Set in the tag of everything that has a reference count.
    pub(crate) const HEAP: u8 = 0x80;
    pub(crate) const LONG_STR: u8 = HEAP | STR;
    pub(crate) const BYTES: u8 = HEAP;
    pub(crate) const BIG_INT: u8 = HEAP | 1;
    /// This tag and those after it are for values that hold other values.
    pub(crate) const TUPLE: u8 = HEAP | 2;
    pub(crate) const LIST: u8 = HEAP | 3;
    pub(crate) const DICT: u8 = HEAP | 4;
    pub(crate) const SET: u8 = HEAP | 5;
    pub(crate) const FUNCTION: u8 = HEAP | 6;
    pub(crate) const OBJECT: u8 = HEAP | 7;
    pub(crate) const VARIABLE: u8 = HEAP | 8;
    pub(crate) const INSTANCE: u8 = HEAP | 9;
    pub(crate) const ITER: u8 = HEAP | 10;
}

/// A string of at most this many bytes is always inline, so equal ones have equal words.
pub(crate) const SHORT_STR: usize = 15;

/// A Starlark value. A clone is another reference to the same value.
#[repr(C)]
pub struct Value {
    /// Little-endian, so that the tag is the first byte in memory.
    head: NonZeroU64,
    word: Word,
    /// Reference counts are not atomic.
    not_send: PhantomData<*const ()>,
}

/// The start of every allocation.
#[repr(C)]
struct Header {
    count: Cell<u32>,
    /// For a long string, its hash. For a tuple or a `Boxed` that holds values, one more than its
    /// place in the list of watched containers. It is zero until there is either.
    extra: Cell<u32>,
}

/// Precedes the bytes of a long string or of a bytes value.
#[repr(C)]
struct TextHeader {
    header: Header,
    /// Room after the bytes.
    spare: u32,
}

#[repr(C)]
struct Boxed<T> {
    header: Header,
    value: T,
}

const TEXT_START: usize = size_of::<TextHeader>();
const TUPLE_START: usize = size_of::<Header>();

/// A Rust type that a value holds by reference.
///
/// # Safety
/// No other kind has the same tag, and `Value::free` frees that tag as this type.
pub(crate) unsafe trait Kind: Sized {
    const TAG: u8;
}

/// Whether each tag has a reference count, belongs to no text or tuple, and occurs once.
const fn are_boxed_tags(tags: &[u8]) -> bool {
    let mut seen = [false; 256];
    seen[tag::BYTES as usize] = true;
    seen[tag::TUPLE as usize] = true;

    let mut at = 0;
    while at < tags.len() {
        let tag = tags[at];
        if tag & (tag::HEAP | tag::STR) != tag::HEAP || seen[tag as usize] {
            return false;
        }
        seen[tag as usize] = true;
        at += 1;
    }
    true
}

macro_rules! kinds {
    ($($tag:ident => $type:ty,)*) => {
        // Two kinds with one tag, or a kind with the tag of another shape, do not compile.
        const _: () = assert!(are_boxed_tags(&[$(tag::$tag),*]));

        // SAFETY: the tags are distinct, as just asserted, and `free_boxed` has the same list.
        $(unsafe impl Kind for $type { const TAG: u8 = tag::$tag; })*

        /// # Safety
        /// `address` must be the last reference to a `Boxed` of the kind with this tag.
        unsafe fn free_boxed(tag: u8, address: *mut u8) {
            match tag {
                $(tag::$tag => {
                    memory::shrink(size_of::<Boxed<$type>>());
                    // SAFETY: `Value::boxed` made it with `Box::new`, for this type.
                    drop(unsafe { Box::from_raw(address.cast::<Boxed<$type>>()) });
                })*
                _ => unreachable!("tag {tag} is not boxed"),
            }
        }
    };
}

kinds! {
    BIG_INT => Big,
    LIST => Mutable<Items>,
    DICT => Mutable<Map>,
    SET => Mutable<Members>,
    FUNCTION => Function,
    OBJECT => super::object::HostObject,
    VARIABLE => Variable,
    INSTANCE => Instance,
    ITER => RefCell<Iter>,
}

fn layout(size: usize) -> Layout {
    Layout::from_size_align(size, align_of::<Value>()).expect("a value fits in the address space")
}

/// Allocates `size` bytes, which is at least a header, and writes the header.
#[inline]
fn allocate(size: usize) -> *mut u8 {
    assert!(size >= size_of::<Header>());
    memory::grow(size);
    // SAFETY: the size is not zero, and the header is written only to memory that was allocated.
    unsafe {
        let address = alloc::alloc(layout(size));
        if address.is_null() {
            alloc::handle_alloc_error(layout(size));
        }
        address.cast::<Header>().write(Header {
            count: Cell::new(1),
            extra: Cell::new(0),
        });
        address
    }
}

impl Value {
    /// `None`
    pub const NONE: Value = Value::inline(tag::NONE as u64, 0);
    pub(crate) const UNBOUND: Value = Value::inline(tag::UNBOUND as u64, 0);

    #[inline(always)]
    const fn new(head: u64, word: Word) -> Value {
        Value {
            head: NonZeroU64::new(head.to_le()).expect("a tag is not zero"),
            word,
            not_send: PhantomData,
        }
    }

    #[inline(always)]
    const fn inline(head: u64, bits: u64) -> Value {
        Value::new(head, Word::from_bits(bits))
    }

    /// A value that points to `address`, and takes over one reference if that has a count.
    #[inline(always)]
    fn at(tag: u8, length: usize, address: *const u8) -> Value {
        Value::new(
            (length as u64) << 8 | u64::from(tag),
            Word::from_address(address),
        )
    }

    /// `True` or `False`.
    #[inline(always)]
    pub const fn bool(truth: bool) -> Value {
        Value::inline(tag::BOOL as u64, truth as u64)
    }

    /// An int that fits 64 bits.
    #[inline(always)]
    pub const fn int(int: i64) -> Value {
        Value::inline(tag::INT as u64, int as u64)
    }

    /// A float.
    #[inline(always)]
    pub const fn float(float: f64) -> Value {
        Value::inline(tag::FLOAT as u64, float.to_bits())
    }

    /// A function written in Rust.
    #[inline]
    pub fn builtin(builtin: &'static Builtin) -> Value {
        Value::at(tag::BUILTIN, 0, ptr::from_ref(builtin).cast())
    }

    /// A string of `length` bytes, given as a little-endian number with zeros above them.
    #[inline(always)]
    pub(super) fn short_str(bytes: u128, length: usize) -> Value {
        assert!(length <= SHORT_STR);
        let both = bytes << 8 | u128::from(tag::STR | length as u8);
        Value::inline(both as u64, ((both >> 64) as u64).to_le())
    }

    /// A long string, or else a bytes value, that joins two parts.
    pub(crate) fn heap_text(is_str: bool, first: &[u8], second: &[u8]) -> Value {
        let length = first.len() + second.len();
        let address = allocate(TEXT_START + length);
        // SAFETY: the allocation is new, and has room for the header and both parts.
        unsafe {
            (&raw mut (*address.cast::<TextHeader>()).spare).write(0);
            let text = address.add(TEXT_START);
            text.copy_from_nonoverlapping(first.as_ptr(), first.len());
            text.add(first.len())
                .copy_from_nonoverlapping(second.as_ptr(), second.len());
        }

        let tag = if is_str { tag::LONG_STR } else { tag::BYTES };
        Value::at(tag, length, address)
    }

    /// Appends to a long string in place, if nothing else refers to it.
    pub(crate) fn try_append(&mut self, more: &[u8]) -> bool {
        if self.tag() != tag::LONG_STR || self.references() != 1 {
            return false;
        }

        let length = self.stored_length();
        let mut address = self.address();
        // SAFETY: this is the only reference to a long string, so `more` is not part of it. The
        // allocation holds `length + spare` bytes of text, and is enlarged if `more` needs more.
        unsafe {
            let mut room = (*address.cast::<TextHeader>()).spare as usize;
            if room < more.len() {
                let size = TEXT_START + length + room;

                // Half as much again keeps a run of appends linear.
                room = more.len() + (length / 2).min(u32::MAX as usize);
                let grown = layout(TEXT_START + length + room);
                address = alloc::realloc(address, layout(size), grown.size());
                if address.is_null() {
                    alloc::handle_alloc_error(grown);
                }
                memory::grow(grown.size() - size);
            }

            address
                .add(TEXT_START + length)
                .copy_from_nonoverlapping(more.as_ptr(), more.len());
            let text = &mut *address.cast::<TextHeader>();
            text.spare = (room - more.len()) as u32;

            // The hash is out of date.
            text.header.extra.set(0);
        }

        // The old words may dangle, and their reference has passed to the new ones.
        mem::forget(mem::replace(
            self,
            Value::at(tag::LONG_STR, length + more.len(), address),
        ));
        true
    }

    /// A tuple of `items`.
    #[inline]
    pub fn tuple(items: impl IntoIterator<Item = Value, IntoIter: ExactSizeIterator>) -> Value {
        let mut items = items.into_iter();
        let length = items.len();
        let size = length
            .checked_mul(size_of::<Value>())
            .and_then(|size| size.checked_add(TUPLE_START));
        let address = allocate(size.expect("a tuple fits in the address space"));

        // An iterator may be wrong about its length, and every slot must be written all the
        // same.
        for at in 0..length {
            let item = items.next().unwrap_or(Value::NONE);
            // SAFETY: the allocation has room for `length` values after its header.
            unsafe { address.add(TUPLE_START).cast::<Value>().add(at).write(item) };
        }
        Value::at(tag::TUPLE, length, address)
    }

    #[inline]
    pub(crate) fn boxed<T: Kind>(value: T) -> Value {
        memory::grow(size_of::<Boxed<T>>());
        let header = Header {
            count: Cell::new(1),
            extra: Cell::new(0),
        };
        Value::at(
            T::TAG,
            0,
            Box::into_raw(Box::new(Boxed { header, value })).cast(),
        )
    }

    #[inline(always)]
    pub(crate) fn tag(&self) -> u8 {
        self.words().0 as u8
    }

    /// Equal words mean the same value.
    #[inline(always)]
    pub(crate) fn words(&self) -> (u64, u64) {
        (u64::from_le(self.head.get()), self.word.bits())
    }

    #[inline(always)]
    fn stored_length(&self) -> usize {
        (self.words().0 >> 8) as usize
    }

    #[inline(always)]
    fn address(&self) -> *mut u8 {
        self.word.address()
    }

    #[inline(always)]
    fn header(&self) -> Option<&Header> {
        // SAFETY: every allocation starts with a header, and this value keeps it alive.
        (self.tag() & tag::HEAP != 0).then(|| unsafe { &*self.address().cast::<Header>() })
    }

    /// How many values refer to this allocation.
    #[inline]
    pub(crate) fn references(&self) -> u32 {
        self.header().map_or(0, |header| header.count.get())
    }

    /// Where a long string keeps its hash.
    #[inline]
    pub(super) fn hash_cache(&self) -> Option<&Cell<u32>> {
        self.header()
            .filter(|_| self.tag() == tag::LONG_STR)
            .map(|header| &header.extra)
    }

    /// The contents, if this is of the kind `T`.
    #[inline(always)]
    pub(crate) fn get<T: Kind>(&self) -> Option<&T> {
        // SAFETY: the tag says that this is a `Boxed<T>`, and this value keeps it alive.
        (self.tag() == T::TAG).then(|| unsafe { &(*self.address().cast::<Boxed<T>>()).value })
    }

    /// The function, if this is a [`Builtin`].
    #[inline(always)]
    pub(crate) fn as_builtin(&self) -> Option<&'static Builtin> {
        // SAFETY: only `Value::builtin` uses this tag, for a static reference.
        (self.tag() == tag::BUILTIN).then(|| unsafe { &*self.address().cast::<Builtin>() })
    }

    /// The bytes of a string.
    #[inline(always)]
    pub fn as_bytes(&self) -> Option<&[u8]> {
        if self.tag() & tag::STR == 0 {
            return None;
        }

        let (start, length) = match self.tag() {
            tag::LONG_STR => (
                self.address().wrapping_add(TEXT_START).cast_const(),
                self.stored_length(),
            ),
            short => (
                ptr::from_ref(self).cast::<u8>().wrapping_add(1),
                usize::from(short) & SHORT_STR,
            ),
        };
        // SAFETY: that many bytes follow the header of a long string, or the tag of a short one.
        Some(unsafe { slice::from_raw_parts(start, length) })
    }

    /// The contents of a value of the type `bytes`.
    #[inline]
    pub fn as_binary(&self) -> Option<&[u8]> {
        // SAFETY: that many bytes follow the header.
        (self.tag() == tag::BYTES).then(|| unsafe {
            slice::from_raw_parts(self.address().add(TEXT_START), self.stored_length())
        })
    }

    /// The items, if this is a tuple.
    #[inline(always)]
    pub fn as_tuple(&self) -> Option<&[Value]> {
        // SAFETY: that many values follow the header.
        (self.tag() == tag::TUPLE).then(|| unsafe {
            slice::from_raw_parts(self.address().add(TUPLE_START).cast(), self.stored_length())
        })
    }

    /// Whether it can refer to other values, and so be part of a cycle.
    #[inline(always)]
    pub(crate) fn holds_values(&self) -> bool {
        (tag::TUPLE..=tag::ITER).contains(&self.tag())
    }
}

//! Counting references, freeing what has none left, and the list of watched containers.

use std::alloc;
use std::cell::{Cell, RefCell};
use std::marker::PhantomData;
use std::mem::ManuallyDrop;
use std::num::NonZeroU64;
use std::ptr;

use dicta_core::memory;

use super::{TEXT_START, TUPLE_START, TextHeader, Value, Word, free_boxed, layout, tag};

/// How many containers may be in the middle of being freed, each inside the one before.
const MAX_DROP_DEPTH: u32 = 32;

thread_local! {
    static DROP_DEPTH: Cell<u32> = const { Cell::new(0) };
    /// Whether `PUT_OFF` may hold anything. This is cheaper to read, as it has no destructor.
    static HAS_PUT_OFF: Cell<bool> = const { Cell::new(false) };
    /// Last references to containers that lay too deep to be freed at once.
    static PUT_OFF: RefCell<Vec<ManuallyDrop<Value>>> = const { RefCell::new(Vec::new()) };
    /// References that are not counted. `release` removes each one before its value is freed.
    static WATCHED: RefCell<Vec<ManuallyDrop<Value>>> = const { RefCell::new(Vec::new()) };
}

/// Sets the depth back to this, also if the destructor of a host's object panics. Otherwise the
/// depth would never be zero again, and what is put off would never be freed.
struct RestoreDepth(u32);

impl Drop for RestoreDepth {
    #[inline(always)]
    fn drop(&mut self) {
        DROP_DEPTH.set(self.0);
    }
}

impl Clone for Value {
    #[inline(always)]
    fn clone(&self) -> Value {
        if let Some(header) = self.header() {
            let count = header.count.get().wrapping_add(1);
            header.count.set(count);
            // As with `Rc`. It takes 64 GiB of references to one value.
            if count == 0 {
                std::process::abort();
            }
        }
        Value { ..*self }
    }
}

impl Drop for Value {
    #[inline(always)]
    fn drop(&mut self) {
        if let Some(header) = self.header() {
            let count = header.count.get() - 1;
            header.count.set(count);
            if count == 0 {
                // SAFETY: this was the last reference, and it is being dropped.
                unsafe { Value::release(self.head, self.word) };
            }
        }
    }
}

impl Value {
    /// Frees an allocation, and puts off what is nested deeply so that the stack cannot overflow.
    /// It takes the two words, so that the value need not be in memory.
    ///
    /// # Safety
    /// The words must be those of the last reference to it, which is not used again.
    #[inline(never)]
    unsafe fn release(head: NonZeroU64, word: Word) {
        let value = ManuallyDrop::new(Value {
            head,
            word,
            not_send: PhantomData,
        });
        if !value.holds_values() {
            // SAFETY: as the caller promised.
            return unsafe { value.free() };
        }

        // This comes before any waiting, or a collection could make a new reference to it.
        value.unwatch();

        let depth = DROP_DEPTH.get();
        if depth >= MAX_DROP_DEPTH {
            // While the thread is ending there is no queue, and the value is leaked.
            let _ = PUT_OFF.try_with(|queue| queue.borrow_mut().push(value));
            HAS_PUT_OFF.set(true);
            return;
        }

        let _restore = RestoreDepth(depth);
        DROP_DEPTH.set(depth + 1);
        // SAFETY: as the caller promised.
        unsafe { value.free() };

        // The outermost container frees what was put off, which may put off more.
        if depth == 0 && HAS_PUT_OFF.get() {
            while let Ok(Some(next)) = PUT_OFF.try_with(|queue| queue.borrow_mut().pop()) {
                // SAFETY: only last references are queued, and each is taken out once.
                unsafe { next.free() };
            }
            HAS_PUT_OFF.set(false);
        }
    }

    /// # Safety
    /// This must be the last reference to an allocation, and must not be used or dropped
    /// afterwards.
    #[inline(always)]
    unsafe fn free(&self) {
        let address = self.address();
        // SAFETY: the tag gives the shape of the allocation, and so the size it was made with.
        unsafe {
            let size = match self.tag() {
                tag::LONG_STR | tag::BYTES => {
                    let spare = (*address.cast::<TextHeader>()).spare;
                    TEXT_START + self.stored_length() + spare as usize
                }
                tag::TUPLE => {
                    let items = address.add(TUPLE_START).cast::<Value>();
                    ptr::slice_from_raw_parts_mut(items, self.stored_length()).drop_in_place();
                    TUPLE_START + self.stored_length() * size_of::<Value>()
                }
                boxed => return free_boxed(boxed, address),
            };

            memory::shrink(size);
            alloc::dealloc(address, layout(size));
        }
    }

    #[inline]
    pub(in crate::value) fn is_watched(&self) -> bool {
        self.holds_values() && self.header().is_some_and(|header| header.extra.get() != 0)
    }

    /// Lists this container in [`Value::all_watched`] for as long as it lives.
    pub(in crate::value) fn watch(&self) {
        let Some(header) = self.header() else { return };
        if !self.holds_values() || self.is_watched() {
            return;
        }

        // A container that cannot be listed is only missed by the collector.
        let _ = WATCHED.try_with(|watched| {
            let mut watched = watched.borrow_mut();
            if let Ok(place) = u32::try_from(watched.len() + 1) {
                watched.push(ManuallyDrop::new(Value { ..*self }));
                header.extra.set(place);
            }
        });
    }

    /// The value must be a container, since a string keeps its hash where they keep their place.
    #[inline(always)]
    fn unwatch(&self) {
        let place = self.header().map_or(0, |header| header.extra.get());
        if place == 0 {
            return;
        }

        let index = place as usize - 1;
        let _ = WATCHED.try_with(|watched| {
            let mut watched = watched.borrow_mut();
            watched.swap_remove(index);

            // The last one has taken its place, and must know that.
            if let Some(moved) = watched.get(index).and_then(|moved| moved.header()) {
                moved.extra.set(place);
            }
        });
    }

    /// A new reference to each live value on this thread that is watched.
    pub(in crate::value) fn all_watched() -> Vec<Value> {
        let counted = |value: &ManuallyDrop<Value>| Value::clone(value);
        WATCHED
            .try_with(|watched| watched.borrow().iter().map(counted).collect())
            .unwrap_or_default()
    }
}

//! The strings of the tree. They are bytes, as Starlark's are, and most need no allocation.

use std::fmt;
use std::sync::Arc;

use dicta_core::memory;

/// What fits beside a length and a tag in three words.
const MAX_INLINE_BYTES: usize = 22;

#[derive(Clone)]
pub(crate) enum Text {
    Inline(u8, [u8; MAX_INLINE_BYTES]),
    Heap(Counted),
}

/// Bytes that count towards live memory until their last owner goes.
///
/// They are counted by hand: a `Charge` would add a word to hold the length a second time.
#[derive(Clone)]
pub(crate) struct Counted(Arc<[u8]>);

impl Drop for Counted {
    fn drop(&mut self) {
        if Arc::strong_count(&self.0) == 1 {
            memory::shrink(self.0.len());
        }
    }
}

impl Text {
    #[inline]
    pub(crate) fn new(bytes: &[u8]) -> Self {
        let mut inline = [0; MAX_INLINE_BYTES];
        match inline.get_mut(..bytes.len()) {
            Some(start) => {
                start.copy_from_slice(bytes);
                Self::Inline(bytes.len() as u8, inline)
            }
            None => {
                memory::grow(bytes.len());
                Self::Heap(Counted(bytes.into()))
            }
        }
    }

    #[inline]
    pub(crate) fn bytes(&self) -> &[u8] {
        match self {
            Self::Inline(length, bytes) => &bytes[..usize::from(*length)],
            Self::Heap(bytes) => &bytes.0,
        }
    }
}

impl fmt::Display for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&String::from_utf8_lossy(self.bytes()))
    }
}

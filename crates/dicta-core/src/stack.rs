//! Recursion that cannot overflow the stack, whatever the size of the host's thread.

/// The deepest nesting of brackets, blocks or data that is read, converted or written.
pub const MAX_NESTING: usize = 1000;

/// More than any code uses between two calls of [`with_room`], even in a debug build.
const SPARE_BYTES: usize = 256 << 10;
/// The size of a new segment.
const SEGMENT_BYTES: usize = 2 << 20;

/// Runs `body` with at least 256 KiB of stack to spare, on a new segment if need be.
///
/// Call it once in each cycle of a recursion whose depth is bounded. It costs a comparison when
/// there is room.
#[inline]
pub fn with_room<R>(body: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(SPARE_BYTES, SEGMENT_BYTES, body)
}

//! Dropping values that nest to any depth, in a bounded amount of stack.

use std::cell::{Cell, RefCell};

use super::Form;

/// How deep drops recurse before the rest is put off.
const MAX_DROP_DEPTH: u32 = 32;

thread_local! {
    static DEPTH: Cell<u32> = const { Cell::new(0) };
    static PUT_OFF: RefCell<Vec<Form>> = const { RefCell::new(Vec::new()) };
}

/// One level of dropping. It ends even if a drop panics: were the depth left above zero, no later
/// call on this thread would be the outermost, and what is put off would never be freed.
struct Level {
    outer_depth: u32,
}

impl Level {
    fn enter(outer_depth: u32) -> Self {
        DEPTH.set(outer_depth + 1);
        Self { outer_depth }
    }
}

impl Drop for Level {
    fn drop(&mut self) {
        DEPTH.set(self.outer_depth);
    }
}

/// Drops a form that holds other values. The outermost call finishes what deeper ones put off.
pub(super) fn release(form: Form) {
    let depth = DEPTH.get();
    if depth == MAX_DROP_DEPTH {
        // This fails only while the thread ends, and then the form is dropped here.
        let _ = PUT_OFF.try_with(|forms| forms.borrow_mut().push(form));
        return;
    }

    let _level = Level::enter(depth);
    drop(form);
    if depth == 0 {
        while let Ok(Some(form)) = PUT_OFF.try_with(|forms| forms.borrow_mut().pop()) {
            drop(form);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_restores_the_depth() {
        let outcome = std::panic::catch_unwind(|| {
            let _level = Level::enter(0);
            assert_eq!(DEPTH.get(), 1);
            std::panic::resume_unwind(Box::new("a drop failed"));
        });
        assert_eq!(outcome.unwrap_err().downcast_ref(), Some(&"a drop failed"));
        assert_eq!(DEPTH.get(), 0);
    }
}

//! Dropping values that nest to any depth, in a bounded amount of stack.

use std::cell::{Cell, RefCell};

use super::Form;

/// How deep drops recurse before the rest is put off.
const DEEPEST_DROP: u32 = 32;

thread_local! {
    static DEPTH: Cell<u32> = const { Cell::new(0) };
    static PUT_OFF: RefCell<Vec<Form>> = const { RefCell::new(Vec::new()) };
}

/// Drops a form that holds other values. The outermost call finishes what deeper ones put off.
pub(super) fn release(form: Form) {
    let depth = DEPTH.get();
    if depth == DEEPEST_DROP {
        // This fails only while the thread ends, and then the form is dropped here.
        let _ = PUT_OFF.try_with(|forms| forms.borrow_mut().push(form));
        return;
    }
    DEPTH.set(depth + 1);
    drop(form);
    if depth == 0 {
        while let Ok(Some(form)) = PUT_OFF.try_with(|forms| forms.borrow_mut().pop()) {
            drop(form);
        }
    }
    DEPTH.set(depth);
}

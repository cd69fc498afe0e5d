//! What the instructions of one call read and write.

use std::cell::RefCell;

use crate::compile::{CallSite, LOOP_REGISTERS, Operand, Reg};
use crate::value::Range;
use crate::{Args, Iter, Value};

pub(super) struct Registers<'a> {
    /// From this call's first register to the end of the stack.
    pub values: &'a mut [Value],
    pub constants: &'a [Value],
}

impl<'a> Registers<'a> {
    /// A copy to hand to a function that is not inlined, so that the original can stay in machine
    /// registers.
    #[inline(always)]
    pub(crate) fn lend(&mut self) -> Registers<'_> {
        Registers {
            values: self.values,
            constants: self.constants,
        }
    }

    #[inline(always)]
    pub(crate) fn get(&self, operand: Operand) -> &Value {
        match self.values.get(operand.register_index()) {
            Some(value) => value,
            None => &self.constants[operand.constant_index()],
        }
    }

    #[inline(always)]
    pub(crate) fn register(&mut self, register: Reg) -> &mut Value {
        &mut self.values[register as usize]
    }

    #[inline(always)]
    pub(crate) fn set(&mut self, register: Reg, value: Value) {
        // The old value is dropped after the store, so the new one need not survive a call.
        let _old = std::mem::replace(self.register(register), value);
    }

    /// `count` registers in a row.
    #[inline(always)]
    pub(crate) fn run(&self, first: Reg, count: u32) -> &[Value] {
        &self.values[first as usize..first as usize + count as usize]
    }

    /// Moves the values out of a run of temporaries.
    #[inline(always)]
    pub(crate) fn take(&mut self, first: Reg, count: u32) -> impl ExactSizeIterator<Item = Value> {
        self.values[first as usize..first as usize + count as usize]
            .iter_mut()
            .map(Value::take)
    }

    /// Drops the references in a run of registers that will not be read again.
    #[inline(always)]
    pub(crate) fn release(&mut self, first: Reg, count: u32) {
        let run = &mut self.values[first as usize..first as usize + count as usize];
        for value in run {
            if value.is_counted() {
                let _old = value.take();
            }
        }
    }

    #[inline(always)]
    pub(crate) fn constant_run(&self, first: u32, count: u32) -> &'a [Value] {
        &self.constants[first as usize..first as usize + count as usize]
    }

    #[inline(always)]
    pub(crate) fn args<'b>(&'b self, function: &'b str, first: Reg, site: &CallSite) -> Args<'b> {
        Args::new(
            function,
            self.run(first, site.positional + site.named),
            self.constant_run(site.names, site.named),
        )
    }

    pub(crate) fn start_loop(&mut self, first: Reg, elements: Iter) {
        self.set(first, Value::boxed(RefCell::new(elements)));
    }

    /// A loop over a range keeps its state as three ints, and so allocates nothing.
    pub(crate) fn start_range_loop(&mut self, first: Reg, range: Range) {
        let (start, step, length) = range.progression();
        for (register, int) in (first..).zip([start, step, length as i64]) {
            self.set(register, Value::int(int));
        }
    }

    /// Advances the loop whose state starts at `first`.
    #[inline(always)]
    pub(crate) fn next_element(&mut self, first: Reg) -> Option<Value> {
        let [state, step, left] =
            self.values[first as usize..].first_chunk_mut::<LOOP_REGISTERS>()?;

        // A range keeps an int here, and any other loop its iterator.
        let Some(element) = state.as_int() else {
            return state.get::<RefCell<Iter>>()?.borrow_mut().next();
        };

        // The count is unsigned, since a range can have more elements than `i64::MAX`.
        let count = left.as_int()?;
        if count == 0 {
            return None;
        }
        *left = Value::int(count.wrapping_sub(1));
        *state = Value::int(element.wrapping_add(step.as_int()?));
        Some(Value::int(element))
    }

    /// Drops the arguments of a native call, and stores its result.
    #[inline(always)]
    pub(crate) fn finish_call(&mut self, first: Reg, count: u32, to: Reg, result: Value) {
        self.release(first, count);
        self.set(to, result);
    }
}

//! What the instructions of one call read and write.

use crate::compile::{CallSite, Operand, Reg};
use crate::{Args, Value};

pub(super) struct Registers<'a> {
    pub values: &'a mut [Value],
    pub constants: &'a [Value],
}

impl<'a> Registers<'a> {
    /// A copy to hand to a function that is not inlined, so that the original can stay in machine registers.
    #[inline(always)]
    pub fn lend(&mut self) -> Registers<'_> {
        Registers { values: self.values, constants: self.constants }
    }

    #[inline(always)]
    pub fn get(&self, operand: Operand) -> &Value {
        match self.values.get(operand.register_index()) {
            Some(value) => value,
            None => &self.constants[operand.constant_index()],
        }
    }

    #[inline(always)]
    pub fn register(&mut self, register: Reg) -> &mut Value {
        &mut self.values[register as usize]
    }

    #[inline(always)]
    pub fn set(&mut self, register: Reg, value: Value) {
        drop(std::mem::replace(self.register(register), value));
    }

    #[inline(always)]
    pub fn run(&self, first: Reg, count: u32) -> &[Value] {
        &self.values[first as usize..first as usize + count as usize]
    }

    /// Moves the values out of a run of temporaries.
    #[inline(always)]
    pub fn take(&mut self, first: Reg, count: u32) -> impl ExactSizeIterator<Item = Value> {
        self.values[first as usize..first as usize + count as usize].iter_mut().map(Value::take)
    }

    #[inline(always)]
    pub fn constant_run(&self, first: u32, count: u32) -> &'a [Value] {
        &self.constants[first as usize..first as usize + count as usize]
    }

    #[inline(always)]
    pub fn args<'b>(&'b self, function: &'b str, first: Reg, site: &CallSite) -> Args<'b> {
        Args::new(
            function,
            self.run(first, site.positional + site.named),
            self.constant_run(site.names, site.named),
        )
    }

    /// Drops the arguments of a native call, and stores its result.
    #[inline(always)]
    pub fn finish_call(&mut self, first: Reg, count: u32, to: Reg, result: Value) {
        self.take(first, count).for_each(drop);
        self.set(to, result);
    }
}

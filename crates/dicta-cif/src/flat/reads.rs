//! What an expression depends on, directly or through algebraic variables and derivatives.

use std::collections::HashSet;

use dicta_core::{LimitError, Meter};

use super::{Expr, FlatModel, Op, SlotKind};

/// What an expression's value can change with.
#[derive(Debug, Default)]
pub(crate) struct Reads {
    /// In order, each once.
    pub(crate) slots: Vec<u32>,
    /// Whether its value changes as time passes.
    pub(crate) time: bool,
    /// Whether it calls a user's function.
    pub(crate) calls: bool,
}

impl FlatModel {
    pub(crate) fn reads(&self, expr: &Expr, meter: &Meter) -> Result<Reads, LimitError> {
        let mut reads = Reads::default();
        let mut followed = HashSet::new();
        let mut waiting = vec![expr];
        while let Some(next) = waiting.pop() {
            meter.step(1)?;
            waiting.extend(&next.args);

            let definition = match next.op {
                Op::Algebraic(index) => &self.algebraics[index as usize].value,
                Op::Derivative(slot) => self.derivative(slot),
                Op::Slot(slot) | Op::At { slot, .. } => {
                    reads.slots.push(slot);
                    reads.time |=
                        matches!(self.slots[slot as usize].kind, SlotKind::Continuous { .. });
                    continue;
                }
                _ => {
                    reads.time |= matches!(next.op, Op::Time);
                    reads.calls |= matches!(next.op, Op::Call);
                    continue;
                }
            };

            // Following a definition once keeps this linear where variables share others.
            if followed.insert(std::ptr::from_ref(definition)) {
                waiting.push(definition);
            }
        }

        reads.slots.sort_unstable();
        reads.slots.dedup();
        Ok(reads)
    }

    pub(crate) fn derivative(&self, slot: u32) -> &Expr {
        match &self.slots[slot as usize].kind {
            SlotKind::Continuous { derivative, .. } => derivative,
            _ => unreachable!("the checker allows only the derivative of a continuous variable"),
        }
    }
}

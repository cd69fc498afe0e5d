//! Compiles conditions to jumps, so that no bool is made only to be tested.

use dicta_core::stack::with_room;

use super::emitter::{Emitter, Jumps};
use super::{Instr, Operand, Orders};
use crate::syntax::{Expr, ExprKind};
use crate::{BinaryOp, UnaryOp};

impl Emitter<'_> {
    /// Jumps if the truth of `condition` is `truth`, and otherwise goes on.
    pub(super) fn jumps_if(&mut self, condition: Expr, truth: bool) -> Jumps {
        with_room(|| self.scoped(|this| this.test(condition, truth)))
    }

    fn test(&mut self, Expr { kind, span }: Expr, truth: bool) -> Jumps {
        let condition = match kind {
            ExprKind::Unary(UnaryOp::Not, operand) => return self.jumps_if(*operand, !truth),
            ExprKind::And(operands) => return self.short_circuit(false, operands, truth),
            ExprKind::Or(operands) => return self.short_circuit(true, operands, truth),
            ExprKind::Binary(first, mut chain) => {
                // A comparison binds most loosely, so it can only be last in its chain.
                let comparison = chain.pop_if(|last| last.op.is_test());
                let left = self.chain(*first, chain);
                if let Some(last) = comparison {
                    let right = self.operand(last.operand);
                    let jump = comparison_jump(last.op, left, right, truth);
                    return vec![self.emit_jump(jump, last.span)];
                }
                left
            }
            kind => self.operand(Expr::new(kind, span)),
        };

        let jump = Instr::JumpIf {
            truth,
            condition,
            target: 0,
        };
        vec![self.emit_jump(jump, span)]
    }

    /// [`Emitter::jumps_if`] for operands of which the first that is `decisive` settles the result.
    fn short_circuit(&mut self, decisive: bool, mut operands: Vec<Expr>, truth: bool) -> Jumps {
        // If the jump is for the other result, only the last operand can lead to it.
        let last = if truth == decisive {
            None
        } else {
            operands.pop()
        };

        let mut settled = Jumps::new();
        for operand in operands {
            settled.extend(self.jumps_if(operand, decisive));
        }
        let Some(last) = last else { return settled };

        let jumps = self.jumps_if(last, truth);
        self.land(settled);
        jumps
    }
}

/// The jump that is taken if `a op b` is `truth`. Its target is filled in later.
fn comparison_jump(op: BinaryOp, a: Operand, b: Operand, truth: bool) -> Instr {
    let jump_if_in = |truth| Instr::JumpIfIn {
        truth,
        element: a,
        container: b,
        target: 0,
    };
    match op {
        BinaryOp::In => jump_if_in(truth),
        BinaryOp::NotIn => jump_if_in(!truth),
        _ => Instr::JumpIfOrder {
            op,
            truth,
            orders: Orders::new(op, truth),
            a,
            b,
            target: 0,
        },
    }
}

//! Compiles assignments.

use dicta_core::Span;
use dicta_core::stack::with_room;

use super::emitter::Emitter;
use super::{Binding, Instr, Operand, Reg};
use crate::BinaryOp;
use crate::syntax::{Expr, ExprKind, Ident};

impl Emitter<'_> {
    /// The register of a target that is a local which no nested function uses.
    pub(super) fn plain_local(&self, target: &Expr) -> Option<Reg> {
        match target.kind {
            ExprKind::Name(Ident {
                binding: Binding::Local(local),
                ..
            }) if !self.is_shared(local) => Some(local),
            _ => None,
        }
    }

    pub(super) fn assignment(&mut self, target: Expr, value: Expr) {
        if let Some(local) = self.plain_local(&target) {
            // The value is computed straight into the register of the local.
            self.expr(value, local);
            return self.mark_assigned(local);
        }

        match (target.kind, value.kind) {
            // `a, b = b, a` needs no tuple.
            (ExprKind::Tuple(targets), ExprKind::Tuple(values))
                if targets.len() == values.len() =>
            {
                let first = self.exprs(values);
                self.assign_temporaries(targets, first);
            }
            (target_kind, value_kind) => {
                let value = self.operand(Expr::new(value_kind, value.span));
                self.assign(Expr::new(target_kind, target.span), value);
            }
        }
    }

    fn assign_temporaries(&mut self, targets: Vec<Expr>, first: Reg) {
        for (target, from) in targets.into_iter().zip(first..) {
            with_room(|| self.scoped(|this| this.assign_temporary(target, from)));
        }
    }

    pub(super) fn assign_temporary(&mut self, target: Expr, from: Reg) {
        let Some(local) = self.plain_local(&target) else {
            return self.assign(target, Operand::register(from));
        };
        self.emit(Instr::Move { to: local, from }, target.span);
        self.mark_assigned(local);
    }

    fn assign(&mut self, Expr { kind, span }: Expr, value: Operand) {
        match kind {
            ExprKind::Name(ident) => self.store(&ident, value, span),
            ExprKind::Index(container, index) => {
                let container = self.operand(*container);
                let index = self.operand(*index);
                self.emit(
                    Instr::SetIndex {
                        container,
                        index,
                        value,
                    },
                    span,
                );
            }
            ExprKind::Attr(object, name) => {
                let object = self.operand(*object);
                let name = self.attribute(name);
                self.emit(
                    Instr::SetAttr {
                        object,
                        name,
                        value,
                    },
                    span,
                );
            }
            // The two kinds of bracket mean the same in a target.
            ExprKind::List(targets) | ExprKind::Tuple(targets) => self.unpack(targets, value, span),
            _ => unreachable!("the resolver refuses other targets"),
        }
    }

    fn unpack(&mut self, targets: Vec<Expr>, from: Operand, span: Span) {
        let count = targets.len() as u32;

        // In `for key, value in ...` the targets are usually neighbours, and need no temporaries.
        if let Some(first) = self.run_of_locals(&targets) {
            self.emit(Instr::Unpack { from, first, count }, span);
            for local in first..first + count {
                self.mark_assigned(local);
            }
            return;
        }

        let first = self.temporaries(targets.len());
        self.emit(Instr::Unpack { from, first, count }, span);
        self.assign_temporaries(targets, first);
    }

    /// The first register, if the targets are plain locals whose registers follow one another.
    fn run_of_locals(&self, targets: &[Expr]) -> Option<Reg> {
        let first = self.plain_local(targets.first()?)?;
        let mut expected = targets.iter().zip(first..);
        expected
            .all(|(target, at)| self.plain_local(target) == Some(at))
            .then_some(first)
    }

    pub(super) fn store(&mut self, ident: &Ident, from: Operand, span: Span) {
        let instr = match ident.binding {
            Binding::Local(local) if self.is_shared(local) => Instr::SetShared { local, from },
            Binding::Local(local) => {
                self.mark_assigned(local);
                Instr::Copy { to: local, from }
            }
            Binding::Global(slot) => Instr::SetGlobal { slot, from },
            other => unreachable!("the resolver does not bind a target as {other:?}"),
        };
        self.emit(instr, span);
    }

    /// `target op= value`, which evaluates the parts of `target` once.
    pub(super) fn update(&mut self, target: Expr, op: BinaryOp, value: Expr, op_span: Span) {
        let span = target.span;
        let local = self.plain_local(&target);
        let to = local.unwrap_or_else(|| self.temporaries(1));
        let old = Operand::register(to);

        let apply = |this: &mut Self| {
            let value = this.operand(value);
            this.emit(Emitter::operation(op, true, to, old, value), op_span);
        };

        match target.kind {
            ExprKind::Name(_) if local.is_some() => {
                // This only checks that it has a value.
                self.operand(target);
                apply(self);
            }
            ExprKind::Name(ident) => {
                self.read(&ident, to, span);
                apply(self);
                self.store(&ident, old, span);
            }
            ExprKind::Index(container, index) => {
                let container = self.operand(*container);
                let index = self.operand(*index);
                self.emit(
                    Instr::Index {
                        to,
                        container,
                        index,
                    },
                    span,
                );
                apply(self);
                self.emit(
                    Instr::SetIndex {
                        container,
                        index,
                        value: old,
                    },
                    span,
                );
            }
            ExprKind::Attr(object, name) => {
                let object = self.operand(*object);
                let name = self.attribute(name);
                self.emit(Instr::Attr { to, object, name }, span);
                apply(self);
                self.emit(
                    Instr::SetAttr {
                        object,
                        name,
                        value: old,
                    },
                    span,
                );
            }
            _ => unreachable!("the resolver refuses other targets"),
        }
    }
}

//! Compiles statements, assignments and loops.

use dicta_core::Span;
use dicta_core::stack::with_room;

use super::emitter::{Emitter, Jumps, Loop};
use super::{Address, Binding, Instr, LOOP_REGISTERS, LoadSite, Operand, Reg, steps_for};
use crate::BinaryOp;
use crate::syntax::{Expr, ExprKind, Ident, Literal, LoadName, Stmt, StmtKind};

/// A `for` loop whose body is being compiled.
pub(super) struct OpenLoop {
    iterator: Reg,
    element: Reg,
    /// The jump from the start of the loop to its test, which stands after the body.
    entry: Address,
    span: Span,
}

impl Emitter<'_> {
    pub(super) fn block(&mut self, body: Vec<Stmt>) {
        with_room(|| {
            body.into_iter()
                .for_each(|statement| self.scoped(|this| this.statement(statement)))
        });
    }

    fn statement(&mut self, Stmt { kind, span }: Stmt) {
        match kind {
            StmtKind::Expr(Expr {
                kind: ExprKind::Literal(_),
                ..
            })
            | StmtKind::Pass => {}
            StmtKind::Expr(expr) => {
                self.operand(expr);
            }
            StmtKind::Assign { target, value } => self.assignment(target, value),
            StmtKind::Update { target, op, value } => self.update(target, op, value, span),
            StmtKind::Def { name, function } => {
                let value = Expr::new(ExprKind::Lambda(function), span);
                self.assignment(Expr::new(ExprKind::Name(name), span), value);
            }
            StmtKind::If {
                branches,
                otherwise,
            } => self.conditional(branches, otherwise, span),
            StmtKind::For {
                target,
                iterable,
                body,
            } => {
                self.conditionally(|this| {
                    let open = this.open_loop(target, iterable);
                    let jumps = this.loop_body(body);
                    this.close_loop(open, jumps);
                });
            }
            StmtKind::While { condition, body } => self.while_loop(condition, body, span),
            StmtKind::Return(value) => {
                self.return_value(
                    value.unwrap_or(Expr::new(ExprKind::Literal(Literal::None), span)),
                );
            }
            StmtKind::Break | StmtKind::Continue => {
                let jump = self.jump(span);
                let innermost = self.loops.last_mut().expect("the resolver saw a loop");
                let is_break = matches!(kind, StmtKind::Break);
                if is_break {
                    &mut innermost.breaks
                } else {
                    &mut innermost.continues
                }
                .push(jump);
            }
            StmtKind::Load { module, names } => self.load(module, names, span),
        }
    }

    fn return_value(&mut self, value: Expr) {
        if let ExprKind::Conditional {
            condition,
            then,
            otherwise,
        } = value.kind
        {
            let to_otherwise = self.jumps_if(*condition, false);
            with_room(|| self.scoped(|this| this.return_value(*then)));
            self.land(to_otherwise);
            with_room(|| self.return_value(*otherwise));
        } else {
            let (span, value) = (value.span, self.operand(value));
            self.emit(Instr::Return { value }, span);
        }
    }

    fn conditional(&mut self, branches: Vec<(Expr, Vec<Stmt>)>, otherwise: Vec<Stmt>, span: Span) {
        let mut to_end = Jumps::new();
        // The locals that every block which reaches the end has assigned.
        let mut always_assigned: Option<Vec<Reg>> = None;
        let mut block = |this: &mut Self, body: Vec<Stmt>| {
            let last = body.last().map(|last| &last.kind);
            let reaches_end = !matches!(
                last,
                Some(StmtKind::Return(_) | StmtKind::Break | StmtKind::Continue)
            );
            let mut assigned = this.conditionally(|this| this.block(body));
            assigned.sort_unstable();
            match &mut always_assigned {
                _ if !reaches_end => {}
                Some(common) => common.retain(|local| assigned.binary_search(local).is_ok()),
                None => always_assigned = Some(assigned),
            }
            reaches_end
        };
        let mut branches = branches.into_iter();
        while let Some((condition, body)) = branches.next() {
            let to_next = self.jumps_if(condition, false);
            if block(self, body) && (branches.len() > 0 || !otherwise.is_empty()) {
                to_end.push(self.jump(span));
            }
            self.land(to_next);
        }
        block(self, otherwise);
        self.land(to_end);
        always_assigned
            .into_iter()
            .flatten()
            .for_each(|local| self.mark_assigned(local));
    }

    fn loop_body(&mut self, body: Vec<Stmt>) -> Loop {
        self.loops.push(Loop::default());
        self.conditionally(|this| this.block(body));
        self.loops.pop().unwrap_or_default()
    }

    fn steps_since(&self, start: Address) -> u16 {
        u16::try_from(steps_for((self.here() - start) as usize)).unwrap_or(u16::MAX)
    }

    fn while_loop(&mut self, condition: Expr, body: Vec<Stmt>, span: Span) {
        let target = self.here();
        let exits = self.jumps_if(condition, false);
        let Loop { breaks, continues } = self.loop_body(body);
        self.land(continues);
        self.emit(
            Instr::Repeat {
                steps: self.steps_since(target),
                target,
            },
            span,
        );
        self.land(exits.into_iter().chain(breaks));
    }

    /// Starts a `for` loop or clause. Its temporaries stay taken.
    pub(super) fn open_loop(&mut self, target: Expr, iterable: Expr) -> OpenLoop {
        let span = iterable.span;
        let iterator = self.temporaries(LOOP_REGISTERS);
        self.scoped(|this| this.iterate(iterable, iterator));
        let entry = self.jump(span);
        let element = match self.plain_local(&target) {
            Some(local) => {
                self.mark_assigned(local);
                local
            }
            None => self.scoped(|this| {
                let element = this.temporaries(1);
                this.assign_temporary(target, element);
                element
            }),
        };
        OpenLoop {
            iterator,
            element,
            entry,
            span,
        }
    }

    pub(super) fn close_loop(&mut self, open: OpenLoop, jumps: Loop) {
        let OpenLoop {
            iterator,
            element,
            entry,
            span,
        } = open;
        self.land(jumps.continues.into_iter().chain([entry]));
        self.emit(
            Instr::Next {
                steps: self.steps_since(entry),
                to: element,
                iterator,
                target: entry + 1,
            },
            span,
        );
        self.land(jumps.breaks);
        self.emit(Instr::Unbind { register: iterator }, span);
    }

    fn load(&mut self, module: String, loaded: Vec<LoadName>, span: Span) {
        let first = self.temporaries(loaded.len());
        self.emit(
            Instr::Load {
                first,
                index: self.parts.loads.len() as u32,
            },
            span,
        );
        let mut site = LoadSite {
            module,
            names: Vec::new(),
            spans: Vec::new(),
        };
        for (LoadName { local, name, span }, register) in loaded.into_iter().zip(first..) {
            self.store(&local, Operand::register(register), span);
            site.names.push(name);
            site.spans.push(span);
        }
        self.parts.loads.push(site);
    }

    /// The register of a target that is a local which no nested function uses.
    fn plain_local(&self, target: &Expr) -> Option<Reg> {
        match target.kind {
            ExprKind::Name(Ident {
                binding: Binding::Local(local),
                ..
            }) if !self.is_shared(local) => Some(local),
            _ => None,
        }
    }

    fn assignment(&mut self, target: Expr, value: Expr) {
        if let Some(local) = self.plain_local(&target) {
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

    fn assign_temporary(&mut self, target: Expr, from: Reg) {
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
                let (container, index) = (self.operand(*container), self.operand(*index));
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
                let (object, name) = (self.operand(*object), self.attribute(name));
                self.emit(
                    Instr::SetAttr {
                        object,
                        name,
                        value,
                    },
                    span,
                );
            }
            ExprKind::List(targets) | ExprKind::Tuple(targets) => self.unpack(targets, value, span),
            _ => unreachable!("the resolver refuses other targets"),
        }
    }

    fn unpack(&mut self, targets: Vec<Expr>, from: Operand, span: Span) {
        let count = targets.len() as u32;
        let is_run = |&first: &Reg| {
            targets
                .iter()
                .zip(first..)
                .all(|(target, at)| self.plain_local(target) == Some(at))
        };
        if let Some(first) = targets
            .first()
            .and_then(|target| self.plain_local(target))
            .filter(is_run)
        {
            self.emit(Instr::Unpack { from, first, count }, span);
            (first..first + count).for_each(|local| self.mark_assigned(local));
        } else {
            let first = self.temporaries(targets.len());
            self.emit(Instr::Unpack { from, first, count }, span);
            self.assign_temporaries(targets, first);
        }
    }

    fn store(&mut self, ident: &Ident, from: Operand, span: Span) {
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
    fn update(&mut self, target: Expr, op: BinaryOp, value: Expr, op_span: Span) {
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
                self.operand(target);
                apply(self);
            }
            ExprKind::Name(ident) => {
                self.read(&ident, to, span);
                apply(self);
                self.store(&ident, old, span);
            }
            ExprKind::Index(container, index) => {
                let (container, index) = (self.operand(*container), self.operand(*index));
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
                let (object, name) = (self.operand(*object), self.attribute(name));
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

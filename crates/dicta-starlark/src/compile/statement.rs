//! Compiles statements, assignments and loops.

use dicta_core::Span;
use dicta_core::stack::with_room;

use super::emitter::{Emitter, Jumps, Loop};
use super::{Address, Instr, LOOP_REGISTERS, LoadSite, Operand, Reg, steps_for};

use crate::syntax::{Expr, ExprKind, Literal, LoadName, Stmt, StmtKind};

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
            for statement in body {
                self.scoped(|this| this.statement(statement));
            }
        });
    }

    fn statement(&mut self, Stmt { kind, span }: Stmt) {
        match kind {
            // A literal on its own is a doc string.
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
                // The loop may not run at all, so even its variable may stay unassigned.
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
            StmtKind::Break => {
                let jump = self.jump(span);
                self.innermost_loop().breaks.push(jump);
            }
            StmtKind::Continue => {
                let jump = self.jump(span);
                self.innermost_loop().continues.push(jump);
            }
            StmtKind::Load { module, names } => self.load(module, names, span),
        }
    }

    fn innermost_loop(&mut self) -> &mut Loop {
        self.loops.last_mut().expect("the resolver saw a loop")
    }

    /// Each branch of a conditional returns for itself, which saves a copy and a jump.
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
            let span = value.span;
            let value = self.operand(value);
            self.emit(Instr::Return { value }, span);
        }
    }

    fn conditional(&mut self, branches: Vec<(Expr, Vec<Stmt>)>, otherwise: Vec<Stmt>, span: Span) {
        let mut to_end = Jumps::new();
        let mut always_assigned = None;

        let blocks = branches.len() + usize::from(!otherwise.is_empty());
        for (at, (condition, body)) in branches.into_iter().enumerate() {
            let to_next = self.jumps_if(condition, false);
            let reaches_end = self.branch(body, &mut always_assigned);
            if reaches_end && at + 1 < blocks {
                to_end.push(self.jump(span));
            }
            self.land(to_next);
        }
        self.branch(otherwise, &mut always_assigned);
        self.land(to_end);

        for local in always_assigned.unwrap_or_default() {
            self.mark_assigned(local);
        }
    }

    /// Compiles one block of an `if`, and tells whether it may reach its end.
    ///
    /// `always_assigned` is narrowed to the locals that every block which does so has assigned.
    fn branch(&mut self, body: Vec<Stmt>, always_assigned: &mut Option<Vec<Reg>>) -> bool {
        let last = body.last().map(|last| &last.kind);
        let leaves = matches!(
            last,
            Some(StmtKind::Return(_) | StmtKind::Break | StmtKind::Continue)
        );
        let mut assigned = self.conditionally(|this| this.block(body));
        if leaves {
            return false;
        }

        assigned.sort_unstable();
        match always_assigned {
            Some(common) => common.retain(|local| assigned.binary_search(local).is_ok()),
            None => *always_assigned = Some(assigned),
        }
        true
    }

    fn loop_body(&mut self, body: Vec<Stmt>) -> Loop {
        self.loops.push(Loop::default());
        self.conditionally(|this| this.block(body));
        self.loops.pop().unwrap_or_default()
    }

    /// What one iteration of the loop that began at `start` counts as.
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

        // The test stands after the body, so that each iteration takes one jump and not two.
        let entry = self.jump(span);

        // Each element goes straight into a plain local. Any other target is assigned from a
        // temporary.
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

        // Every way out passes here, or returns, and so unlocks the collection.
        self.emit(Instr::Unbind { register: iterator }, span);
    }

    fn load(&mut self, module: String, loaded: Vec<LoadName>, span: Span) {
        // The instruction fills temporaries, and ordinary stores then bind the names.
        let first = self.temporaries(loaded.len());
        self.emit(
            Instr::Load {
                first,
                index: self.tables.loads.len() as u32,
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
        self.tables.loads.push(site);
    }
}

//! Compiles expressions and conditions.
//!
//! No expression can assign to a local, so a local serves as an operand without being copied.

use dicta_core::Span;
use dicta_core::stack::with_room;

use super::emitter::{Emitter, Jumps, Loop};
use super::{Binding, Instr, Operand, Orders, Reg};
use crate::syntax::{Clause, Comprehension, Expr, ExprKind, Ident, Literal, Operation};
use crate::{BinaryOp, UnaryOp};

/// The most keys of a dictionary that is made by one instruction.
const RECORD_KEYS: usize = 32;

impl Emitter<'_> {
    /// The value of `expr`, in a new temporary unless it is a constant or a local.
    pub(super) fn operand(&mut self, expr: Expr) -> Operand {
        match expr.kind {
            ExprKind::Literal(literal) => self.constant(literal),
            ExprKind::Name(Ident {
                binding: Binding::Predeclared(index),
                ..
            }) => Operand::constant(index),
            ExprKind::Name(Ident {
                binding: Binding::Local(local),
                ..
            }) if !self.is_shared(local) => {
                if self.may_be_unbound(local) {
                    self.emit(Instr::CheckBound { local }, expr.span);
                }
                Operand::register(local)
            }
            _ => {
                let to = self.temporaries(1);
                self.expr(expr, to);
                Operand::register(to)
            }
        }
    }

    /// Puts the values of `exprs` in new temporaries, and returns the first.
    pub(super) fn exprs(&mut self, exprs: impl IntoIterator<Item = Expr>) -> Reg {
        let first = self.top;
        for expr in exprs {
            let to = self.temporaries(1);
            self.expr(expr, to);
        }
        first
    }

    /// Puts the value of `expr` in `to`. A local is written only after all else is evaluated.
    pub(super) fn expr(&mut self, expr: Expr, to: Reg) {
        with_room(|| self.scoped(|this| this.evaluate(expr, to)));
    }

    fn evaluate(&mut self, Expr { kind, span }: Expr, to: Reg) {
        let instr = match kind {
            ExprKind::Name(ident) => return self.read(&ident, to, span),
            ExprKind::Literal(literal) => Instr::Copy {
                to,
                from: self.constant(literal),
            },
            ExprKind::List(items) => Instr::MakeList {
                to,
                count: items.len() as u32,
                first: self.exprs(items),
            },
            ExprKind::Tuple(items) => Instr::MakeTuple {
                to,
                count: items.len() as u32,
                first: self.exprs(items),
            },
            ExprKind::Dict(entries) if is_record(&entries) => self.record(entries, to),
            ExprKind::Dict(entries) => {
                return self.in_steps(to, span, |this, to| this.dict(entries, to, span));
            }
            ExprKind::Comprehension(comprehension) => {
                return self.in_steps(to, span, |this, to| {
                    this.comprehension(*comprehension, to, span)
                });
            }
            ExprKind::And(operands) => {
                return self.in_steps(to, span, |this, to| this.first_with(false, operands, to));
            }
            ExprKind::Or(operands) => {
                return self.in_steps(to, span, |this, to| this.first_with(true, operands, to));
            }
            ExprKind::Unary(op, operand) => Instr::Unary {
                op,
                to,
                operand: self.operand(*operand),
            },
            ExprKind::Binary(first, mut chain) => {
                let Some(last) = chain.pop() else {
                    return self.expr(*first, to);
                };
                let (a, b) = (self.chain(*first, chain), self.operand(last.operand));
                return self.emit(Emitter::operation(last.op, false, to, a, b), last.span);
            }
            ExprKind::Conditional {
                condition,
                then,
                otherwise,
            } => {
                let to_otherwise = self.jumps_if(*condition, false);
                self.expr(*then, to);
                let to_end = self.jump(span);
                self.land(to_otherwise);
                self.expr(*otherwise, to);
                return self.land([to_end]);
            }
            ExprKind::Attr(object, name) => Instr::Attr {
                to,
                object: self.operand(*object),
                name: self.attribute(name),
            },
            ExprKind::Index(container, index) => Instr::Index {
                to,
                container: self.operand(*container),
                index: self.operand(*index),
            },
            ExprKind::Slice(sequence, bounds) => {
                let or_none = |bound: Option<Expr>| {
                    bound.unwrap_or(Expr::new(ExprKind::Literal(Literal::None), span))
                };
                Instr::Slice {
                    to,
                    sequence: self.operand(*sequence),
                    first: self.exprs(bounds.map(or_none)),
                }
            }
            ExprKind::Call(callee, arguments) => self.call(*callee, arguments, to),
            ExprKind::Lambda(function) => self.make_function(*function, to, span),
            ExprKind::Native(op, args) => {
                self.parts.natives.push((op, args.len() as u32));
                Instr::Native {
                    to,
                    index: self.parts.natives.len() as u32 - 1,
                    first: self.exprs(args),
                }
            }
        };
        self.emit(instr, span);
    }

    /// For a value that is built up in its register, while `to` may still be read.
    fn in_steps(&mut self, to: Reg, span: Span, build: impl FnOnce(&mut Self, Reg)) {
        if self.is_temporary(to) {
            return build(self, to);
        }
        let from = self.temporaries(1);
        build(self, from);
        self.emit(Instr::Move { to, from }, span);
    }

    pub(super) fn read(&mut self, ident: &Ident, to: Reg, span: Span) {
        let instr = match ident.binding {
            Binding::Local(local) if self.is_shared(local) => Instr::GetShared { to, local },
            Binding::Local(local) => {
                if self.may_be_unbound(local) {
                    self.emit(Instr::CheckBound { local }, span);
                }
                Instr::Copy {
                    to,
                    from: Operand::register(local),
                }
            }
            Binding::Captured(index) => Instr::GetCaptured { to, index },
            Binding::Global(slot) => Instr::GetGlobal { to, slot },
            Binding::Predeclared(index) => Instr::Copy {
                to,
                from: Operand::constant(index),
            },
            Binding::Unresolved => unreachable!("the resolver binds every name"),
        };
        self.emit(instr, span);
    }

    pub(super) fn operation(
        op: BinaryOp,
        in_place: bool,
        to: Reg,
        a: Operand,
        b: Operand,
    ) -> Instr {
        match op {
            BinaryOp::Add => Instr::Add { in_place, to, a, b },
            BinaryOp::Sub => Instr::Sub { to, a, b },
            BinaryOp::Mul => Instr::Mul { to, a, b },
            BinaryOp::Mod => Instr::Mod { to, a, b },
            _ => Instr::Binary {
                op,
                in_place,
                to,
                a,
                b,
            },
        }
    }

    fn chain(&mut self, first: Expr, chain: Vec<Operation>) -> Operand {
        if chain.is_empty() {
            return self.operand(first);
        }
        let to = self.temporaries(1);
        self.scoped(|this| {
            let mut a = this.operand(first);
            for Operation { op, span, operand } in chain {
                let b = this.scoped(|this| this.operand(operand));
                this.emit(Emitter::operation(op, false, to, a, b), span);
                a = Operand::register(to);
            }
            a
        })
    }

    /// `and` gives its first false operand, and `or` its first true one; or else the last.
    fn first_with(&mut self, truth: bool, operands: Vec<Expr>, to: Reg) {
        let mut to_end = Jumps::new();
        let mut operands = operands.into_iter();
        while let Some(operand) = operands.next() {
            let span = operand.span;
            self.expr(operand, to);
            if operands.len() > 0 {
                to_end.push(self.emit_jump(
                    Instr::JumpIf {
                        truth,
                        condition: Operand::register(to),
                        target: 0,
                    },
                    span,
                ));
            }
        }
        self.land(to_end);
    }

    /// Jumps if the truth of `condition` is `truth`, and otherwise goes on.
    pub(super) fn jumps_if(&mut self, condition: Expr, truth: bool) -> Jumps {
        with_room(|| self.scoped(|this| this.test(condition, truth)))
    }

    fn test(&mut self, Expr { kind, mut span }: Expr, truth: bool) -> Jumps {
        let jump = match kind {
            ExprKind::Unary(UnaryOp::Not, operand) => return self.jumps_if(*operand, !truth),
            ExprKind::And(operands) => return self.short_circuit(false, operands, truth),
            ExprKind::Or(operands) => return self.short_circuit(true, operands, truth),
            ExprKind::Binary(first, mut chain) => match chain.pop_if(|last| last.op.is_test()) {
                Some(last) => {
                    span = last.span;
                    let (op, a, b) = (
                        last.op,
                        self.chain(*first, chain),
                        self.operand(last.operand),
                    );
                    match op {
                        BinaryOp::In => Instr::JumpIfIn {
                            truth,
                            element: a,
                            container: b,
                            target: 0,
                        },
                        BinaryOp::NotIn => Instr::JumpIfIn {
                            truth: !truth,
                            element: a,
                            container: b,
                            target: 0,
                        },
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
                None => Instr::JumpIf {
                    truth,
                    condition: self.chain(*first, chain),
                    target: 0,
                },
            },
            kind => Instr::JumpIf {
                truth,
                condition: self.operand(Expr::new(kind, span)),
                target: 0,
            },
        };
        vec![self.emit_jump(jump, span)]
    }

    /// [`Emitter::jumps_if`] for operands of which the first that is `decisive` settles the result.
    fn short_circuit(&mut self, decisive: bool, mut operands: Vec<Expr>, truth: bool) -> Jumps {
        let last = operands.pop_if(|_| truth != decisive);
        let settled: Jumps = operands
            .into_iter()
            .flat_map(|operand| self.jumps_if(operand, decisive))
            .collect();
        let Some(last) = last else { return settled };
        let jumps = self.jumps_if(last, truth);
        self.land(settled);
        jumps
    }

    fn record(&mut self, entries: Vec<(Expr, Expr)>, to: Reg) -> Instr {
        let (count, keys) = (entries.len() as u8, self.next_constant());
        let mut values = Vec::with_capacity(entries.len());
        for (key, value) in entries {
            self.operand(key);
            values.push(value);
        }
        Instr::MakeRecord {
            count,
            to,
            first: self.exprs(values),
            keys,
        }
    }

    fn dict(&mut self, entries: Vec<(Expr, Expr)>, dict: Reg, span: Span) {
        self.emit(
            Instr::MakeDict {
                to: dict,
                capacity: entries.len() as u32,
            },
            span,
        );
        entries
            .into_iter()
            .for_each(|(key, value)| self.add_entry(dict, key, value, true));
    }

    fn add_entry(&mut self, dict: Reg, key: Expr, value: Expr, is_unique: bool) {
        self.scoped(|this| {
            let (span, key, value) = (key.span, this.operand(key), this.operand(value));
            this.emit(
                Instr::AddEntry {
                    is_unique,
                    dict,
                    key,
                    value,
                },
                span,
            );
        });
    }

    fn comprehension(
        &mut self,
        Comprehension {
            key,
            value,
            clauses,
        }: Comprehension,
        to: Reg,
        span: Span,
    ) {
        let start = match key {
            Some(_) => Instr::MakeDict { to, capacity: 0 },
            None => Instr::MakeList {
                to,
                first: 0,
                count: 0,
            },
        };
        self.emit(start, span);
        self.conditionally(|this| {
            let mut loops = Vec::new();
            for clause in clauses {
                match (clause, loops.last_mut()) {
                    (Clause::For { target, iterable }, _) => {
                        loops.push((this.open_loop(target, iterable), Loop::default()));
                    }
                    (Clause::If(condition), Some((_, jumps))) => {
                        jumps.continues.extend(this.jumps_if(condition, false))
                    }
                    (Clause::If(_), None) => unreachable!("a comprehension starts with `for`"),
                }
            }
            if let Some(key) = key {
                this.add_entry(to, key, value, false);
            } else {
                let item = this.operand(value);
                this.emit(Instr::Append { list: to, item }, span);
            }
            loops
                .into_iter()
                .rev()
                .for_each(|(open, jumps)| this.close_loop(open, jumps));
        });
    }
}

/// Whether the keys are a few distinct string literals.
fn is_record(entries: &[(Expr, Expr)]) -> bool {
    let text = |at: usize| match &entries[at].0.kind {
        ExprKind::Literal(Literal::Str(text)) => Some(text),
        _ => None,
    };
    let is_new = |at: usize| text(at).is_some() && (0..at).all(|earlier| text(earlier) != text(at));
    entries.len() <= RECORD_KEYS && (0..entries.len()).all(is_new)
}

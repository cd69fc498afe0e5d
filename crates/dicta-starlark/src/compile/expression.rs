//! Compiles expressions.
//!
//! No expression can assign to a local, so a local serves as an operand without being copied.

use dicta_core::Span;
use dicta_core::stack::with_room;

use super::emitter::{Emitter, Jumps, Loop};
use super::{Binding, Instr, Operand, Reg};
use crate::BinaryOp;
use crate::syntax::{Clause, Comprehension, Expr, ExprKind, Ident, Literal, Operation};

/// The most keys of a dictionary that is made by one instruction.
const MAX_RECORD_KEYS: usize = 32;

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
                // Only the last operation writes to `to`, which an earlier operand may read.
                let a = self.chain(*first, chain);
                let b = self.operand(last.operand);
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
                self.land([to_end]);
                return;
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
            // A bound that is left out is the same as `None`.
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
                self.tables.natives.push((op, args.len() as u32));
                Instr::Native {
                    to,
                    index: self.tables.natives.len() as u32 - 1,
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

    /// The value of `first` after the operations, which all write to one temporary.
    pub(super) fn chain(&mut self, first: Expr, chain: Vec<Operation>) -> Operand {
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
        let count = operands.len();
        for (at, operand) in operands.into_iter().enumerate() {
            let span = operand.span;
            self.expr(operand, to);
            if at + 1 < count {
                let jump = Instr::JumpIf {
                    truth,
                    condition: Operand::register(to),
                    target: 0,
                };
                to_end.push(self.emit_jump(jump, span));
            }
        }
        self.land(to_end);
    }

    fn record(&mut self, entries: Vec<(Expr, Expr)>, to: Reg) -> Instr {
        let count = entries.len() as u8;
        let keys = self.next_constant();

        // The keys must be a run of constants, so they all come before any value adds one.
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
        for (key, value) in entries {
            self.add_entry(dict, key, value, true);
        }
    }

    /// With `is_unique`, a key that is there already is an error, as in a literal.
    fn add_entry(&mut self, dict: Reg, key: Expr, value: Expr, is_unique: bool) {
        self.scoped(|this| {
            let span = key.span;
            let key = this.operand(key);
            let value = this.operand(value);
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

    fn comprehension(&mut self, comprehension: Comprehension, to: Reg, span: Span) {
        let Comprehension {
            key,
            value,
            clauses,
        } = comprehension;
        let start = match key {
            Some(_) => Instr::MakeDict { to, capacity: 0 },
            None => Instr::MakeList {
                to,
                first: 0,
                count: 0,
            },
        };
        self.emit(start, span);

        // The loops are kept in a list, so that many clauses need no recursion.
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

            for (open, jumps) in loops.into_iter().rev() {
                this.close_loop(open, jumps);
            }
        });
    }
}

/// Whether the keys are a few distinct string literals.
fn is_record(entries: &[(Expr, Expr)]) -> bool {
    let text = |at: usize| match &entries[at].0.kind {
        ExprKind::Literal(Literal::Str(text)) => Some(text),
        _ => None,
    };

    // A repeated key must fail when the program runs, which only the general way checks.
    let is_new = |at: usize| text(at).is_some() && (0..at).all(|earlier| text(earlier) != text(at));
    entries.len() <= MAX_RECORD_KEYS && (0..entries.len()).all(is_new)
}

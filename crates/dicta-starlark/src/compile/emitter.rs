//! The state for compiling one function: its instructions, registers, jumps and assigned locals.

use dicta_core::Span;

use super::{Address, Code, Instr, Operand, Parts, Reg, Scope, Signature};
use crate::ops::MethodName;
use crate::syntax::{Function, Literal, ParamKind};

/// Jumps whose target is still to be filled in.
pub(super) type Jumps = Vec<Address>;

#[derive(Default)]
pub(super) struct Loop {
    pub breaks: Jumps,
    pub continues: Jumps,
}

pub(super) struct Emitter<'a> {
    pub parts: &'a mut Parts,
    pub scope: Scope,
    pub loops: Vec<Loop>,
    instrs: Vec<Instr>,
    spans: Vec<Span>,
    /// The first register that is free.
    pub top: Reg,
    registers: u32,
    /// Which locals are sure to have a value here, so that reading them needs no check.
    is_assigned: Vec<bool>,
    /// Those locals, in the order of their assignment.
    assigned: Vec<Reg>,
    starts_unbound: Vec<Reg>,
}

/// Adds `function` to `parts`, and returns its index. Its last `defaults` named parameters have defaults.
pub(super) fn compile_function(
    parts: &mut Parts,
    function: Function,
    defaults: u32,
    span: Span,
) -> u32 {
    let Function {
        name,
        params,
        body,
        scope,
    } = function;
    let locals = scope.locals.len();
    let mut emitter = Emitter {
        parts,
        scope,
        loops: Vec::new(),
        instrs: Vec::new(),
        spans: Vec::new(),
        top: locals as Reg,
        registers: locals as u32,
        is_assigned: (0..locals).map(|local| local < params.len()).collect(),
        assigned: Vec::new(),
        starts_unbound: Vec::new(),
    };

    let count = |kind| params.iter().filter(|param| param.kind == kind).count() as u32;
    let signature = Signature {
        ordinary: count(ParamKind::Ordinary),
        named: count(ParamKind::Ordinary) + count(ParamKind::NamedOnly),
        names: emitter.next_constant(),
        defaults,
        has_args: count(ParamKind::Args) > 0,
        has_kwargs: count(ParamKind::Kwargs) > 0,
    };
    for param in params.into_iter().take(signature.named as usize) {
        emitter.constant(Literal::Str(param.name.name.into_bytes()));
    }
    for local in 0..locals as Reg {
        if emitter.is_shared(local) {
            emitter.may_be_unbound(local);
            emitter.emit(Instr::Share { local }, span);
        }
    }
    emitter.block(body);
    let value = emitter.constant(Literal::None);
    emitter.emit(Instr::Return { value }, span);

    let Emitter {
        scope,
        instrs,
        spans,
        registers,
        mut starts_unbound,
        ..
    } = emitter;
    starts_unbound.sort_unstable();
    starts_unbound.dedup();
    parts.functions.push(Code {
        name,
        span,
        signature,
        scope,
        registers,
        starts_unbound,
        instrs,
        spans,
    });
    parts.functions.len() as u32 - 1
}

impl Emitter<'_> {
    pub(crate) fn here(&self) -> Address {
        self.instrs.len() as Address
    }

    pub(crate) fn emit(&mut self, instr: Instr, span: Span) {
        self.instrs.push(instr);
        self.spans.push(span);
    }

    /// Emits a jump whose target [`Emitter::land`] fills in.
    pub(crate) fn emit_jump(&mut self, jump: Instr, span: Span) -> Address {
        self.emit(jump, span);
        self.here() - 1
    }

    pub(crate) fn jump(&mut self, span: Span) -> Address {
        self.emit_jump(Instr::Jump { target: 0 }, span)
    }

    /// Makes `jumps` go to the next instruction.
    pub(crate) fn land(&mut self, jumps: impl IntoIterator<Item = Address>) {
        let here = self.here();
        for jump in jumps {
            match &mut self.instrs[jump as usize] {
                Instr::Jump { target }
                | Instr::JumpIf { target, .. }
                | Instr::JumpIfOrder { target, .. }
                | Instr::JumpIfIn { target, .. } => *target = here,
                other => unreachable!("{other:?} is no forward jump"),
            }
        }
    }

    /// The first of `count` new temporaries.
    pub(crate) fn temporaries(&mut self, count: usize) -> Reg {
        let first = self.top;
        self.top += count as Reg;
        self.registers = self.registers.max(self.top);
        first
    }

    /// Runs `emit`, and frees the temporaries that it took.
    pub(crate) fn scoped<T>(&mut self, emit: impl FnOnce(&mut Self) -> T) -> T {
        let top = self.top;
        let result = emit(self);
        self.top = top;
        result
    }

    pub(crate) fn is_temporary(&self, register: Reg) -> bool {
        register as usize >= self.scope.locals.len()
    }

    pub(crate) fn is_shared(&self, local: Reg) -> bool {
        self.scope.locals[local as usize].is_shared
    }

    pub(crate) fn next_constant(&self) -> u32 {
        (self.parts.predeclared.len() + self.parts.literals.len()) as u32
    }

    pub(crate) fn constant(&mut self, literal: Literal) -> Operand {
        let index = self.next_constant();
        self.parts.literals.push(literal);
        Operand::constant(index)
    }

    pub(crate) fn attribute(&mut self, name: String) -> u32 {
        self.parts
            .attributes
            .push(MethodName::new(name, self.parts.dialect.classic));
        self.parts.attributes.len() as u32 - 1
    }

    pub(crate) fn mark_assigned(&mut self, local: Reg) {
        if !std::mem::replace(&mut self.is_assigned[local as usize], true) {
            self.assigned.push(local);
        }
    }

    /// Tells whether `local` might have no value here, and if so has it start unbound.
    pub(crate) fn may_be_unbound(&mut self, local: Reg) -> bool {
        let may_be = !self.is_assigned[local as usize];
        self.starts_unbound.extend(may_be.then_some(local));
        may_be
    }

    /// Runs `emit` for code that may be skipped, and returns the locals that only it assigned.
    pub(crate) fn conditionally(&mut self, emit: impl FnOnce(&mut Self)) -> Vec<Reg> {
        let before = self.assigned.len();
        emit(self);
        let assigned = self.assigned.split_off(before);
        assigned
            .iter()
            .for_each(|&local| self.is_assigned[local as usize] = false);
        assigned
    }
}

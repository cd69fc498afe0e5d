//! The state for compiling one function: its instructions, registers, jumps and assigned locals.

use dicta_core::Span;

use super::{Address, Code, Instr, Operand, Reg, Scope, Signature, Tables};
use crate::ops::MethodName;
use crate::syntax::{Function, Literal, Param, ParamKind};

/// Jumps whose target is still to be filled in.
pub(super) type Jumps = Vec<Address>;

/// The jumps out of a loop that is being compiled, and to its next iteration.
#[derive(Default)]
pub(super) struct Loop {
    pub breaks: Jumps,
    pub continues: Jumps,
}

pub(super) struct Emitter<'a> {
    pub tables: &'a mut Tables,
    pub scope: Scope,
    pub loops: Vec<Loop>,
    instrs: Vec<Instr>,
    spans: Vec<Span>,
    /// The first register that is free.
    pub top: Reg,
    /// The most registers that have been in use at once.
    registers: u32,
    /// Which locals are sure to have a value here, so that reading them needs no check.
    is_assigned: Vec<bool>,
    /// Those locals, in the order of their assignment.
    assigned: Vec<Reg>,
    starts_unbound: Vec<Reg>,
}

/// Adds `function` to `tables`, and returns its index. Its last `defaults` named parameters have
/// defaults.
pub(super) fn compile_function(
    tables: &mut Tables,
    function: Function,
    defaults: u32,
    span: Span,
) -> u32 {
    let Function {
        name,
        params,
        body,
        scope,
        ..
    } = function;
    let locals = scope.locals.len();
    let mut emitter = Emitter::new(tables, scope, params.len());
    let signature = emitter.signature(params, defaults);

    for local in 0..locals as Reg {
        if emitter.is_shared(local) {
            // Unless it is a parameter, its variable must start empty.
            emitter.may_be_unbound(local);
            emitter.emit(Instr::Share { local }, span);
        }
    }
    emitter.block(body);

    // This is also where jumps to the end of the body land.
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
    tables.functions.push(Code {
        name,
        span,
        signature,
        scope,
        registers,
        starts_unbound,
        instrs,
        spans,
    });
    tables.functions.len() as u32 - 1
}

impl<'a> Emitter<'a> {
    /// The first `params` locals have a value from the start.
    fn new(tables: &'a mut Tables, scope: Scope, params: usize) -> Self {
        let locals = scope.locals.len();
        Emitter {
            tables,
            scope,
            loops: Vec::new(),
            instrs: Vec::new(),
            spans: Vec::new(),
            top: locals as Reg,
            registers: locals as u32,
            is_assigned: (0..locals).map(|local| local < params).collect(),
            assigned: Vec::new(),
            starts_unbound: Vec::new(),
        }
    }

    /// Describes the parameters, and makes constants of their names for calls to match against.
    fn signature(&mut self, params: Vec<Param>, defaults: u32) -> Signature {
        let count = |kind| params.iter().filter(|param| param.kind == kind).count() as u32;
        let signature = Signature {
            ordinary: count(ParamKind::Ordinary),
            named: count(ParamKind::Ordinary) + count(ParamKind::NamedOnly),
            names: self.next_constant(),
            defaults,
            has_args: count(ParamKind::Args) > 0,
            has_kwargs: count(ParamKind::Kwargs) > 0,
        };

        for param in params.into_iter().take(signature.named as usize) {
            self.constant(Literal::Str(param.name.name.into_bytes()));
        }
        signature
    }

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
        // The resolver has finished, so the number of predeclared names is final.
        (self.tables.predeclared.len() + self.tables.literals.len()) as u32
    }

    /// Adds a constant. Equal ones are not merged, since runs of them must stay next to
    /// each other.
    pub(crate) fn constant(&mut self, literal: Literal) -> Operand {
        let index = self.next_constant();
        self.tables.literals.push(literal);
        Operand::constant(index)
    }

    pub(crate) fn attribute(&mut self, name: String) -> u32 {
        self.tables
            .attributes
            .push(MethodName::new(name, self.tables.dialect.classic));
        self.tables.attributes.len() as u32 - 1
    }

    pub(crate) fn mark_assigned(&mut self, local: Reg) {
        if !self.is_assigned[local as usize] {
            self.is_assigned[local as usize] = true;
            self.assigned.push(local);
        }
    }

    /// Tells whether `local` might have no value here, and if so has it start unbound.
    pub(crate) fn may_be_unbound(&mut self, local: Reg) -> bool {
        let may_be = !self.is_assigned[local as usize];
        if may_be {
            self.starts_unbound.push(local);
        }
        may_be
    }

    /// Runs `emit` for code that may be skipped, and returns the locals that only it assigned.
    pub(crate) fn conditionally(&mut self, emit: impl FnOnce(&mut Self)) -> Vec<Reg> {
        let before = self.assigned.len();
        emit(self);
        let assigned = self.assigned.split_off(before);
        for &local in &assigned {
            self.is_assigned[local as usize] = false;
        }
        assigned
    }
}

//! The instructions of the virtual machine.
//!
//! A call has a window of registers: its parameters, its other locals, then temporaries. The
//! arguments of a call are its caller's last temporaries, and become its first registers in place.

use std::cmp::Ordering;

use dicta_core::Span;

use super::Scope;
use crate::{BinaryOp, UnaryOp};

pub(crate) type Reg = u32;

/// The place of an instruction in its function.
pub(crate) type Address = u32;

/// How many temporaries hold the state of a `for` loop.
pub(crate) const LOOP_REGISTERS: usize = 3;

const INSTRUCTIONS_PER_STEP: usize = 64;

/// What a call, or one iteration of a loop, counts as. Long code counts more, so that the work
/// between two checks of the limits stays small.
#[inline(always)]
pub(crate) fn steps_for(instructions: usize) -> usize {
    1 + instructions / INSTRUCTIONS_PER_STEP
}

/// A register or a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Operand(u32);

impl Operand {
    const CONSTANT: u32 = 1 << 31;

    pub(crate) const fn register(register: Reg) -> Operand {
        Operand(register)
    }

    pub(crate) fn constant(index: u32) -> Operand {
        Operand(index | Self::CONSTANT)
    }

    /// A constant's is past the end of any window, so one bounds check tells the two apart.
    #[inline(always)]
    pub(crate) fn register_index(self) -> usize {
        self.0 as usize
    }

    #[inline(always)]
    pub(crate) fn constant_index(self) -> usize {
        (self.0 ^ Self::CONSTANT) as usize
    }
}

/// The orders of two ints for which a comparison is true: a bit for less, equal and greater.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Orders(u8);

impl Orders {
    /// The orders for which `a op b` is `truth`.
    pub(crate) fn new(op: BinaryOp, truth: bool) -> Orders {
        let orders = match op {
            BinaryOp::Lt => 0b001,
            BinaryOp::Eq => 0b010,
            BinaryOp::Le => 0b011,
            BinaryOp::Gt => 0b100,
            BinaryOp::Ne => 0b101,
            _ => 0b110,
        };
        Orders(if truth { orders } else { !orders })
    }

    #[inline(always)]
    pub(crate) fn contains(self, order: Ordering) -> bool {
        // An ordering is -1, 0 or 1.
        let bit = order as i8 + 1;
        (self.0 >> bit) & 1 != 0
    }
}

/// `first` is the first of a run of temporaries, whose values the instruction takes.
#[derive(Clone, Copy, Debug)]
#[rustfmt::skip]
pub(crate) enum Instr {
    Copy { to: Reg, from: Operand },
    /// Leaves `from` unbound.
    Move { to: Reg, from: Reg },
    /// Drops a value. For a loop's iterator, that unlocks the collection.
    Unbind { register: Reg },
    /// Fails if a local has no value yet.
    CheckBound { local: Reg },
    GetGlobal { to: Reg, slot: u32 },
    SetGlobal { slot: u32, from: Operand },
    /// Wraps a local in a variable that nested functions can capture.
    Share { local: Reg },
    GetShared { to: Reg, local: Reg },
    SetShared { local: Reg, from: Operand },
    GetCaptured { to: Reg, index: u32 },

    /// With `in_place`, as for `+=`.
    Add { in_place: bool, to: Reg, a: Operand, b: Operand },
    Sub { to: Reg, a: Operand, b: Operand },
    Mul { to: Reg, a: Operand, b: Operand },
    Mod { to: Reg, a: Operand, b: Operand },
    Binary { op: BinaryOp, in_place: bool, to: Reg, a: Operand, b: Operand },
    Unary { op: UnaryOp, to: Reg, operand: Operand },

    Jump { target: Address },
    JumpIf { truth: bool, condition: Operand, target: Address },
    /// Jumps if `a op b` is `truth`.
    JumpIfOrder {
        op: BinaryOp, truth: bool, orders: Orders, a: Operand, b: Operand, target: Address,
    },
    JumpIfIn { truth: bool, element: Operand, container: Operand, target: Address },
    /// The back edge of a `while` loop, which counts its steps.
    Repeat { steps: u16, target: Address },
    Iterate { to: Reg, iterable: Operand },
    /// Iterates over the result of a call that is most likely of `range`.
    IterateCall { to: Reg, first: Reg, site: u32 },
    /// Counts its steps and jumps to the loop's body, unless the iterator is done.
    Next { steps: u16, to: Reg, iterator: Reg, target: Address },

    Call { to: Reg, first: Reg, site: u32 },
    CallMethod { to: Reg, first: Reg, site: u32 },
    CallGlobal { to: Reg, first: Reg, site: u32 },
    /// A call with `*args` or `**kwargs`.
    CallSpread { to: Reg, first: Reg, site: u32 },
    Native { to: Reg, first: Reg, index: u32 },
    Return { value: Operand },
    /// The defaults are in the temporaries.
    MakeFunction { to: Reg, first: Reg, index: u32 },
    /// Puts the loaded values in the temporaries.
    Load { first: Reg, index: u32 },

    MakeList { to: Reg, first: Reg, count: u32 },
    MakeTuple { to: Reg, first: Reg, count: u32 },
    MakeDict { to: Reg, capacity: u32 },
    /// A dictionary whose keys are a run of distinct string constants.
    MakeRecord { count: u8, to: Reg, first: Reg, keys: u32 },
    /// Adds to a list that is still being built.
    Append { list: Reg, item: Operand },
    /// Adds to a dictionary that is still being built.
    AddEntry { is_unique: bool, dict: Reg, key: Operand, value: Operand },
    Unpack { from: Operand, first: Reg, count: u32 },

    Index { to: Reg, container: Operand, index: Operand },
    SetIndex { container: Operand, index: Operand, value: Operand },
    /// The start, stop and step are in the temporaries.
    Slice { to: Reg, sequence: Operand, first: Reg },
    Attr { to: Reg, object: Operand, name: u32 },
    SetAttr { object: Operand, name: u32, value: Operand },
}

const _: () = assert!(size_of::<Instr>() == 16);

/// The shape of a call. Its temporaries are the positional arguments, the named ones, `*args` and
/// `**kwargs`.
pub(crate) struct CallSite {
    /// The function, or a method's receiver.
    pub callee: Operand,
    /// A method's place among the program's attributes, or the slot of a global that is called.
    pub name: u32,
    pub positional: u32,
    pub named: u32,
    /// The first of the constants that are the arguments' names.
    pub names: u32,
    pub has_args: bool,
    pub has_kwargs: bool,
}

pub(crate) struct LoadSite {
    pub module: String,
    pub names: Vec<String>,
    pub spans: Vec<Span>,
}

/// A function's parameters. Their registers are in this order: ordinary, named-only, `*args`,
/// `**kwargs`.
pub(crate) struct Signature {
    pub ordinary: u32,
    /// The ordinary and the named-only ones.
    pub named: u32,
    /// The first of the constants that are their names.
    pub names: u32,
    /// How many of them there are from the first that has a default.
    pub defaults: u32,
    pub has_args: bool,
    pub has_kwargs: bool,
}

impl Signature {
    #[inline(always)]
    pub(crate) fn registers(&self) -> usize {
        self.named as usize + usize::from(self.has_args) + usize::from(self.has_kwargs)
    }
}

/// A compiled function, or a module's top level.
pub(crate) struct Code {
    pub name: String,
    pub span: Span,
    pub signature: Signature,
    pub scope: Scope,
    pub registers: u32,
    /// The locals that may be read before they are assigned, and so must start unbound.
    pub starts_unbound: Vec<Reg>,
    pub instrs: Vec<Instr>,
    /// What an error in each instruction points at.
    pub spans: Vec<Span>,
}

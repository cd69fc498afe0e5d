//! The instructions of the stack machine.

use crate::arithmetic::{Binary, Comparison, Unary};
use crate::commands::Builtin;

/// A variable whose name, apart from any index, is known when the code is compiled.
#[derive(Clone, Copy)]
pub(crate) enum Var {
    Slot(u32),
    /// An index into `Code::names`.
    Named(u32),
}

/// Where an instruction gets a value. Naming a variable or a constant saves pushing it.
#[derive(Clone, Copy)]
pub(crate) enum Operand {
    Stack,
    Constant(u32),
    Slot(u32),
    Named(u32),
}

impl From<Var> for Operand {
    fn from(var: Var) -> Self {
        match var {
            Var::Slot(slot) => Self::Slot(slot),
            Var::Named(name) => Self::Named(name),
        }
    }
}

/// An instruction with `keep` pushes its result only if that is set.
#[derive(Clone, Copy)]
pub(crate) enum Op {
    Push(Operand),
    Pop,
    /// Joins the texts of this many values.
    Concatenate(u32),
    /// Pops a value, and adds it, or its items if it `expands`, to the list beneath.
    Gather {
        expands: bool,
    },

    LoadElement {
        array: Var,
        index: Operand,
    },
    Store {
        var: Var,
        value: Operand,
        keep: bool,
    },
    /// Pops an index from beneath the value.
    StoreElement {
        array: Var,
        value: Operand,
        keep: bool,
    },
    Increment {
        var: Var,
        by: Operand,
        keep: bool,
    },
    /// Changes a variable by a built-in with `count` arguments, above an index if `indexed`.
    Update {
        builtin: &'static Builtin,
        var: Var,
        count: u32,
        indexed: bool,
        keep: bool,
    },
    Exists {
        var: Var,
        indexed: bool,
    },

    /// Applies a built-in that needs nothing but its `count` arguments.
    Apply {
        builtin: &'static Builtin,
        count: u32,
    },
    /// `lindex` with one index.
    Item {
        list: Operand,
        index: Operand,
    },
    /// Invokes a command with `count` words. If its name is fixed, `cache` is an index into
    /// `Code::callees`.
    Invoke {
        count: u32,
        cache: Option<u32>,
    },
    /// Invokes a command whose words were gathered into a list.
    InvokeList,

    Unary(Unary, Operand),
    Binary(Binary, Operand, Operand),

    Jump(u32),
    /// Jumps if the truth of `condition` is `is`.
    JumpIf {
        condition: Operand,
        is: bool,
        target: u32,
    },
    JumpIfCompared {
        comparison: Comparison,
        left: Operand,
        right: Operand,
        is: bool,
        target: u32,
    },
    /// If the value on top fits the constant `pattern`, pops it and jumps.
    Case {
        pattern: u32,
        is_glob: bool,
        target: u32,
    },
    /// Jumps backwards, and counts steps.
    Repeat(u32),

    /// Pops this many lists, and opens a cursor on each.
    OpenLists(u32),
    OpenDict,
    /// Jumps if the last `cursors` have all reached their end.
    JumpIfDone {
        cursors: u32,
        target: u32,
    },
    /// Sets `var` from the cursor that is `back` places before the last.
    Next {
        back: u32,
        var: Var,
    },
    CloseCursors(u32),

    /// Ends the code with a result.
    Finish(Operand),
    /// Pops a message, an error code and a hint, and raises them as a syntax error.
    Fail,
    /// Runs the text of a command afresh; see [`Code::cautious`](super::Code::cautious).
    Reevaluate {
        script: u32,
        keep: bool,
        resume: u32,
    },
}

impl Op {
    /// How many values it pops when it does not jump, and whether it pushes one.
    pub(super) fn stack_effect(self) -> (usize, bool) {
        let pops = |operand| usize::from(matches!(operand, Operand::Stack));
        match self {
            Self::Push(operand) | Self::Unary(_, operand) => (pops(operand), true),
            Self::Pop | Self::Gather { .. } | Self::OpenDict => (1, false),
            Self::Concatenate(count) => (count as usize, true),

            Self::LoadElement { index, .. } => (pops(index), true),
            Self::Store { value, keep, .. } => (pops(value), keep),
            Self::StoreElement { value, keep, .. } => (1 + pops(value), keep),
            Self::Increment { by, keep, .. } => (pops(by), keep),
            Self::Update {
                count,
                indexed,
                keep,
                ..
            } => (count as usize + usize::from(indexed), keep),
            Self::Exists { indexed, .. } => (usize::from(indexed), true),

            Self::Apply { count, .. } | Self::Invoke { count, .. } => (count as usize, true),
            Self::Item { list, index } => (pops(list) + pops(index), true),
            Self::InvokeList => (1, true),
            Self::Binary(_, left, right) => (pops(left) + pops(right), true),

            Self::JumpIf { condition, .. } => (pops(condition), false),
            Self::JumpIfCompared { left, right, .. } => (pops(left) + pops(right), false),
            Self::OpenLists(count) => (count as usize, false),
            Self::Jump(_)
            | Self::Case { .. }
            | Self::Repeat(_)
            | Self::JumpIfDone { .. }
            | Self::Next { .. }
            | Self::CloseCursors(_) => (0, false),

            Self::Finish(result) => (pops(result), false),
            Self::Fail => (3, false),
            Self::Reevaluate { keep, .. } => (0, keep),
        }
    }
}

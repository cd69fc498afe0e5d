//! Bytecode: the instructions of a stack machine, and the tables that go with them.

use std::cell::{OnceCell, RefCell};
use std::ops::Range;
use std::rc::{Rc, Weak};
use std::sync::Arc;

use compact_str::CompactString;
use dicta_core::{Charge, Location, Source, Span};

use crate::arithmetic::{Binary, Comparison, Unary};
use crate::commands::Builtin;
use crate::interp::{Command, Interp, Layout, Namespace, Variable};
use crate::value::Form;
use crate::{Result, Value, budget};

/// The text that code is compiled from.
#[derive(Clone)]
pub(crate) struct Unit {
    pub source: Arc<Source>,
    pub range: Range<usize>,
    /// Whether `source` is a file that messages can point into, and not a computed text.
    pub is_file: bool,
}

impl Unit {
    pub(crate) fn file(source: &Arc<Source>) -> Self {
        Self {
            source: source.clone(),
            range: 0..source.text().len(),
            is_file: true,
        }
    }

    /// The text of `value`: in the file where it was written, if that is known.
    pub(crate) fn of(value: &Value, origin: Option<Location>) -> Result<Self> {
        if let Some(Location { source, span }) = origin {
            return Ok(Self {
                source,
                range: span.range(),
                is_file: true,
            });
        }
        let text = value.text()?;
        budget::text(text.len())?;
        Ok(Self {
            source: Source::new("", &*text),
            range: 0..text.len(),
            is_file: false,
        })
    }

    pub(crate) fn locate(&self, range: Range<usize>) -> Option<Location> {
        self.is_file
            .then(|| self.source.locate(Span::new(range.start, range.end)))
    }

    /// A value with this `text`, which remembers that it was written at `range`.
    pub(crate) fn excerpt(&self, text: &str, range: Range<usize>) -> Value {
        let value = Value::from(text);
        self.locate(range)
            .into_iter()
            .for_each(|location| value.cache(Form::Written(Rc::new(location))));
        value
    }
}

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
    /// Applies a built-in that changes a variable to `count` arguments, above an index if `indexed`.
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
    /// Invokes a command with `count` words. `cache` is an index into `Code::callees` if its name is fixed.
    Invoke {
        count: u32,
        cache: Option<u32>,
    },
    /// Invokes a command whose words were gathered into a list.
    InvokeList,

    Unary(Unary, Operand),
    Binary(Binary, Operand, Operand),

    Jump(u32),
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
    /// Pops a message, an error code and a hint, and raises them: the script has a syntax error here.
    Fail,
    /// Runs the text of a command afresh; see [`Code::cautious`].
    Reevaluate {
        script: u32,
        keep: bool,
        resume: u32,
    },
}

/// The instructions of one command.
pub(crate) struct Site {
    pub ops: Range<u32>,
    pub text: Range<usize>,
    /// For a command that was compiled as a built-in, whether its result is kept.
    pub inlined: Option<bool>,
}

/// Where a `break` or `continue` that a command raises goes on.
pub(crate) struct Loop {
    pub ops: Range<u32>,
    pub on_break: u32,
    pub on_continue: Option<u32>,
    pub stack_depth: usize,
    pub cursor_depth: usize,
}

/// A variable that is looked up by name, with what the last look-up found.
pub(crate) struct Name {
    pub text: CompactString,
    pub is_qualified: bool,
    pub found: RefCell<Found>,
}

impl Name {
    pub(crate) fn new(text: CompactString) -> Self {
        Self {
            is_qualified: text.contains("::"),
            text,
            found: RefCell::new(Found::Nothing),
        }
    }
}

pub(crate) enum Found {
    Nothing,
    Local {
        layout: u64,
        slot: usize,
    },
    InNamespace {
        epoch: u64,
        variable: Weak<Variable>,
    },
}

/// The command that a name stood for in an epoch.
pub(crate) type Callee = RefCell<(u64, Weak<Command>)>;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Grammar {
    Script,
    Expression,
}

pub(crate) struct Code {
    pub ops: Vec<Op>,
    pub constants: Vec<Value>,
    pub names: Vec<Name>,
    pub callees: Vec<Callee>,
    /// Inner commands come before those that hold them, and so do inner loops.
    pub sites: Vec<Site>,
    pub loops: Vec<Loop>,
    /// Present in the body of a procedure.
    pub layout: Option<Rc<Layout>>,
    pub unit: Unit,
    pub grammar: Grammar,
    pub(super) namespace: u64,
    pub builtins_epoch: u64,
    pub(super) cautious: OnceCell<Cautious>,
    pub(super) _held: Charge,
}

pub(crate) struct Cautious {
    pub ops: Vec<Op>,
    /// The texts of the commands to reevaluate, each made when it is first needed.
    scripts: Vec<OnceCell<Value>>,
}

impl Code {
    #[inline]
    pub(crate) fn is_valid_in(&self, interp: &Interp, namespace: &Namespace) -> bool {
        self.namespace == namespace.id && self.builtins_epoch == interp.epochs.builtins
    }

    #[inline]
    pub(crate) fn slot_count(&self) -> usize {
        self.layout.as_ref().map_or(0, |layout| layout.names.len())
    }

    pub(crate) fn origin(&self) -> Option<Location> {
        self.unit.locate(self.unit.range.clone())
    }

    pub(crate) fn name_of(&self, var: Var) -> &str {
        match var {
            Var::Named(name) => &self.names[name as usize].text,
            Var::Slot(slot) => self
                .layout
                .as_ref()
                .and_then(|layout| layout.names.at(slot as usize))
                .map_or("", |(name, _)| name),
        }
    }

    /// The instructions to go on with when a built-in is redefined while this code runs.
    ///
    /// They are the same, at the same places, except that each command which was compiled as a
    /// built-in starts by running its text afresh and skipping the rest. So the usual instructions
    /// need no checks of their own.
    pub(crate) fn cautious(&self) -> &Cautious {
        self.cautious.get_or_init(|| {
            let mut ops = self.ops.clone();
            for (script, site) in (0..).zip(&self.sites) {
                if let Some(keep) = site.inlined {
                    ops[site.ops.start as usize] = Op::Reevaluate {
                        script,
                        keep,
                        resume: site.ops.end,
                    };
                }
            }
            Cautious {
                ops,
                scripts: vec![OnceCell::new(); self.sites.len()],
            }
        })
    }

    /// The script of an [`Op::Reevaluate`].
    pub(crate) fn script_of_site(&self, site: u32) -> &Value {
        self.cautious().scripts[site as usize].get_or_init(|| {
            let range = self.sites[site as usize].text.clone();
            self.unit
                .excerpt(&self.unit.source.text()[range.clone()], range)
        })
    }
}

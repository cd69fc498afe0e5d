//! Compiled code: its instructions, and the tables that go with them.

use std::cell::{OnceCell, RefCell};
use std::ops::Range;
use std::rc::{Rc, Weak};
use std::sync::Arc;

use compact_str::CompactString;
use dicta_core::{Charge, Location, Source, Span};

use super::{Op, Var};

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
        if let Some(location) = self.locate(range) {
            value.cache(Form::Written(Rc::new(location)));
        }
        value
    }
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
    /// How many values and cursors the machine holds at the start of a round.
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

/// Where a name was last found, and what must still be so for it to be there.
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

/// What a text was compiled as. The same value may be used as both.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Grammar {
    Script,
    Expression,
}

/// A compiled script, expression or body of a procedure.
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
    /// The code holds only in the namespace with this id, and while the built-ins are as they were.
    pub(super) namespace: u64,
    pub builtins_epoch: u64,
    pub(super) cautious: OnceCell<Cautious>,
    pub(super) _held: Charge,
}

/// See [`Code::cautious`].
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
            Var::Slot(slot) => {
                let layout = self.layout.as_ref();
                let entry = layout.and_then(|layout| layout.names.at(slot as usize));
                entry.map_or("", |(name, _)| name)
            }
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
            // An outer command comes later, and so wins where two start at the same place.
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

//! The state of an interpreter: namespaces, commands, frames, variables and channels.

mod api;
mod channel;
mod command;
mod ensemble;
mod frame;
mod namespace;
mod procedure;
mod slot;
mod variable;

use std::rc::Rc;
use std::sync::Arc;

use compact_str::CompactString;
use dicta_core::{Charge, Clock, Dict, Files, LimitError, Meter, Source, stack};

use crate::commands::Package;
use crate::exception::error;
use crate::pattern::RegexCache;
use crate::{Exception, Result, Value};
pub use channel::Captured;
pub(crate) use channel::{Channels, InputChannel};
pub(crate) use command::{Command, CommandKind};
pub(crate) use ensemble::Ensemble;
pub(crate) use frame::{Frame, Layout, bad_level};
pub(crate) use namespace::{Namespace, split_qualified};
pub(crate) use procedure::{Lambda, Procedure};
pub(crate) use slot::{Fault, Slot, Variable};
pub(crate) use variable::{Home, VariableName};

/// A Tcl interpreter. It has no files, clock, environment, input, output or `exit` until they are
/// granted.
pub struct Interp {
    pub(crate) meter: Meter,
    pub(crate) global: Rc<Namespace>,

    pub(crate) frames: Vec<Frame>,
    /// The frame whose variables are in view: the last one, except within `uplevel`.
    pub(crate) current: usize,
    /// The compiled local variables of all frames.
    pub(crate) slots: Vec<Slot>,
    /// The words of the calls that made the frames.
    pub(crate) call_words: Vec<Value>,
    /// Empty operand stacks, kept for their capacity.
    pub(crate) spare_stacks: Vec<Vec<Value>>,
    /// The call that the procedure which just returned left to its caller.
    tail_call: Option<frame::TailCall>,
    /// How many calls of [`Interp::nested`] are under way.
    depth: usize,

    pub(crate) epochs: Epochs,
    /// The unqualified names under which code has been compiled against a built-in.
    pub(crate) bound_names: Dict<CompactString, ()>,

    pub(crate) channels: Channels,
    pub(crate) files: Option<Arc<dyn Files>>,
    pub(crate) directory: String,
    pub(crate) clock: Clock,
    pub(crate) may_exit: bool,
    exit_status: Option<i32>,

    /// What `info script` gives.
    pub(crate) script_name: Value,
    /// Each file that has been sourced. Code and values point into them, so they count as live.
    pub(crate) sources: Dict<String, (Arc<Source>, Charge)>,
    pub(crate) packages: Dict<String, Package>,
    pub(crate) regexes: RegexCache,
    /// `None` until `rand()` has been seeded.
    pub(crate) random_state: Option<i64>,
}

/// Counters that change whenever something that compiled code remembers may have gone stale.
#[derive(Default)]
pub(crate) struct Epochs {
    /// Which command a name stands for.
    pub commands: u64,
    /// Which built-in a name in `bound_names` stands for.
    pub builtins: u64,
    /// Which namespace variable a name stands for.
    pub variables: u64,
}

impl Interp {
    /// Runs `body` one call deeper. Every recursion among commands passes through here.
    #[inline]
    pub(crate) fn nested(&mut self, body: impl FnOnce(&mut Self) -> Result) -> Result {
        if self.depth >= self.meter.limits().call_depth {
            return Err(self.too_deep());
        }
        self.depth += 1;
        let outcome = stack::with_room(|| body(self));
        self.depth -= 1;
        outcome
    }

    /// Whether no script is running.
    pub(crate) fn is_idle(&self) -> bool {
        self.depth == 0
    }

    /// Unlike the other limits this one can be caught, as it can in Tcl and in Molt.
    #[cold]
    fn too_deep(&self) -> Exception {
        let limit = LimitError::Depth(self.depth);
        let mut exception = error("TCL LIMIT STACK", limit.to_string());
        exception.trace.cause = Some(limit.into());
        exception
    }

    /// Sets `errorInfo` and `errorCode` from an error that has stopped travelling.
    pub(crate) fn record_error(&mut self, error: &Exception) {
        // A script may have made arrays of them, which must not hide the error itself.
        let _ = self.write_named("::errorInfo", error.error_info());
        let _ = self.write_named("::errorCode", error.error_code_or_none());
    }
}

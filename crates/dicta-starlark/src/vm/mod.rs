//! The virtual machine. [`Thread`] is its state, and the host's handle on it.

mod bind;
mod budget;
mod call;
mod instructions;
mod interpret;
mod link;
mod registers;
mod spread;

use std::any::Any;
use std::cell::Cell;
use std::rc::Rc;

use dicta_core::{Location, Meter};

use crate::value::{Items, Sweeper};
use crate::{Dialect, Result, Value};
use call::Frame;

type PrintSink = Box<dyn FnMut(&[u8]) -> Result<()>>;

/// One evaluation: its limits, its call stack and its host's state. It may run many modules.
///
/// Cycles that it made are freed once it and the [`Globals`](crate::Globals) that it returned are
/// dropped.
pub struct Thread {
    dialect: Dialect,
    meter: Meter,
    /// The calls of Starlark functions under way, outermost first.
    frames: Vec<Frame>,
    /// The address after the running instruction of the last frame.
    next: u32,
    /// How many calls from native code are under way.
    reentries: usize,
    /// Register stacks that are not in use. Each call from native code takes its own, so that the
    /// arguments which that code has borrowed stay where they are.
    spare_stacks: Vec<Items>,
    /// Holds named arguments while they are put in order.
    named_buffer: Vec<Value>,
    /// The buffer of the last short text that was built, for the next one.
    pub(crate) text_buffer: Cell<Vec<u8>>,
    print: Option<PrintSink>,
    host: Option<Rc<dyn Any>>,
    /// Present once code has run. It is the last field so that it sees the others gone.
    sweeper: Option<Rc<Sweeper>>,
}

impl Thread {
    /// `dialect` decides how floats print and compare, and which methods exist.
    pub fn new(dialect: Dialect, meter: Meter) -> Thread {
        Thread {
            dialect,
            meter,
            frames: Vec::new(),
            next: 0,
            reentries: 0,
            spare_stacks: Vec::new(),
            named_buffer: Vec::new(),
            text_buffer: Cell::default(),
            print: None,
            host: None,
            sweeper: None,
        }
    }

    /// The dialect that it was made with.
    #[inline(always)]
    pub fn dialect(&self) -> Dialect {
        self.dialect
    }

    /// What its work is charged to.
    #[inline(always)]
    pub fn meter(&self) -> &Meter {
        &self.meter
    }

    /// Sets what `print` gives each line to, without its line end. By default lines are dropped.
    pub fn set_print(&mut self, print: impl FnMut(&[u8]) -> Result<()> + 'static) {
        self.print = Some(Box::new(print));
    }

    /// Gives a line to the print sink.
    pub fn print(&mut self, line: &[u8]) -> Result<()> {
        self.print.as_mut().map_or(Ok(()), |print| print(line))
    }

    /// Sets the host's state, and returns the one before.
    pub fn set_host(&mut self, host: Rc<dyn Any>) -> Option<Rc<dyn Any>> {
        self.host.replace(host)
    }

    /// The host's state, if it has the type `T`.
    #[inline]
    pub fn host<T: Any>(&self) -> Option<&T> {
        self.host.as_ref()?.downcast_ref()
    }

    /// The host's state, to keep while the thread is used.
    #[inline]
    pub fn host_rc<T: Any>(&self) -> Option<Rc<T>> {
        self.host.clone()?.downcast().ok()
    }

    /// The place of the call or operation that is running, unless no Starlark code is.
    pub fn location(&self) -> Option<Location> {
        self.frames.last().map(|frame| frame.location(self.next))
    }

    /// It is made late, so that a thread which only prints a value never starts a
    /// collection.
    pub(crate) fn sweeper(&mut self) -> &Rc<Sweeper> {
        self.sweeper.get_or_insert_with(|| Rc::new(Sweeper::new()))
    }
}

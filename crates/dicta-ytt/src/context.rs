//! What one render keeps while it runs. The Starlark thread carries it to every native function.

use std::cell::{Cell, OnceCell, RefCell};
use std::io;
use std::rc::Rc;
use std::sync::Arc;

use dicta_core::{Charge, Diagnostic, Dict, Location, Meter, Severity, Source, Span, secret};
use dicta_starlark::{Result, Thread};

use crate::annotations::AnnotationTable;
use crate::follow::Flow;
use crate::library::ForeignModules;
use crate::modules::RegexCache;
use crate::overlay::OverlayUsage;
use crate::secrecy::Secrecy;
use crate::template::Builder;
use crate::testing::Session;
use crate::tree::{Item, Origin};
use crate::workspace::{FileId, Workspace};
use crate::{Keep, Message, Options};

/// Hears what a render says. Only a failure to print stops the render.
pub(crate) type Listener = dyn Fn(Message<'_>) -> io::Result<()>;

/// The inputs and settings of a render, with the state that changes as it runs.
pub(crate) struct Context {
    pub workspace: Workspace,
    pub meter: Meter,
    pub keep: Keep,
    /// Whether items keep their history.
    pub explaining: bool,
    /// Whether items are linked to the data values behind them. It is on whenever `explaining` is.
    pub following: bool,
    /// Whether data values that break a rule are only warned of, so that they can be explained.
    pub forgives_invalid_values: bool,
    /// Whether data values may be shown though nobody named them.
    pub shows_values: bool,
    /// Whether the listener wants debug lines.
    pub debugging: bool,
    pub listener: Box<Listener>,
    pub secrecy: Secrecy,
    pub foreign: ForeignModules,
    pub state: State,
}

/// What changes during a render.
#[derive(Default)]
pub(crate) struct State {
    pub annotations: AnnotationTable,
    /// One for each running template, and each running function that holds YAML or text.
    pub builders: RefCell<Vec<Builder>>,
    /// The files that are running, outermost first.
    pub running: RefCell<Vec<FileId>>,
    /// Documents that overlays removed, if items keep their history.
    pub removed_documents: RefCell<Vec<Item>>,
    pub overlay_usage: OverlayUsage,
    /// What code is doing with data values, if they are followed.
    pub flow: RefCell<Flow>,
    pub regexes: RegexCache,
    /// The files whose warnings have been given, with the options that they were read under.
    pub warned: RefCell<Dict<(FileId, Options), ()>>,
    /// It is set if what runs is a test, and not a render.
    pub test: OnceCell<Rc<Session>>,
    /// Set once a template has asked for a later ytt than the one that dicta matches.
    pub needs_later_ytt: Cell<bool>,
    /// Texts that are not input files, such as a single data value. They are numbered after the
    /// files.
    other_sources: RefCell<Vec<Arc<Source>>>,
    other_sources_charge: RefCell<Charge>,
    /// See [`Context::note_effect`].
    effects: Cell<u64>,
}

impl Context {
    /// The context of the render that `thread` runs in.
    #[inline]
    pub(crate) fn of(thread: &Thread) -> Rc<Self> {
        thread
            .host_rc()
            .expect("a render gives its thread a context")
    }

    /// Gives a text that is not an input file a number for origins. It is kept, and counts as
    /// live memory, until the render ends.
    pub(crate) fn add_source(&self, source: Arc<Source>) -> Result<u32> {
        let bytes = source.text().len();
        self.meter.allocate(bytes)?;
        self.state.other_sources_charge.borrow_mut().grow(bytes);

        let mut others = self.state.other_sources.borrow_mut();
        others.push(source);
        Ok((self.workspace.file_count() + others.len() - 1) as u32)
    }

    /// The place of an item, which reaches to the end of its line.
    pub(crate) fn locate(&self, origin: Origin) -> Option<Location> {
        let source = self.source(origin.source)?;
        let line_end = source.line_span(source.line(origin.offset)).end;
        Some(source.locate(Span {
            start: origin.offset,
            end: line_end.max(origin.offset),
        }))
    }

    fn source(&self, number: u32) -> Option<Arc<Source>> {
        let file_count = self.workspace.file_count();
        if (number as usize) < file_count {
            return self.workspace.file(FileId(number)).source().ok();
        }

        // The number in `Origin::NONE` lies beyond these too.
        let others = self.state.other_sources.borrow();
        others.get(number as usize - file_count).cloned()
    }

    /// The origin that stands for a place in code.
    pub(crate) fn origin_of(&self, place: &Location) -> Origin {
        match self.workspace.file_with(&place.source) {
            Some(file) => Origin {
                source: file.0,
                offset: place.span.start,
            },
            None => Origin::NONE,
        }
    }

    /// An error about the item at `origin`.
    pub(crate) fn error_at(&self, origin: Origin, message: impl Into<String>) -> Diagnostic {
        self.place(Diagnostic::error(message), origin)
    }

    /// Gives `error` the place of `origin`, unless it has one.
    pub(crate) fn place(&self, error: Diagnostic, origin: Origin) -> Diagnostic {
        error.or_at(|| self.locate(origin))
    }

    /// Runs code whose failure is an answer and not the end of the render. A limit still is the
    /// end.
    pub(crate) fn attempt<T>(&self, code: impl FnOnce() -> Result<T>) -> Result<Result<T>> {
        let depth = self.state.builders.borrow().len();
        match code() {
            Err(error) if error.limit.is_some() => Err(error),
            outcome => {
                // A function that failed half way has left its builder behind.
                self.state.builders.borrow_mut().truncate(depth);
                Ok(outcome)
            }
        }
    }

    /// Records something that would show if two loads of a file shared one run of it: printing, or
    /// making a value that freezing leaves changeable.
    #[inline]
    pub(crate) fn note_effect(&self) {
        self.state.effects.set(self.state.effects.get() + 1);
    }

    /// A count that has changed if there was an effect since it was last read.
    pub(crate) fn effects(&self) -> u64 {
        self.state.effects.get()
    }

    pub(crate) fn warn(&self, warning: &Diagnostic) {
        let _ = self.tell(Message::Warning(&self.censor(warning.clone())));
    }

    /// Reports an error, and each that came with it, as a warning.
    pub(crate) fn warn_of(&self, mut error: Diagnostic) {
        error.severity = Severity::Warning;
        for other in &mut error.others {
            other.severity = Severity::Warning;
        }
        self.warn(&error);
    }

    /// Sends a debug line, which is only built if it is wanted.
    pub(crate) fn debug(&self, line: impl FnOnce() -> String) {
        if self.debugging {
            let line = secret::resolve(&line(), |_, _| false);
            let _ = self.tell(Message::Debug(&dicta_core::escape_controls(&line)));
        }
    }

    /// The listener is the host's code, and its own errors are not the render's to censor.
    pub(crate) fn tell(&self, message: Message<'_>) -> io::Result<()> {
        let _plain = secret::marking(false);
        (self.listener)(message)
    }
}

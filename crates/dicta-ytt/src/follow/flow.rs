//! What the probes of a running program have seen.

use std::mem;
use std::sync::Arc;

use dicta_core::{Charge, Span};

use crate::tree::{Lineage, Link};

/// Expressions that failed inside `assert.try_to` leave their reads behind, so these need a bound.
const MAX_PENDING_READS: usize = 4096;

/// The lineage of the values that are being computed.
#[derive(Default)]
pub(crate) struct Flow {
    /// What the running expressions have read. Each knows where its own reads start.
    reads: Vec<Arc<Link>>,
    /// The data value that the expression which ended last gave, if it gave one.
    copied: Option<Arc<Link>>,
    /// Of the value that is on its way to an item, a variable or a caller.
    result: Lineage,
    /// The calls that are under way, outermost first.
    calls: Vec<Call>,
    /// The arguments of the function that was entered last.
    received: Vec<Passed>,
}

struct Call {
    site: Span,
    /// The callee's name if it is a `def`. Nothing else takes or gives a lineage.
    function: Option<String>,
    /// How many arguments are still to be computed.
    awaited: usize,
    arguments: Vec<Passed>,
    _memory: Charge,
}

/// An argument of a call.
struct Passed {
    name: Option<Arc<str>>,
    lineage: Lineage,
}

impl Flow {
    /// Where the reads of the expression that starts now will start.
    pub(super) fn mark(&self) -> usize {
        self.reads.len()
    }

    /// An expression has given a value of this lineage.
    pub(super) fn read(&mut self, lineage: &Lineage) {
        if self.reads.len() < MAX_PENDING_READS {
            self.reads.extend_from_slice(lineage.links());
        }
        self.copied = match lineage {
            Lineage::Copy(link) => Some(link.clone()),
            _ => None,
        };
    }

    /// The lineage of the expression that started at `mark` and has just ended.
    fn since(&mut self, mark: usize) -> Lineage {
        match self.copied.take() {
            Some(link) => Lineage::Copy(link),
            None => Lineage::reading(self.reads.get(mark..).unwrap_or_default()),
        }
    }

    /// Ends the expression that started at `mark`, and makes its lineage the result.
    pub(super) fn finish(&mut self, mark: usize) {
        self.result = self.since(mark);
        self.reads.truncate(mark);
    }

    pub(crate) fn set_result(&mut self, lineage: Lineage) {
        self.result = lineage;
    }

    pub(crate) fn take_result(&mut self) -> Lineage {
        mem::take(&mut self.result)
    }

    /// Starts a call with `awaited` arguments, and gives its depth.
    pub(super) fn begin_call(
        &mut self,
        site: Span,
        function: Option<String>,
        awaited: usize,
    ) -> usize {
        self.calls.push(Call {
            site,
            function,
            awaited,
            arguments: Vec::new(),
            _memory: Charge::new(size_of::<Call>() + awaited * size_of::<Passed>()),
        });
        self.calls.len() - 1
    }

    /// The expression that started at `mark` is the next argument of the call at `site`.
    pub(super) fn pass(&mut self, site: Span, name: Option<Arc<str>>, mark: usize) {
        let lineage = self.since(mark);
        if let Some(call) = self.calls.last_mut()
            && call.site == site
            && call.awaited > 0
        {
            call.awaited -= 1;
            call.arguments.push(Passed { name, lineage });
        }
    }

    /// A function starts. It may have been called from code without probes, such as a `lambda`.
    pub(super) fn enter(&mut self, function: &str) {
        self.received = match self.calls.last_mut() {
            Some(call) if call.awaited == 0 && call.function.as_deref() == Some(function) => {
                mem::take(&mut call.arguments)
            }
            _ => Vec::new(),
        };
    }

    /// The lineage of a parameter of the function that has just started.
    pub(super) fn parameter(&self, position: Option<usize>, name: &str) -> Lineage {
        let by_position = position
            .and_then(|position| self.received.get(position))
            .filter(|passed| passed.name.is_none());
        let has_name = |passed: &&Passed| passed.name.as_deref() == Some(name);

        match by_position.or_else(|| self.received.iter().find(has_name)) {
            Some(passed) => passed.lineage.clone(),
            None => Lineage::Unknown,
        }
    }

    /// The call at `depth` has returned.
    pub(super) fn end_call(&mut self, depth: usize) {
        let is_followed = self
            .calls
            .get(depth)
            .is_some_and(|call| call.function.is_some());
        self.calls.truncate(depth);

        let result = self.take_result();
        self.read(if is_followed {
            &result
        } else {
            &Lineage::Unknown
        });
    }
}

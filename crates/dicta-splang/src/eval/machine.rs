//! The state in which a rule runs: its arguments, the line, and the pairs that parsers collect.

use dicta_core::Meter;

use super::pairs::{Key, Pairs};
use super::{Expr, Node};
use crate::environment::Environment;
use crate::fault::{Fault, Outcome};
use crate::json::Writer;
use crate::time::DateTime;
use crate::value::{Table, Value, get_text};

/// How many patterns that were compiled at run time are kept for the next event.
const CACHED_PATTERNS: usize = 16;

/// Where a named value is kept: a field of the event, an argument of a function, or the item of a
/// loop. A call or a loop swaps its own values in, and the earlier ones back when it ends.
pub(crate) type Slot = usize;

/// A point to which a parser can roll back.
#[derive(Clone, Copy)]
pub(crate) struct Mark<'a> {
    pub rest: &'a str,
    pairs: usize,
}

pub(crate) struct Machine<'a> {
    pub meter: &'a Meter,
    /// Absent while constants are folded.
    pub environment: Option<&'a Environment>,
    /// The bodies that `!SELF` calls.
    pub functions: &'a [Expr],
    pub call_depth: usize,
    pub lookups: Vec<&'a Value<'a>>,
    pub slots: Vec<Option<Value<'a>>>,
    /// All the arguments, if the rule reads them as one.
    pub event: Value<'a>,
    /// What parsers have not yet read of the line.
    pub rest: &'a str,
    pairs: Pairs<'a>,
    patterns: Table<'a>,
    /// The clock is read once for each event, so that a rule sees one time.
    now: Option<DateTime>,
}

impl<'a> Machine<'a> {
    pub(crate) fn new(meter: &'a Meter) -> Self {
        Machine {
            meter,
            environment: None,
            functions: &[],
            call_depth: 0,
            lookups: Vec::new(),
            slots: Vec::new(),
            event: Value::Null,
            rest: "",
            pairs: Pairs::default(),
            patterns: Table::new(),
            now: None,
        }
    }

    /// Forgets the last event.
    #[inline]
    pub(crate) fn reset(&mut self) {
        self.event = Value::Null;
        self.pairs.truncate(0);
        self.now = None;
    }

    pub(crate) fn now(&mut self) -> Outcome<DateTime> {
        let environment = self
            .environment
            .ok_or_else(|| Fault::new("the time is not a constant"))?;
        if environment.lacks_clock {
            return Err(Fault::new(
                "loaded code has no clock; pass the time as an argument",
            ));
        }
        Ok(*self
            .now
            .get_or_insert_with(|| environment.now.unwrap_or_else(DateTime::now)))
    }

    pub(crate) fn pattern(&mut self, text: &str) -> Outcome<Value<'a>> {
        if let Some(known @ Value::Regex(pattern)) = get_text(&self.patterns, text) {
            pattern.count_compiling(self.meter)?;
            return Ok(known.clone());
        }
        let pattern = Value::regex(text, self.meter)?;
        if self.patterns.len() == CACHED_PATTERNS {
            self.patterns.pop_first();
        }
        self.patterns
            .insert(text.to_owned().into(), pattern.clone());
        Ok(pattern)
    }

    #[inline]
    pub(crate) fn mark(&self) -> Mark<'a> {
        Mark {
            rest: self.rest,
            pairs: self.pairs.count(),
        }
    }

    #[inline]
    pub(crate) fn roll_back(&mut self, mark: Mark<'a>) {
        self.rest = mark.rest;
        self.pairs.truncate(mark.pairs);
    }

    /// Runs a parser, and rolls back if it does not match.
    #[inline]
    pub(crate) fn attempt<T>(
        &mut self,
        parse: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<Option<T>> {
        let mark = self.mark();
        match parse(self) {
            Err(Fault::NoMatch) => {
                self.roll_back(mark);
                Ok(None)
            }
            outcome => outcome.map(Some),
        }
    }

    #[inline(always)]
    pub(crate) fn push_pair(&mut self, key: Key<'a>, value: Value<'a>) -> Outcome<()> {
        self.pairs.push(key, value, self.meter)
    }

    /// The pairs of `node` as a dictionary.
    pub(crate) fn gather(&mut self, node: &'a impl Node) -> Outcome<Value<'a>> {
        let start = self.pairs.count();
        node.collect(self)?;
        self.pairs.take(start, self.meter)
    }

    /// Like [`Machine::gather`], but writes the dictionary.
    pub(crate) fn write_pairs(
        &mut self,
        node: &'a impl Node,
        json: &mut Writer<'_>,
    ) -> Outcome<()> {
        let start = self.pairs.count();
        node.collect(self)?;
        self.pairs.write(start, json, self.meter)
    }
}

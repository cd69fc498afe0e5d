//! The state in which a rule runs: its arguments, the line, and the pairs that parsers collect.

use dicta_core::{Clock, Diagnostic, Meter, Setting};

use super::pairs::{Key, Pairs};
use super::{Expr, Operation};
use crate::environment::Environment;
use crate::fault::{Fault, Result};
use crate::json::ValueWriter;
use crate::time::DateTime;
use crate::value::{Table, Value, get_text};

/// How many patterns that were compiled at run time are kept for the next event.
const MAX_CACHED_PATTERNS: usize = 16;

/// Where a named value is kept: a field of the event, an argument of a function, or the item of a
/// loop. A call or a loop swaps its own values in, and the earlier ones back when it ends.
pub(crate) type Slot = usize;

/// A point to which a parser can roll back.
#[derive(Clone, Copy)]
pub(crate) struct Mark<'a> {
    pub(crate) rest: &'a str,
    pairs: usize,
}

/// What one thread needs to evaluate a rule. `'a` is the life of the rule and of the input.
pub(crate) struct Machine<'a> {
    pub(crate) meter: &'a Meter,
    pub(crate) clock: &'a Clock,
    /// Absent while constants are folded.
    pub(crate) environment: Option<&'a Environment>,
    /// The bodies that `!SELF` calls.
    pub(crate) functions: &'a [Expr],
    /// The calls of `!SELF` that are under way.
    pub(crate) call_depth: usize,
    /// In the order in which the rule first names them.
    pub(crate) lookups: Vec<&'a Value<'a>>,
    /// An argument that is missing is `None`, which is not the same as `null`.
    pub(crate) slots: Vec<Option<Value<'a>>>,
    /// All the arguments, if the rule reads them as one.
    pub(crate) event: Value<'a>,
    /// What parsers have not yet read of the line.
    pub(crate) rest: &'a str,
    pairs: Pairs<'a>,
    /// The latest patterns that were compiled at run time, by their text.
    patterns: Table<'a>,
    /// The clock is read once for each event, so that a rule sees one time.
    now: Option<DateTime>,
}

impl<'a> Machine<'a> {
    pub(crate) fn new(clock: &'a Clock, meter: &'a Meter) -> Self {
        Machine {
            meter,
            clock,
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

    #[inline]
    pub(crate) fn now(&mut self) -> Result<DateTime> {
        if let Some(now) = self.now {
            return Ok(now);
        }
        let now = self.read_clock()?;
        self.now = Some(now);
        Ok(now)
    }

    fn read_clock(&self) -> Result<DateTime> {
        // Failing here keeps an expression that needs the time from being folded.
        let Some(environment) = self.environment else {
            return Err(Fault::new("the time is not a constant"));
        };

        let now = environment
            .now
            .or_else(|| DateTime::from_timestamp(self.clock.now()?));
        now.ok_or_else(|| {
            Diagnostic::error("this rule has no clock; pass the time as an argument")
                .help_with(
                    Setting::Clock,
                    "only a rule that its host runs directly can be given one",
                )
                .into()
        })
    }

    /// The pattern for `text`, which is known only at run time but often repeats between events.
    pub(crate) fn pattern(&mut self, text: &str) -> Result<Value<'a>> {
        if let Some(known @ Value::Regex(pattern)) = get_text(&self.patterns, text) {
            pattern.count_compiling(self.meter)?;
            return Ok(known.clone());
        }

        let pattern = Value::regex(text, self.meter)?;
        if self.patterns.len() == MAX_CACHED_PATTERNS {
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
        parse: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<Option<T>> {
        let mark = self.mark();
        match parse(self) {
            Err(Fault::NoMatch) => {
                self.roll_back(mark);
                Ok(None)
            }
            result => result.map(Some),
        }
    }

    #[inline(always)]
    pub(crate) fn push_pair(&mut self, key: Key<'a>, value: Value<'a>) -> Result<()> {
        self.pairs.push(key, value, self.meter)
    }

    /// The pairs of `operation` as a dictionary.
    pub(crate) fn gather(&mut self, operation: &'a impl Operation) -> Result<Value<'a>> {
        let start = self.pairs.count();
        operation.collect(self)?;
        self.pairs.take(start, self.meter)
    }

    /// Like [`Machine::gather`], but writes the dictionary.
    pub(crate) fn write_pairs(
        &mut self,
        operation: &'a impl Operation,
        json: &mut ValueWriter<'_>,
    ) -> Result<()> {
        let start = self.pairs.count();
        operation.collect(self)?;
        self.pairs.write(start, json, self.meter)
    }
}

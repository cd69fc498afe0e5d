//! The compiled form of a rule, and the state in which it runs.
//!
//! A rule is a tree of [`Node`]s, one kind for each family of tags. Parsers are nodes too: they
//! read from the machine's line, so any expression can work on what they return.

use dicta_core::dict::hash_of;
use dicta_core::stack::with_room;
use dicta_core::{Location, Meter};

use crate::environment::Environment;
use crate::fault::{Fault, Outcome};
use crate::time::DateTime;
use crate::types::Type;
use crate::value::{Items, Table, Value, conform};

/// How many patterns that were compiled at run time are kept for the next event.
const CACHED_PATTERNS: usize = 16;

pub(crate) trait Node: Send + Sync {
    fn eval<'a>(&'a self, machine: &mut Machine<'a>) -> Outcome<Value<'a>>;

    /// Adds the node's pairs to those of the parser around it. Combinators override this to do
    /// so without building a dictionary at each level.
    fn collect<'a>(&'a self, machine: &mut Machine<'a>) -> Outcome<()> {
        if let Value::Dict(table) = self.eval(machine)? {
            for (key, value) in table.iter() {
                machine.push_pair(key.clone(), value.clone())?;
            }
        }
        Ok(())
    }
}

pub(crate) enum Code {
    Constant(Value<'static>),
    Node(Box<dyn Node>),
}

/// An expression whose types have been checked.
pub(crate) struct Expr {
    pub code: Code,
    pub ty: Type,
    pub location: Location,
    /// Whether it is a number as written, which takes the type of its neighbours.
    pub is_literal: bool,
    /// Whether it yields pairs for the parser around it.
    pub has_pairs: bool,
}

impl Expr {
    pub fn new(node: impl Node + 'static, ty: Type, location: &Location) -> Expr {
        Expr::of(Code::Node(Box::new(node)), ty, location)
    }

    pub fn constant(value: Value<'static>, ty: Type, location: &Location) -> Expr {
        Expr::of(Code::Constant(value), ty, location)
    }

    fn of(code: Code, ty: Type, location: &Location) -> Expr {
        Expr { code, has_pairs: ty == Type::Bag, ty, location: location.clone(), is_literal: false }
    }

    pub fn as_constant(&self) -> Option<&Value<'static>> {
        match &self.code {
            Code::Constant(value) => Some(value),
            Code::Node(_) => None,
        }
    }

    /// The same expression, run with a fresh margin of stack.
    pub fn with_room(self) -> Expr {
        let (ty, location, has_pairs) = (self.ty.clone(), self.location.clone(), self.has_pairs);
        Expr { has_pairs, ..Expr::new(Room(self), ty, &location) }
    }

    /// The same expression, with its value checked against `ty` and converted to it.
    pub fn conformed(self, ty: &Type) -> Expr {
        let location = self.location.clone();
        Expr::new(Conform { inner: self, ty: ty.clone() }, ty.clone(), &location)
    }

    #[inline]
    pub fn eval<'a>(&'a self, machine: &mut Machine<'a>) -> Outcome<Value<'a>> {
        self.step(machine)?;
        match &self.code {
            Code::Constant(value) => Ok(value.lend()),
            Code::Node(node) => {
                let mut outcome = node.eval(machine);
                if let Err(fault) = &mut outcome {
                    self.place(fault);
                }
                outcome
            }
        }
    }

    /// Evaluates a condition.
    #[inline]
    pub fn test<'a>(&'a self, machine: &mut Machine<'a>) -> Outcome<bool> {
        self.eval(machine)?.is_true().map_err(|fault| fault.at(&self.location))
    }

    /// Runs a parser for its pairs. One that has none is still run, and its value is dropped.
    #[inline]
    pub fn collect<'a>(&'a self, machine: &mut Machine<'a>) -> Outcome<()> {
        match &self.code {
            Code::Node(node) if self.has_pairs => {
                self.step(machine)?;
                node.collect(machine).map_err(|fault| fault.at(&self.location))
            }
            _ => self.eval(machine).map(drop),
        }
    }

    #[inline]
    fn step(&self, machine: &Machine<'_>) -> Outcome<()> {
        machine.meter.step(1).map_err(|limit| Fault::from(limit).at(&self.location))
    }

    #[inline(never)]
    fn place(&self, fault: &mut Fault) {
        if let Fault::Error(error) = fault {
            error.location.get_or_insert_with(|| self.location.clone());
        }
    }
}

struct Room(Expr);

impl Node for Room {
    fn eval<'a>(&'a self, machine: &mut Machine<'a>) -> Outcome<Value<'a>> {
        with_room(|| self.0.eval(machine))
    }

    fn collect<'a>(&'a self, machine: &mut Machine<'a>) -> Outcome<()> {
        with_room(|| self.0.collect(machine))
    }
}

struct Conform {
    inner: Expr,
    ty: Type,
}

impl Node for Conform {
    fn eval<'a>(&'a self, machine: &mut Machine<'a>) -> Outcome<Value<'a>> {
        match (self.inner.eval(machine)?, &self.ty) {
            (Value::Str(text), Type::Regex) => machine.pattern(&text),
            (value, ty) => conform(value, ty, machine.meter),
        }
    }
}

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
    /// The keys and values that parsers have collected, in turn.
    pairs: Items<'a>,
    patterns: Table<'a>,
    /// The clock is read once for each event, so that a rule sees one time.
    now: Option<DateTime>,
}

impl<'a> Machine<'a> {
    pub fn new(meter: &'a Meter) -> Self {
        Machine {
            meter,
            environment: None,
            functions: &[],
            call_depth: 0,
            lookups: Vec::new(),
            slots: Vec::new(),
            event: Value::Null,
            rest: "",
            pairs: Items::default(),
            patterns: Table::new(),
            now: None,
        }
    }

    /// Forgets the last event.
    #[inline]
    pub fn reset(&mut self) {
        self.event = Value::Null;
        self.pairs.truncate(0);
        self.now = None;
    }

    pub fn now(&mut self) -> Outcome<DateTime> {
        let environment = self.environment.ok_or_else(|| Fault::new("the time is not a constant"))?;
        Ok(*self.now.get_or_insert_with(|| environment.now.unwrap_or_else(DateTime::now)))
    }

    fn pattern(&mut self, text: &str) -> Outcome<Value<'a>> {
        if let Some(pattern) = crate::value::get_text(&self.patterns, text) {
            return Ok(pattern.clone());
        }
        let pattern = Value::regex(text, self.meter)?;
        if self.patterns.len() == CACHED_PATTERNS {
            self.patterns.pop_first();
        }
        self.patterns.insert(text.to_owned().into(), pattern.clone());
        Ok(pattern)
    }

    #[inline]
    pub fn mark(&self) -> Mark<'a> {
        Mark { rest: self.rest, pairs: self.pairs.len() }
    }

    #[inline]
    pub fn roll_back(&mut self, mark: Mark<'a>) {
        self.rest = mark.rest;
        self.pairs.truncate(mark.pairs);
    }

    /// Runs a parser, and rolls back if it does not match.
    #[inline]
    pub fn attempt<T>(&mut self, parse: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<Option<T>> {
        let mark = self.mark();
        match parse(self) {
            Err(Fault::NoMatch) => {
                self.roll_back(mark);
                Ok(None)
            }
            outcome => outcome.map(Some),
        }
    }

    /// Collects a pair, unless its value is `null`.
    #[inline]
    pub fn push_pair(&mut self, key: Value<'a>, value: Value<'a>) -> Outcome<()> {
        if !value.is_null() {
            self.pairs.push(key, self.meter)?;
            self.pairs.push(value, self.meter)?;
        }
        Ok(())
    }

    /// The pairs of `node` as a dictionary, in which a key that repeats holds a list of its values.
    pub fn gather(&mut self, node: &'a impl Node) -> Outcome<Value<'a>> {
        let start = self.pairs.len();
        node.collect(self)?;
        let count = (self.pairs.len() - start) / 2;
        self.meter.reserve(count * size_of::<[Value; 3]>())?;
        let mut table = Table::with_capacity(count);
        let mut repeats = dicta_core::Dict::<usize, Items<'a>>::new();
        let mut pairs = self.pairs.drain(start);
        while let (Some(key), Some(value)) = (pairs.next(), pairs.next()) {
            let hash = hash_of(&key);
            let Some(slot) = table.find_hashed(hash, |other| *other == key) else {
                table.push_hashed(hash, key, value);
                continue;
            };
            let values = repeats.get_or_insert_with(slot, Items::default);
            if let Some(first) = table.value_at_mut(slot).filter(|_| values.is_empty()) {
                values.push(std::mem::take(first), self.meter)?;
            }
            values.push(value, self.meter)?;
        }
        for (slot, values) in repeats {
            if let Some(value) = table.value_at_mut(slot) {
                *value = Value::list(values)?;
            }
        }
        Value::dict(table)
    }
}

//! The flat model: what is left of a checked model once its components, parameters and names are
//! worked out. The evaluator, the simulator and the explorer see nothing else.

mod builtin;
mod expr;
mod reads;

use std::sync::Arc;

use dicta_core::Span;

pub(crate) use builtin::{Builtin, Parameter};
pub(crate) use expr::{BinaryOp, Expr, Op, Place, Statement, Target};

use crate::types::Type;
use crate::value::{FunctionName, Value};

/// A value for each of the model's slots.
pub(crate) type State = [Value];

/// Slots, algebraic variables and events are each in name order.
#[derive(Debug, Default)]
pub(crate) struct FlatModel {
    pub(crate) slots: Vec<Slot>,
    pub(crate) algebraics: Vec<Algebraic>,
    pub(crate) functions: Vec<Function>,
    /// The last is `tau`.
    pub(crate) events: Vec<Event>,
    pub(crate) edges: Vec<Edge>,
    /// The initialization predicates that stand outside locations.
    pub(crate) initial: Vec<Expr>,
    pub(crate) invariants: Vec<Expr>,
    pub(crate) prints: Vec<Print>,
    /// The slots, each after those that its initial value depends on.
    pub(crate) initialization_order: Vec<u32>,
}

/// A part of the state: a variable, or an automaton, whose type enumerates its locations.
#[derive(Debug)]
pub(crate) struct Slot {
    pub(crate) name: String,
    pub(crate) ty: Type,
    pub(crate) kind: SlotKind,
    pub(crate) span: Span,
}

impl Slot {
    /// The expressions for its initial value, if it has any.
    pub(crate) fn initial_values(&self) -> &[Expr] {
        match &self.kind {
            SlotKind::Discrete(InitialValue::OneOf(values))
            | SlotKind::Continuous {
                initial: InitialValue::OneOf(values),
                ..
            } => values,
            _ => &[],
        }
    }
}

#[derive(Debug)]
pub(crate) enum SlotKind {
    Automaton(Vec<Location>),
    Discrete(InitialValue),
    Continuous {
        initial: InitialValue,
        derivative: Expr,
    },
    Input,
}

/// What a variable may start with.
#[derive(Debug)]
pub(crate) enum InitialValue {
    Default,
    Any,
    OneOf(Vec<Expr>),
}

#[derive(Debug)]
pub(crate) struct Location {
    /// When the automaton may start here; never, if there is none.
    pub(crate) initial: Option<Expr>,
    pub(crate) is_urgent: bool,
    pub(crate) span: Span,
}

/// A variable whose value follows from the state.
#[derive(Debug)]
pub(crate) struct Algebraic {
    pub(crate) name: String,
    pub(crate) value: Expr,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) struct Function {
    pub(crate) name: Arc<FunctionName>,
    /// The parameters come first among the locals.
    pub(crate) local_count: usize,
    /// It starts by giving the other locals their initial values. An external function has none.
    pub(crate) body: Option<Vec<Statement>>,
    pub(crate) span: Span,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum EventKind {
    /// It takes all its synchronizers.
    #[default]
    Plain,
    /// It takes one sender, one receiver and all its synchronizers.
    Channel,
    /// It takes one automaton, from among those listed as senders.
    Tau,
}

/// An event, with the automata that take part in it, each in slot order.
#[derive(Debug, Default)]
pub(crate) struct Event {
    pub(crate) name: String,
    pub(crate) kind: EventKind,
    /// What must hold in the source state.
    pub(crate) conditions: Vec<Expr>,
    pub(crate) senders: Vec<Party>,
    pub(crate) receivers: Vec<Party>,
    pub(crate) synchronizers: Vec<Party>,
}

impl Event {
    /// Whether the automata that it takes exist.
    pub(crate) fn can_happen(&self) -> bool {
        match self.kind {
            EventKind::Plain => !self.synchronizers.is_empty(),
            EventKind::Channel => !self.senders.is_empty() && !self.receivers.is_empty(),
            EventKind::Tau => !self.senders.is_empty(),
        }
    }

    /// The groups of automata from each of which it takes exactly one.
    pub(crate) fn communicators(&self) -> impl Iterator<Item = &[Party]> {
        let groups = match self.kind {
            EventKind::Plain => 0,
            EventKind::Tau => 1,
            EventKind::Channel => 2,
        };
        [&self.senders[..], &self.receivers]
            .into_iter()
            .take(groups)
    }

    pub(crate) fn parties(&self) -> impl Iterator<Item = &Party> {
        self.senders
            .iter()
            .chain(&self.receivers)
            .chain(&self.synchronizers)
    }
}

/// An automaton's part in an event.
#[derive(Debug)]
pub(crate) struct Party {
    pub(crate) slot: u32,
    pub(crate) is_monitor: bool,
    /// By location, and then in source order.
    pub(crate) offers: Vec<Offer>,
}

impl Party {
    /// The positions of the offers that leave from `location`.
    pub(crate) fn offers_at(&self, location: u32) -> std::ops::Range<usize> {
        let start = self
            .offers
            .partition_point(|offer| offer.location < location);
        start..start + self.offers[start..].partition_point(|offer| offer.location == location)
    }
}

/// An edge, for one of its events.
#[derive(Debug)]
pub(crate) struct Offer {
    pub(crate) location: u32,
    pub(crate) edge: u32,
    pub(crate) sent: Option<Expr>,
}

#[derive(Debug)]
pub(crate) struct Edge {
    /// The automaton's.
    pub(crate) slot: u32,
    pub(crate) guard: Expr,
    /// Assignments and `if`s, which all read the source state.
    pub(crate) updates: Vec<Statement>,
    /// The location to go to, as the slot's value.
    pub(crate) target: Option<Value>,
}

/// A transition, or the start or end of a run, as a print declaration tells them apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Occasion {
    Initial,
    AnyEvent,
    Event(u32),
    Final,
}

/// A print declaration.
#[derive(Debug)]
pub(crate) struct Print {
    /// What to print before and after.
    pub(crate) texts: [Option<Expr>; 2],
    /// What must hold before and after.
    pub(crate) conditions: [Option<Expr>; 2],
    pub(crate) occasions: Vec<Occasion>,
    pub(crate) target: PrintTarget,
}

/// Where a print declaration's text goes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum PrintTarget {
    /// Standard output.
    Stdout,
    /// Standard error.
    Stderr,
    /// The file at this path, which is already joined to that of the model.
    File(String),
}

/// Orders absolute names: without `$`, ignoring case, and then by case.
pub(crate) fn name_order_key(name: &str) -> (String, String) {
    let plain = name.replace('$', "");
    (plain.to_ascii_lowercase(), plain)
}
